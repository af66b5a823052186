"""From rows to calls: one for each visit of a train to a point, in running order."""

import polars as pl

from railcap.findings import Log
from railcap.readers.actuals.clocks import FIRST_TIME
from railcap.readers.timetables.feed import starts
from railcap.tables import Row

DELAYS = ("arrival_delay_s", "departure_delay_s")
# Planned times that were rounded or inferred may be out of order by this much.
SLACK_S = 5 * 60
# Rows are taken to be in running order if this share of their steps goes forward.
_ORDERED_SHARE = 0.9
_ZONE_S = 3600
_MERGED = ("planned_arrival_s", "planned_departure_s", *DELAYS)


def merged_calls(rows: pl.DataFrame, log: Log) -> pl.DataFrame:
    """An arrival joins its departure. Of two readings of one event, the later row counts."""
    rows = rows.with_columns(time=FIRST_TIME, place=pl.col("stop").hash()).with_row_index("listed")
    rows = rows.sort("run", "place", "time", "listed")
    is_pair = (
        pl.col("planned_departure_s").shift().is_null() & pl.col("planned_arrival_s").is_null()
    )
    arrived_s = pl.col("planned_arrival_s").forward_fill().shift().over("run", "place")
    comes_again = (pl.col("time").diff() > SLACK_S) & ~is_pair
    comes_again |= pl.col("planned_arrival_s") != arrived_s
    begins = starts("run") | starts("place") | comes_again.fill_null(False)
    rows = rows.with_columns(call=begins.cum_sum()).sort("call", "listed")
    calls = rows.group_by("call", maintain_order=True).agg(
        pl.col(*_MERGED, "line", "category").last(ignore_nulls=True),
        pl.col("stops").all(),
        pl.col("is_cancelled").any(),
        pl.exclude(*_MERGED, "line", "category", "stops", "is_cancelled").first(),
        repeats=pl.max_horizontal(pl.col(name).count() for name in DELAYS).cast(pl.Int64) - 1,
    )
    if (repeated := calls.filter(pl.col("repeats") > 0).sort("listed")).height:
        log.warning("actuals_repeated", amount=repeated["repeats"].sum(), **first_of(repeated))
    return calls.with_columns(time=FIRST_TIME).drop("call", "place", "repeats")


def in_running_order(calls: pl.DataFrame, log: Log) -> pl.DataFrame:
    """As listed, where the files keep running order and the run's times allow it; else by time.

    A long step back is believed only if the train takes it on most days: it has entered a time
    zone that nobody declared. Otherwise it is a stray reading.
    """
    calls = calls.sort("run", "sequence", "listed").with_columns(
        step=pl.when(~starts("run")).then(pl.col("time").diff()), before=pl.col("stop").shift()
    )
    if not (calls["sequence"].count() or _keeps_running_order(calls)):
        return calls.sort("run", "time", "planned_departure_s", "listed", nulls_last=True)
    days = calls.filter(starts("run")).group_by("train").agg(days=pl.len())
    back = calls.filter(pl.col("step") < -SLACK_S).join(days, on="train", maintain_order="left")
    is_usual = 2 * pl.len().over("train", "before", "stop") > pl.col("days")
    is_usual &= pl.col("step") > -_ZONE_S
    if (usual := back.filter(is_usual).sort("listed")).height:
        log.warning(
            "actuals_backwards", before=usual["before"][0], amount=usual.height, **first_of(usual)
        )
    stray = back.remove(is_usual)
    # Where one call alone breaks the order, it is the last reading of another day's run.
    time, mixed = pl.col("time"), pl.col("run").is_in(stray["run"].implode())
    is_peak = pl.col("listed").shift(-1).is_in(stray["listed"].implode())
    is_peak &= (starts("run") | (time.shift() <= time.shift(-1))) & (pl.len().over("run") > 2)
    calls = without_strays(calls, is_peak, "order", log)
    return calls.sort("run", pl.when(mixed).then(time), maintain_order=True)


def _keeps_running_order(calls: pl.DataFrame) -> bool:
    """A hop across time zones steps back by under an hour, and takes over one the other way."""
    step = pl.col("step")
    by_hop = calls.drop_nulls("step").group_by("before", "stop")
    hops = by_hop.agg(steps=pl.len(), back=(step < 0).sum(), least=step.min())
    other_way = hops.select(before="stop", stop="before", returning="least")
    hops = hops.join(other_way, on=["before", "stop"], how="left")
    crosses = (pl.col("least") > -_ZONE_S) & (pl.col("returning") > _ZONE_S)
    back, steps = int(hops.remove(crosses)["back"].sum()), int(hops["steps"].sum())
    return back <= (1 - _ORDERED_SHARE) * steps


def without_strays(calls: pl.DataFrame, is_stray: pl.Expr, variant: str, log: Log) -> pl.DataFrame:
    if (strays := calls.filter(is_stray).sort("file", "row_number")).height:
        log.warning(f"actuals_absurd.{variant}", amount=strays.height, **first_of(strays))
    return calls.remove(is_stray)


def first_of(calls: pl.DataFrame) -> Row:
    """The example that a finding about these calls gives."""
    return calls.select("train", "stop", "date", "file", "row_number").row(0, named=True)
