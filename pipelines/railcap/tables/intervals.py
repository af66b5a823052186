"""Operating intervals."""

from railcap.tables.columns import ORIGIN, SCENARIO, SOURCES
from railcap.tables.declaration import declare, number, text

INTERVAL_KINDS = (
    "arrival_departure", "departure_departure", "departure_arrival", "arrival_arrival",
    "pass_arrival", "platform",
)  # fmt: skip

DECLARED_INTERVALS = declare(
    "declared_intervals",
    "One row per scenario and row of network/intervals.",
    ["scenario", "station", "kind", "towards"],
    {
        **SCENARIO,
        "station": text("The station."),
        "kind": text("The first train's event, then the second's.", of=INTERVAL_KINDS),
        "towards": text("The side of the station. Null fits every side.", null=True),
        "interval_min": number("The interval, where it is given outright.", null=True, ge=0),
        "parts_min": text("Its parts in minutes, parted by spaces.", null=True),
        **ORIGIN,
    },
    "inputs",
)

OPERATING_INTERVALS = declare(
    "operating_intervals",
    "One row per scenario, station, kind of interval and side.",
    DECLARED_INTERVALS.key,
    {
        **DECLARED_INTERVALS.schema.columns,
        "interval_min": number("The interval, given or rounded from its parts.", ge=0),
        "source": text("Declared outright, or computed from parts.", of=SOURCES),
    },
)
