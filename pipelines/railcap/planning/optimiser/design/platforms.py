"""Rejects times at which a station lacks a platform. That is no rule between two trains."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import polars as pl

from railcap.clock import DAY_S
from railcap.phrases import phrase
from railcap.planning.daily_stays import daily_stays
from railcap.planning.line_plans.clashes import leg_at
from railcap.planning.optimiser.design.model import CLOCK, Need, need, ticks_down, ticks_up
from railcap.planning.optimiser.design.runs import Run
from railcap.planning.optimiser.design.services import TICK_S
from railcap.planning.optimiser.events import Ints
from railcap.planning.optimiser.problem import AnyOf, Walk
from railcap.planning.scenarios.railway import Railway
from railcap.separation import Stay, Visit, station_visits, train_lines
from railcap.separation.stations.layout import platform_counts, station_layouts
from railcap.separation.stations.platforms import rules_at
from railcap.separation.stations.visits import train_facts
from railcap.settings.platforms import PlatformsSettings


class _Hold(NamedTuple):
    """A platform is taken `from_s` after one leg's time, and is free `free_s` after another's.

    The stay lasts at least `least_s`. A turning unit takes another train, or goes to a siding,
    rather than stay longer than `most_s`.
    """

    from_leg: int
    free_leg: int
    from_s: int
    free_s: int
    least_s: int
    most_s: int | None


class PlatformReview:
    """A `Review` of the stations that have a platform count, or tracks kept for a line.

    Trains of the `published` numbers that crowd a station as they are may go on doing so.
    """

    def __init__(
        self,
        runs: Sequence[Run],
        period: int,
        railway: Railway,
        trains: pl.DataFrame,
        events: pl.DataFrame,
        published: Collection[str],
    ) -> None:
        self._runs, self._period = runs, period
        self._legs = {train: own for run in runs for train, own in run.legs.items()}
        self._period_s = {train: run.service.period_s for run in runs for train in run.legs}
        self._counts = platform_counts(railway.points, railway.station_tracks)
        stops = {call.point for run in runs for call in run.calls if call.stops}
        self.stations = sorted(stops.intersection(self._counts))
        facts = train_facts(trains, railway.vehicles)
        self._visits = station_visits(events, self.stations, facts) if self.stations else {}
        self._rules = {own: rules_at(own, railway.settings, railway.points) for own in self._visits}
        self._layouts = station_layouts(
            self.stations, railway.links, railway.station_tracks, railway.station_routes
        )
        self._lines = train_lines(trains)
        self._excused = {
            _named(station, crowd)
            for station, visits in self._visits.items()
            if published
            for crowd in self._crowds(
                station, daily_stays(visits, self._lines, self._rules[station])
            )
            if all(visit.train in published for stay in crowd for visit in stay.visits)
        }

    def __call__(self, times: Ints) -> list[AnyOf]:
        late_s = {CLOCK: 0}
        for run in self._runs:
            moved = run.leg_times(run.move(times, self._period))
            late_s |= {leg: ticks * TICK_S for leg, ticks in moved}
        found: dict[tuple[Walk, ...], Need] = {}
        for station, visits in self._visits.items():
            rules = self._rules[station]
            stays = daily_stays((self._later(own, late_s) for own in visits), self._lines, rules)
            serves = need(
                "platforms", phrase("optimise.need.platforms", place=station), may_relax=False
            )
            for crowd in self._crowds(station, stays):
                if _named(station, crowd) in self._excused:
                    continue
                holds = [self._hold(stay, times, rules) for stay in crowd]
                found[tuple(sorted(set(self._ways_out(holds)), key=repr))] = serves
        return [AnyOf(walks, requirement=serves) for walks, serves in found.items()]

    def _later(self, visit: Visit, late_s: dict[int, int]) -> Visit:
        return visit._replace(
            arrival_s=visit.arrival_s + late_s[leg_at(self._legs, visit, "arrival")],
            departure_s=visit.departure_s + late_s[leg_at(self._legs, visit, "departure")],
        )

    def _crowds(self, station: str, stays: Sequence[Stay]) -> Iterator[list[Stay]]:
        """Stays that are one too many for the station's platforms, or for one of its tracks."""
        on_track = defaultdict(list)
        for stay in stays:
            tracks = {own for visit in stay.visits for own in self._own_tracks(station, visit)}
            if len(tracks) == 1:
                on_track[tracks.pop()].append(stay)
        groups = [(stays, self._counts[station]), *((own, 1) for own in on_track.values())]
        for group, room in groups:
            standing: list[Stay] = []
            for stay in group:
                standing = [*(own for own in standing if own.free_s > stay.from_s), stay]
                if len(standing) > room and 0 <= stay.from_s < DAY_S:
                    crowd = sorted(standing, key=lambda own: not self._moves(own))[: room + 1]
                    if self._moves(crowd[0]):
                        yield crowd

    def _own_tracks(self, station: str, visit: Visit) -> list[str]:
        return [visit.track] if visit.track else self._layouts[station].tracks_of(visit.line)

    def _moves(self, stay: Stay) -> bool:
        return any(visit.train_id in self._legs for visit in stay.visits)

    def _hold(self, stay: Stay, times: Ints, rules: PlatformsSettings) -> _Hold:
        comes = leg_at(self._legs, stay.visits[0], "arrival")
        goes = leg_at(self._legs, stay.visits[-1], "departure")
        from_s = stay.from_s - int(times[comes]) * TICK_S
        free_s = stay.free_s - int(times[goes]) * TICK_S
        length_s, most_s = stay.free_s - stay.from_s, None
        least_s = length_s - int(times[goes] - times[comes]) % self._period * TICK_S
        if stay.kind == "turns" and comes != goes:
            margin_s = stay.free_s - stay.until_s
            least_s = min(round(rules.min_turnaround_min * 60) + margin_s, length_s)
            periods = (self._period_s.get(visit.train_id, 0) for visit in stay.visits)
            longest_s = round(rules.max_turnaround_min * 60) + margin_s
            most_s = max(min(least_s + math.gcd(*periods) - 1, longest_s), length_s)
        return _Hold(comes, goes, from_s, free_s, least_s, most_s)

    def _ways_out(self, holds: Sequence[_Hold]) -> Iterator[Walk]:
        """Two of the stays no longer meet, or a unit no longer turns as it did."""
        for one, other in combinations(holds, 2):
            legs = (one.from_leg, one.free_leg, other.from_leg, other.free_leg, one.from_leg)
            if any(legs):
                least = (
                    _least(one),
                    ticks_up(one.free_s - other.from_s),
                    _least(other),
                    ticks_up(other.free_s - one.from_s),
                )
                yield self._walk(legs, least, self._period)
        for hold in holds:
            if hold.most_s is not None:
                longer = ticks_down(hold.most_s - hold.free_s + hold.from_s) + 1
                if longer < _least(hold) + self._period:
                    legs_2 = (hold.from_leg, hold.free_leg)
                    yield self._walk(legs_2, (longer,), _least(hold) + self._period - 1)

    def _walk(self, legs: tuple[int, ...], least: tuple[int, ...], most: int) -> Walk:
        """In a form that is the same for each period's trains."""
        within = tuple(ticks % self._period for ticks in least)
        return Walk(legs, within, most + sum(within) - sum(least))


def _named(station: str, crowd: Sequence[Stay]) -> tuple[str, frozenset[str]]:
    return station, frozenset(visit.train_id for stay in crowd for visit in stay.visits)


def _least(hold: _Hold) -> int:
    return ticks_up(hold.least_s - hold.free_s + hold.from_s)
