"""The [line_plans] table of study.toml."""

from typing import Annotated

from pydantic import Field

from railcap.settings.base import Section


class LinePlansSettings(Section):
    dwell_s: Annotated[int, Field(ge=0, le=3600)] = 30
    max_wait_min: Annotated[float, Field(ge=0, le=240)] = 20
