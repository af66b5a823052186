"""The keys of study.toml, with their defaults."""

import datetime as dt
import re
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, model_validator

from railcap import names
from railcap.clock import DAY_S


def _seconds(value: object) -> int:
    text = value.isoformat() if isinstance(value, dt.time) else str(value)
    match = re.fullmatch(r"(\d{1,2})[:.]([0-5]\d)(?::([0-5]\d))?", text.strip())
    if not match or isinstance(value, float):
        raise ValueError('write a time of day in quotes, such as "06:00"')
    return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


Time = Annotated[int, BeforeValidator(_seconds), PlainSerializer(_clock), Field(le=2 * DAY_S)]
Texts = Annotated[list[str], BeforeValidator(_listed)]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Fraction = Annotated[float, Field(ge=0, le=1)]


class Section(BaseModel):
    """A table of study.toml. An unknown key is an error with a suggestion."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        if isinstance(data, dict) and (unknown := [key for key in data if key not in known]):
            matcher = names.Matcher(known)
            fallback = f" Known keys: {', '.join(known)}."
            raise ValueError(
                " ".join(f"Unknown key {key!r}.{matcher.hint(key) or fallback}" for key in unknown)
            )
        return data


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
    timetable: Texts = []
    network: str | None = None
    date: dt.date | None = None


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


class DemandSettings(Section):
    service_window: str | None = None
    catchment_km: NotNegative = 3
    backbone_commuters: NotNegative = 500
    backbone_interval_min: Positive = 30
    other_interval_min: Positive = 60
    gap_factor: Annotated[float, Field(ge=1)] = 1.5
    matrix_rows: Literal["origins", "destinations"] = "origins"


class Settings(Section):
    title: str | None = None
    date: dt.date | None = None
    scenarios: dict[str, ScenarioSettings] = {}
    windows: Annotated[dict[str, Window], Field(min_length=1, default_factory=_default_windows)]
    filter: FilterSettings = FilterSettings()
    network: NetworkSettings = NetworkSettings()
    capacity: CapacitySettings = CapacitySettings()
    demand: DemandSettings = DemandSettings()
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
