"""The [forecast] table of study.toml."""

from railcap.settings.base import Section


class ForecastSettings(Section):
    pass
