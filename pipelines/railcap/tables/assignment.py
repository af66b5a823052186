"""Commuters routed over the timetable."""

from railcap.tables.columns import BETWEEN, SCENARIO
from railcap.tables.declaration import declare, number, text, whole

STATUSES = (
    "routed", "no_connection", "no_station", "same_station", "not_connected", "unmatched_place",
    "not_located", "no_timetable",
)  # fmt: skip

_WINDOW = {"window_name": text("The service window, in which the first train leaves.")}

DEMAND_JOURNEYS = declare(
    "demand_journeys",
    "One row per scenario and directed pair of places, routed or not.",
    ["scenario", "origin", "destination"],
    {
        **SCENARIO,
        "origin": text("The place where they live."),
        "destination": text("The place where they work or study."),
        "commuters": number("Commuters by all modes.", ge=0),
        **_WINDOW,
        "status": text("`routed`, or the reason why not.", of=STATUSES),
        "journey_min": number("The best connection, from place to place.", null=True, ge=0),
        "access_min": number("The part of it spent to and from the stations.", null=True, ge=0),
        "transfers": whole("Its changes of train.", null=True, ge=0),
        "from_station": text("Where it boards its first train.", null=True),
        "to_station": text("Where it leaves its last train.", null=True),
        "departure_s": whole("When its first train leaves.", null=True),
        "connections": whole("Connections in the window that no later one beats.", ge=0),
        "interval_min": number("The window over its connections.", null=True, gt=0),
        "mean_journey_min": number(
            "The mean of all its connections, weighted by their commuters.", null=True, ge=0
        ),
        "mean_transfers": number("Their changes of train, weighted alike.", null=True, ge=0),
        "wait_min": number(
            "The mean wait for the next connection, for one who comes at random.", null=True, ge=0
        ),
    },
)

DEMAND_FLOWS = declare(
    "demand_flows",
    "One row per scenario, link and direction that routed commuters use.",
    ["scenario", "from_point", "to_point"],
    {
        **SCENARIO,
        **BETWEEN,
        **_WINDOW,
        "commuters": number("Commuters by all modes whose way by rail leads over it.", ge=0),
        "boardings": number("Those who board where it begins, changes included.", ge=0),
        "alightings": number("Those who alight where it ends, changes included.", ge=0),
    },
)
