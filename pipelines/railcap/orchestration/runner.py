"""Executes the Dagster job in this process."""

import datetime as dt
import itertools
import os
import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import dagster as dg

from railcap.findings import Finding, InputError, PipelineError
from railcap.orchestration import assets, failures
from railcap.orchestration.checks import NO_INPUT_ERRORS
from railcap.orchestration.instance import one_off_instance
from railcap.orchestration.scratch import working_folder
from railcap.orchestration.workspace import Workspace, open_workspace
from railcap.study import Source, Study, open_study

# Called as each step starts, with its name, the steps done and their total.
Progress = Callable[[str, int, int], None]


def run(
    source: Source,
    out: str | os.PathLike[str] | None = None,
    *,
    date: dt.date | None = None,
    points: Source | None = None,
    fresh: bool = False,
    progress: Progress | None = None,
) -> Path:
    """Build a study or a bare timetable, and return the path of the published result.

    Steps whose inputs have not changed are taken over from the earlier result, unless `fresh`.
    Raises `InputError` with every error in the input; an earlier result then stays as it was.
    """
    study = open_study(source, date, points)
    target = Path(out) if out else Path("results") / f"{study.name}.duckdb"
    _refuse_to_overwrite_other_files(target, study)
    with (
        working_folder(target) as folder,
        open_workspace(study, target, folder, fresh=fresh) as workspace,
    ):
        findings = _execute("study", workspace, progress)
    if errors := [finding for finding in findings if finding.severity == "error"]:
        raise InputError(errors)
    return target


def check(
    source: Source,
    *,
    date: dt.date | None = None,
    points: Source | None = None,
    progress: Progress | None = None,
) -> list[Finding]:
    """Read and validate a study without publishing. Returns every finding, errors included."""
    try:
        study = open_study(source, date, points)
    except InputError as error:
        return list(error.findings)
    with (
        tempfile.TemporaryDirectory() as folder,
        open_workspace(study, Path(folder) / "unused", Path(folder), fresh=True) as workspace,
    ):
        return _execute("check", workspace, progress)


@cache
def definitions() -> dg.Definitions:
    """The assets and their jobs. Each run brings its own workspace."""
    return dg.Definitions(
        assets=assets.all_assets(),
        jobs=[assets.STUDY_JOB, assets.CHECK_JOB],
        resources={"workspace": dg.ResourceDefinition.none_resource()},
    )


def _refuse_to_overwrite_other_files(target: Path, study: Study) -> None:
    is_input = any(
        target.resolve().is_relative_to(file.path.resolve()) for file in study.all_files()
    )
    is_other = target.is_file() and target.suffix != ".duckdb" and not _is_database(target)
    if is_input or is_other or target.is_dir():
        message = "That is an input, a folder or another file. Give --out a name ending in .duckdb."
        raise InputError.of("cannot_write", message, file=str(target))


def _is_database(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(12)
    return not head or head[8:] == b"DUCK"


def _execute(job_name: str, workspace: Workspace, progress: Progress | None) -> list[Finding]:
    job, done = definitions().resolve_job_def(job_name), itertools.count()

    def on_step(name: str) -> None:
        if progress:
            progress(name, next(done), len(job.nodes))

    with one_off_instance(workspace.warehouse.path.parent) as instance:
        outcome = job.execute_in_process(
            {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
            instance=instance,
            resources={"workspace": replace(workspace, on_step=on_step)},
            raise_on_error=False,
        )
    failed = {found.check_name for found in failures.failed_checks(outcome.all_events)}
    if outcome.success or NO_INPUT_ERRORS in failed:
        return workspace.warehouse.findings()
    raise PipelineError(failures.causes(outcome.all_events))
