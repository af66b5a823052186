"""The [demand] table of study.toml."""

from typing import Annotated, Literal

from pydantic import Field

from railcap.settings.base import NotNegative, Positive, Section


class DemandSettings(Section):
    service_window: str | None = None
    catchment_km: NotNegative = 3
    backbone_commuters: NotNegative = 500
    backbone_interval_min: Positive = 30
    other_interval_min: Positive = 60
    gap_factor: Annotated[float, Field(ge=1)] = 1.5
    matrix_rows: Literal["origins", "destinations"] = "origins"
