"""Line plans as free lines: a move becomes a row's minutes and waits."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from railcap.clock import DAY_S, format_hms
from railcap.planning.line_plans.course import Course, courses
from railcap.planning.line_plans.rollout import minutes_s, starts_s, vehicle_of
from railcap.planning.optimiser.design.brief import Brief, Draft, Tables
from railcap.planning.optimiser.design.services import TICK_S, Move, Service
from railcap.readers.planning.line_plan_cells import Hours, LinePlan, Way, parse_plan
from railcap.tables import Row
from railcap.tables.line_plans import LINE_PLANS


@dataclass(frozen=True)
class Direction:
    """`prefix` begins the names of its columns."""

    plan: LinePlan
    way: Way
    prefix: str
    course: Course
    minute_s: int
    crossings: frozenset[str] | None

    @property
    def key(self) -> object:
        return self.plan.row["position"], self.prefix, self.course.points

    @property
    def starts_s(self) -> list[int]:
        return starts_s(self.plan, self.way, self.minute_s)

    def cells(self, move: Move) -> Row:
        waits = (f"{point} {in_minutes(seconds)}" for point, seconds in move.waits_s.items())
        cells: Row = {f"{self.prefix}waits": " | ".join(waits) or "none"}
        if period_s := self.plan.period_s:
            minute_s = (self.minute_s + move.shift_s) % period_s
            cells[f"{self.prefix}minute"] = in_minutes(minute_s) if self.prefix else minute_s / 60
            starts = [start + move.shift_s for start in self.starts_s]
            if not _gives(self.plan, self.way.hours, minute_s, starts):
                cells[f"{self.prefix}hours"] = _hours_of(starts, period_s)
        return cells


class PlannedLines:
    """Every periodic row is free, unless the settings say otherwise.

    The other rows get their present waits written in, or they would give way to the free ones.
    """

    def __init__(self, brief: Brief, draft: Draft) -> None:
        self._directions = list(directions(brief, draft))
        unhindered = _unhindered(brief, draft, self._directions)
        trains = [_trains(own, unhindered) for own in self._directions]
        present = _present_moves(brief)
        self._present = [present.get(own.key, Move()) for own in self._directions]
        self._free = [
            at
            for at, own in enumerate(self._directions)
            if trains[at] and _may_move(own.plan, brief)
        ]
        self.services = [
            _service(self._directions[at], trains[at], self._present[at], unhindered, brief)
            for at in self._free
        ]

    def moved(self, draft: Draft, moves: Sequence[Move]) -> Draft:
        chosen = dict(zip(self._free, moves, strict=True))
        every = [chosen.get(at, present) for at, present in enumerate(self._present)]
        return _written(draft, self._directions, every)


def _written(draft: Draft, ways: Sequence[Direction], moves: Sequence[Move]) -> Draft:
    """A row's number becomes its position, by which its trains can be told."""
    rows = {
        row["position"]: row | {"row_number": row["position"]} for row in draft.plans.to_dicts()
    }
    for own, move in zip(ways, moves, strict=True):
        row, cells = rows[own.plan.row["position"]], own.cells(move)
        if "hours" in cells and own.plan.back.runs and row["return_hours"] is None:
            row["return_hours"] = row["hours"] or "0:00-24:00"
        row |= cells
    return replace(draft, plans=LINE_PLANS.rows(rows.values()))


def _unhindered(brief: Brief, draft: Draft, ways: Sequence[Direction]) -> Tables:
    """The draft's tables if no planned train waits."""
    return brief.judge(_written(draft, ways, [Move()] * len(ways)))


def _present_moves(brief: Brief) -> dict[object, Move]:
    """The waits of the base scenario, by each direction's key."""
    ways = list(directions(brief, brief.draft))
    tables = _unhindered(brief, brief.draft, ways)
    return {own.key: _present(_trains(own, tables), tables, brief.base) for own in ways}


def directions(brief: Brief, draft: Draft) -> Iterator[Direction]:
    if draft.plans.is_empty():
        return
    railway = brief.railway(brief.base)
    for row in draft.plans.to_dicts():
        plan = parse_plan({**row, "vehicle": vehicle_of(row, railway, brief.log.fork())})
        out, back, named = courses(plan, railway)
        crossings = None if named is None else frozenset(named)
        out_s, back_s = minutes_s(plan, out)
        if plan.out.runs:
            yield Direction(plan, plan.out, "", out, out_s, crossings)
        if plan.back.runs:
            yield Direction(plan, plan.back, "return_", back, back_s, crossings)


def _may_move(plan: LinePlan, brief: Brief) -> bool:
    if not brief.is_free(plan.row["line"], plan.row["category"], by_default=True):
        return False
    if plan.period_s and plan.period_s % TICK_S == 0:
        return True
    where = {name: plan.row[name] for name in ("line", "file", "row_number")}
    brief.log.info("line_not_optimised", **where)
    return False


def _trains(direction: Direction, tables: Tables) -> tuple[str, ...]:
    """The row's trains that run its way. Its two directions differ in their numbers' parity."""
    row = direction.plan.row
    own = tables("service_trains").filter(
        file=row["file"], row_number=row["position"], service_day=0
    )
    runs = (
        tables("train_events")
        .join(own, on="train_id", how="semi")
        .sort("train_id", "seq")
        .group_by("train_id")
        .agg("point", pl.first("departure_s"))
        .sort("departure_s")
    )
    by_parity: dict[int, list[tuple[str, int]]] = {}
    for train, points, departure_s in runs.iter_rows():
        if tuple(points) == direction.course.points:
            by_parity.setdefault(int(train) % 2, []).append((train, departure_s))
    # Both directions are left only if the route reads the same backwards.
    starts = set(direction.starts_s)
    best = max(by_parity.values(), key=lambda found: found[0][1] in starts, default=[])
    return tuple(train for train, _ in best)


def _calls(train: str, tables: Tables) -> list[Row]:
    return tables("train_events").filter(train_id=train).sort("seq").to_dicts()


def _present(trains: Sequence[str], unhindered: Tables, base: Tables) -> Move:
    waits_s = {}
    for train in trains[:1]:
        for least, now in zip(_calls(train, unhindered), _calls(train, base), strict=False):
            wait_s = now["departure_s"] - now["arrival_s"] - least["departure_s"]
            wait_s += least["arrival_s"]
            if wait_s > 0 or now["stops"] > least["stops"]:
                waits_s[now["point"]] = wait_s
    return Move(0, waits_s)


def _service(
    direction: Direction, trains: tuple[str, ...], present: Move, tables: Tables, brief: Brief
) -> Service:
    line, period_s = direction.plan.row["line"], direction.plan.period_s or DAY_S
    limit_s = brief.max_shift_s(line, direction.plan.row["category"])
    if limit_s is not None and 2 * limit_s < period_s:
        latest_s = limit_s // TICK_S * TICK_S
        earliest_s = -latest_s
    else:
        # Within these limits the first train stays in the first period of its hours.
        opens_s = min(start for start, _ in direction.way.hours)
        earliest_s = -((direction.starts_s[0] - opens_s) % period_s // TICK_S * TICK_S)
        latest_s = earliest_s + period_s - TICK_S
    visits = Counter(direction.course.points)
    # A wait is written by the point's name, and before any edit changes the stops.
    may_wait = frozenset(
        call["point"]
        for at, call in enumerate(_calls(trains[0], tables))
        if visits[call["point"]] == 1 and call["stops"] == (at in direction.course.dwells)
    )
    return Service(
        line, trains, period_s, earliest_s, latest_s, may_wait, direction.crossings, present
    )


def _gives(plan: LinePlan, hours: Hours, minute_s: int, starts: Sequence[int]) -> bool:
    """Whether these hours hold just these trains, at this minute."""
    period_s = plan.period_s or DAY_S
    if not any(start + (minute_s - start) % period_s < end for start, end in hours):
        return False
    return starts_s(plan, replace(plan.out, hours=hours), minute_s) == list(starts)


def _hours_of(starts: Sequence[int], period_s: int) -> str:
    """Hours from each unbroken run of trains' first to just after its last."""
    spans: list[list[int]] = []
    for start in sorted(start % DAY_S if start < 0 else start for start in starts):
        if spans and start - spans[-1][1] == period_s:
            spans[-1][1] = start
        else:
            spans.append([start, start])
    ends = ((first // 60 * 60, last // 60 * 60 + 60) for first, last in spans)
    return " | ".join("-".join(format_hms(time)[:-3] for time in span) for span in ends)


def in_minutes(seconds: int) -> str:
    return f"{seconds / 60:.3f}".rstrip("0").rstrip(".")
