"""The [counts] table of study.toml."""

from railcap.settings.base import Section


class CountsSettings(Section):
    pass
