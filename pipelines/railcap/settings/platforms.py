"""The [platforms] table of study.toml."""

from railcap.settings.base import Section


class PlatformsSettings(Section):
    pass
