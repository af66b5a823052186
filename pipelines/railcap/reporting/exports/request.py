"""What every writer of an export is given."""

from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from railcap.findings import InputError
from railcap.names import Matcher
from railcap.phrases import phrase
from railcap.reporting.shared.language import Language
from railcap.selection import Query, Selection
from railcap.settings.windows import Window, default_windows
from railcap.warehouse import Result


@dataclass(frozen=True)
class Subject:
    """Which document a PDF or SVG is, and what it is about. The fields are named as the flags."""

    document: str | None = None
    between: tuple[str, str] | None = None
    line: str | None = None
    station: str | None = None
    window: str | None = None

    @property
    def given(self) -> list[str]:
        return [name for name, value in vars(self).items() if value is not None]


@dataclass(frozen=True)
class Request:
    """`notes` collects what the format cannot hold, to be told to the user."""

    result: Result
    table: str | None = None
    language: str = "en"
    scenario: str | None = None
    subject: Subject = field(default_factory=Subject)
    notes: list[str] = field(default_factory=list)

    @property
    def words(self) -> Language:
        return Language(self.language)

    @property
    def window(self) -> Window:
        """The one asked for, or else the whole day."""
        if self.subject.window is None:
            return default_windows()["day"]
        return self.result.settings.windows[self.selection.window]

    @cached_property
    def selection(self) -> Selection:
        """The scenario asked for, or else the first."""
        known = self.result.query("select scenario from scenarios order by position")["scenario"]
        if self.scenario is not None and self.scenario not in known:
            raise InputError.of(
                "unknown_scenario.export",
                name=self.scenario,
                hint=Matcher(known).hint(self.scenario),
                known=known.to_list(),
                file=str(self.result.path),
            )
        if self.scenario is None and len(known) > 1:
            self.note("export.scenario", name=known[0], others=known[1:].to_list())
        return Selection.of(self.result, self.scenario, self.subject.window)

    def rows(self, table: str, order: str) -> pl.DataFrame:
        """A table's rows for the one scenario."""
        sql = f"select * exclude (scenario) from {table} where scenario = $scenario"
        return self.selection.rows(Query(f"{sql} order by {order}"))

    def trains(self) -> pl.DataFrame:
        trains = self.rows("trains", "departure_s, train_id")
        if trains.is_empty():
            raise InputError.of(
                "no_trains.export", name=self.selection.scenario, file=str(self.result.path)
            )
        return trains

    def note(self, key: str, /, **values: object) -> None:
        self.notes.append(self.words.phrase(phrase(key, **values)))

    def note_count(self, key: str, count: int) -> None:
        """A note about so many things, if there are any."""
        if count:
            self.note(key, count=count)
