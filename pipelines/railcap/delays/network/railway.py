"""What the event graph is built from."""

from dataclasses import dataclass, fields
from typing import Self

import polars as pl

from railcap.selection import Selection
from railcap.settings import Settings


@dataclass(frozen=True)
class Railway:
    """A study's settings, and one scenario's rows of the tables of these names."""

    config: Settings
    points: pl.DataFrame
    links: pl.DataFrame
    trains: pl.DataFrame
    train_events: pl.DataFrame
    hop_times: pl.DataFrame
    measured_dwells: pl.DataFrame
    occupations: pl.DataFrame
    headways: pl.DataFrame
    operating_intervals: pl.DataFrame
    blocking_times: pl.DataFrame
    observed_gaps: pl.DataFrame
    station_tracks: pl.DataFrame
    station_routes: pl.DataFrame
    station_stays: pl.DataFrame
    conflicts: pl.DataFrame
    rotations: pl.DataFrame
    connections: pl.DataFrame

    @classmethod
    def read(cls, selection: Selection) -> Self:
        tables = {name: selection.table(name) for name in cls.tables()}
        return cls(selection.result.settings, **tables)

    def only(self, scenario: str) -> Self:
        """For a step that is given the rows of every scenario."""
        tables = {name: getattr(self, name).filter(scenario=scenario) for name in self.tables()}
        return type(self)(self.config, **tables)

    @classmethod
    def tables(cls) -> list[str]:
        return [field.name for field in fields(cls) if field.name != "config"]
