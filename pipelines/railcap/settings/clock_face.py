"""The [clock_face] table of study.toml."""

from railcap.settings.base import Section


class ClockFaceSettings(Section):
    pass
