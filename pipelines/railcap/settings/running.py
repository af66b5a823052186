"""The [running] table of study.toml."""

from typing import Literal

from railcap.settings.base import Fraction, Section


class RunningSettings(Section):
    supplement: Fraction = 0.05
    rounding: Literal["up", "nearest"] = "up"
