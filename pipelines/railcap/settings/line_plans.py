"""The [line_plans] table of study.toml."""

from railcap.settings.base import Section


class LinePlansSettings(Section):
    pass
