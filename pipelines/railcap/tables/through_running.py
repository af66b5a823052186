"""Lines joined across a hub."""

from railcap.tables.columns import ORIGIN, SCENARIO
from railcap.tables.declaration import declare, text, whole

_PAIR = {
    "first_line": text("The line of the first side, or the line that stays unpaired."),
    "second_line": text("The line of the other side. Null if unpaired.", null=True),
    "first_side": text("The side of `first_line`; `rows` or `columns` in a ready matrix."),
}
_COST = {
    "mismatches": whole("Units that cannot run through, in both directions.", ge=0),
    "mismatches_source": text(
        "Declared in a matrix, or computed. Assumed if some train's units are not known.",
        of=("declared", "computed", "assumed"),
    ),
}

DECLARED_HUB = declare(
    "declared_hub",
    "One row per row of planning/hub_trains, and per cell of planning/mismatches.",
    [],
    {
        "line": text("The line."),
        "side": text("Its side of the hub; `rows` or `columns` in the matrix."),
        "event": text("What the train does there.", null=True, of=("arrival", "departure")),
        "train": text("The train's number.", null=True),
        "time_s": whole("When it arrives or leaves.", null=True),
        "units": whole("Its coupled units.", null=True, ge=1, le=1000),
        "second_line": text("The cell's other line. Null for staying unpaired.", null=True),
        "mismatches": whole("The cell's value. Null for a train.", null=True, ge=0, le=10**9),
        **ORIGIN,
    },
    "inputs",
)

THROUGH_PAIRS = declare(
    "through_pairs",
    "One row per scenario and pair of lines, or unpaired line, of the best pairing.",
    ["scenario", "first_side", "first_line"],
    {**SCENARIO, **_PAIR, **_COST},
)

THROUGH_MISMATCHES = declare(
    "through_mismatches",
    "One row per scenario and pair of lines that could be joined, or line left unpaired.",
    [],
    {
        **SCENARIO,
        **_PAIR,
        **_COST,
        "ranks": text(
            "The pairings that it is part of, parted by `|`: 1 is the best, then the runners-up.",
            null=True,
        ),
    },
)

THROUGH_TRAINS = declare(
    "through_trains",
    "One row per scenario and pair of matched trains, or unmatched train, of the best pairing.",
    [],
    {
        **SCENARIO,
        **_PAIR,
        "from_side": text("The side from which this direction runs."),
        "arriving_train": text("The train that arrives, if any.", null=True),
        "arrival_s": whole("When it arrives.", null=True),
        "arriving_units": whole("Its coupled units.", null=True),
        "departing_train": text("The train that leaves, if any.", null=True),
        "departure_s": whole("When it leaves.", null=True),
        "departing_units": whole("Its coupled units.", null=True),
        "wait_s": whole("From arrival to departure. Negative if it leaves first.", null=True),
        "mismatches": _COST["mismatches"],
    },
)
