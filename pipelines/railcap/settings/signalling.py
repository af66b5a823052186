"""The [signalling] table of study.toml."""

from pydantic import Field

from railcap.settings.base import NotNegative, Positive, Section


class SignallingSettings(Section):
    """The minutes are Hrbek's (tables 6-13). The rest is assumed."""

    sighting_min: NotNegative = 0.20
    dispatch_min: NotNegative = 0.30
    route_setting_min: NotNegative = 0.10
    switch_min: NotNegative = 0.10
    switches: int = Field(default=1, ge=0)
    route_release_min: NotNegative = 0.10
    block_release_min: NotNegative = 0.05

    # A signal is announced by the one before it, if that stands between these two distances.
    approach_m: NotNegative = 1000
    longest_approach_m: NotNegative = 2000
    overlap_m: NotNegative = 0

    # For a train whose vehicle does not say.
    stopping_length_m: Positive = 100
    fast_length_m: Positive = 250
    freight_length_m: Positive = 600
    light_engine_length_m: Positive = 20
    passenger_rate_ms2: Positive = 0.5
    freight_rate_ms2: Positive = 0.2
