"""Gives a track to the stays for which the timetable names none."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import groupby

import polars as pl

from railcap.clock import DAY_S, format_time
from railcap.findings import Log
from railcap.separation.stations.layout import Layout, Need
from railcap.separation.stations.visits import Visit
from railcap.tables import Row
from railcap.tables.stations import TRACK_SHORTAGES

_CHOSEN = pl.Schema({"stay": pl.Int64(), "station_track": pl.String(), "track_source": pl.String()})


def fewest_tracks(stays: pl.DataFrame) -> pl.DataFrame:
    """For stays in order of point and time. A track is opened only when all others are taken."""
    numbers = []
    for _, own in groupby(stays["point", "from_s", "free_s"].iter_rows(), lambda row: row[0]):
        taken: list[tuple[int, int]] = []
        free: list[int] = []
        for _, from_s, free_s in own:
            while taken and taken[0][0] <= from_s:
                heappush(free, heappop(taken)[1])
            numbers.append(heappop(free) if free else len(taken) + 1)
            heappush(taken, (free_s, numbers[-1]))
    return stays.with_columns(number=pl.Series(numbers, dtype=pl.Int64)).select(
        "stay", station_track=pl.format("({})", "number"), track_source=pl.lit("assumed")
    )


@dataclass
class _Stay:
    """It holds its track from `from_s` until just before `end_s`."""

    number: int
    from_s: int
    end_s: int
    visits: Sequence[Visit]
    is_assumed: bool
    choices: Sequence[str] = ()
    track: str | None = None
    source: str = "inferred"

    @property
    def first(self) -> Visit:
        return self.visits[0]

    @property
    def need(self) -> Need:
        arriving = sum(own.length_m or 0 for own in self.visits if own.came)
        leaving = sum(own.length_m or 0 for own in self.visits if own.goes)
        return Need(
            tuple(own.came for own in self.visits if own.came),
            tuple(own.goes for own in self.visits if own.goes),
            any(own.serves_passengers for own in self.visits),
            self.first.line,
            (max(arriving, leaving) or None) if self.first.stops else None,
        )


class _Diary:
    """The stays on one track."""

    def __init__(self) -> None:
        self._stays: list[_Stay] = []
        self._longest_s = 0

    def add(self, stay: _Stay) -> None:
        insort(self._stays, stay, key=lambda own: own.from_s)
        self._longest_s = max(self._longest_s, stay.end_s - stay.from_s)

    def during(self, stay: _Stay) -> list[_Stay]:
        start, end = (
            bisect_left(self._stays, time_s, key=lambda own: own.from_s)
            for time_s in (stay.from_s - self._longest_s, stay.end_s)
        )
        return [own for own in self._stays[start:end] if own.end_s > stay.from_s]


def within_declared(
    stays: pl.DataFrame, visits: pl.DataFrame, layouts: Mapping[str, Layout], log: Log
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each stay's track, and the rows of `track_shortages` for those that find none."""
    parts: dict[int, list[Visit]] = defaultdict(list)
    wanted = visits.filter(pl.col("point").is_in(list(layouts))).sort(
        "stay", "arrival_s", "train_id"
    )
    for row in wanted.select(Visit._fields).iter_rows():
        visit = Visit(*row)
        parts[visit.stay].append(visit)
    chosen, shortages = [], []
    for point, rows in groupby(stays.iter_rows(named=True), lambda row: row["point"]):
        own = [
            _Stay(
                row["stay"],
                row["from_s"],
                max(row["until_s"], row["from_s"] + 1),
                parts[row["stay"]],
                row["kind"] in ("turns", "starts", "ends"),
                track=row["track"],
                source="declared" if row["track"] else "inferred",
            )
            for row in rows
        ]
        _fit(point, own, layouts[point], log)
        lacking = [row | {"point": point} for row in _place(own) if 0 <= row["time_s"] < DAY_S]
        if lacking:
            train, time = lacking[0]["second_train"], format_time(lacking[0]["time_s"])
            log.warning(
                "no_station_track.taken", point=point, amount=len(lacking), train=train, time=time
            )
        shortages += lacking
        chosen += [(stay.number, stay.track, stay.source) for stay in own]
    return pl.DataFrame(chosen, _CHOSEN, orient="row"), TRACK_SHORTAGES.rows(shortages)


def _fit(point: str, stays: Sequence[_Stay], layout: Layout, log: Log) -> None:
    """Find each stay's choices, and report each kind of misfit once for each track."""
    faults: dict[tuple[str, str | None], list[Row]] = defaultdict(list)
    for stay in stays:
        need, code = stay.need, None
        stay.choices = [stay.track] if stay.track else layout.choices(need)
        track = stay.track
        if track is None and not stay.choices:
            fitting = layout.choices(need._replace(length_m=None))
            code = "train_too_long.any" if fitting else "no_station_track.no_route"
            track = max(fitting, key=lambda name: layout.tracks[name].length_m or 0, default=None)
        elif track is not None and track not in layout.tracks:
            code = "unknown_station_track.train"
        elif track is not None and not layout.tracks[track].holds(need.length_m):
            code = "train_too_long"
        elif track is not None and not layout.reaches(track, need):
            code = "no_station_track.named_route"
        elif track is not None and need.platform and not layout.tracks[track].has_platform:
            code = "no_station_track.platform"
        if code:
            track_m = layout.tracks[track].length_m if track in layout.tracks else None
            values = {"train": stay.first.train, "train_m": need.length_m, "track_m": track_m}
            faults[code, track].append(values)
    for (code, track), found in faults.items():
        known = list(layout.tracks)
        log.warning(code, point=point, track=track, amount=len(found), known=known, **found[0])


def _place(stays: Sequence[_Stay]) -> Iterator[Row]:
    """In order of time, each takes the first free track that no later train needs more.

    No margin is kept, as intervals and headways say how closely trains may follow.
    """
    held: dict[str, _Diary] = defaultdict(_Diary)
    wished: dict[str, _Diary] = defaultdict(_Diary)
    for stay in stays:
        if stay.track:
            held[stay.track].add(stay)
        elif len(stay.choices) == 1 or (stay.choices and not stay.first.stops):
            wished[stay.choices[0]].add(stay)
    for stay in stays:
        if stay.track or not stay.choices:
            continue
        taken = {track: held[track].during(stay) for track in stay.choices}
        if free := [track for track, others in taken.items() if not others]:
            unwanted = (
                track
                for track in free
                if all(own is stay or own.track for own in wished[track].during(stay))
            )
            stay.track = next(unwanted, free[0])
            held[stay.track].add(stay)
        else:
            yield _shortage(stay, taken)


def _shortage(stay: _Stay, taken: Mapping[str, Sequence[_Stay]]) -> Row:
    """It is proved if, by the timetable's own times, trains with no other choice fill them all."""
    track = min(taken, key=lambda name: max(own.end_s for own in taken[name]))
    awaited = max(taken[track], key=lambda own: own.end_s)
    time_s = max(stay.from_s, awaited.from_s)

    def surely_stands(own: _Stay) -> bool:
        doubt_s = max(own.first.uncertainty_s, stay.first.uncertainty_s)
        is_there = own.from_s <= time_s < own.end_s - doubt_s
        return is_there and not own.is_assumed and set(own.choices) <= set(stay.choices)

    comes = stay.first.came is not None and stay.from_s == time_s
    return {
        "station_track": track,
        "first_train": awaited.first.train,
        "second_train": stay.first.train,
        "first_train_id": awaited.first.train_id,
        "second_train_id": stay.first.train_id,
        "time_s": time_s,
        "overlap_s": awaited.end_s - time_s,
        "is_proved": comes and all(any(map(surely_stands, own)) for own in taken.values()),
    }
