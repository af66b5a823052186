"""The [capacity] table of study.toml."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, model_validator

from railcap.settings.base import Fraction, NotNegative, Positive, Section, invalid
from railcap.settings.signalling import SignallingSettings

_USUAL = SignallingSettings()


def _rising(values: list[float]) -> list[float]:
    if len(values) != 3 or values != sorted(values):
        raise invalid("best_usual_worst")
    return values


BestUsualWorst = Annotated[list[Positive], AfterValidator(_rising)]


class CapacitySettings(Section):
    buffer_column: Literal["A", "B", "C"] = "B"
    headway_min: Positive = 3
    crossing_min: NotNegative = 1
    following_min: NotNegative = 1
    background_speed_kmh: Positive = 60
    assume_blocks: bool = True
    block_km: BestUsualWorst = [1, 2, 3]
    # What a blocking time adds to the run through a block, by the defaults of [signalling].
    approach_and_train_km: NotNegative = (_USUAL.approach_m + _USUAL.fast_length_m) / 1000
    block_working_min: NotNegative = (
        _USUAL.sighting_min
        + _USUAL.route_setting_min
        + _USUAL.switch_min
        + _USUAL.route_release_min
    )
    single_track_block_km: Positive = 5
    passing_places_min: BestUsualWorst = [20, 30, 60]
    headway_doubt_min: NotNegative = 1
    least_headway_min: Positive = 1
    stop_min: NotNegative = 0.5
    unknown_speed_maintenance_min: Annotated[float, Field(ge=0, lt=1440)] = 120
    adequate_from: Fraction = 0.5
    overloaded_above: Fraction = 0.67
    lines: list[Annotated[list[str], Field(min_length=2)]] = []
    traffic_change: NotNegative = 0.1
    traffic: Literal["suburban", "mixed", "high_speed"] = "mixed"
    peak_limit: Annotated[float, Field(gt=0, le=1)] | None = None
    day_limit: Annotated[float, Field(gt=0, le=1)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _keep_own_headway(cls, keys: Any) -> Any:
        """A study that states its headway means it, unless it asks for blocks as well."""
        if isinstance(keys, dict) and "headway_min" in keys:
            return {"assume_blocks": False, **keys}
        return keys

    @model_validator(mode="before")
    @classmethod
    def _keep_own_following(cls, keys: Any) -> Any:
        """A stated following interval holds at every speed, on every track."""
        if isinstance(keys, dict) and "following_min" in keys:
            return {"approach_and_train_km": 0, "block_working_min": keys["following_min"], **keys}
        return keys
