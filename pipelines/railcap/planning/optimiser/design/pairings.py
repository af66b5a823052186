"""Lines that end at a hub from different sides, and may run through it as one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise

import polars as pl

from railcap.clock import DAY_S
from railcap.planning.optimiser.design.brief import Brief, Draft
from railcap.planning.optimiser.design.planned_lines import Direction, directions, in_minutes
from railcap.planning.optimiser.design.services import Service
from railcap.study import SETTINGS_FILE
from railcap.tables import Row
from railcap.tables.line_plans import LINE_PLANS

# What two rows must share to be worked by one train.
_ALIKE = ("period_min", "vehicle", "units", "category", "headway_class")


@dataclass(frozen=True)
class Pairing:
    """The rows at these `positions` become the one `row`."""

    lines: tuple[str, str]
    hub: str
    positions: tuple[int, int]
    row: Row = field(compare=False)

    def applied(self, draft: Draft) -> Draft:
        others = draft.plans.filter(~pl.col("position").is_in(self.positions)).to_dicts()
        return replace(draft, plans=LINE_PLANS.rows([*others, self.row]).sort("position"))


@dataclass(frozen=True)
class _Branch:
    """A row's direction towards the hub, and that away from it."""

    inward: Direction
    outward: Direction

    @property
    def row(self) -> Row:
        return self.inward.plan.row


def possible_pairings(brief: Brief, draft: Draft, services: Sequence[Service]) -> Iterator[Pairing]:
    """A line that a connection or `optimise.even` names keeps its name, and so is not paired."""
    options, connections = brief.settings.optimise, brief.base("connections")
    named = {*connections["from_line"], *connections["to_line"]}
    named.update(line for group in options.even for line in brief.lines(group, "even"))
    lines = {service.line for service in services} - named
    for hub in brief.points(options.pair_at, "pair_at"):
        ways = (own for own in directions(brief, draft) if own.plan.row["line"] in lines)
        pairs = [
            (one, other)
            for one, other in combinations(_branches(list(ways), hub), 2)
            if _can_join(one, other)
        ]
        if not pairs:
            brief.log.warning("nothing_to_pair", point=hub, file=SETTINGS_FILE)
        for one, other in pairs:
            row = _joined(one, other, brief)
            brief.joined[row["line"]] = one.row["line"]
            positions = (one.row["position"], other.row["position"])
            yield Pairing((one.row["line"], other.row["line"]), hub, positions, row)


def _branches(ways: Sequence[Direction], hub: str) -> Iterator[_Branch]:
    for out, back in pairwise(ways):
        if out.plan is back.plan and out.plan.period_s and out.plan.row["edit"] is None:
            for inward, outward in ((out, back), (back, out)):
                if inward.course.points[-1] == hub != inward.course.points[0]:
                    yield _Branch(inward, outward)


def _can_join(one: _Branch, other: _Branch) -> bool:
    """No train may be gained or lost, and the routes may share only the hub."""
    ways = (one.inward, one.outward, other.inward, other.outward)
    return (
        all(one.row[name] == other.row[name] for name in _ALIKE)
        and len({len(own.starts_s) for own in ways}) == 1
        and len({own.way.hours for own in ways}) == 1
        and set(one.inward.course.points[:-1]).isdisjoint(other.inward.course.points)
    )


def _joined(one: _Branch, other: _Branch, brief: Brief) -> Row:
    first, second = one.inward.course, other.outward.course
    points = (*first.points, *second.points[1:])
    dwells = {own.points[at]: s for own in (first, second) for at, s in sorted(own.dwells.items())}
    dwells[first.points[-1]] = brief.settings.optimise.hub_dwell_s
    stops = [point for point in points[1:-1] if point in dwells]
    row = one.row | {
        "line": f"{one.row['line']}+{other.row['line']}",
        "route": " > ".join(points),
        "stops": " | ".join(stops),
        "passes": " | ".join(end for end in (points[0], points[-1]) if end not in dwells) or None,
        "dwell_s": " | ".join(f"{point} {dwells[point]}" for point in stops),
        "minute": one.inward.minute_s % DAY_S / 60,
        "return_minute": in_minutes(other.inward.minute_s % DAY_S),
        **dict.fromkeys(("waits", "return_waits", "number", "return_number")),
    }
    if first.given or second.given:
        row["times"] = _times(one.inward, other.outward)
        row["return_times"] = _times(other.inward, one.outward)
    if one.inward.crossings is not None or other.inward.crossings is not None:
        stations = brief.railway(brief.base).crossing_stations
        allowed = stations & {first.points[-1]}
        for own in (one.inward, other.inward):
            allowed |= stations & {*own.course.points} if own.crossings is None else own.crossings
        row["crossings"] = " | ".join(point for point in points if point in allowed) or "none"
    return row


def _times(*ways: Direction) -> str:
    runs = (
        pairwise(call for call in replace(way.course, waits={}).calls() if call.is_timed)
        for way in ways
    )
    return " | ".join(
        f"{end.point} {in_minutes(end.arrival_s - start.departure_s)}"
        for own in runs
        for start, end in own
    )
