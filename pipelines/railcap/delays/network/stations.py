"""What trains wait for in stations: operating intervals, and a free platform."""

from collections.abc import Iterator
from functools import cache

import polars as pl

from railcap.delays.network.arrays import INTERVAL, NONE
from railcap.delays.network.events import CALL
from railcap.delays.network.railway import Railway
from railcap.delays.network.tracks import way
from railcap.delays.network.waits import as_waits
from railcap.separation import Intervals, Movement, Visit, interval_between, station_intervals
from railcap.separation.stations.layout import platform_counts, station_layouts
from railcap.separation.stations.visits import station_visits

# A movement is kept apart from so many before and after it in the timetable.
_NEAR_MOVES = 12

_Move = tuple[int, int, Movement, Visit]


def interval_waits(railway: Railway, calls: pl.DataFrame) -> pl.DataFrame:
    """Two waits for each two movements that an interval parts, as either may come first."""
    intervals = station_intervals(
        railway.operating_intervals,
        railway.station_routes["point"],
        railway.config.platforms.route_min,
    )
    rows: list[tuple[int, int, int, int]] = []
    if intervals:
        is_watched = pl.col("point").is_in(list(intervals))
        numbers = calls.filter(is_watched).select(*CALL, "arrival", "departure")
        events = numbers.rows_by_key(CALL, named=True, unique=True)
        stays = railway.station_stays.filter(is_watched, pl.col("track_source") != "assumed")
        tracks = {row[:2]: row[2] for row in stays.select(*CALL, "station_track").iter_rows()}
        layouts = station_layouts(
            intervals, railway.links, railway.station_tracks, railway.station_routes
        )
        broken = railway.conflicts.filter(certainty="conflict", kind="interval")
        certain = set(broken["from_point", "first_train_id", "second_train_id"].iter_rows())
        for station, visits in station_visits(railway.train_events, intervals).items():
            moves = []
            for visit in visits:
                call = visit.train_id, visit.seq
                track = tracks.get(call)
                moves += [
                    (events[call][move.event], move.time_s, move._replace(time_s=0), visit)
                    for move in layouts[station].movements(visit, [track] if track else None)
                ]
            conflicts = {frozenset(pair) for point, *pair in certain if point == station}
            rows += _kept_apart(
                sorted(moves, key=lambda own: own[0]), intervals[station], conflicts
            )
    schema = dict.fromkeys(("event", "awaited", "lack", "lead"), pl.Int64)
    return as_waits(pl.DataFrame(rows, schema, orient="row"), INTERVAL)


def _kept_apart(
    moves: list[_Move], intervals: Intervals, conflicts: set[frozenset[str]]
) -> Iterator[tuple[int, int, int, int]]:
    @cache
    def gap_s(first: Movement, second: Movement) -> int:
        return (interval_between(intervals, first, second) or ("", 0))[1]

    for index, (early, early_s, first, visit) in enumerate(moves):
        for late, late_s, second, other in moves[index + 1 : index + 1 + _NEAR_MOVES]:
            kept_s, swapped_s = gap_s(first, second), gap_s(second, first)
            if visit.stay == other.stay or not (kept_s or swapped_s):
                continue
            apart_s = late_s - early_s
            # As on the line, only a certain conflict overrules the timetable.
            if {visit.train_id, other.train_id} not in conflicts:
                kept_s = min(kept_s, apart_s)
            yield late, early, kept_s - apart_s, -swapped_s - apart_s
            yield early, late, swapped_s + apart_s, apart_s - kept_s


def list_stays(railway: Railway, calls: pl.DataFrame, runs: pl.DataFrame) -> pl.DataFrame:
    """The fields of `STAY` and the `first` event, at stations whose platforms are counted.

    A train that comes from a siding waits there, and takes no platform from another.
    """
    counts = platform_counts(railway.points, railway.station_tracks)
    platforms = pl.DataFrame(
        sorted((point, count) for point, count in counts.items() if count),
        {"point": pl.String, "platforms": pl.Int64},
        orient="row",
    ).with_columns(first_platform=pl.col("platforms").cum_sum() - pl.col("platforms"))
    short = railway.conflicts.filter(certainty="conflict", kind="platforms").select(
        point="from_point", train_id="second_train_id", is_conflict=True
    )
    visits = (
        railway.station_stays.join(platforms, on="point")
        .filter(pl.col("serves_passengers").any().over("stay"))
        .join(calls.filter("bounds_section").select(*CALL, "arrival", "departure"), on=CALL)
        .join(short.unique(), on=["point", "train_id"], how="left")
    )
    coming = runs.select(first="exit", comes_by="line_track", comes_forward=way("leaves_forward"))
    return (
        visits.group_by("stay")
        .agg(
            pl.first("first_platform", "platforms", "from_s", "free_s"),
            pl.col("is_conflict").any(),
            first=pl.col("arrival").filter(pl.col("came").is_not_null()).min(),
            last=pl.max("departure"),
        )
        .join(coming, on="first")
        .join(runs.select(last="entry", goes_by="line_track"), on="last", how="left")
        .with_columns(pl.col("goes_by").fill_null(NONE))
        .sort("first")
    )
