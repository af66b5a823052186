"""What passenger counts say about stations and crowding, and where more service is needed."""

from railcap.tables.capacity import RATINGS
from railcap.tables.columns import BETWEEN, SCENARIO, SOURCES, TRAIN, TRAIN_ID, WINDOW
from railcap.tables.declaration import declare, flag, number, text, whole

PASSENGER_SOURCES = ("counted", "synthetic", "modelled")
CROWDING = ("uncrowded", "crowded", "over_capacity", "unknown")
STRENGTHS = ("weak", "medium", "strong", "unknown")
COVERAGES = ("full", "some_trains", "one_sided", "part_of_day", "not_working_day", "unclear_period")
NEEDS = ("crowded", "infrequent", "transfer_only")
TRACK_ROOM = ("room", "full", "unknown")

_SYNTHETIC = {"is_synthetic": flag("Whether any of the counts behind it is synthetic.")}
_SOURCE = {"passengers_source": text("Where the passengers come from.", of=PASSENGER_SOURCES)}
_CROWDING = {
    "entry_s": whole("When it enters the link."),
    "passengers": number("Passengers on the link.", ge=0),
    **_SOURCE,
    "is_synthetic": flag("Whether it rests on synthetic counts, directly or by a fitted share."),
    "is_partly_counted": flag("Whether some of the train's calls have no count."),
    "units": whole("Its coupled units; 1 if the timetable gives none.", ge=1),
    "seats": whole("Seats in all its units.", null=True, ge=0),
    "standing": whole("Standing places in all its units.", null=True, ge=0),
    "seats_source": text(
        "Assumed where they come from [crowding], or from a vehicle that the study does not list.",
        null=True,
        of=SOURCES,
    ),
    "load_factor": number("Passengers over seats.", null=True, ge=0),
    "standees": number("Passengers without a seat.", null=True, ge=0),
    "crowding": text(
        "`crowded` above the load factor `crowded_above`, `over_capacity` above seats and "
        "standing places, `unknown` without seats.",
        of=CROWDING,
    ),
    "units_needed": whole("The fewest units with which it is not crowded.", null=True, ge=1),
    "units_to_carry": whole("The fewest units that hold everyone, standing too.", null=True, ge=1),
}

COUNTED_CALLS = declare(
    "counted_calls",
    "One row per scenario and row of the train counts, used or not: it adds up to the files.",
    ["scenario", "counted_train", "counted_point"],
    {
        **SCENARIO,
        "counted_train": text("The train, as the file writes it."),
        "counted_point": text("The point, as the file writes it."),
        "train_id": text("The timetable's run that it means.", null=True),
        "point": text("The network's point that it means.", null=True),
        "status": text(
            "`loaded` onto its train, or why it is not.",
            of=("loaded", "train_unknown", "train_ambiguous", "point_unknown", "off_route"),
        ),
        "boardings": number("Passengers who got on, as counted.", ge=0),
        "alightings": number("Passengers who got off, as counted.", ge=0),
        "balanced_boardings": number("Boardings once the train is balanced.", null=True, ge=0),
        "balanced_alightings": number("Alightings once the train is balanced.", null=True, ge=0),
        "calls": whole("The calls of the date's own trains that it covers.", ge=0),
        **_SYNTHETIC,
    },
)

STATION_MATRIX = declare(
    "station_matrix",
    "One row per scenario, window of boarding and directed pair of stations. An estimate.",
    ["scenario", "window_name", "from_point", "to_point"],
    {
        **SCENARIO,
        **WINDOW,
        "from_point": text("Where they board. Null if before the counted stretch.", null=True),
        "to_point": text("Where they alight. Null if after the counted stretch.", null=True),
        "passengers": number("Rides on the counted trains; not scaled up.", ge=0),
        "passengers_source": text("Always `estimated`: nobody counted pairs.", of=("estimated",)),
        **_SYNTHETIC,
    },
)

STATION_TURNOVER = declare(
    "station_turnover",
    "One row per scenario and counted station: its passengers on a working day.",
    ["scenario", "point"],
    {
        **SCENARIO,
        "point": text("The station; as the file writes it if it is not in the network."),
        "is_in_network": flag("Whether it is a point of the network."),
        "basis": text("The kind of counts used.", of=("train_counts", "station_counts")),
        "year": whole("The year of the station counts.", null=True),
        "boardings": number("Passengers who got on.", null=True, ge=0),
        "alightings": number("Passengers who got off.", null=True, ge=0),
        "turnover": number("The two together; not scaled up.", ge=0),
        "calls": whole("Calls for passengers by the date's trains.", ge=0),
        "counted_calls": whole("Those with a count. Null for station counts.", null=True, ge=0),
        "coverage": text("`full`, or why it may not be a whole working day.", of=COVERAGES),
        "strength": text("Without full coverage it is `strong` or `unknown`.", of=STRENGTHS),
        **_SYNTHETIC,
    },
)

LINK_CROWDING = declare(
    "link_crowding",
    "One row per scenario, train with a load and link. Only an uncounted train is modelled.",
    ["scenario", "train_id", "seq"],
    {
        **SCENARIO,
        **TRAIN_ID,
        "seq": whole("The event at which the train enters the link.", ge=0),
        **TRAIN,
        **BETWEEN,
        **_CROWDING,
    },
)

TRAIN_CROWDING = declare(
    "train_crowding",
    "One row per scenario and train with a load, on its peak link: the first of its fullest.",
    ["scenario", "train_id"],
    {
        **SCENARIO,
        **TRAIN_ID,
        **TRAIN,
        "from_point": text("Where its peak link begins."),
        "to_point": text("Where its peak link ends."),
        **_CROWDING,
        "crowded_links": whole("Links on which it is crowded or over capacity.", ge=0),
    },
)

SECTION_CROWDING = declare(
    "section_crowding",
    "One row per scenario, window, link, direction and source of passengers.",
    ["scenario", "window_name", "from_point", "to_point", "passengers_source"],
    {
        **SCENARIO,
        **WINDOW,
        **BETWEEN,
        **_SOURCE,
        "is_synthetic": _CROWDING["is_synthetic"],
        "trains_with_seats": whole("Trains with a load and known seats; the rest is of these."),
        "crowded_trains": whole("Those that are crowded or over capacity.", ge=0),
        "over_capacity_trains": whole("Those that are over capacity.", ge=0),
        "passengers": number("Their passengers.", ge=0),
        "seats": whole("Their seats.", ge=0),
        "standing": whole("Their standing places, if known for all.", null=True, ge=0),
        "seats_source": text("Assumed if any train's seats are.", of=SOURCES),
        "standees": number("Passengers without a seat, summed train by train.", ge=0),
        "peak_load_factor": number("That of the fullest train.", null=True, ge=0),
    },
)

SERVICE_NEEDS = declare(
    "service_needs",
    "One row per scenario and crowded train or poorly served relation, with its track's room.",
    ["scenario", "rank"],
    {
        **SCENARIO,
        "rank": whole("Trains by source and standees, then relations by commuters.", ge=1),
        "need": text("What is lacking.", of=NEEDS),
        "train_id": text("The crowded run.", null=True),
        "train": text("Its number.", null=True),
        "entry_s": whole("When it enters its peak link.", null=True),
        "origin": text("The start of the train's peak link, or the place where commuters live."),
        "destination": text("The end of that link, or the place where they work or study."),
        "passengers": number("Passengers on the train's peak link.", null=True, ge=0),
        "commuters": number("The relation's commuters, by all modes.", null=True, ge=0),
        "demand_source": text(
            "Where its passengers or commuters come from.", of=(*PASSENGER_SOURCES, "census")
        ),
        "is_synthetic": flag("Whether it rests on synthetic input."),
        "seats": _CROWDING["seats"],
        "seats_source": _CROWDING["seats_source"],
        "standees": _CROWDING["standees"],
        "crowding": text("How crowded the train is.", null=True, of=CROWDING),
        "units": whole("The train's units.", null=True, ge=1),
        "units_needed": _CROWDING["units_needed"],
        "direct_trains": whole("The relation's direct trains in the window.", null=True, ge=0),
        "extra_trains": whole("The fewest further trains that meet the need.", ge=1),
        "window_name": text("The window in which the tightest section is judged.", null=True),
        "section_id": text("The tightest of the sections concerned.", null=True),
        "reserve": whole("Its reserve in trains. Null if no train uses it.", null=True),
        "rating": text("Its rating.", null=True, of=(*RATINGS, "more_tracks_likely")),
        "headway_source": text("The weakest over all those sections.", null=True, of=SOURCES),
        "tracks_source": text("The weakest over all those sections.", null=True, of=SOURCES),
        "track_room": text("Whether the extra trains fit on all of them.", of=TRACK_ROOM),
        "verdict": text(
            "The need and the room as one stable code.",
            of=[f"{need}_track_{room}" for need in NEEDS for room in TRACK_ROOM],
        ),
        "verdict_text": text("The verdict in plain English."),
    },
)
