"""The [crowding] table of study.toml."""

from railcap.settings.base import Section


class CrowdingSettings(Section):
    pass
