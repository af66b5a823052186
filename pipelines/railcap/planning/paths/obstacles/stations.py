"""The slots in which the new train keeps the intervals in stations, and finds a platform."""

import copy
from collections import defaultdict
from collections.abc import Sequence
from typing import Self

import numpy as np
import polars as pl

from railcap.arithmetic import Span
from railcap.arrays import Mask
from railcap.clock import DAY_S
from railcap.planning.paths.legs import Leg
from railcap.planning.paths.obstacles.grid import Grid, Passage
from railcap.planning.paths.platforms import Platforms
from railcap.planning.paths.request import STEP_S
from railcap.planning.paths.timings import Call, Timings, events_of_trains_at
from railcap.selection import Selection
from railcap.separation import (
    Movement,
    Visit,
    forbidden_times,
    platform_span,
    station_intervals,
    station_visits,
    train_lines,
)
from railcap.separation.stations.layout import platform_counts, station_layouts
from railcap.separation.stations.platforms import rules_at
from railcap.separation.stations.visits import train_facts
from railcap.tables.network import TRAINS


def _planned_visits(
    runs: Sequence[tuple[Timings, list[Leg]]], vehicles: pl.DataFrame
) -> dict[Call, Visit]:
    """The new train at each of its points as if it stopped there, with no name and no times."""
    found = {}
    for run, legs in runs:
        row = {"vehicle": run.vehicle, "units": run.units, "category": run.category}
        facts = train_facts(TRAINS.rows([row]), vehicles).drop("train_id").row(0, named=True)
        calls = [legs[0].calls[0], *(call for leg in legs for call in leg.calls[1:])]
        points = [None, *(call.point for call in calls), None]
        for call, came, goes in zip(calls, points, points[2:], strict=False):
            found[call] = Visit(
                "", "", 0, came, goes, 0, 0, 0, True, call.serves_passengers, **facts
            )
    return found


class StationObstacles:
    def __init__(
        self, selection: Selection, runs: Sequence[tuple[Timings, list[Leg]]], grid: Grid
    ) -> None:
        self._grid = grid
        self._legs = [leg for _, legs in runs for leg in legs]
        # A saved path has no line, so its unit turns within its category.
        self._lines = {legs[0].calls[0].point: run.category for run, legs in runs}
        self._platform_rules = selection.result.settings.platforms
        self._read_stations(selection)
        self._at = _planned_visits(runs, selection.table("vehicles"))
        # By point and one side: the visit that arrives from there, or leaves for there.
        self._ways = {
            (call.point, *sides): visit
            for call, visit in self._at.items()
            for sides in ((visit.came, None), (None, visit.goes))
        }

    def _read_stations(self, selection: Selection) -> None:
        points = {call.point for leg in self._legs for call in leg.calls}
        settings, tracks = selection.result.settings, selection.table("station_tracks")
        routes, all_points = selection.table("station_routes"), selection.table("points")
        intervals = station_intervals(
            selection.table("operating_intervals"), routes["point"], settings.platforms.route_min
        )
        self._intervals = {point: intervals[point] for point in points & intervals.keys()}
        counts = platform_counts(all_points, tracks)
        counts = {point: counts[point] for point in points & counts.keys()}
        watched = {*self._intervals, *counts}
        self._layouts = station_layouts(watched, selection.table("links"), tracks, routes)
        events = events_of_trains_at(selection, watched)
        trains = selection.table("trains", train_id=events["train_id"].unique())
        facts = train_facts(trains, selection.table("vehicles"))
        visits = defaultdict(list, station_visits(events, watched, facts))
        listed = watched.intersection(tracks["point"])
        stays = selection.table("station_stays", point=listed).drop_nulls("station_track")
        given = {row[:2]: [row[2]] for row in stays["train_id", "seq", "station_track"].iter_rows()}
        self._taken: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
        for point, track, from_s, until_s in stays[
            "point", "station_track", "from_s", "until_s"
        ].iter_rows():
            self._taken[point, track].append((from_s, max(until_s, from_s + 1)))
        self._moves: dict[str, list[Movement]] = {
            point: [
                move
                for own in visits[point]
                for move in self._layouts[point].movements(own, given.get((own.train_id, own.seq)))
                if 0 <= move.time_s < DAY_S
            ]
            for point in self._intervals
        }
        self._platforms = {
            point: Platforms(
                count,
                [visit for visit in visits[point] if 0 <= visit.arrival_s < DAY_S],
                train_lines(trains),
                rules_at(point, settings, all_points),
            )
            for point, count in counts.items()
        }
        self._cache: dict[str, dict[object, Mask]] = defaultdict(dict)
        # By end point, and whether the path starts there: the slots whose turnaround was tried.
        self._turns: dict[tuple[str, bool], dict[int, bool]] = defaultdict(dict)

    def with_path(self, path: Sequence[Passage]) -> Self:
        added = copy.copy(self)
        added._moves = dict(self._moves)
        added._platforms, added._cache = dict(self._platforms), copy.copy(self._cache)
        added._turns, added._taken = defaultdict(dict), copy.copy(self._taken)
        for point, visits in self._visits(path).items():
            added._cache[point] = {}
            for visit in visits:
                added._take_track(point, visit)
            if point in self._intervals:
                layout = self._layouts[point]
                moves = [
                    move
                    for visit in visits
                    for move in layout.movements(visit, self._open_to(point, visit))
                ]
                added._moves[point] = self._moves[point] + moves
            if point in self._platforms:
                added._platforms[point] = self._platforms[point].with_visits(
                    visits, self._line(path)
                )
        return added

    def movement(
        self, point: str, came: str | None, goes: str | None, stops: bool, offset_s: int
    ) -> Mask:
        """The slots in which arriving from `came`, or leaving for `goes`, keeps every interval."""
        key = (came, goes, stops, offset_s)
        if key not in self._cache[point]:
            spans: list[Span] = []
            if point in self._layouts:
                visit = self._ways[point, came, goes]._replace(stops=stops)
                tracks = self._open_to(point, visit)
                for move in self._layouts[point].movements(visit, tracks):
                    if (move.event == "arrival") == (came is not None):
                        intervals = self._intervals.get(point, {})
                        spans += forbidden_times(intervals, self._moves.get(point, ()), move)
                if tracks and not stops:
                    spans += [(start, end - 1) for start, end in self._taken[point, tracks[0]]]
            self._cache[point][key] = self._grid.outside(spans, offset_s)
        return self._cache[point][key]

    def platform(
        self,
        call: Call,
        arrival_s: int,
        departure_s: int,
        *,
        starts: bool = False,
        ends: bool = False,
    ) -> Mask:
        """The slots in which the train finds a platform for a stop between two offsets."""
        if call.point not in self._platforms:
            return np.ones(self._grid.slots, bool)
        from_s, free_s = self._held(call, arrival_s, departure_s, starts, ends)
        cache = self._cache[call.point]
        if (from_s, free_s) not in cache:
            full = self._platforms[call.point].fewer_free_than(self._needed(free_s - from_s))
            spans = [(start - (free_s - 1 - from_s), end) for start, end in full]
            cache[from_s, free_s] = self._grid.outside(spans, from_s)
            if self._layouts[call.point].tracks:
                margin_s = round(self._platform_rules.margin_min * 60) * call.serves_passengers
                held = from_s, free_s - margin_s
                cache[from_s, free_s] &= self._some_track(call, *held)
        return cache[from_s, free_s]

    def _open_to(self, point: str, visit: Visit) -> list[str]:
        """A train that passes keeps to its usual track. One that stops may be given any."""
        tracks = self._layouts[point].open_to(visit)
        return tracks if visit.stops else tracks[:1]

    def _take_track(self, point: str, visit: Visit) -> None:
        """An added path holds the first of its declared tracks that is free."""
        from_s, end_s = visit.arrival_s, max(visit.departure_s, visit.arrival_s + 1)
        if visit.serves_passengers:
            siding_s = round(self._platform_rules.siding_min * 60)
            from_s -= siding_s * (visit.came is None)
            end_s += siding_s * (visit.goes is None)
        if tracks := self._open_to(point, visit):
            free = (
                track
                for track in tracks
                if not any(
                    start < end_s and from_s < end for start, end in self._taken[point, track]
                )
            )
            key = point, next(free, tracks[0])
            self._taken[key] = [*self._taken[key], (from_s, end_s)]

    def _some_track(self, call: Call, arrival_s: int, departure_s: int) -> Mask:
        """The slots in which a declared track that fits is free for the whole stop."""
        free, dwell_s = np.zeros(self._grid.slots, bool), max(departure_s - arrival_s - 1, 0)
        for track in self._open_to(call.point, self._at[call]):
            spans = [(start - dwell_s, end - 1) for start, end in self._taken[call.point, track]]
            free |= self._grid.outside(spans, arrival_s)
        return free

    def turnaround(self, point: str, *, starts: bool) -> Mask:
        """The slots that `rule_out` has left for the start or the end of a path."""
        free = np.ones(self._grid.slots, bool)
        free[[slot for slot, fits in self._turns[point, starts].items() if not fits]] = False
        return free

    def longest_wait(self, call: Call) -> int:
        """The steps that it may add to a stop before its own next repeat arrives."""
        if len(self._grid.repeats) == 1:
            return self._grid.slots
        if call.point not in self._platforms:
            return self._grid.repeats[1] - 1
        from_s, free_s = self._held(call, call.arrival_s, call.departure_s, False, False)
        return (from_s - free_s) % (self._grid.repeats[1] * STEP_S) // STEP_S

    def rule_out(self, path: Sequence[Passage]) -> bool:
        """Whether a turnaround at either end of the path would leave a train without a platform.

        Later searches avoid that slot. Matching turnarounds is too slow to try every slot ahead.
        """
        first, last = path[0], path[-1]
        ends = {
            (first.leg.calls[0].point, True): first.slot,
            (last.leg.calls[-1].point, False): last.slot + last.leg.lost(last.stands),
        }
        fits = True
        for (point, starts), slot in ends.items():
            if platforms := self._platforms.get(point):
                tried = self._turns[point, starts]
                if slot not in tried:
                    visits, line = self._visits(path)[point], self._line(path)
                    tried[slot] = not (
                        platforms.may_turn(visits[0], line)
                        and platforms.would_overflow(visits, line)
                    )
                fits &= tried[slot]
        return not fits

    @property
    def counts_platforms_at_an_end(self) -> bool:
        ends = (self._legs[0].calls[0], next(leg for leg in self._legs if leg.is_last).calls[-1])
        return any(call.point in self._platforms for call in ends)

    def _line(self, path: Sequence[Passage]) -> str | None:
        return self._lines[path[0].leg.calls[0].point]

    def _visits(self, path: Sequence[Passage]) -> dict[str, list[Visit]]:
        """Its repeats at each point that has intervals or a platform count."""
        calls = self._grid.calls(path)
        points = [None, *(call.point for call in calls), None]
        name = f"{calls[0].point} {calls[0].departure_s}"
        return {
            call.point: [
                self._ways[(call.point, came, None) if came else (call.point, None, goes)]._replace(
                    train_id=name,
                    train=name,
                    arrival_s=call.arrival_s + shift * STEP_S,
                    departure_s=call.departure_s + shift * STEP_S,
                    stops=call.stops,
                )
                for shift in self._grid.repeats
            ]
            for call, came, goes in zip(calls, points, points[2:], strict=False)
            if call.point in self._intervals or call.point in self._platforms
        }

    def _held(
        self, call: Call, arrival_s: int, departure_s: int, starts: bool, ends: bool
    ) -> tuple[int, int]:
        if not call.serves_passengers:
            return arrival_s, max(departure_s, arrival_s + 1)
        return platform_span(arrival_s, departure_s, self._platform_rules, starts=starts, ends=ends)

    def _needed(self, held_s: int) -> int:
        """The platforms that the train and its own repeats hold at once."""
        return -(-held_s // (self._grid.repeats[1] * STEP_S)) if len(self._grid.repeats) > 1 else 1
