"""One scenario and window of a result, and the queries that pages and reports ask of it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from railcap.clock import DAY_S, format_time
from railcap.reporting.language import Language
from railcap.warehouse import Result

# SQL for a track or link as people name it: the arrow shows which ways trains run.
TRACK_NAME = "from_point || if(both_directions, ' ↔ ', ' → ') || to_point"
LINK_NAME = "from_point || ' → ' || to_point"


@dataclass(frozen=True)
class Query:
    """An ordered SELECT. It may use `$scenario`, `$window` and its own parameters."""

    sql: str
    parameters: Mapping[str, object] = field(default_factory=dict)


def window_label(language: Language, result: Result, name: str) -> str:
    window = result.settings.windows[name]
    end = "24:00" if window.end == DAY_S else format_time(window.end)
    return f"{language.window(name)} {format_time(window.start)}–{end}"


@dataclass(frozen=True)
class Selection:
    result: Result
    scenario: str
    window: str

    def rows(self, query: Query, limit: int | None = None) -> pl.DataFrame:
        sql = query.sql if limit is None else f"{query.sql}\nlimit {limit:d}"
        known = {"scenario": self.scenario, "window": self.window, **query.parameters}
        # DuckDB refuses a parameter that the statement does not use.
        return self.result.query(sql, {name: known[name] for name in re.findall(r"\$(\w+)", sql)})

    def one(self, query: Query) -> dict[str, Any]:
        return self.rows(query, 1).row(0, named=True)

    def values(self, query: Query) -> list[Any]:
        """The first column."""
        return self.rows(query).to_series().to_list()

    def count(self, query: Query) -> int:
        return int(self.rows(Query(f"select count(*) from ({query.sql})", query.parameters)).item())

    def has(self, table: str) -> bool:
        """Whether a table has rows for the scenario."""
        query = Query(f'select 1 from "{table}" where scenario = $scenario')
        return not self.rows(query, 1).is_empty()

    def period(self, language: Language, window: str | None = None) -> str:
        """The name and hours of the window, or of another of the result's."""
        return window_label(language, self.result, window or self.window)

    def caption(self, language: Language) -> str:
        """The study, the scenario and its date."""
        day = self.one(Query("from scenarios where scenario = $scenario"))
        undated = "view.daily" if self.has("trains") else "view.no_timetable"
        date = language.date(day["date"]) if day["date"] else language.text(undated)
        if day["date"] and day["date_source"] != "declared":
            date = language.text("view.date_inferred", date=date)
        return language.text(
            "view.caption", title=self.result.title, scenario=self.scenario, date=date
        )
