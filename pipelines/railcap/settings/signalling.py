"""The [signalling] table of study.toml."""

from railcap.settings.base import Section


class SignallingSettings(Section):
    pass
