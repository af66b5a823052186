"""The [delays] table of study.toml."""

from typing import Annotated

from pydantic import AfterValidator, Field

from railcap.settings.base import NotNegative, Positive, Section, invalid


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


class DelaySettings(Section):
    replications: Annotated[int, Field(ge=1, le=10_000_000)] = 500
    seed: int = 1
    on_time_min: NotNegative = 5
    categories: dict[str, CategoryDelays] = {}
