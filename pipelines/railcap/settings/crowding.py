"""The [crowding] table of study.toml."""

from typing import Annotated

from pydantic import Field

from railcap.settings.base import Section


class CrowdingSettings(Section):
    crowded_above: Annotated[float, Field(ge=0.1, le=5)] = 1
    assumed_seats: Annotated[int, Field(gt=0, le=10_000)] | None = None
    assumed_standing: Annotated[int, Field(ge=0, le=10_000)] | None = None
