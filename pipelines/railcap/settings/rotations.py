"""The [rotations] table of study.toml."""

from typing import Annotated, Literal

from pydantic import Field

from railcap.settings.base import Positive, Section, Texts


class RotationsSettings(Section):
    """How units may pass from train to train. `[platforms]` gives the usual turnaround."""

    turnaround_min: dict[str, Annotated[float, Field(ge=0, le=1440)]] = {}
    away_min: dict[str, Annotated[float, Field(ge=0, le=1440)]] = {}
    boundary: Texts = []
    interwork: bool = True
    blocks: Literal["keep", "extend", "ignore"] = "keep"
    empty_runs: bool = False
    overnight_balance: bool = False
    empty_speed_kmh: Positive = 60
    max_empty_km: Positive = 50
