"""The first and last points of a run, for records that name its `origin` and `destination`."""

import polars as pl

from railcap.findings import Log
from railcap.readers.actuals.calls import first_of, without_strays
from railcap.readers.timetables.feed import ends, starts

# The departure from the origin may be given on the clock of the next time zone.
_BEFORE_ORIGIN_S = 3600


def with_destinations(rows: pl.DataFrame, log: Log) -> pl.DataFrame:
    """A train that leaves a point and then ends its run "there" has reached its destination.

    Tracking feeds repeat the last point seen where the terminus does not report.
    """
    only_arrives = pl.col("planned_departure_s").is_null()
    has_left = ~starts("run") & ~starts("stop") & ~only_arrives.shift()
    is_later = pl.col("planned_arrival_s") > pl.col("planned_departure_s").shift()
    is_misnamed = ends("run") & only_arrives & has_left & is_later
    is_misnamed &= pl.col("stop") != pl.col("destination")
    if (misnamed := rows.filter(is_misnamed).sort("file", "row_number")).height:
        log.info("actuals_gap.destination", amount=misnamed.height, **first_of(misnamed))
    return rows.with_columns(stop=pl.when(is_misnamed).then("destination").otherwise("stop"))


def with_origins(calls: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Begin each run at its origin, with no delay known, where that has no record."""
    if not calls["origin_departure_s"].count():
        return calls
    time, leaves_s = pl.col("time"), pl.col("origin_departure_s")
    runs_later = time.max().over("run") >= leaves_s
    calls = without_strays(calls, runs_later & (time < leaves_s - _BEFORE_ORIGIN_S), "origin", log)
    lacks_it = ~(pl.col("stop") == pl.col("origin")).any().over("run")
    origins = calls.filter(starts("run"), lacks_it, runs_later, pl.col("origin").is_not_null())
    origins = origins.select(
        *("run", "date", "train", "line", "category", "file", "row_number", "is_cancelled"),
        stop="origin",
        planned_departure_s=pl.min_horizontal(time, leaves_s),
        stops=True,
    )
    return pl.concat([origins, calls], how="diagonal").sort("run", maintain_order=True)
