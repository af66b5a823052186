"""Parses the cells of one row of a line plan. Its names are matched to the network later."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeVar

import polars as pl

from railcap.clock import DAY_S
from railcap.findings import InputError, finding
from railcap.phrases import Phrase, phrase
from railcap.readers.tabular import cells
from railcap.readers.tabular.headers import fold
from railcap.tables import Row

_Value = TypeVar("_Value")

# Seconds, each with the point that it is for, if one is named.
Amounts = tuple[tuple[str | None, int], ...]
# From a start, included, to an end, excluded.
Hours = tuple[tuple[int, int], ...]

_NONE = ("none", "no", "ne", "zadne")
_ALL = ("all", "vse", "vsechny")
_AMOUNT = re.compile(r"(?:(.*?\S)[ :=]+)??(\d+(?:[.,]\d+)?)(?: ?(min|s))?")


@dataclass(frozen=True)
class Way:
    """One direction of a row. It has `departures` or a period; `minute_s` None is symmetric."""

    runs: bool
    minute_s: int | None
    hours: Hours
    departures: tuple[int, ...]
    times: Amounts
    number: int | None
    waits: Amounts | None


@dataclass(frozen=True)
class LinePlan:
    """A row of `line_plans`. `stops` and `crossings` are None where they are left open."""

    row: Row
    route: tuple[str, ...]
    stops: tuple[str, ...] | None
    passes: tuple[str, ...]
    crossings: tuple[str, ...] | None
    dwells: Amounts
    period_s: int | None
    out: Way
    back: Way

    @property
    def has_waits(self) -> bool:
        """Whether the row gives its own waits, so that none are searched for."""
        return self.out.waits is not None or self.back.waits is not None


class _BadCellError(Exception):
    """A cell that cannot be read. `fix` says what to write instead."""

    def __init__(self, fix: str, **values: object) -> None:
        super().__init__(fix)
        self.fix = phrase(f"line_plan.fix.{fix}", **values)


def problem(key: str, /, **values: object) -> Phrase:
    return phrase(f"line_plan.problem.{key}", **values)


def refusal(row: Row, *problems: Phrase, code: str = "bad_line_plan") -> InputError:
    """An error for each problem, which names the line, its file and its row."""
    where = {"file": row["file"], "row_number": row["row_number"]}
    return InputError(
        replace(
            finding("error", "bad_line_plan", line=row["line"], problem=own, **where), code=code
        )
        for own in problems
    )


def parse_plan(row: Row) -> LinePlan:
    """Raises `InputError` with all that is wrong in the row."""
    problems = _contradictions(row)

    def cell(name: str, parse: Callable[[str], _Value], default: _Value) -> _Value:
        try:
            return default if row[name] is None else parse(row[name])
        except _BadCellError as error:
            problems.append(problem("cell", column=name, value=row[name], fix=error.fix))
            return default

    period_s = row["period_min"] and round(row["period_min"] * 60)
    one_way = _is_one_way(row)
    hours: Hours = cell("hours", _hours, ((0, DAY_S),))
    out = Way(
        bool(period_s or row["departure"]),
        round((row["minute"] or 0) * 60),
        hours,
        cell("departure", _departures, ()),
        cell("times", _times, ()),
        row["number"],
        cell("waits", _waits, None),
    )
    back = Way(
        not one_way if period_s else bool(row["return_departure"]),
        None if one_way else cell("return_minute", _minute, None),
        cell("return_hours", _hours, hours),
        cell("return_departure", _departures, ()),
        cell("return_times", _times, ()),
        row["return_number"],
        cell("return_waits", _waits, None),
    )
    passes = cell("passes", _choice, None)
    plan = LinePlan(
        row,
        cell("route", _route, ()),
        cell("stops", _choice, None),
        passes or (),
        cell("crossings", _choice, None),
        cell("dwell_s", _dwells, ()),
        period_s,
        out,
        back,
    )
    if problems:
        raise refusal(row, *problems)
    return plan


def _is_one_way(row: Row) -> bool:
    return fold(row["return_minute"] or "") in _NONE


def _contradictions(row: Row) -> list[Phrase]:
    def given(*names: str) -> str:
        return ", ".join(name for name in names if row[name] is not None)

    found = []
    single = given("departure", "return_departure")
    timed = ("minute", "hours", "return_hours", *(() if _is_one_way(row) else ("return_minute",)))
    if row["period_min"] is None and not single:
        found.append(problem("no_departures"))
    elif single and (periodic := "period" if row["period_min"] else given(*timed)):
        found.append(problem("single_and_periodic", single=single, periodic=periodic))
    returns = given(
        "return_hours", "return_departure", "return_times", "return_number", "return_waits"
    )
    if _is_one_way(row) and returns:
        found.append(problem("one_way", columns=returns))
    if not given("vehicle", "times", "return_times"):
        found.append(problem("no_times"))
    if row["number"] and row["return_number"] and (row["number"] - row["return_number"]) % 2 == 0:
        found.append(problem("parity"))
    if fold(row["passes"] or "") in _ALL:
        found.append(problem("passes_all"))
    return found


def _items(text: str) -> tuple[str, ...]:
    items = tuple(item.strip() for item in re.split(r"->|[|>;→\n]", text) if item.strip())
    if not items:
        raise _BadCellError("empty")
    return items


def _route(text: str) -> tuple[str, ...]:
    if len(points := _items(text)) < 2:
        raise _BadCellError("route")
    return points


def _choice(text: str) -> tuple[str, ...] | None:
    return None if fold(text) in _ALL else () if fold(text) in _NONE else _items(text)


def _amounts(text: str, unit: str, fix: str) -> Amounts:
    found = []
    for item in _items(text):
        if not (match := _AMOUNT.fullmatch(item)):
            raise _BadCellError(fix)
        seconds = float(match[2].replace(",", ".")) * (60 if (match[3] or unit) == "min" else 1)
        if seconds > DAY_S:
            raise _BadCellError("over_a_day", item=item)
        found.append((match[1], round(seconds)))
    return tuple(found)


def _minute(text: str) -> int:
    fix = "minute"
    (name, seconds), *more = _amounts(text, "min", fix)
    if name or more:
        raise _BadCellError(fix)
    return seconds


def _times(text: str) -> Amounts:
    fix = "times"
    times = _amounts(text, "min", fix)
    if len({name is None for name, _ in times}) > 1 or not all(seconds for _, seconds in times):
        raise _BadCellError(fix)
    if any(name and name.isdigit() for name, _ in times) and re.search(r"\d:\d", text):
        raise _BadCellError(fix)
    return times


def _dwells(text: str) -> Amounts:
    fix = "dwells"
    dwells = _amounts(text, "s", fix)
    if sum(name is None for name, _ in dwells) > 1:
        raise _BadCellError(fix)
    return dwells


def _waits(text: str) -> Amounts:
    fix = "waits"
    waits = () if fold(text) in _NONE else _amounts(text, "min", fix)
    names = [name for name, _ in waits]
    if None in names or len(set(names)) < len(names):
        raise _BadCellError(fix)
    return waits


@lru_cache(maxsize=1000)
def _clock(texts: tuple[str, ...], fix: str) -> tuple[int, ...]:
    seconds = cells.times(pl.Series(texts, dtype=pl.String))["seconds"]
    if seconds.has_nulls():
        raise _BadCellError(fix)
    return tuple(seconds)


def _departures(text: str) -> tuple[int, ...]:
    times = _clock(_items(text), "departures")
    if len({time % DAY_S for time in times}) < len(times):
        raise _BadCellError("time_twice")
    return tuple(sorted(times))


def _hours(text: str) -> Hours:
    fix = "hours"
    spans = []
    for item in _items(text):
        ends = [f"{end}:00" if end.isdigit() else end for end in re.split(r" *[-–—] *", item)]
        if len(ends) != 2:
            raise _BadCellError(fix)
        start, end = _clock(tuple(ends), fix)
        end += DAY_S * (end < start)
        if not 0 < end - start <= DAY_S:
            raise _BadCellError(fix)
        spans.append((start, end))
    return tuple(spans)
