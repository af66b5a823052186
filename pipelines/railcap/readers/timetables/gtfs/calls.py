"""Stop times, put in order and repaired. Trips and stops go by their row, which is fast."""

import polars as pl

from railcap.clock import DAY_S
from railcap.readers.timetables.feed import INTERPOLATED_UNCERTAINTY_S, ends, starts
from railcap.readers.timetables.gtfs.files import Files, decoded, decoded_runs, seconds

# GTFS has no column for it in stop_times.txt. These are the ones that feeds add.
TRACK_COLUMNS = ("track", "platform", "platform_code")
_ARRIVAL, _DEPARTURE, _VALUE = pl.col("arrival_s"), pl.col("departure_s"), pl.col("value")
_UNREADABLE = -1
_TIMED = _ARRIVAL.is_not_null()


def index_times(times: pl.DataFrame, trips: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    """Adds `trip` and `stop`: the row of each, or null if it is not defined."""

    def row(ids: pl.Series) -> pl.Expr:
        return _VALUE.cast(pl.Enum(ids), strict=False).to_physical().cast(pl.UInt32)

    return times.with_columns(
        trip=decoded_runs(times["trip_id"], row(trips["trip_id"])),
        stop=decoded(times["stop_id"], row(stops["stop_id"])),
    )


def read_clock(times: pl.DataFrame) -> pl.DataFrame:
    """`arrival_s` and `departure_s` of every row, for `parse_times`."""
    time = pl.when(_VALUE.is_not_null()).then(seconds(_VALUE).fill_null(_UNREADABLE))
    both = decoded(pl.concat([times["arrival_time"], times["departure_time"]]), time)
    return pl.DataFrame({"arrival_s": both[: times.height], "departure_s": both[times.height :]})


def parse_times(files: Files, times: pl.DataFrame, trips: pl.DataFrame) -> pl.DataFrame:
    """The stop times of the trips, in order, without the trips whose cells cannot be read."""
    if times["trip"].has_nulls():
        orphans = times.filter(pl.col("trip").is_null())
        files.report("warning", "undefined_trip", "stop_times", orphans, "trip_id")
    wanted = times["trip"].is_in(trips["trip"].implode()).fill_null(False)
    times = times if wanted.all() else times.filter(wanted)
    if times["stop"].has_nulls():
        unknown = times.filter(pl.col("stop").is_null())
        files.report("warning", "undefined_stop", "stop_times", unknown, "stop_id")
        times = times.drop_nulls("stop")

    arrival, departure = times["arrival_s"], times["departure_s"]
    order = times["stop_sequence"].cast(pl.Int64, strict=False)
    if order.has_nulls():
        order = decoded(times["stop_sequence"], _VALUE.cast(pl.Float64, strict=False))
    calls = times.select(
        "trip",
        "stop",
        "row_number",
        order=order,
        arrival_s=arrival.fill_null(departure),
        departure_s=departure.fill_null(arrival),
        may_board=~_is(times["pickup_type"], 1),
        may_alight=~_is(times["drop_off_type"], 1),
        on_request=_is(times["pickup_type"], 3) | _is(times["drop_off_type"], 3),
        approximate_s=pl.when(_is(times["timepoint"], 0)).then(INTERPOLATED_UNCERTAINTY_S),
        station_track=_station_track(times),
        distance=pl.col("shape_dist_traveled").cast(pl.Float64, strict=False).fill_nan(None),
    )
    for column, bad in (
        ("arrival_time", arrival == _UNREADABLE),
        ("departure_time", departure == _UNREADABLE),
        ("stop_sequence", order.is_null()),
    ):
        if bad.any():
            rows = times.filter(bad).filter(pl.col("trip").is_in(calls["trip"].unique().implode()))
            calls = _reject(files, calls, rows, "trips_bad_value", column)
    in_order = starts("trip") | (pl.col("order").diff() >= 0)
    together = pl.col("trip").filter(starts("trip")).is_unique()
    if not calls.select(in_order.all() & together.all()).item():
        calls = calls.sort("trip", "order", "row_number")
    return calls.drop("order")


def _is(column: pl.Series, code: int) -> pl.Series:
    """Whether each cell holds the code, also if it is padded or written as `1.0`."""
    if column.null_count() == len(column):
        return column.is_not_null()
    return decoded(column, _VALUE.cast(pl.Float64, strict=False).eq_missing(code))


def _station_track(times: pl.DataFrame) -> pl.Expr:
    given = (decoded(times[name], _VALUE) for name in TRACK_COLUMNS if name in times.columns)
    return pl.coalesce(*given, pl.lit(None, pl.String))


def _reject(
    files: Files, calls: pl.DataFrame, rows: pl.DataFrame, code: str, key: str
) -> pl.DataFrame:
    rows = rows.unique("trip", keep="first", maintain_order=True)
    files.report("warning", code, "stop_times", rows, key)
    files.rejected.update(rows["trip"])
    return calls.remove(pl.col("trip").is_in(rows["trip"].implode()))


def repair(files: Files, calls: pl.DataFrame, trip_ids: pl.Series) -> pl.DataFrame:
    """Calls that begin and end with a time, never run backwards and never repeat a `point`."""

    def named(rows: pl.DataFrame) -> pl.DataFrame:
        return rows.with_columns(trip_id=trip_ids.gather(rows["trip"]))

    if calls["arrival_s"].has_nulls():
        timed_trip = pl.when(_TIMED).then("trip")
        inside = (timed_trip.forward_fill() == pl.col("trip")) & (
            timed_trip.backward_fill() == pl.col("trip")
        )
        outside = named(calls.remove(inside))
        files.report("warning", "untimed_ends", "stop_times", outside, "trip_id")
        calls = calls.filter(inside)
        files.report("info", "blank_times", "stop_times", named(calls.remove(_TIMED)), "trip_id")

    run = pl.when(~starts("trip")).then(_ARRIVAL - _DEPARTURE.forward_fill().shift()).fill_null(0)
    dwell = (_DEPARTURE - _ARRIVAL).fill_null(0)
    backwards = (run < 0) | (dwell < 0)
    if calls.select(backwards.any()).item():
        # A step back of most of a day is a clock that started again at midnight.
        on_the_way, at_stop = run < -DAY_S * 3 // 4, dwell < -DAY_S * 3 // 4
        wrapped = named(calls.filter(on_the_way | at_stop))
        files.report("info", "midnight_repaired", "stop_times", wrapped, "trip_id")
        calls = calls.with_columns(late=at_stop, days=on_the_way.cast(pl.Int64) + at_stop)
        days = pl.col("days").cum_sum().over("trip")
        calls = calls.with_columns(
            _ARRIVAL + (days - pl.col("late")) * DAY_S, _DEPARTURE + days * DAY_S
        ).drop("late", "days")
        calls = _reject(files, calls, named(calls.filter(backwards)), "trips_backwards", "trip_id")

    again = ~starts("trip") & ~starts("point")
    if calls.select(again.any()).item():
        files.report("info", "calls_merged", "stop_times", named(calls.filter(again)), "trip_id")
        calls = calls.with_columns(visit=(~again).cum_sum())
        repeated = calls.filter(again | again.shift(-1))
        merged = repeated.group_by("visit").agg(
            _ARRIVAL.min(), _DEPARTURE.max(), pl.col("may_board", "may_alight").any()
        )
        calls = calls.remove(again).update(merged, on="visit").drop("visit")

    calls = calls.with_columns(first=starts("trip"), last=ends("trip"))
    calls = calls.remove(pl.col("first") & pl.col("last"))
    instant = named(calls.filter(~pl.col("first"), _ARRIVAL == _DEPARTURE.shift()))  # noqa: SIM300
    files.report("info", "zero_time_hops", "stop_times", instant, "trip_id")
    row = pl.int_range(pl.len())
    serves = pl.col("may_board") | pl.col("may_alight")
    return calls.with_columns(
        serves_passengers=serves,
        seq=row - pl.when("first").then(row).forward_fill(),
        stops=pl.any_horizontal(serves, "first", "last", dwell > 0),
    )
