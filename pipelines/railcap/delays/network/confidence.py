"""Confidence intervals for the means of the simulated days."""

import polars as pl

from railcap.arithmetic import Z_95
from railcap.tables.punctuality import DAY_FIGURES


def mean_figures(days: pl.DataFrame) -> pl.DataFrame:
    """One row: the mean of each figure, with `_low` and `_high`, and the number of `days`."""
    figures = pl.col(DAY_FIGURES)
    margin = Z_95 * figures.std() / pl.len().sqrt()
    return days.select(
        figures.mean(),
        (figures.mean() - margin).name.suffix("_low"),
        (figures.mean() + margin).name.suffix("_high"),
        days=pl.len(),
    )


def change(before: pl.DataFrame, after: pl.DataFrame) -> pl.DataFrame:
    """As `mean_figures`, for the difference between two scenarios' rows of `simulated_days`.

    Days are compared in pairs, as they share their luck. That narrows the interval.
    """
    pairs = after.join(before, on="day", suffix="_before").sort("day")
    return mean_figures(
        pairs.select(pl.col(name) - pl.col(f"{name}_before") for name in DAY_FIGURES)
    )
