"""The stopping patterns of recorded trains, from which the network is inferred."""

import polars as pl

# A hop is rare if it has less than this share of the trips at its quieter end.
_RARE_SHARE = 0.05


def without_rare_hops(patterns: pl.DataFrame) -> pl.DataFrame:
    """Cut the patterns at each rare hop whose ends the usual hops connect.

    Such a hop spans a gap in the records, or leads to a stray reading, and so proves no link.
    """
    stop, trips = pl.col("stop_id"), pl.col("trips")
    patterns = patterns.with_columns(
        before=pl.when(pl.col("seq") > 0).then(stop.shift()), calls=trips.sum().over(stop)
    ).with_columns(one=pl.min_horizontal("before", stop), other=pl.max_horizontal("before", stop))
    quieter_end = pl.min_horizontal("calls", pl.col("calls").shift())
    patterns = patterns.with_columns(
        is_rare=trips.sum().over("one", "other") < _RARE_SHARE * quieter_end
    )
    usual = patterns.remove("is_rare").select("before", "stop_id").drop_nulls().unique()
    part = stop.replace_strict(_parts(usual), default=None, return_dtype=pl.String)
    begins = (pl.col("seq") == 0) | (pl.col("is_rare") & (part == part.shift())).fill_null(False)
    return (
        patterns.with_columns(
            pattern_id=begins.cum_sum().cast(pl.Int64) - 1, run_s=pl.when(~begins).then("run_s")
        )
        .with_columns(seq=pl.int_range(pl.len()).over("pattern_id"))
        .drop("before", "calls", "one", "other", "is_rare")
    )


def _parts(hops: pl.DataFrame) -> dict[str, str]:
    """For each stop, a name that it shares with all those that the hops connect it to."""
    # It is slow to import, and most studies have no records.
    from scipy.cluster.hierarchy import DisjointSet

    linked = DisjointSet(stop for hop in hops.iter_rows() for stop in hop)
    for hop in hops.iter_rows():
        linked.merge(*hop)
    return {stop: linked[stop] for stop in linked}
