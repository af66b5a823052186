"""Asks the separation model which waits would bring a planned line too close to other trains.

Legs and their delays are as in `waits`.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import polars as pl

from railcap.arithmetic import Span
from railcap.clock import DAY_S, format_time
from railcap.phrases import Phrase, phrase
from railcap.planning.daily_stays import are_new, daily_stays
from railcap.planning.scenarios.railway import Railway
from railcap.separation import (
    Movement,
    Visit,
    interval_between,
    separate_trains,
    station_intervals,
    station_visits,
    train_lines,
)
from railcap.separation.stations.layout import platform_counts, station_layouts
from railcap.separation.stations.platforms import rules_at
from railcap.separation.stations.visits import train_facts
from railcap.separation.tracks import TRACK

# The leg in which each planned train leaves each of its points.
Legs = Mapping[str, Sequence[int]]


def leg_at(legs: Legs, visit: Visit, event: str) -> int:
    """The leg of a visit's `arrival` or `departure`."""
    if visit.train_id not in legs:
        return 0
    return legs[visit.train_id][max(visit.seq - (event == "arrival"), 0)]


class Clash(NamedTuple):
    """Two trains are too close while the first leg's delay less the second's lies in `span`.

    `is_crossing` marks opposing trains on single track, and the intervals of its stations.
    """

    legs: tuple[int, int]
    span: Span
    place: str
    interval: str | None
    is_crossing: bool
    time_s: int
    train: str
    other: str

    @property
    def is_at_planned_times(self) -> bool:
        return self.span[0] <= 0 <= self.span[1]

    def worded(self) -> Phrase:
        return phrase(
            "line_plan.clash.interval" if self.interval else "line_plan.clash.track",
            train=self.train,
            other=self.other,
            place=self.place,
            kind=self.interval,
            time=format_time(self.time_s),
            minutes=round(min(self.span[1] + 1, 1 - self.span[0]) / 60, 2),
        )


class Hold(NamedTuple):
    """A platform is taken at `from_s` and free at `free_s`, each later by its leg's delay."""

    from_s: int
    free_s: int
    from_leg: int
    free_leg: int
    train: str
    is_new: bool


@dataclass(frozen=True)
class Platforms:
    station: str
    count: int
    holds: Sequence[Hold]

    def overflow(self, delays_s: Mapping[int, int]) -> list[Hold]:
        """The first holds, a new one first, that are one too many at a time. Else empty."""
        timed = sorted(
            (
                own.from_s + delays_s.get(own.from_leg, 0),
                own.free_s + delays_s.get(own.free_leg, 0),
                own,
            )
            for own in self.holds
        )
        standing: list[tuple[int, Hold]] = []
        for from_s, free_s, hold in timed:
            standing = [*(own for own in standing if own[0] > from_s), (free_s, hold)]
            if len(standing) > self.count and any(own.is_new for _, own in standing):
                present = sorted((own for _, own in standing), key=lambda own: not own.is_new)
                return present[: self.count + 1]
        return []

    def worded(self, overflow: Sequence[Hold]) -> Phrase:
        return phrase(
            "line_plan.clash.platforms",
            trains=[hold.train for hold in overflow],
            place=self.station,
            time=format_time(max(hold.from_s for hold in overflow)),
            platforms=self.count,
        )


class Traffic:
    """A day's trains near some of them, which are given as rows of train ids. The day repeats.

    A row is compared with the trains of no row, with the rows before it, and with itself.
    """

    def __init__(
        self,
        railway: Railway,
        trains: pl.DataFrame,
        events: pl.DataFrame,
        rows: Sequence[Sequence[str]],
        along: Collection[str],
    ) -> None:
        """Only trains in the sections that join the points of `along` are looked at."""
        self._railway, self._rows = railway, rows
        is_used = pl.col("from_point").is_in(list(along)) & pl.col("to_point").is_in(list(along))
        used = railway.links.filter(is_used.any().over("section_id"))
        points = {*used["from_point"], *used["to_point"]}
        events = events.filter(pl.col("point").is_in(list(points)).any().over("train_id"))
        self._events = events
        self._separation = separate_trains(
            events,
            trains,
            points=railway.points,
            links=railway.links,
            sections=railway.sections,
            headways=railway.headways,
            operating_intervals=railway.operating_intervals,
            block_sections=railway.block_sections,
            observed_gaps=railway.observed_gaps,
            vehicles=railway.vehicles,
            settings=railway.settings,
        )
        planned = (train for row in rows for train in row)
        self._order = {train: order for order, train in enumerate(planned)}
        self._intervals = station_intervals(
            railway.operating_intervals,
            railway.station_routes["point"],
            railway.settings.platforms.route_min,
        )
        self._layouts = station_layouts(
            self._intervals, railway.links, railway.station_tracks, railway.station_routes
        )
        self._platforms = platform_counts(railway.points, railway.station_tracks)
        stations = {*self._intervals, *self._platforms}.intersection(points)
        facts = train_facts(trains, railway.vehicles)
        self._visits = station_visits(events, stations, facts) if stations else {}
        self._lines = train_lines(trains)
        self._of_the_date = set(trains.filter(service_day=0)["train_id"])

    def clashes(
        self, row: int, legs: Legs, reach_s: int, crossings: Collection[str]
    ) -> list[Clash]:
        """What delays of up to `reach_s` could bring about, each once however often it repeats."""
        found = [
            *self._on_tracks(row, legs, reach_s, crossings),
            *self._in_stations(row, legs, reach_s),
        ]
        distinct: dict[object, Clash] = {}
        for clash in found:
            distinct.setdefault((clash.legs, clash.span, clash.place, clash.interval), clash)
        return list(distinct.values())

    def platforms(self, row: int, legs: Legs) -> list[Platforms]:
        """The row's stations that have a platform count."""
        first, end = self._orders(row)
        found = []
        for station in self._stations(row, self._platforms):
            rules = rules_at(station, self._railway.settings, self._railway.points)
            visits = [
                visit
                for visit in self._visits[station]
                if visit.train_id in self._of_the_date or 0 <= visit.arrival_s < DAY_S
            ]
            before, stays = (
                daily_stays(
                    (own for own in visits if self._order.get(own.train_id, -1) < limit),
                    self._lines,
                    rules,
                )
                for limit in (first, end)
            )
            holds = [
                Hold(
                    stay.from_s,
                    stay.free_s,
                    leg_at(legs, stay.visits[0], "arrival"),
                    leg_at(legs, stay.visits[-1], "departure"),
                    "/".join(visit.train for visit in stay.visits),
                    is_new,
                )
                for stay, is_new in zip(stays, are_new(stays, before), strict=True)
            ]
            found.append(Platforms(station, self._platforms[station], holds))
        return found

    def _orders(self, row: int) -> tuple[int, int]:
        """The place of the row's first train among the planned ones, and of the next row's."""
        sizes = [len(trains) for trains in self._rows]
        return sum(sizes[:row]), sum(sizes[: row + 1])

    def _stations(self, row: int, among: Collection[str]) -> list[str]:
        own = self._events.filter(pl.col("train_id").is_in(list(self._rows[row])))
        return [point for point in own["point"].unique(maintain_order=True) if point in among]

    def _on_tracks(
        self, row: int, legs: Legs, reach_s: int, crossings: Collection[str]
    ) -> Iterator[Clash]:
        pairs = _joined_between_crossings(self._track_spans(row), crossings)
        near = pairs.filter(pl.col("low") <= reach_s, pl.col("high") >= -reach_s)
        for pair in near.sort("order", "seq", "order_2", "low").iter_rows(named=True):
            # A train that waits within a stretch has several legs in it, and each must keep clear.
            ours, theirs = (
                [legs[pair[train]][seq] for seq in pair[seqs]] if pair[train] in legs else [0]
                for train, seqs in (("train_id", "seqs"), ("train_id_2", "seqs_2"))
            )
            for both in dict.fromkeys(product(ours, theirs)):
                yield Clash(
                    both,
                    (pair["low"], pair["high"]),
                    f"{pair['entry_point']}–{pair['exit_point']}",
                    None,
                    pair["is_crossing"],
                    pair["entry_s"],
                    pair["train"],
                    pair["train_2"],
                )

    def _track_spans(self, row: int) -> pl.DataFrame:
        """Each run of the row with each other run on its track, from the nearest day.

        They are too close while the first is from `low` to `high` seconds later than planned.
        """
        first, end = self._orders(row)
        order, other = pl.col("order"), pl.col("order_2")
        runs = self._separation.runs.select(
            *TRACK,
            *("train_id", "train", "seq", "exit_seq", "entry_point", "exit_point", "entry_s"),
            *("forward", "both_directions"),
            run=pl.int_range(pl.len()),
            order=pl.col("train_id").replace_strict(self._order, default=-1, return_dtype=pl.Int64),
        )
        pairs = (
            runs.filter(order >= first, order < end)
            .join(runs.filter(order < end), on=TRACK, suffix="_2")
            .filter((other < first) | (other > order))
        )
        ours, theirs = pairs["run"].to_numpy(), pairs["run_2"].to_numpy()
        apart_s = (pairs["entry_s_2"] - pairs["entry_s"]).to_numpy()
        day = (apart_s + DAY_S // 2) // DAY_S
        level_s = apart_s - day * DAY_S

        def too_close_s(one: np.ndarray, following: np.ndarray) -> np.ndarray:
            """The longest gap in whole seconds that is too short."""
            seconds = self._separation.between(one, following).seconds
            return np.maximum(np.ceil(seconds - 1e-6).astype(np.int64) - 1, 0)

        is_single = pl.col("both_directions") & (pl.col("track") == 1)
        return pairs.with_columns(
            day=day,
            low=level_s - too_close_s(ours, theirs),
            high=level_s + too_close_s(theirs, ours),
            is_crossing=is_single & (pl.col("forward") != pl.col("forward_2")),
        )

    def _in_stations(self, row: int, legs: Legs, reach_s: int) -> Iterator[Clash]:
        single_track = self._railway.single_track
        for station in self._stations(row, self._intervals):
            intervals = self._intervals[station]
            near_s = reach_s + max(intervals.values())
            for (mine, visit), (theirs, other) in self._near_movements(row, station, near_s):
                level_s = theirs.time_s - mine.time_s
                for first, second, sign in ((theirs, mine, 1), (mine, theirs, -1)):
                    if (rule := interval_between(intervals, first, second)) and rule[1]:
                        low, high = sorted((level_s, level_s + sign * (rule[1] - 1)))
                        yield Clash(
                            (
                                leg_at(legs, visit, mine.event),
                                leg_at(legs, other, theirs.event),
                            ),
                            (low, high),
                            station,
                            rule[0],
                            any((station, own.side) in single_track for own in visit.movements),
                            mine.time_s,
                            visit.train,
                            other.train,
                        )

    def _near_movements(
        self, row: int, station: str, near_s: int
    ) -> Iterator[tuple[tuple[Movement, Visit], tuple[Movement, Visit]]]:
        first, end = self._orders(row)
        visits = [(self._order.get(own.train_id, -1), own) for own in self._visits[station]]
        moves = sorted(
            (
                (move._replace(time_s=move.time_s + day * DAY_S), order, visit)
                for order, visit in visits
                if order < end
                for move in self._layouts[station].movements(visit)
                for day in (-1, 0, 1)
            ),
            key=lambda own: own[0].time_s,
        )
        times = [move.time_s for move, _, _ in moves]
        for order, visit in sorted(own for own in visits if first <= own[0] < end):
            for mine in self._layouts[station].movements(visit):
                start = bisect_left(times, mine.time_s - near_s)
                for theirs, place, other in moves[
                    start : bisect_right(times, mine.time_s + near_s)
                ]:
                    if place < first or place > order:
                        yield (mine, visit), (theirs, other)


def _joined_between_crossings(pairs: pl.DataFrame, crossings: Collection[str]) -> pl.DataFrame:
    """Where a row may not cross, the single track on both sides counts as one stretch."""
    meeting = ["train_id", "train_id_2", "day"]
    carries_on = pl.all_horizontal(
        *(pl.col(name) == pl.col(name).shift() for name in meeting),
        pl.col("is_crossing") & pl.col("is_crossing").shift(),
        pl.col("seq") == pl.col("exit_seq").shift(),
        pl.col("exit_seq_2") == pl.col("seq_2").shift(),
        ~pl.col("entry_point").is_in(list(crossings)),
    )
    stretch = (~carries_on.fill_null(False)).cum_sum()
    return (
        pairs.sort(*meeting, "is_crossing", "seq", "seq_2")
        .group_by(stretch=stretch)
        .agg(
            pl.exclude("low", "high", "exit_point").first(),
            pl.min("low"),
            pl.max("high"),
            pl.last("exit_point"),
            seqs="seq",
            seqs_2="seq_2",
        )
    )
