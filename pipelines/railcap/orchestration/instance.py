"""The Dagster instance of a one-off run."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any, cast

import dagster as dg

# `_Forgetful` leans on how these versions use an instance. Others get Dagster's own.
_TESTED = ("1.13.",)
_SETTINGS = {"telemetry": {"enabled": False}}


@contextmanager
def one_off_instance(folder: Path) -> Iterator[dg.DagsterInstance]:
    if dg.__version__.startswith(_TESTED):
        with _without_step_telemetry():
            yield _Forgetful(folder)
    else:
        with dg.DagsterInstance.ephemeral(str(folder), settings=_SETTINGS) as instance:
            yield instance


@contextmanager
def _without_step_telemetry() -> Iterator[None]:
    """To learn that telemetry is off, Dagster would import all of its storage."""
    execution = vars(importlib.import_module("dagster._core.execution.api"))
    report = execution["log_dagster_event"]
    execution["log_dagster_event"] = lambda *_: None
    try:
        yield
    finally:
        execution["log_dagster_event"] = report


class _Forgetful(dg.DagsterInstance):
    """Keeps one run's status, and no history. The run's outcome still has every event.

    Nothing could read that history after the process ends, and Dagster's storage takes longer to
    set up and fill than a small study takes to compute.
    """

    def __init__(self, folder: Path) -> None:
        from dagster._core.instance.types import InstanceType
        from dagster._core.storage.noop_compute_log_manager import NoOpComputeLogManager
        from dagster._core.storage.root import LocalArtifactStorage

        self._instance_type, self._settings, self._ref = InstanceType.EPHEMERAL, _SETTINGS, None
        self._event_storage = cast(
            Any,
            SimpleNamespace(get_pool_config=lambda: None, asset_records_have_last_observation=True),
        )
        self._local_artifact_storage = LocalArtifactStorage(str(folder))
        self._compute_log_manager = NoOpComputeLogManager()
        self._compute_log_manager.register_instance(self)

    def create_run_for_job(self, job_def: dg.JobDefinition, *_: Any, **given: Any) -> dg.DagsterRun:
        self._run = dg.DagsterRun(job_def.name, run_config=given["run_config"], tags=given["tags"])
        return self._run

    def get_run_by_id(self, run_id: str) -> dg.DagsterRun:
        return self._run

    def handle_new_event(self, event: dg.EventLogEntry, **_: Any) -> None:
        if event.dagster_event and event.dagster_event.is_job_success:
            self._run = self._run.with_status(dg.DagsterRunStatus.SUCCESS)
        elif event.dagster_event and event.dagster_event.is_job_failure:
            self._run = self._run.with_status(dg.DagsterRunStatus.FAILURE)

    def get_asset_records(self, *_: Any, **__: Any) -> list[Any]:
        return []
