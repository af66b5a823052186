"""The [delays] table of study.toml."""

import datetime as dt
from typing import Annotated

from pydantic import AfterValidator, Field

from railcap.settings.base import NotNegative, Positive, Section, invalid

_Minutes = Annotated[float, Field(ge=0, le=1440)]


def _probability(value: float) -> float:
    if not 0 <= value <= 1:
        raise invalid("probability")
    return value


class CategoryDelays(Section):
    """What a study changes for one category. A key left out keeps its default."""

    priority: Positive | None = None
    delay_probability: Annotated[float, AfterValidator(_probability)] | None = None
    mean_delay_min: Annotated[NotNegative, Field(le=1440)] | None = None
    knock_on_limit_min: Positive | None = None


class NetworkDelays(Section):
    """The simulation of the whole network. Records of real running scale its primary delays."""

    days: Annotated[int, Field(ge=1, le=1_000_000)] | None = None
    primary_scale: Annotated[NotNegative, Field(le=100)] = 1
    day_spread: Annotated[NotNegative, Field(le=2)] = 0.25
    origin_delay_probability: Annotated[float, AfterValidator(_probability)] = 0.25
    origin_delay_min: _Minutes = 3
    run_delays_per_hour: Annotated[NotNegative, Field(le=60)] = 0.5
    run_delay_min: _Minutes = 3
    stop_delay_probability: Annotated[float, AfterValidator(_probability)] = 0.1
    stop_delay_min: _Minutes = 0.75
    least_dwell_min: _Minutes = 0.5
    hold_min: _Minutes = 5
    keep_order_min: _Minutes = 30
    least_fit_days: Annotated[int, Field(ge=2)] = 4
    held_out_from: dt.date | None = None


class DelaySettings(Section):
    replications: Annotated[int, Field(ge=1, le=10_000_000)] = 500
    seed: int = 1
    on_time_min: NotNegative = 5
    categories: dict[str, CategoryDelays] = {}
    network: NetworkDelays = NetworkDelays()
