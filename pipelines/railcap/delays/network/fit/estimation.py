"""Adjusts the primary delays and margins until the simulated days resemble the recorded ones.

Each round simulates, and explains only what the simulation still lacks. Delay that trains pass to
each other is already in it, so it is not counted again as primary delay.
"""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railcap.delays.network.days import each_day
from railcap.delays.network.fit.parameters import SCALE, Fitted, with_traits
from railcap.delays.network.fit.regression import Regression
from railcap.delays.network.graph import EventGraph
from railcap.delays.network.primary import day_luck
from railcap.settings.delays import DelaySettings

# The scatter is left alone in the last rounds, so that the means can settle.
_ROUNDS, _SCATTER_ROUNDS = 8, 3
# A round simulates about so many events, within these numbers of days.
_ROUND_EVENTS, _LEAST_DAYS, _MOST_DAYS = 2_000_000, 16, 100
# A category's scatter counts as much as the network's once it has so many readings.
_POOLED_READINGS = 200
_SCALES = 0.05, 20


def estimate(graph: EventGraph, readings: pl.DataFrame, settings: DelaySettings) -> Fitted:
    """`readings` has date, delay_s and `row`, which is that of `graph.events`."""
    points = graph.events["point"].unique().sort()
    events = with_traits(graph.events, points)
    regression = Regression(events, readings)
    scatter = _Scatter(events, readings)
    numbers = events["event"].to_numpy()
    days = int(np.clip(_ROUND_EVENTS // events.height, _LEAST_DAYS, _MOST_DAYS))
    spread = settings.network.day_spread
    for done in range(_ROUNDS):
        tried = events.with_columns(
            usual_s=regression.usual_s(), mean_s=pl.col("mean_s") * scatter.by_event()
        )
        luck = day_luck(settings.seed, days, spread)
        delays = each_day(graph.with_delays(tried, 1), luck / luck.mean())[:, numbers]
        if done > 1:
            regression.level(delays.mean(axis=0))
        regression.improve(delays.mean(axis=0))
        if 0 < done <= _SCATTER_ROUNDS:
            scatter.improve(delays)
            spread = scatter.day_spread(delays, spread)
    return Fitted.of(
        point=pl.DataFrame({"applies_to": points, "value": 1.0}),
        scale=scatter.scales,
        day_spread=pl.DataFrame({"applies_to": "network", "value": spread}),
        **regression.values(),
    )


class _Scatter:
    """Scales the random delays, until events vary from day to day as much as the records."""

    def __init__(self, events: pl.DataFrame, readings: pl.DataFrame) -> None:
        self._groups = events.select(applies_to=SCALE)
        self.scales = self._groups.unique().sort("applies_to").with_columns(value=1.0)
        delay_s, days = pl.col("delay_s"), pl.len()
        # Few days lie nearer to their own mean than to the true one.
        deviation_s = (delay_s - delay_s.mean()).abs().mean() * (days / (days - 1)).sqrt()
        self._seen = (
            readings.group_by("row")
            .agg(days=days, observed_s=deviation_s)
            .filter(pl.col("days") > 1)
            .sort("row")
        )
        by_day = readings.select("date", off_s=delay_s - delay_s.mean().over("row"))
        self._day_s = by_day.group_by("date").agg(pl.mean("off_s")).sort("date")["off_s"].to_numpy()

    def by_event(self) -> pl.Series:
        return self._groups.join(self.scales, on="applies_to", maintain_order="left")["value"]

    def improve(self, delays: NDArray[np.int32]) -> None:
        rows = self._seen["row"].to_numpy()
        own = delays[:, rows]
        sums = (
            self._seen.hstack(self._groups[rows])
            .with_columns(simulated_s=np.abs(own - own.mean(axis=0)).mean(axis=0))
            .group_by("applies_to")
            .agg((pl.col("observed_s", "simulated_s") * pl.col("days")).sum(), pl.sum("days"))
            .sort("applies_to")
        )
        observed, simulated = pl.col("observed_s") + 1, pl.col("simulated_s") + 1
        trust = (pl.col("days") / (pl.col("days") + _POOLED_READINGS)).fill_null(0)
        ratio = (observed / simulated).fill_null(1) ** trust
        ratio *= (observed.sum() / simulated.sum()).fill_nan(1) ** (1 - trust)
        self.scales = self.scales.join(
            sums, on="applies_to", how="left", maintain_order="left"
        ).select("applies_to", value=(pl.col("value") * ratio.clip(0.5, 2) ** 0.7).clip(*_SCALES))

    def day_spread(self, delays: NDArray[np.int32], spread: float) -> float:
        """The spread at which whole days differ as much as the recorded ones."""
        if self._seen.is_empty():
            return spread
        simulated_s = delays[:, self._seen["row"].to_numpy()].mean(axis=1).std(ddof=1)
        ratio = (self._day_s.std(ddof=1) + 1) / (simulated_s + 1)
        return float(min(spread * np.clip(ratio, 0.5, 2), 1))
