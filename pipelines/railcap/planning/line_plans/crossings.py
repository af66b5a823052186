"""Places planned rows among the trains that are already there, by waits at their stations."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count, pairwise, permutations
from typing import NamedTuple

import polars as pl

from railcap.clock import DAY_S
from railcap.phrases import Phrase, phrase
from railcap.planning.line_plans.clashes import Clash, Legs, Platforms, Traffic
from railcap.planning.line_plans.course import Course
from railcap.planning.line_plans.series import Series, lay_series
from railcap.planning.line_plans.waits import Precedence, least_delays
from railcap.planning.optimiser.problem import UndecidedError
from railcap.planning.scenarios.railway import Railway
from railcap.running.times import HALF_MINUTE_S

# For each direction, indices of its points.
Places = Sequence[frozenset[int]]


class Placed(NamedTuple):
    """A row's trains and their waits. `failures` are the crossings that no waits will place."""

    series: Sequence[Series]
    waits: list[Phrase]
    failures: list[Phrase]


class Placer:
    """Takes the rows in order. Once a row is placed, it cannot move."""

    def __init__(self, railway: Railway, trains: pl.DataFrame, events: pl.DataFrame) -> None:
        self._railway, self._trains, self._events = railway, trains, events
        self._single = railway.single_track
        self._bounds = set(railway.points.filter("bounds_section")["point"])
        self._rows: list[Sequence[Series]] = []

    def place(
        self, planned: Sequence[Series], crossings: Collection[str] | None, period_s: int | None
    ) -> Placed:
        """Add the least waits to a row's directions. A row without single track gets none.

        Nor does one that gives its own waits.
        """
        links = {link for own in planned for link in pairwise(own.course.points)}
        if not (single := links & self._single):
            self._rows.append(planned)
            return Placed(planned, [], [])
        allowed = self._railway.crossing_stations if crossings is None else set(crossings)
        # A longer wait would run into the line's own next train.
        longest_s = round(self._railway.settings.line_plans.max_wait_min * 60)
        max_wait_s = min(longest_s, (period_s or DAY_S) - 1)
        timed = self._bounds.intersection(point for link in single for point in link)
        search = _Search(self, planned, timed, allowed, max_wait_s)
        if planned[0].course.plan.has_waits:
            self._rows.append(search.with_stops([frozenset()] * len(planned)))
            return Placed(self._rows[-1], [], [])
        places = [self._waiting_places(own.course, allowed, crossings is None) for own in planned]
        series = search.best(places) or search.best(places, crossings_only=True)
        self._rows.append(series or search.with_stops([frozenset()] * len(planned)))
        if series is None:
            return Placed(self._rows[-1], [], search.failures(places))
        return Placed(series, list(_waits(series, planned)), [])

    def clashes_left(self) -> list[list[Phrase]]:
        """For each row, where its trains as placed are too close to those before them."""
        left: list[list[Phrase]] = [[] for _ in self._rows]
        searched = [row for row, own in enumerate(self._rows) if not own[0].course.plan.has_waits]
        if not searched:
            return left
        traffic = self._traffic(self._rows, self._rows)
        for row in searched:
            clashes = traffic.clashes(row, {}, 0, self._bounds)
            crowded = [
                station.worded(overflow)
                for station in traffic.platforms(row, {})
                if (overflow := station.overflow({}))
            ]
            left[row] = _worded([own for own in clashes if own.is_at_planned_times]) + crowded
        return left

    def constraints(
        self, series: Sequence[Series], legs: Legs, reach_s: int, allowed: Collection[str]
    ) -> tuple[list[Clash], list[Platforms]]:
        """What the next row must keep to, if it runs as `series`."""
        traffic, row = self._traffic([*self._rows, series], [series]), len(self._rows)
        clashes = traffic.clashes(row, legs, reach_s, allowed)
        return clashes, traffic.platforms(row, legs)

    def _traffic(
        self, rows: Sequence[Sequence[Series]], along: Sequence[Sequence[Series]]
    ) -> Traffic:
        """All trains in the sections that `along` uses, even if it runs only a part of one."""
        trains, events = lay_series([own for row in rows for own in row], self._railway)
        return Traffic(
            self._railway,
            pl.concat([self._trains, trains], how="diagonal"),
            pl.concat([self._events, events], how="diagonal"),
            [[train for own in row for train in own.trains] for row in rows],
            {point for row in along for own in row for point in own.course.points},
        )

    def _waiting_places(
        self, course: Course, allowed: Collection[str], by_default: bool
    ) -> frozenset[int]:
        """The allowed stations and, by default, the ends of double track."""
        single = [link in self._single for link in pairwise(course.points)]
        return frozenset(
            at
            for at in range(1, len(single))
            if course.points[at] in allowed or (by_default and single[at] and not single[at - 1])
        )


class _Problem(NamedTuple):
    """A row with its stops settled. `legs` has, by direction, the leg that leaves each point."""

    series: Sequence[Series]
    legs: Sequence[Sequence[int]]
    clashes: Sequence[Clash]
    platforms: Sequence[Platforms]

    def crossings_only(self) -> "_Problem":
        return self._replace(clashes=[own for own in self.clashes if own.is_crossing], platforms=[])


@dataclass(frozen=True)
class _Search:
    """One row's search. Crossings rest on the times at `timed`, so these are not interpolated."""

    placer: Placer
    planned: Sequence[Series]
    timed: Collection[str]
    allowed: Collection[str]
    max_wait_s: int
    _problems: dict[object, _Problem] = field(default_factory=dict)

    def best(self, places: Places, *, crossings_only: bool = False) -> list[Series] | None:
        """The better of waiting only at stops, and of also stopping where it would have passed."""
        at_stops = [
            own.intersection(series.course.dwells)
            for own, series in zip(places, self.planned, strict=True)
        ]
        found = []
        for tried in [at_stops] if at_stops == list(places) else [at_stops, places]:
            with suppress(UndecidedError):
                if series := self._waiting_at(tried, crossings_only):
                    found.append(series)
                    if _running_s(series) == _running_s(self.planned):
                        break
        return min(found, key=_running_s, default=None)

    def failures(self, places: Places) -> list[Phrase]:
        """The crossings at the planned times that no wait mends; all, if they fail together."""
        problem = self._problem(places, [frozenset()] * len(places)).crossings_only()
        broken: dict[object, Clash] = {}
        for clash in sorted(problem.clashes, key=lambda clash: clash.time_s):
            if clash.is_at_planned_times:
                broken.setdefault((clash.legs, clash.place, clash.interval), clash)
        hopeless = []
        for clash in broken.values():
            alone = [same for same in problem.clashes if same.legs == clash.legs]
            if not self._solve(problem._replace(clashes=alone)):
                hopeless.append(clash)
        return _worded(hopeless or list(broken.values()))

    def with_stops(self, extra: Places) -> list[Series]:
        return [
            replace(
                series,
                calls=[
                    call._replace(is_timed=call.is_timed or call.point in self.timed)
                    for call in series.course.calls(stops)
                ],
            )
            for series, stops in zip(self.planned, extra, strict=True)
        ]

    def _waiting_at(self, places: Places, crossings_only: bool) -> list[Series] | None:
        """A wait where the train would pass becomes a stop, which changes its running times."""
        extra: Places = [frozenset()] * len(places)
        while True:
            problem = self._problem(places, extra)
            if not (delays := self._solve(problem.crossings_only() if crossings_only else problem)):
                return None
            found = [
                _delayed(series, [delays[leg] for leg in legs])
                for series, legs in zip(problem.series, problem.legs, strict=True)
            ]
            new = [
                {
                    at
                    for at, call in enumerate(own.calls)
                    if not call.stops and call.departure_s > call.arrival_s
                }
                for own in found
            ]
            if not any(new):
                return found
            extra = [old | more for old, more in zip(extra, new, strict=True)]

    def _problem(self, places: Places, extra: Places) -> _Problem:
        if (key := (*places, *extra)) not in self._problems:
            series = self.with_stops(extra)
            legs = _legs(series, places)
            by_train = {
                train: own for one, own in zip(series, legs, strict=True) for train in one.trains
            }
            reach_s = self.max_wait_s * max(map(len, places))
            constraints = self.placer.constraints(series, by_train, reach_s, self.allowed)
            self._problems[key] = _Problem(series, legs, *constraints)
        return self._problems[key]

    def _solve(self, problem: _Problem) -> list[int] | None:
        """Each leg's delay in seconds. Waits are whole half minutes, as in a working timetable."""
        forbidden = defaultdict(set)
        for clash in problem.clashes:
            low, high = _halves_up(clash.span[0]), clash.span[1] // HALF_MINUTE_S
            if low <= high:
                forbidden[clash.legs].add((low, high))
        halves = least_delays(
            [sorted(set(legs)) for legs in problem.legs],
            [len(series.starts) for series in problem.series],
            {legs: list(forbidden[legs]) for legs in sorted(forbidden)},
            self.max_wait_s // HALF_MINUTE_S,
            lambda delays: _ways_to_a_platform(problem.platforms, delays),
        )
        return halves and [HALF_MINUTE_S * delay for delay in halves]


def _ways_to_a_platform(
    stations: Sequence[Platforms], halves: Sequence[int]
) -> list[Precedence] | None:
    """Where trains are one too many for a station, one of them must come after another has left."""
    delays_s = {leg: HALF_MINUTE_S * delay for leg, delay in enumerate(halves)}
    for station in stations:
        if overflow := station.overflow(delays_s):
            return [
                (comes.from_leg, leaves.free_leg, _halves_up(leaves.free_s - comes.from_s))
                for leaves, comes in permutations(overflow, 2)
            ]
    return None


def _halves_up(seconds: int) -> int:
    return -(-seconds // HALF_MINUTE_S)


def _running_s(series: Sequence[Series]) -> int:
    return sum(own.calls[-1].arrival_s * len(own.starts) for own in series)


def _legs(planned: Sequence[Series], places: Places) -> list[list[int]]:
    numbers, found = count(1), []
    for series, own in zip(planned, places, strict=True):
        legs = [0]
        for at in range(1, len(series.calls)):
            legs.append(next(numbers) if at in own else legs[-1])
        found.append(legs)
    return found


def _delayed(series: Series, leaves_late_s: Sequence[int]) -> Series:
    calls = [
        call._replace(
            arrival_s=call.arrival_s + leaves_late_s[max(at - 1, 0)],
            departure_s=call.departure_s + leaves_late_s[at],
        )
        for at, call in enumerate(series.calls)
    ]
    return replace(series, calls=calls)


def _waits(placed: Sequence[Series], planned: Sequence[Series]) -> Iterator[Phrase]:
    for own, before in zip(placed, planned, strict=True):
        for new, old in zip(own.calls, before.calls, strict=True):
            seconds = new.departure_s - new.arrival_s - old.departure_s + old.arrival_s
            if seconds or new.stops != old.stops:
                minutes, end = round(seconds / 60, 2), own.calls[-1].point
                yield phrase("line_plan.wait", minutes=minutes, point=new.point, end=end)


def _worded(clashes: Sequence[Clash]) -> list[Phrase]:
    """The widest clash of each two trains: a meeting on the line breaks an interval as well."""
    meetings: dict[tuple[str, str], Clash] = {}
    for clash in sorted(clashes, key=lambda own: own.span[0] - own.span[1]):
        meetings.setdefault((clash.train, clash.other), clash)
    return [clash.worded() for clash in sorted(meetings.values(), key=lambda own: own.time_s)]
