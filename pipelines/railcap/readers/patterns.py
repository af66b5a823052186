"""The distinct sequences of stops in a feed, from which the network is inferred."""

import polars as pl

from railcap.readers.feed import Feed, starts


def stop_patterns(feed: Feed) -> pl.DataFrame:
    """A row per sequence and stop. Sequences are numbered in the order of their first trips."""
    row = pl.int_range(pl.len())
    calls = feed.calls.with_columns(first=starts()).select(
        "stop_id",
        "shape_km",
        trip=pl.col("first").cum_sum() - 1,
        seq=row - pl.when("first").then(row).forward_fill(),
        run_s=pl.when(~pl.col("first")).then(pl.col("arrival_s") - pl.col("departure_s").shift()),
    )
    # A sum of 64-bit hashes of stop and place tells sequences apart far faster than their text.
    marks = calls.select(
        "trip", mark=(pl.col("stop_id").hash() + pl.col("seq").cast(pl.UInt64)).hash()
    )
    trips = marks.group_by("trip").agg(pl.col("mark").sum()).sort("trip")
    pattern = trips.select(pl.col("trip").min().over("mark").rank("dense") - 1).to_series()
    return (
        calls.with_columns(pattern_id=pattern.gather(calls["trip"]).cast(pl.Int64))
        .group_by("pattern_id", "seq")
        .agg(
            pl.col("stop_id").first(),
            pl.col("run_s").median().round().cast(pl.Int64),
            pl.col("shape_km").median(),
            trips=pl.len(),
        )
        .sort("pattern_id", "seq")
        .with_columns(lists_passes=pl.lit(feed.format == "czptt"))
    )
