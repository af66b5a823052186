"""Puts the planned times of records on one clock, counted from the day on which a run sets out."""

from collections.abc import Mapping

import polars as pl

from railcap.clock import DAY_S
from railcap.findings import Log
from railcap.readers.timetables.feed import examples, starts
from railcap.zones import offset_s

PLANNED = pl.col("planned_arrival_s", "planned_departure_s")
FIRST_TIME = pl.coalesce(PLANNED)
# One number for a date and train. Grouping by it is much faster than by both.
RUN = pl.struct("date", "train").hash().alias("run")
_HALF_DAY_S = DAY_S // 2
# Rows in running order may step back this far, where the clocks of two zones meet.
_STEP_BACK_S = 2 * 3600
_LONGEST_HOP_S = 6 * 3600


def in_one_zone(
    rows: pl.DataFrame, zones: Mapping[str, str], zone: str | None, log: Log
) -> pl.DataFrame:
    """Times in `zone`, or else in that of most points, or else at the offset of most rows.

    A time without an offset is local: in the zone of its point, where `zones` gives one.
    """
    if not zones and not rows["offset_s"].count():
        return rows
    dates = rows["date"].unique().to_list()
    offsets = pl.DataFrame(
        [(name, day, offset_s(name, day)) for name in {*zones.values()} for day in dates],
        {"zone": pl.String, "date": pl.Date, "local_s": pl.Int64},
        orient="row",
    )
    rows = rows.with_columns(
        zone=pl.col("stop").replace_strict(zones, default=None, return_dtype=pl.String)
    ).join(offsets, on=["zone", "date"], how="left", maintain_order="left")
    if zone:
        home = pl.col("date").replace_strict({day: offset_s(zone, day) for day in dates})
    else:
        home = pl.coalesce(
            pl.col(name).drop_nulls().mode().min().over("date") for name in ("local_s", "offset_s")
        )
    rows = rows.with_columns(shift=(home - pl.coalesce("offset_s", "local_s")).fill_null(0))
    if (moved := rows.filter(pl.col("shift") != 0)).height:
        log.info("times_shifted.records", examples=examples(moved["stop"]), file=moved["file"][0])
    if not zone and (rows["zone"].null_count() if zones else (rows["offset_s"] == 0).all()):
        log.warning("timezone_assumed.records", file=rows["file"][0])
    times = pl.col("^planned_.*$", "origin_departure_s")
    return rows.with_columns(times + pl.col("shift")).drop("zone", "local_s", "shift")


def past_midnight(rows: pl.DataFrame) -> pl.DataFrame:
    """Count on from 24:00 where a run's times come without dates. Adds `run`, and sorts by it."""
    rows = rows.with_columns(RUN, time=FIRST_TIME).sort("run", "sequence", maintain_order=True)
    time = pl.col("time")
    is_counted = (pl.col("is_dated") | (time >= DAY_S)).any().over("run")
    # A run that spans less than half of the clock does not pass midnight.
    in_doubt = ~is_counted & ((time.max() - time.min()).over("run") > _HALF_DAY_S)
    rows = rows.with_row_index("at")
    settled = _unwrapped(rows.filter(in_doubt, time.is_not_null()))
    rows = rows.with_columns(rows["time"].scatter(settled["at"], settled["time"]))
    dwell = (pl.col("planned_departure_s") - FIRST_TIME + _STEP_BACK_S) % DAY_S - _STEP_BACK_S
    rows = rows.with_columns(
        planned_arrival_s=pl.col("planned_arrival_s") - FIRST_TIME + time,
        planned_departure_s=time + dwell,
    )
    return _on_day_of_start(rows)


def _unwrapped(rows: pl.DataFrame) -> pl.DataFrame:
    """Follow the rows if they are in running order. If not, a run begins after its longest gap."""
    time = pl.col("time")
    step = pl.when(~starts("run")).then((time.diff() + _STEP_BACK_S) % DAY_S - _STEP_BACK_S)
    rows = rows.with_columns(step=step.otherwise(0))
    followed = (time.first() + pl.col("step").cum_sum()).over("run")
    gaps = (time.sort() - time.sort().shift().fill_null(time.max() - DAY_S)).arg_max()
    start = time.sort().get(gaps).over("run")
    rows = rows.with_columns(
        time=pl.when(pl.col("step").max().over("run") < _HALF_DAY_S)
        .then(followed)
        .otherwise(start + (time - start) % DAY_S)
    )
    return rows.with_columns(time - time.min().over("run") // DAY_S * DAY_S)


def _on_day_of_start(rows: pl.DataFrame) -> pl.DataFrame:
    """Where `date` is that of each event, a night train's early hours end the day before's run."""
    time, moment = pl.col("time"), pl.col("moment")
    timed = (
        rows.select(
            "at", "train", "run", "time", moment=pl.col("date").cast(pl.Int64) * DAY_S + time
        )
        .filter(time.is_not_null(), time.max().over("run") < DAY_S)
        .sort("train", "moment")
        .with_columns(journey=(starts("train") | (moment.diff() > _LONGEST_HOP_S)).cum_sum())
    )
    # A number that is in use around the clock names no single journey.
    is_one = (moment.last() - moment.first()).over("journey") < DAY_S - _LONGEST_HOP_S
    days = (moment - time) // DAY_S - moment.first().over("journey") // DAY_S
    moves = timed.select("at", days=pl.when(is_one).then(days)).filter(pl.col("days") != 0)
    if moves.is_empty():
        return rows.drop("at", "time")
    back = pl.col("days").fill_null(0)
    return (
        rows.join(moves, on="at", how="left", maintain_order="left")
        .with_columns(PLANNED + back * DAY_S, pl.col("date") - pl.duration(days=back))
        .with_columns(RUN)
        .sort("run", back, maintain_order=True)
        .drop("at", "time", "days")
    )
