"""The parameters that counts can move, their defaults, and how firmly those are held."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

import polars as pl

from railcap.settings.ridership import RidershipSettings

Parameters = Mapping[str, float]


class Prior(NamedTuple):
    """A default, and its standard deviation on the scale on which the parameter is fitted."""

    default: float
    deviation: float
    scale: Literal["plain", "log", "odds"] = "log"

    def moved(self, deviations: float) -> float:
        step = deviations * self.deviation
        if self.scale == "plain":
            return self.default + step
        grown = self.default * math.exp(step)
        return grown if self.scale == "log" else grown / (1 - self.default + grown)


# docs/manual/ridership.md gives each one's meaning, and where its default comes from.
CHOICE = {
    "reference_share": Prior(0.08, 1.0, "odds"),
    "centre_pull": Prior(0.8, 0.3, "plain"),
    "city_home_pull": Prior(-0.4, 0.3, "plain"),
    "short_trip_km": Prior(25, 0.5),
    "walk_km": Prior(1, 0.4),
    "drive_km": Prior(6, 0.4),
    "drive_share": Prior(0.3, 0.7, "odds"),
    "busy_station_pull": Prior(1, 0.5, "plain"),
    "other_trips": Prior(1, 1.0),
}
TIMING = {
    "morning_peak_h": Prior(7.75, 0.75, "plain"),
    "morning_spread_h": Prior(1, 0.3),
    "evening_peak_h": Prior(16.5, 1.0, "plain"),
    "evening_spread_h": Prior(1.3, 0.3),
    "off_peak_share": Prior(0.25, 0.7, "odds"),
}
PRIORS = CHOICE | TIMING


def declared(ridership: RidershipSettings) -> dict[str, float]:
    return {name: value for name in PRIORS if (value := getattr(ridership, name)) is not None}


def defaults(ridership: RidershipSettings) -> dict[str, float]:
    return {name: prior.default for name, prior in PRIORS.items()} | declared(ridership)


def stored(ridership_parameters: pl.DataFrame, ridership: RidershipSettings) -> dict[str, float]:
    """The values of the table. A result that is older than the table has the defaults."""
    return defaults(ridership) | dict(ridership_parameters["parameter", "value"].iter_rows())


def per_minute(ridership: RidershipSettings) -> float:
    """What a minute takes from the logarithm of the odds of going by rail."""
    return math.log(2) / ridership.minutes_to_halve
