"""What counts as on time, for records and simulations alike."""

from typing import Any

from railcap.settings.delays import DelaySettings


def is_on_time(delay_s: Any, settings: DelaySettings) -> Any:
    """Whether an arrival is at most `on_time_min` late. Takes numbers, arrays or expressions."""
    return delay_s <= settings.on_time_min * 60
