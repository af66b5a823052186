"""Passenger counts that belong to a period, not to a train."""

from railcap.tables.columns import BETWEEN, ORIGIN
from railcap.tables.declaration import declare, flag, number, text, whole

PERIOD = {
    "year": whole("The year of the count.", null=True, ge=1800, le=2200),
    "month": text("Its month, as the file writes it.", null=True),
    "day_type": text("The kind of day, as the file writes it.", null=True),
    "period": text("Any other period, as the file writes it.", null=True),
    "line": text("The line that was counted.", null=True),
    "direction": text("The direction, as the file writes it.", null=True),
}
_SOURCE = {"is_synthetic": flag("Whether the file's name says that it is synthetic."), **ORIGIN}

STATION_COUNTS = declare(
    "station_counts",
    "One row per station, period, line and direction of demand/counts*.",
    ["point", "code", *PERIOD],
    {
        "point": text("The station, as the file writes it; its code where it has no name."),
        "code": text("Its id in the timetable.", null=True),
        **PERIOD,
        "boardings": number("Passengers who got on.", null=True, ge=0),
        "alightings": number("Passengers who got off.", null=True, ge=0),
        **_SOURCE,
    },
    "inputs",
)

SECTION_COUNTS = declare(
    "section_counts",
    "One row per section, period, line and direction of demand/counts*.",
    [*BETWEEN, *PERIOD],
    {
        **BETWEEN,
        **PERIOD,
        "passengers": number("Passengers on the section.", ge=0),
        "seats": number("Seats offered to those passengers.", null=True, gt=0),
        **_SOURCE,
    },
    "inputs",
)
