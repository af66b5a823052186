"""The [through_running] table of study.toml."""

from railcap.settings.base import Section


class ThroughRunningSettings(Section):
    pass
