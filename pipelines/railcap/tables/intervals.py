"""Operating intervals, conflicts in stations, and what measured runs show."""

from railcap.tables.columns import ORIGIN, SCENARIO, SOURCES
from railcap.tables.declaration import declare, number, text, whole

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
        "parts_min": text("Its parts in minutes, separated by spaces.", null=True),
        "interlocking": text("The station's kind of interlocking.", null=True),
        "actions": text("The named actions that the parts come from.", null=True),
        **ORIGIN,
        "vehicle": text("The vehicle whose rates turn distances into minutes.", null=True),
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
        "side": text("The station's neighbour on the way to `towards`.", null=True),
    },
)

STATION_CONFLICTS = declare(
    "station_conflicts",
    "One row per scenario and meeting of two trains that breaks an interval or lacks a platform.",
    ["scenario", "from_point", "kind", "first_train_id", "second_train_id", "time_s"],
    {
        **SCENARIO,
        "from_point": text("The station."),
        "to_point": text("The station again."),
        "kind": text("What is lacking.", of=("interval", "platforms", "station_track")),
        "certainty": text(
            "A doubt lies within the times' uncertainty, or rests on an assumed value.",
            of=("conflict", "doubt"),
        ),
        "first_train": text("The number of the train that the other would wait for."),
        "second_train": text("The number of the train that comes too soon."),
        "first_train_id": text("The first train."),
        "second_train_id": text("The second train."),
        "time_s": whole("When the second train arrives or leaves.", ge=0),
        "shortfall_min": number("How much too soon that is.", ge=0),
        "detail": text("The intervals broken, or the counts of trains and platforms."),
        "source": text("Assumed where it rests on turnarounds, shunting or margins.", of=SOURCES),
        "phrase": text("The detail as a key with values, in JSON, for other languages.", null=True),
    },
    "inputs",
    fallbacks={"source": "'declared'"},
)

_VEHICLE = {"vehicle": text("The vehicle measured, where named.", null=True)}

MEASURED_DWELLS = declare(
    "measured_dwells",
    "One row per scenario and vehicle of network/dwells: the mean parts of a stop.",
    ["scenario", "vehicle"],
    {
        **SCENARIO,
        **_VEHICLE,
        "measurements": whole("Stops measured.", ge=1),
        "early_measurements": whole("Those of early trains, which count for opening only.", ge=0),
        "opening_s": number("From standstill until the doors are open.", ge=0),
        "exchange_s": number("From then until the door warning.", null=True, ge=0),
        "closing_s": number("From the warning until the train moves.", null=True, ge=0),
        "dwell_s": number("The three together.", null=True, ge=0),
        "planned_s": number("The shortest planned dwell among the stops.", null=True, ge=0),
        "shortfall_s": number("How much too short that is.", null=True, ge=0),
        "shortest_dwell_s": number("The quickest of the measured stops.", null=True, ge=0),
    },
)

MEASURED_RATES = declare(
    "measured_rates",
    "One row per scenario, vehicle and phase of network/timed_runs: the mean change of speed.",
    ["scenario", "vehicle", "phase"],
    {
        **SCENARIO,
        **_VEHICLE,
        "phase": text("Whether speed rises or falls.", of=("accelerating", "braking")),
        "measurements": whole("Runs timed.", ge=1),
        "acceleration_ms2": number("The mean of their rates. Negative when braking."),
        "lowest_ms2": number("The lowest of their rates."),
        "highest_ms2": number("The highest of their rates."),
    },
)
