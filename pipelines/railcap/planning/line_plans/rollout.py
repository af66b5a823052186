"""Rolls line plans out into a day's trains."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import count, pairwise

import polars as pl

from railcap.clock import DAY_S
from railcap.findings import Log, Where
from railcap.names import Matcher
from railcap.phrases import Phrase, phrase
from railcap.planning.line_plans.course import Course, assumed_halts, courses
from railcap.planning.line_plans.crossings import Placed, Placer
from railcap.planning.line_plans.series import Series, lay_series
from railcap.planning.scenarios.railway import Railway
from railcap.readers.planning.line_plan_cells import LinePlan, Way, parse_plan, problem, refusal
from railcap.tables import Row

_FIRST_NUMBER = 1000
_MOST_NAMED = 4


def roll_out(
    plans: pl.DataFrame, railway: Railway, trains: pl.DataFrame, events: pl.DataFrame, log: Log
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The `service_trains` and events that rows of `line_plans` add to those given.

    Each row fits round the given trains and the rows before it, or a warning says that it does not.
    """
    numbers = _Numbers(
        [*trains["journey_id"], *events["train_id"].unique(), *events["train"].unique()]
    )
    rows = []
    for row in plans.to_dicts():
        with log.catching():
            plan = parse_plan({**row, "vehicle": vehicle_of(row, railway, log)})
            out, back, crossings = courses(plan, railway)
            rows.append((plan, _directions(plan, out, back, numbers), crossings))
    if not rows:
        return lay_series([], railway)
    placer = Placer(railway, trains, events)
    placed = [
        placer.place(numbers.complete(plan, directions), crossings, plan.period_s)
        for plan, directions, crossings in rows
    ]
    for (plan, _, _), own, left in zip(rows, placed, placer.clashes_left(), strict=True):
        _report(plan, own, left, railway, log)
    return lay_series([series for own in placed for series in own.series], railway)


def vehicle_of(row: Row, railway: Railway, log: Log) -> str | None:
    if (name := row["vehicle"]) is None:
        return None
    matcher = Matcher(railway.vehicles["vehicle"], aliases=railway.settings.aliases)
    if (found := matcher.find(name)) is None and row["times"]:
        where = Where(file=row["file"], row_number=row["row_number"])
        log.warning(
            "unknown_vehicle.line_plan",
            line=row["line"],
            name=name,
            hint=matcher.hint(name),
            **where,
        )
    return found or str(name)


def _directions(plan: LinePlan, out: Course, back: Course, numbers: "_Numbers") -> list[Series]:
    """Each direction that runs, at its planned times, with its numbers if the row gives any."""
    directions = []
    ways = zip((plan.out, plan.back), (plan.back, plan.out), (out, back), strict=True)
    for (way, opposite, course), minute_s in zip(ways, minutes_s(plan, out), strict=True):
        if way.runs:
            starts = starts_s(plan, way, minute_s)
            first = way.number or (opposite.number and opposite.number + 1)
            own = numbers.given(plan, first, len(starts)) if first else []
            directions.append(Series(course, course.calls(), starts, own))
    return directions


def minutes_s(plan: LinePlan, out: Course) -> tuple[int, int]:
    """The minutes at which the two directions leave. The return's may be the symmetric one."""
    out_s, back_s = plan.out.minute_s or 0, plan.back.minute_s
    return out_s, -out_s - out.calls()[-1].arrival_s if back_s is None else back_s


def starts_s(plan: LinePlan, way: Way, minute_s: int) -> list[int]:
    """When a direction's trains leave, in order."""
    if plan.period_s is None:
        return list(way.departures)
    # Hours that overlap, even round midnight, give a train once.
    starts = {
        time % DAY_S: time
        for start, end in sorted(way.hours, reverse=True)
        for time in range(start + (minute_s - start) % plan.period_s, end, plan.period_s)
    }
    if not starts:
        raise refusal(plan.row, problem("no_train" if way is plan.out else "no_return"))
    return sorted(starts.values())


class _Numbers:
    """Hands out train numbers that nothing else has: a line's are odd one way, even the other."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)
        self._is_odd: dict[tuple[str, str, str], bool] = {}

    def given(self, plan: LinePlan, first: int, trains: int) -> list[str]:
        own = _in_twos(first, trains)
        if twice := next((number for number in own if number in self._taken), None):
            taken = problem("number_taken", first=own[0], last=own[-1], number=twice)
            raise refusal(plan.row, taken, code="duplicate_train")
        self._taken.update(own)
        return own

    def complete(self, plan: LinePlan, directions: Sequence[Series]) -> list[Series]:
        """Number a row that gives no numbers from the first free hundred."""
        line, series = plan.row["line"], directions[0]
        links = [(line, *link) for link in pairwise(series.course.points)]
        is_odd = next((self._is_odd[link] for link in links if link in self._is_odd), plan.out.runs)
        if series.trains:
            is_odd = int(series.trains[0]) % 2 == 1
        for _, one, other in links:
            self._is_odd.setdefault((line, one, other), is_odd)
            self._is_odd.setdefault((line, other, one), not is_odd)
        if series.trains:
            return list(directions)
        size = 2 * max(len(own.starts) for own in directions)
        base = next(
            base
            for base in count(_FIRST_NUMBER, 100)
            if self._taken.isdisjoint(map(str, range(base + 1, base + size + 1)))
        )
        return [
            replace(own, trains=self.given(plan, first, len(own.starts)))
            for own, first in zip(directions, (base + 2 - is_odd, base + 1 + is_odd), strict=False)
        ]


def _in_twos(first: int, trains: int) -> list[str]:
    return [str(first + 2 * index) for index in range(trains)]


def _report(
    plan: LinePlan, placed: Placed, left: Sequence[Phrase], railway: Railway, log: Log
) -> None:
    row = plan.row
    where = {name: row[name] for name in ("line", "file", "row_number")}
    if placed.waits:
        log.info("crossing_waits", waits=placed.waits, **where)
    if placed.failures:
        points = {call.point for series in placed.series for call in series.calls}
        log.warning(
            "crossing_not_placed",
            minutes=railway.settings.line_plans.max_wait_min,
            clashes=_first_few(placed.failures),
            hint=assumed_halts(railway, points),
            **where,
        )
    elif left:
        log.warning("crossing_not_placed.too_close", clashes=_first_few(left), **where)


def _first_few(clashes: Sequence[Phrase]) -> list[Phrase]:
    more = len(clashes) - _MOST_NAMED
    return [*clashes[:_MOST_NAMED], *([phrase("line_plan.more", count=more)] if more > 0 else [])]
