"""The [optimise] table of study.toml."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from railcap.settings.base import NotNegative, Section, Texts

_Minutes = Annotated[float, Field(ge=0, le=720)]
_Minute = Annotated[float, Field(ge=0, lt=60)]


class SkipSettings(Section):
    """Stops that one of these lines, by default any free one, may pass all together."""

    stops: Annotated[Texts, Field(min_length=1)]
    line: Texts = []
    headway_class: str | None = None


def _as_skips(value: object) -> object:
    """A stop's name, or a list of names, stands for a table with only `stops`."""
    items = value if isinstance(value, list) else [value]
    return [item if isinstance(item, dict | SkipSettings) else {"stops": item} for item in items]


class OptimiseSettings(Section):
    """What may move, what must hold, and the weights. A weight is in minutes of the main aim."""

    # Lines or categories. None stands for every line plan.
    free: Texts | None = None
    fixed: Texts = []
    max_shift_min: _Minutes | dict[str, _Minutes] | None = None
    published_shift_min: _Minutes = 10
    keep_rotations: bool = True
    # None stands for `line_plans.max_wait_min`.
    max_wait_min: _Minutes | None = None
    skip: Annotated[list[SkipSettings], BeforeValidator(_as_skips)] = []
    max_skips: Annotated[int, Field(ge=0)] = 1
    pair_at: Texts = []
    hub_dwell_s: Annotated[int, Field(ge=0, le=3600)] = 60

    even: list[Texts] = []
    symmetry_minute: _Minute | None = None
    tolerance_min: _Minutes = 1
    nodes: dict[str, _Minute] = {}
    within_capacity: list[tuple[str, str]] = []

    transfer_weight: NotNegative = 0.2
    max_transfer_min: Annotated[float, Field(ge=1, le=720)] = 60
    shift_weight: NotNegative = 0.01
    unit_weight: NotNegative = 0.05
    train_weight: NotNegative = 0.0001
    buffer_min: _Minutes = 2
    buffer_weight: NotNegative = 0.0001
