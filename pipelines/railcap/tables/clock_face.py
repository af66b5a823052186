"""The clock-face structure of a timetable, and the edges that a planner declares."""

from railcap.tables.columns import BETWEEN, ORIGIN, SCENARIO, SOURCES
from railcap.tables.declaration import declare, flag, number, text, whole

_CATEGORY = {"category": text("The category of its trains.", null=True)}
_LINE = {"line": text("The line that its trains serve.", null=True)}
_CONDITION = {
    "condition_met": flag(
        "Whether the system time is a multiple of half the period; in a loop, of the period.",
        null=True,
    ),
    "meetings": number("How often the line meets itself between the two nodes.", null=True),
}

SERVICES = declare(
    "services",
    "One row per scenario and direction of a service that repeats with a fixed period.",
    ["scenario", "service_id"],
    {
        **SCENARIO,
        "service_id": text("The service; unique within a scenario."),
        **_LINE,
        **_CATEGORY,
        "origin": text("Its first passenger stop."),
        "destination": text("Its last passenger stop."),
        "period_min": number("Its period.", gt=0),
        "minute": number(
            "Departure from the origin, modulo the period: 65 of 120 is 1:05, 3:05 and so on.", ge=0
        ),
        "travel_min": number("From the origin to the destination."),
        "trains": whole("Trains that keep to the pattern.", ge=2),
        "first_departure_s": whole("When the first of them leaves."),
        "last_departure_s": whole("When the last of them leaves."),
        "train_id": text("A train with the service's most usual times."),
        "return_service_id": text("The service that runs the other way, if any.", null=True),
        "symmetry_minute": number(
            "The minute nearest the full hour about which it mirrors its return.", null=True
        ),
        "network_symmetry_minute": number(
            "The symmetry minute that most trains of the scenario share.", null=True
        ),
        "is_symmetric": flag("Whether it keeps the network's symmetry minute.", null=True),
    },
)

TAKT_NODES = declare(
    "takt_nodes",
    "One row per scenario, point and minute of the hour at which trains connect both ways.",
    ["scenario", "point", "minute"],
    {
        **SCENARIO,
        "point": text("The node."),
        "minute": whole("The minute before which trains arrive and after which they leave.", ge=0),
        "hours": whole("Hours of the day in which that happens.", ge=1),
        "directions": whole("Neighbouring points to and from which trains connect.", ge=2),
        "connections": whole("Pairs of an arriving and a leaving train, over the day.", ge=1),
        "shortest_transfer_min": number("The shortest of their transfer times.", ge=0),
        "mean_transfer_min": number("Their mean transfer time.", ge=0),
    },
)

TAKT_CONDITIONS = declare(
    "takt_conditions",
    "One row per scenario and edge that a service runs between two nodes, or loop of edges.",
    ["scenario", "position"],
    {
        **SCENARIO,
        "position": whole("The row's place, from 0."),
        "kind": text("An edge, or a loop.", of=("edge", "loop")),
        "edge_source": text("From the timetable, or a loop of `takt_edges`.", of=SOURCES),
        "route": text("Its nodes in order."),
        "service_id": text("The service that runs the edge.", null=True),
        **_LINE,
        **_CATEGORY,
        "period_min": number("The period that it is checked against.", gt=0),
        "system_min": number("From node minute to node minute; summed around a loop."),
        "travel_min": number("From departure to arrival; summed around a loop."),
        "slack_min": number("System time less travel and transfer time; summed around a loop."),
        "off_min": number("System time less the nearest one that would meet the condition."),
        **_CONDITION,
    },
)

TAKT_EDGES = declare(
    "takt_edges",
    "One row per scenario and row of planning/takt_edges. An edge may appear more than once.",
    ["scenario", "row_number"],
    {
        **SCENARIO,
        **BETWEEN,
        **_CATEGORY,
        "system_min": number("The system time between the two nodes.", gt=0),
        **{
            f"{end}_{part}_min": number(f"{meaning} at its {side}.", ge=0)
            for end, side in (("from", "beginning"), ("to", "end"))
            for part, meaning in (
                ("transfer", "Its share of the transfer time"),
                ("wait", "The wait for another train"),
                ("turnaround", "The whole turnaround"),
            )
        },
        "travel_min": number("The travel time, stops included.", null=True, gt=0),
        "travel_limit_min": number("The system time less what both ends take."),
        "slack_min": number("The limit less the travel time. Negative: too slow.", null=True),
        "period_min": number("The line's period, where given.", null=True, gt=0),
        **_CONDITION,
        **ORIGIN,
    },
)
