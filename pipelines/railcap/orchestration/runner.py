"""Executes the Dagster job in this process."""

import datetime as dt
import itertools
import json
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dagster as dg

from railcap.findings import Finding, InputError, PipelineError
from railcap.orchestration.assets import definitions
from railcap.orchestration.checks import NO_INPUT_ERRORS
from railcap.orchestration.instance import one_off_instance
from railcap.orchestration.scratch import working_folder
from railcap.orchestration.workspace import FINDINGS_FILE
from railcap.study import Study, open_study

StrPath = str | os.PathLike[str]
# Called as each step starts, with its name, the steps done and their total.
Progress = Callable[[str, int, int], None]


def run(
    source: StrPath,
    out: StrPath | None = None,
    *,
    date: dt.date | None = None,
    points: StrPath | None = None,
    fresh: bool = False,
    progress: Progress | None = None,
) -> Path:
    """Build a study or a bare timetable, and return the path of the published result.

    Steps whose inputs have not changed are taken over from the earlier result, unless `fresh`.
    Raises `InputError` with every error in the input; an earlier result then stays as it was.
    """
    study = open_study(Path(source), date, Path(points) if points else None)
    target = Path(out) if out else Path("results") / f"{study.name}.duckdb"
    _refuse_to_overwrite_other_files(target, study)
    with working_folder(target) as folder:
        findings = _execute("study", _config(source, target, folder, date, points, fresh), progress)
    if errors := [finding for finding in findings if finding.severity == "error"]:
        raise InputError(errors)
    return target


def check(
    source: StrPath,
    *,
    date: dt.date | None = None,
    points: StrPath | None = None,
    progress: Progress | None = None,
) -> list[Finding]:
    """Read and validate a study without publishing. Returns every finding, errors included."""
    try:
        open_study(Path(source), date, Path(points) if points else None)
    except InputError as error:
        return list(error.findings)
    with tempfile.TemporaryDirectory() as folder:
        workspace = _config(source, Path(folder) / "unused", Path(folder), date, points, True)
        return _execute("check", workspace, progress)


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


def _config(
    source: StrPath,
    target: Path,
    folder: Path,
    date: dt.date | None,
    points: StrPath | None,
    fresh: bool,
) -> dict[str, Any]:
    return {
        "source": str(source),
        "out": str(target),
        "working_folder": str(folder),
        "date": date.isoformat() if date else None,
        "points": str(points) if points else None,
        "single_process": True,
        "fresh": fresh,
    }


def _execute(job_name: str, workspace: dict[str, Any], progress: Progress | None) -> list[Finding]:
    job, folder = definitions().resolve_job_def(job_name), Path(workspace["working_folder"])
    config = {
        "resources": {"workspace": {"config": workspace}},
        "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
    }
    done = itertools.count()

    def on_step(name: str) -> None:
        if progress:
            progress(name, next(done), len(job.nodes))

    with one_off_instance(folder, on_step) as instance:
        outcome = job.execute_in_process(config, instance=instance, raise_on_error=False)
    if outcome.success or _failed_on_input(outcome):
        return [Finding(**row) for row in json.loads((folder / FINDINGS_FILE).read_bytes())]
    raise PipelineError(_causes(outcome))


def _failed_on_input(outcome: dg.ExecuteInProcessResult) -> bool:
    evaluations = outcome.get_asset_check_evaluations()
    return any(not found.passed and found.check_name == NO_INPUT_ERRORS for found in evaluations)


def _causes(outcome: dg.ExecuteInProcessResult) -> str:
    failed = [
        found.description or ""
        for found in outcome.get_asset_check_evaluations()
        if not found.passed
    ]
    events = (
        event
        for event in outcome.all_events
        if event.is_step_failure or event.is_resource_init_failure
    )
    errors = (getattr(event.event_specific_data, "error", None) for event in events)
    return "\n".join(failed or dict.fromkeys(_cause(error) for error in errors if error))


def _cause(error: Any) -> str:
    """What went wrong underneath Dagster's own error. A full disk needs no traceback."""
    while error.cause:
        error = error.cause
    is_disk = (
        error.cls_name in ("IOException", "OSError", "PermissionError")
        or "IO Error" in error.message
    )
    return str(error.message.strip() if is_disk else error.to_string())
