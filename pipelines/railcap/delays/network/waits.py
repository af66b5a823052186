"""Departures that wait for an arrival: of their unit, of a portion, or of their passengers."""

import polars as pl

from railcap.clock import DAY_S
from railcap.delays.network.arrays import COUPLED, FOREVER_S, TURNAROUND, WAIT
from railcap.delays.network.railway import Railway
from railcap.rotations.rules import Rules

# Even a train without a unit leaves in the end, so no circle of waits can stop the day.
_LONGEST_MIN = DAY_S / 60


def as_waits(pairs: pl.DataFrame, cause: int, limit_min: float = _LONGEST_MIN) -> pl.DataFrame:
    """The fields of `WAIT`, from rows of event, awaited, lack and perhaps lead."""
    if "lead" not in pairs.columns:
        pairs = pairs.with_columns(lead=-FOREVER_S)
    pairs = pairs.with_columns(cause=cause, limit=round(limit_min * 60))
    return pairs.select(WAIT.names).cast(pl.Int32)


def turnarounds(railway: Railway, calls: pl.DataFrame) -> pl.DataFrame:
    """A unit needs the shortest turnaround and any empty run, or what it has if that is less."""
    rules = Rules.of(railway.config, railway.points)
    ends = calls.filter("is_last").select("train_id", "point", "arrival_s", awaited="arrival")
    starts = calls.filter("is_first").select(
        "departure_s", next_train_id="train_id", event="departure"
    )
    least_min = pl.col("point").replace_strict(
        dict(rules.by_point), default=rules.least_min, return_dtype=pl.Float64
    )
    least_s = least_min * 60 + pl.col("empty_km") / rules.options.empty_speed_kmh * 3600
    planned_s = pl.col("departure_s") - pl.col("arrival_s")
    turns = (
        # Which engine takes which freight train cannot be inferred.
        railway.rotations.filter(pl.col("in_fleet") | (pl.col("next_source") == "declared"))
        .select("train_id", "next_train_id", "empty_km")
        .unique()
        .join(ends, on="train_id")
        .join(starts, on="next_train_id")
        .filter(planned_s >= 0)
    )
    lack = (least_s.round() - planned_s).clip(upper_bound=0)
    return as_waits(turns.with_columns(lack=lack), TURNAROUND)


def couplings(railway: Railway, calls: pl.DataFrame) -> pl.DataFrame:
    """A train waits for a portion that joins it, which is then as late as the train."""
    coupled_to, comes_coupled = pl.col("coupled_to"), pl.col("comes_coupled")
    hosts = calls.select("point", "arrival", "departure", "departure_s", host="train_id").filter(
        pl.col("host").is_in(calls["coupled_to"].drop_nulls().implode())
    )

    def with_host(host: pl.Expr) -> pl.DataFrame:
        # A train may pass a point twice.
        return (
            calls.with_columns(host=host)
            .drop_nulls("host")
            .join(hosts, on=["host", "point"], suffix="_host")
            .sort((pl.col("departure_s") - pl.col("departure_s_host")).abs(), "arrival_host")
            .unique("arrival", keep="first")
        )

    going, coming = (
        with_host(coupled_to),
        with_host(pl.when(comes_coupled).then(coupled_to.shift())),
    )
    riding = [
        going.select(event="departure", awaited="departure_host", lack=0),
        coming.select(event="arrival", awaited="arrival_host", lack=0),
    ]
    spare_s = pl.col("departure_s_host") - pl.col("arrival_s")
    least_s = railway.config.platforms.min_turnaround_min * 60
    joining = going.filter(
        ~comes_coupled, ~pl.col("is_first"), pl.col("arrival") != pl.col("departure")
    )
    joining = joining.select(
        event="departure_host", awaited="arrival", lack=(least_s - spare_s).clip(upper_bound=0)
    )
    return pl.concat([*(as_waits(own, COUPLED) for own in riding), as_waits(joining, TURNAROUND)])
