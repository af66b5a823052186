"""The Dagster resource that says which study to build, where, and where to publish it."""

import datetime as dt
import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Self

import dagster as dg
from pydantic import PrivateAttr

from railcap.findings import InputError
from railcap.study import Study, open_study
from railcap.warehouse import MemoryWarehouse, Result, Warehouse, open_result

WORKING_FILE = "working.duckdb"
# What a run in one process leaves for its caller, as its database ends with it.
FINDINGS_FILE = "findings.json"


class Workspace(dg.ConfigurableResource):  # type: ignore[type-arg]
    """`working_folder` must be on the same disk as `out`, so that publishing is a rename."""

    source: str
    out: str
    working_folder: str
    date: str | None = None
    points: str | None = None
    single_process: bool = False
    fresh: bool = False

    _study: Study = PrivateAttr()
    _warehouse: Warehouse = PrivateAttr()
    _previous: Result | None = PrivateAttr(None)

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        date = dt.date.fromisoformat(self.date) if self.date else None
        self._study = open_study(
            Path(self.source), date, Path(self.points) if self.points else None
        )
        Path(self.working_folder).mkdir(parents=True, exist_ok=True)
        self._warehouse = (MemoryWarehouse if self.single_process else Warehouse)(
            Path(self.working_folder) / WORKING_FILE
        )
        with ExitStack() as stack:
            with suppress(InputError):
                self._previous = None if self.fresh else stack.enter_context(open_result(self.out))
            if self.single_process:
                stack.enter_context(self._warehouse.connected())
            try:
                yield self
            finally:
                if self.single_process:
                    findings = json.dumps([asdict(found) for found in self._warehouse.findings()])
                    (Path(self.working_folder) / FINDINGS_FILE).write_text(findings, "utf-8")

    @property
    def study(self) -> Study:
        return self._study

    @property
    def previous(self) -> Result | None:
        """The result that this run will replace, if its tables may be taken over."""
        return self._previous

    def close_previous(self) -> None:
        if self._previous:
            self._previous.close()

    @property
    def warehouse(self) -> Warehouse:
        return self._warehouse
