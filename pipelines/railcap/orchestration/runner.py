"""Executes the Dagster job in this process."""

import datetime as dt
import itertools
import os
import re
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import dagster as dg

from railcap.findings import Finding, InputError, PipelineError
from railcap.orchestration import assets, failures
from railcap.orchestration.resources import OneStudy
from railcap.orchestration.steps import STEPS
from railcap.orchestration.workspace import Workspace, open_workspace
from railcap.progress import Progress
from railcap.study import Source, Study, open_study
from railcap.tables import TABLES


def run(
    source: Source,
    out: str | os.PathLike[str] | None = None,
    *,
    date: dt.date | None = None,
    points: Source | None = None,
    infrastructure: Source | Sequence[Source] | None = None,
    fresh: bool = False,
    skip_invalid: bool = False,
    progress: Progress | None = None,
) -> Path:
    """Build a study or a bare timetable, and return the path of the published result.

    Steps whose inputs have not changed are reused from the earlier result, unless `fresh`.
    Raises `InputError` with every error in the input; an earlier result then stays as it was.
    """
    study = open_study(source, date, points, infrastructure, skip_invalid=skip_invalid)
    target = Path(out) if out else Path("results") / f"{study.name}.duckdb"
    _refuse_to_overwrite_other_files(target, study)
    on_step = _counting(progress, len(STEPS) + 1)
    with open_workspace(study, target, fresh=fresh, on_step=on_step) as workspace:
        workspace.builder.warehouse.start_draft(TABLES.values())
        with workspace.builder.working_ahead(STEPS):
            _execute("study", workspace)
    return target


def check(
    source: Source,
    *,
    date: dt.date | None = None,
    points: Source | None = None,
    infrastructure: Source | Sequence[Source] | None = None,
    skip_invalid: bool = False,
    progress: Progress | None = None,
) -> list[Finding]:
    """Read and validate a study without publishing. Returns every finding, errors included."""
    try:
        study = open_study(source, date, points, infrastructure, skip_invalid=skip_invalid)
    except InputError as error:
        return list(error.findings)
    on_step = _counting(progress, len(assets.CHECKED))
    with (
        tempfile.TemporaryDirectory() as folder,
        open_workspace(study, Path(folder) / "unused", fresh=True, on_step=on_step) as workspace,
    ):
        with suppress(InputError), workspace.builder.working_ahead(assets.CHECKED):
            _execute("check", workspace)
        return workspace.builder.findings()


def _refuse_to_overwrite_other_files(target: Path, study: Study) -> None:
    is_input = any(
        target.resolve().is_relative_to(file.path.resolve()) for file in study.all_files()
    )
    is_other = target.is_file() and target.suffix != ".duckdb" and not _is_database(target)
    if is_input or is_other or target.is_dir():
        raise InputError.of("cannot_write.other_file", file=str(target))


def _is_database(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(12)
    return not head or head[8:] == b"DUCK"


def _counting(progress: Progress | None, total: int) -> Callable[[str], None]:
    done = itertools.count()
    return lambda name: progress(name, next(done), total) if progress else None


def _execute(job_name: str, workspace: Workspace) -> None:
    name = _partition(workspace.builder.study) if os.environ.get("DAGSTER_HOME") else None
    definitions = assets.build_definitions(
        OneStudy(opened=workspace), dg.StaticPartitionsDefinition([name]) if name else None
    )
    with _instance() as instance:
        outcome = definitions.resolve_job_def(job_name).execute_in_process(
            {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
            instance=instance,
            partition_key=name,
            tags={"railcap/command": "run" if job_name == "study" else job_name},
            raise_on_error=False,
        )
    if not outcome.success:
        workspace.builder.raise_for_failure()
        raise PipelineError(failures.causes(outcome.all_events))


def _partition(study: Study) -> str:
    """Dagster allows neither an ellipsis nor a control character in a partition's name."""
    return re.sub(r"\.{3,}|[\x00-\x1f]", "_", study.name) or "study"


def _instance() -> dg.DagsterInstance:
    """The user's own instance, which keeps the run's history, or else one in memory."""
    if not (home := os.environ.get("DAGSTER_HOME")):
        return dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}})
    if not (Path(home).expanduser().is_absolute() and Path(home).expanduser().is_dir()):
        raise InputError.of("bad_settings.dagster_home", home=home)
    return dg.DagsterInstance.get()
