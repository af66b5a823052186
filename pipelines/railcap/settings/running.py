"""The [running] table of study.toml."""

from railcap.settings.base import Section


class RunningSettings(Section):
    pass
