"""The keys of study.toml, with their defaults."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import Field, field_serializer, model_validator

from railcap import urls
from railcap.clock import DAY_S
from railcap.settings.base import Fraction, NotNegative, Positive, Section, Texts, Time
from railcap.settings.clock_face import ClockFaceSettings
from railcap.settings.counts import CountsSettings
from railcap.settings.crowding import CrowdingSettings
from railcap.settings.delays import DelaySettings
from railcap.settings.demand import DemandSettings as DemandSettings
from railcap.settings.edits import Edit
from railcap.settings.forecast import ForecastSettings
from railcap.settings.line_plans import LinePlansSettings
from railcap.settings.platforms import PlatformsSettings
from railcap.settings.running import RunningSettings
from railcap.settings.signalling import SignallingSettings
from railcap.settings.through_running import ThroughRunningSettings


class Window(Section):
    """A span of the day, start included and end excluded. It may wrap around midnight."""

    start: Time
    end: Time
    maintenance: bool = False

    @property
    def length_s(self) -> int:
        return self.end - self.start if self.end >= self.start else self.end + DAY_S - self.start

    @model_validator(mode="after")
    def _fits_a_day(self) -> Self:
        if not 0 < self.length_s <= DAY_S or self.start >= DAY_S:
            raise ValueError("a window starts before 24:00 and lasts from a second to 24 hours")
        return self


def _default_windows() -> dict[str, Window]:
    spans = {
        "day": ("00:00", "24:00", True),
        "daytime": ("05:00", "20:00", True),
        "am_peak": ("06:00", "08:00", False),
        "pm_peak": ("15:00", "17:00", False),
    }
    return {
        name: Window.model_validate({"start": start, "end": end, "maintenance": maintenance})
        for name, (start, end, maintenance) in spans.items()
    }


class ScenarioSettings(Section):
    timetable: Texts | None = None
    network: str | None = None
    date: dt.date | None = None
    lines: Texts | None = None
    extends: str | None = None
    edits: list[Edit] = []

    @field_serializer("timetable", when_used="json-unless-none")
    def _without_keys(self, sources: list[str]) -> list[str]:
        return [urls.public(source) for source in sources]


class FilterSettings(Section):
    """Which trips of a GTFS feed are trains, and which part of any timetable is studied."""

    route_types: list[int] = []
    routes: Texts = []
    agencies: Texts = []
    keep: dict[str, Texts] = {}
    drop: dict[str, Texts] = {}
    area: tuple[float, float, float, float] | None = None
    corridors: list[Annotated[list[str], Field(min_length=2)]] = []

    @model_validator(mode="after")
    def _area_is_a_box(self) -> Self:
        if self.area and not (self.area[0] < self.area[2] and self.area[1] < self.area[3]):
            raise ValueError("area is [south, west, north, east], in degrees")
        return self


class NetworkSettings(Section):
    infer_missing: bool = False
    start_stop_s: NotNegative = 30


class CapacitySettings(Section):
    buffer_column: Literal["A", "B", "C"] = "B"
    headway_min: Positive = 3
    crossing_min: NotNegative = 1
    following_min: NotNegative = 1
    unknown_speed_maintenance_min: Annotated[float, Field(ge=0, lt=1440)] = 120
    adequate_from: Fraction = 0.5
    overloaded_above: Fraction = 0.67
    lines: list[Annotated[list[str], Field(min_length=2)]] = []
    traffic: Literal["suburban", "mixed", "high_speed"] = "mixed"
    peak_limit: Annotated[float, Field(gt=0, le=1)] | None = None
    day_limit: Annotated[float, Field(gt=0, le=1)] | None = None


class Settings(Section):
    title: str | None = None
    date: dt.date | None = None
    scenarios: dict[str, ScenarioSettings] = {}
    windows: Annotated[dict[str, Window], Field(min_length=1, default_factory=_default_windows)]
    filter: FilterSettings = FilterSettings()
    network: NetworkSettings = NetworkSettings()
    capacity: CapacitySettings = CapacitySettings()
    running: RunningSettings = RunningSettings()
    signalling: SignallingSettings = SignallingSettings()
    delays: DelaySettings = DelaySettings()
    demand: DemandSettings = DemandSettings()
    counts: CountsSettings = CountsSettings()
    forecast: ForecastSettings = ForecastSettings()
    crowding: CrowdingSettings = CrowdingSettings()
    line_plans: LinePlansSettings = LinePlansSettings()
    clock_face: ClockFaceSettings = ClockFaceSettings()
    through_running: ThroughRunningSettings = ThroughRunningSettings()
    platforms: PlatformsSettings = PlatformsSettings()
    columns: dict[str, dict[str, str]] = {}
    aliases: dict[str, str] = {}

    @property
    def service_window(self) -> str:
        default = "am_peak" if "am_peak" in self.windows else next(iter(self.windows))
        return self.demand.service_window if self.demand.service_window in self.windows else default

    @model_validator(mode="after")
    def _service_window_exists(self) -> Self:
        # "am_peak" is the documented default, and falls back to the first window.
        if self.demand.service_window not in (None, "am_peak", *self.windows):
            raise ValueError(
                f"demand.service_window {self.demand.service_window!r} is not a window. "
                f"Use one of: {', '.join(self.windows)}."
            )
        return self
