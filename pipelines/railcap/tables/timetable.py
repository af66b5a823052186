"""The timetables as read, before they meet the network."""

from railcap.tables.columns import ORIGIN, POSITION, SCENARIO, TRAIN, TRAIN_ID
from railcap.tables.declaration import declare, flag, number, text, whole

STOP_ID = {"stop_id": text("The timetable's stop; unique within a scenario.")}

TRAIN_FACTS = {
    **TRAIN_ID,
    **TRAIN,
    "category": text(
        "Its category: Os, Sp, R, Ex, Sv, Nex, Pn, Mn, Lv or the feed's own.", null=True
    ),
    "line": text("The line that it serves.", null=True),
    "headway_class": text("Its class in the headway matrix, where one is named.", null=True),
    "vehicle": text("Its vehicle.", null=True),
    "units": whole("Coupled units.", null=True, ge=1),
    "service_day": whole(
        "0 if it belongs to the scenario's date, -1 to the day before, and so on."
    ),
    "source_id": text("The id of its trip or path in the source."),
    "uncertainty_s": whole("How far its given times may be off: 0, or 60 for whole minutes."),
    "block_id": text("The feed's own block: the trips that one vehicle works in a day.", null=True),
    "authority": text("The region or ministry that orders it, where it first has one.", null=True),
    **ORIGIN,
}

JOURNEY = {"journey_id": text("The same for one train's runs on different service days.")}
# A result without the column has only the suffix of its `train_id` to go by.
JOURNEY_FALLBACK = {
    "journey_id": "if(service_day = 0, train_id, "
    r"regexp_replace(train_id, '@[-+]\d+( \(part \d+\))?$', '\1'))"
}

CALL_FACTS = {
    "stops": flag("Whether the train stops, for any reason."),
    "serves_passengers": flag("Whether passengers may board or alight."),
    "may_board": flag("Whether passengers may board: false at a stop to set down only."),
    "may_alight": flag("Whether passengers may alight: false at a stop to pick up only."),
    "on_request": flag("Whether it stops only on request, where the source says.", null=True),
    "train": text("The train's number from here on."),
    "category": text("Its category from here on.", null=True),
    "coupled_to": text(
        "The train that it runs with, as one, from here to the next point. It then takes no track.",
        null=True,
    ),
    "station_track": text("The station's track or platform, where the source names it.", null=True),
}

LISTED_CALL = {
    "seq": whole("The call's place in running order."),
    **STOP_ID,
    "arrival_s": whole("Arrival. Null, with the departure, where no time is given.", null=True),
    "departure_s": whole("Departure. A single given time fills both.", null=True),
    "approximate_s": whole(
        "How far its times may be off, if the source calls them approximate.", null=True, ge=0
    ),
    **CALL_FACTS,
    "row_number": ORIGIN["row_number"],
}
PASSENGER_FLAGS = ("serves_passengers", "may_board", "may_alight")
STOP_FLAGS = ("stops", *PASSENGER_FLAGS)
CALL_FALLBACKS = {"may_board": "serves_passengers", "may_alight": "serves_passengers"}

TIMETABLES = declare(
    "timetables",
    "One row per scenario and timetable file.",
    ["scenario", "file"],
    {
        **SCENARIO,
        "file": text("The timetable's file or folder."),
        "format": text(
            "What it was read as.", of=("table", "printed", "gtfs", "czptt", "railml", "actuals")
        ),
        "trips_read": whole("Trips or paths in the file, of any date and mode.", ge=0),
        "trips_kept": whole(
            "Those that run as a train on the date. Findings count the rest.", ge=0
        ),
    },
    "inputs",
)

TIMETABLE_STOPS = declare(
    "timetable_stops",
    "One row per scenario and stop of a rail trip, platforms merged.",
    ["scenario", "stop_id"],
    {
        **SCENARIO,
        **STOP_ID,
        "name": text("Its name; two stops may share one."),
        "code": text("The source's id for it.", null=True),
        "other_codes": text("Ids of the platforms merged into it, separated by `|`.", null=True),
        **POSITION,
        **ORIGIN,
    },
    "inputs",
)

TIMETABLE_PATTERNS = declare(
    "timetable_patterns",
    "One row per scenario, distinct sequence of stops and stop, from rail trips of any date.",
    ["scenario", "pattern_id", "seq"],
    {
        **SCENARIO,
        "pattern_id": whole("The sequence."),
        "seq": whole("The stop's place in it, from 0."),
        **STOP_ID,
        "trips": whole("Trips with this sequence.", ge=1),
        "run_s": whole("Their median time from the previous stop, if given.", null=True, ge=0),
        "shape_km": number(
            "Distance from the previous stop, by the feed's shape or the printed km.", null=True
        ),
        "lists_passes": flag("Whether the source lists the points that a train passes, too."),
    },
    "inputs",
)

TIMETABLE_TRAINS = declare(
    "timetable_trains",
    "One row per scenario and train that runs on its date.",
    ["scenario", "train_id"],
    {**SCENARIO, **TRAIN_FACTS, **JOURNEY},
    "inputs",
    JOURNEY_FALLBACK,
)

TIMETABLE_CALLS = declare(
    "timetable_calls",
    "One row per scenario, train and listed point.",
    ["scenario", "train_id", "seq"],
    {**SCENARIO, **TRAIN_ID, **LISTED_CALL},
    "inputs",
    CALL_FALLBACKS,
)
