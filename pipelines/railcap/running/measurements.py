"""Dwell time and acceleration from measured runs."""

import polars as pl

from railcap.running.kinematics import KMH
from railcap.tables.intervals import MEASURED_DWELLS, MEASURED_RATES


def mean_dwells(dwells: pl.DataFrame) -> pl.DataFrame:
    """Each vehicle's mean dwell by phase, and by how much it exceeds the shortest planned."""
    if dwells.is_empty():
        return MEASURED_DWELLS.empty()
    early = pl.col("early").eq_missing("yes")
    dwell_s = pl.col("opening_s") + pl.col("exchange_s") + pl.col("closing_s")
    return MEASURED_DWELLS.conform(
        dwells.group_by("scenario", "vehicle", maintain_order=True)
        .agg(
            pl.col("opening_s").mean(),
            # An early train waits for its time, which says nothing of what a stop needs.
            pl.col("exchange_s", "closing_s").filter(~early).mean(),
            pl.col("planned_s").min(),
            shortest_dwell_s=dwell_s.filter(~early).min(),
            measurements=pl.len(),
            early_measurements=early.sum(),
        )
        .with_columns(dwell_s=dwell_s)
        .with_columns(shortfall_s=(pl.col("dwell_s") - pl.col("planned_s")).clip(0))
    )


def mean_rates(timed_runs: pl.DataFrame) -> pl.DataFrame:
    """Each vehicle's mean acceleration and braking. Every run weighs the same, however long."""
    if timed_runs.is_empty():
        return MEASURED_RATES.empty()
    rate = (pl.col("to_kmh") - pl.col("from_kmh")) / KMH / pl.col("duration_s")
    phase = pl.when(rate > 0).then(pl.lit("accelerating")).otherwise(pl.lit("braking"))
    return MEASURED_RATES.conform(
        timed_runs.group_by("scenario", "vehicle", phase=phase)
        .agg(
            measurements=pl.len(),
            acceleration_ms2=rate.mean(),
            lowest_ms2=rate.min(),
            highest_ms2=rate.max(),
        )
        .sort("scenario", "vehicle", "phase")
    )
