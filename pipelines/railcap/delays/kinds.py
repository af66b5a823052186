"""Headways between kinds of run, so that a busy track needs no table of every pair of trains."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railcap.arrays import Floats, Indices
from railcap.clock import DAY_S
from railcap.separation import Separation
from railcap.separation.tracks import TRACK

# With its running time and blocking times, this is all that a run's gaps depend on.
_FACTS = (
    "forward", "leaves_forward", "is_through", "entry_point", "exit_point", "headway_class",
    "pattern", "category",
)  # fmt: skip


def kinds_of(runs: pl.DataFrame, blocking_times: pl.DataFrame) -> Indices:
    """For each run, the row of the first on its track that keeps the same gaps to all others."""
    rows = runs.with_columns(row=pl.int_range(pl.len()))
    from_entry_s = (pl.col("start_s", "end_s") - pl.col("entry_s")).round(6)
    stairways = (
        rows.select("row", "train_id", "seq", "entry_s")
        .join(blocking_times, on=["train_id", "seq"])
        .group_by("row")
        .agg(stairway=pl.struct("block", "source", from_entry_s).hash().sum())
    )
    comes_back = pl.struct(*TRACK, "journey_id").is_duplicated()
    return (
        rows.join(stairways, on="row", how="left", maintain_order="left")
        .with_columns(
            run_s=pl.col("exit_s") - pl.col("entry_s"), own=pl.when(comes_back).then("row")
        )
        .select(pl.col("row").min().over(*TRACK, *_FACTS, "run_s", "stairway", "own"))
        .to_series()
        .to_numpy()
    )


def headways_between(
    separation: Separation, rows: Indices, journey: Indices, entry_s: Floats
) -> tuple[Floats, NDArray[np.int8]]:
    """The seconds and their source, for every order of every pair of these runs of one track."""
    count = len(rows)
    seconds, source, _ = separation.between(np.repeat(rows, count), np.tile(rows, count))
    # Rounding keeps a headway that is met exactly from leaving a wait of a float's last digit.
    seconds = seconds.reshape(count, count).round(6)
    # A train that turns back onto the track needs no more time behind itself than it is given.
    first, second = np.nonzero(journey[:, None] == journey)
    given_s = entry_s[second] - entry_s[first] + (second <= first) * DAY_S
    seconds[first, second] = np.minimum(seconds[first, second], given_s)
    return seconds, source.reshape(count, count)
