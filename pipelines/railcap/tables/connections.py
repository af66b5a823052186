"""The connections that a timetable must offer."""

from railcap.tables.columns import ORIGIN, SCENARIO
from railcap.tables.declaration import declare, number, text

CONNECTIONS = declare(
    "connections",
    "One row per scenario and required connection. Each side is a line or a fixed minute.",
    [],
    {
        **SCENARIO,
        "point": text("Where passengers change."),
        "from_line": text("The line that they arrive by.", null=True),
        "from_minute": number("Or the minute of each hour when they arrive.", null=True, ge=0),
        "to_line": text("The line that they go on by.", null=True),
        "to_minute": number("Or the minute of each hour when they go on.", null=True, ge=0),
        "min_minutes": number("The least time from arrival to departure.", ge=0),
        "max_minutes": number("The most.", ge=0),
        "coming_from": text("A point that the arriving trains have passed.", null=True),
        "towards": text("A point that the leaving trains will pass.", null=True),
        **ORIGIN,
    },
    "inputs",
    added_later=True,
)
