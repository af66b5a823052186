"""The Dagster instance of a one-off run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dagster as dg


@contextmanager
def one_off_instance(folder: Path, on_step: Callable[[str], None]) -> Iterator[dg.DagsterInstance]:
    """An instance that keeps the run's status, and no history of its steps and assets.

    Nothing could read that history after the process ends, and storing it takes longer than a
    small study does. The run's outcome still has every event.
    """
    with dg.DagsterInstance.ephemeral(
        str(folder), settings={"telemetry": {"enabled": False}}
    ) as instance:
        store = instance.handle_new_event

        def handle(event: dg.EventLogEntry, **options: Any) -> None:
            if event.dagster_event and event.dagster_event.is_job_event:
                store(event, **options)
            elif event.dagster_event_type == dg.DagsterEventType.STEP_START and event.step_key:
                on_step(event.step_key)

        instance.handle_new_event = handle  # type: ignore[method-assign]
        instance.get_asset_records = lambda *_, **__: []  # type: ignore[method-assign]
        nothing = dg.EventRecordsResult([], cursor="", has_more=False)
        instance.fetch_observations = lambda *_, **__: nothing  # type: ignore[method-assign]
        yield instance
