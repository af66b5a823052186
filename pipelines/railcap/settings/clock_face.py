"""The [clock_face] table of study.toml."""

from typing import Annotated

from pydantic import Field

from railcap.settings.base import NotNegative, Section

_Period = Annotated[float, Field(ge=1, le=720)]


class ClockFaceSettings(Section):
    periods_min: list[_Period] = [5, 6, 7.5, 10, 12, 15, 20, 30, 40, 60, 120]
    tolerance_min: NotNegative = 2
    min_repeats: Annotated[int, Field(ge=2)] = 4
    node_window_min: Annotated[int, Field(ge=1, le=29)] = 10
    transfer_min: NotNegative = 2
    period_min: _Period = 60
