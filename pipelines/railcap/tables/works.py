"""What the optimiser found out about a study's works."""

from railcap.tables.columns import ORIGIN, SCENARIO
from railcap.tables.declaration import declare, number, text

WORKS_FRONTIER = declare(
    "works_frontier",
    "One row per scenario and set of works that `optimise` tried on it, or on one that it extends.",
    ["scenario", "row_number"],
    {
        **SCENARIO,
        "base": text("The scenario to which the works were added."),
        "variant": text("The planner's name for the set. Null on the frontier.", null=True),
        "works": text("The names of the works.", null=True),
        "cost": number("Their cost, with that of the base's own edits.", ge=0),
        "passenger_min": number(
            "Passenger time in the best timetable found. Null without demand or a timetable.",
            null=True,
            ge=0,
        ),
        "train_min": number("Train time in it. Null if none was found.", null=True, ge=0),
        **ORIGIN,
    },
    added_later=True,
)
