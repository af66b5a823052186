"""The [optimise] table of study.toml."""

from typing import Annotated

from pydantic import Field

from railcap.settings.base import NotNegative, Section, Texts

_Minutes = Annotated[float, Field(ge=0, le=720)]
_Minute = Annotated[float, Field(ge=0, lt=60)]


class OptimiseSettings(Section):
    """What may move, what must hold, and the weights. A weight is in minutes of the main aim."""

    # None stands for every line plan.
    free: Texts | None = None
    fixed: Texts = []
    max_shift_min: _Minutes | dict[str, _Minutes] | None = None
    # None stands for `line_plans.max_wait_min`.
    max_wait_min: _Minutes | None = None
    skip: Texts = []
    max_skips: Annotated[int, Field(ge=0)] = 1

    even: list[Texts] = []
    symmetry_minute: _Minute | None = None
    tolerance_min: _Minutes = 1
    nodes: dict[str, _Minute] = {}

    unit_weight: NotNegative = 0.05
    train_weight: NotNegative = 0.0001
    buffer_min: _Minutes = 2
    buffer_weight: NotNegative = 0.0001
