"""The [actuals] table of study.toml."""

from typing import Annotated

from pydantic import Field

from railcap.settings.base import NotNegative, Positive, Section


class ActualsSettings(Section):
    max_early_min: NotNegative = 30
    max_delay_min: Positive = 180
    complete_share: Annotated[float, Field(ge=0, le=1)] = 0.95
    match_within_min: NotNegative = 10
