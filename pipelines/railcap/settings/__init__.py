"""The keys of study.toml, with their defaults."""

import datetime as dt
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from railcap.settings.actuals import ActualsSettings
from railcap.settings.base import Section, invalid
from railcap.settings.capacity import CapacitySettings as CapacitySettings
from railcap.settings.clock_face import ClockFaceSettings
from railcap.settings.costs import CostsSettings
from railcap.settings.counts import CountsSettings
from railcap.settings.crowding import CrowdingSettings
from railcap.settings.delays import DelaySettings
from railcap.settings.demand import DemandSettings as DemandSettings
from railcap.settings.filter import FilterSettings as FilterSettings
from railcap.settings.forecast import ForecastSettings
from railcap.settings.line_plans import LinePlansSettings
from railcap.settings.mapping import MappingSettings, ValuesSettings
from railcap.settings.network import NetworkSettings as NetworkSettings
from railcap.settings.openstreetmap import OpenStreetMapSettings
from railcap.settings.optimise import OptimiseSettings
from railcap.settings.platforms import PlatformsSettings
from railcap.settings.ridership import RidershipSettings
from railcap.settings.rotations import RotationsSettings
from railcap.settings.running import RunningSettings
from railcap.settings.scenarios import ScenarioSettings as ScenarioSettings
from railcap.settings.signalling import SignallingSettings
from railcap.settings.through_running import ThroughRunningSettings
from railcap.settings.windows import Window as Window
from railcap.settings.windows import default_windows
from railcap.zones import is_zone


class Settings(Section):
    title: str | None = None
    date: dt.date | None = None
    skip_invalid: bool = False
    timezone: str | None = None
    scenarios: dict[str, ScenarioSettings] = {}
    windows: Annotated[dict[str, Window], Field(min_length=1, default_factory=default_windows)]
    filter: FilterSettings = FilterSettings()
    network: NetworkSettings = NetworkSettings()
    openstreetmap: OpenStreetMapSettings = OpenStreetMapSettings()
    mapping: MappingSettings = MappingSettings()
    capacity: CapacitySettings = CapacitySettings()
    running: RunningSettings = RunningSettings()
    signalling: SignallingSettings = SignallingSettings()
    actuals: ActualsSettings = ActualsSettings()
    delays: DelaySettings = DelaySettings()
    demand: DemandSettings = DemandSettings()
    ridership: RidershipSettings = RidershipSettings()
    counts: CountsSettings = CountsSettings()
    forecast: ForecastSettings = ForecastSettings()
    crowding: CrowdingSettings = CrowdingSettings()
    line_plans: LinePlansSettings = LinePlansSettings()
    optimise: OptimiseSettings = OptimiseSettings()
    clock_face: ClockFaceSettings = ClockFaceSettings()
    through_running: ThroughRunningSettings = ThroughRunningSettings()
    platforms: PlatformsSettings = PlatformsSettings()
    rotations: RotationsSettings = RotationsSettings()
    costs: CostsSettings = CostsSettings()
    columns: dict[str, dict[str, str]] = {}
    values: ValuesSettings = ValuesSettings()
    rows: dict[str, dict[str, str | int | list[str | int]]] = {}
    sheets: dict[str, str] = {}
    aliases: dict[str, str] = {}

    @property
    def service_window(self) -> str:
        default = "am_peak" if "am_peak" in self.windows else next(iter(self.windows))
        return self.demand.service_window if self.demand.service_window in self.windows else default

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, zone: str | None) -> str | None:
        if zone is not None and not is_zone(zone):
            raise invalid("timezone", zone=zone)
        return zone

    @model_validator(mode="after")
    def _service_window_exists(self) -> Self:
        # "am_peak" is the documented default, and falls back to the first window.
        if self.demand.service_window not in (None, "am_peak", *self.windows):
            raise invalid(
                "service_window", name=self.demand.service_window, windows=list(self.windows)
            )
        return self
