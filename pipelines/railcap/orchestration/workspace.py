"""The Dagster resource that says which study to build, where, and where to publish it."""

import datetime as dt
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Self

import dagster as dg
from pydantic import PrivateAttr

from railcap.study import Study, open_study
from railcap.warehouse import Warehouse

WORKING_FILE = "working.duckdb"


class Workspace(dg.ConfigurableResource):  # type: ignore[type-arg]
    """`working_folder` must be on the same disk as `out`, so that publishing is a rename."""

    source: str
    out: str
    working_folder: str
    date: str | None = None
    points: str | None = None
    single_process: bool = False

    _study: Study = PrivateAttr()
    _warehouse: Warehouse = PrivateAttr()

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Self]:
        date = dt.date.fromisoformat(self.date) if self.date else None
        self._study = open_study(
            Path(self.source), date, Path(self.points) if self.points else None
        )
        Path(self.working_folder).mkdir(parents=True, exist_ok=True)
        self._warehouse = Warehouse(Path(self.working_folder) / WORKING_FILE)
        with ExitStack() as stack:
            if self.single_process:
                stack.enter_context(self._warehouse.connected())
            yield self

    @property
    def study(self) -> Study:
        return self._study

    @property
    def warehouse(self) -> Warehouse:
        return self._warehouse
