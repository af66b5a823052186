"""The primary delays that a study assumes: those that no other train causes."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railcap.delays.replications import random_keys
from railcap.settings.delays import DelaySettings

_ODD = np.uint64(0xD6E8FEB86659FD93)


def with_primary_delays(events: pl.DataFrame, delays: DelaySettings) -> pl.DataFrame:
    """Add the `probability` and `mean_s` of an exponential delay on the way to each event.

    `key` fixes its random numbers, and `usual_s` is the time that is lost there every day.
    """
    network, kind = delays.network, pl.col("kind")
    is_measured = pl.col("measured_excess_s").is_not_null()
    probability = (
        pl.when("is_coupled")
        .then(0.0)
        .when(kind == "origin")
        .then(
            pl.when("is_from_afar")
            .then("delay_probability")
            .otherwise(network.origin_delay_probability)
        )
        .when(kind == "run")
        .then((pl.col("duration_s") / 3600 * network.run_delays_per_hour).clip(0, 1))
        .when("serves_passengers")
        .then(pl.when(is_measured).then(1.0).otherwise(network.stop_delay_probability))
        .otherwise(0.0)
    )
    mean_s = (
        pl.when(kind == "origin")
        .then(
            pl.when("is_from_afar").then("mean_delay_min").otherwise(network.origin_delay_min) * 60
        )
        .when(kind == "run")
        .then(network.run_delay_min * 60)
        .otherwise(pl.col("measured_excess_s").fill_null(network.stop_delay_min * 60))
    )
    return events.with_columns(
        probability=probability, mean_s=mean_s, usual_s=0.0, key=_keys(events, delays.seed)
    )


def _keys(events: pl.DataFrame, seed: int) -> NDArray[np.uint64]:
    """From the train, the point and the kind alone, so that scenarios draw the same numbers."""

    def by_name(column: str) -> NDArray[np.uint64]:
        names = events[column].unique().sort()
        places = events[column].cast(pl.Enum(names)).to_physical().to_numpy()
        return random_keys(seed, names).take(places)

    kind = events["kind"].to_physical().to_numpy().astype(np.uint64)
    return np.asarray((by_name("train_id") ^ by_name("point") * _ODD) * _ODD + kind * _ODD)


def day_luck(seed: int, days: int, spread: float) -> NDArray[np.float64]:
    """By what all primary delays of each day are multiplied: lognormal, with a mean of 1."""
    sigma = np.sqrt(np.log1p(spread**2))
    generator = np.random.default_rng(random_keys(seed, ["luck"]))
    return generator.lognormal(-(sigma**2) / 2, sigma, days)
