"""Records of real running, and the punctuality that they show."""

from railcap.tables.columns import ORIGIN, SCENARIO, TRAIN, TRAIN_ID
from railcap.tables.declaration import date, declare, flag, number, text, whole

_DATE = {"date": date("The day on which the train set out.")}
_DELAYS = {
    "arrival_delay_s": whole("How late it arrived; negative if early.", null=True),
    "departure_delay_s": whole("How late it left; negative if early.", null=True),
}

ACTUAL_CALLS = declare(
    "actual_calls",
    "One row per date, train and point in the records of real running.",
    ["date", "train", "position"],
    {
        **_DATE,
        **TRAIN,
        "position": whole("The call's place in running order.", ge=0),
        "stop": text("The point, as the records name it."),
        "planned_arrival_s": whole("Planned arrival, from the date's midnight.", null=True),
        "planned_departure_s": whole("Planned departure.", null=True),
        **_DELAYS,
        "stops": flag("False where the records say that the train passes."),
        "is_cancelled": flag("Whether the call was cancelled. It then has no delays."),
        "line": text("The train's line.", null=True),
        "category": text("Its category.", null=True),
        **ORIGIN,
    },
    "inputs",
    added_later=True,
)

ACTUAL_DAYS = declare(
    "actual_days",
    "One row per date in the records of real running.",
    ["date"],
    {
        **_DATE,
        "day_type": text("Days of one type are compared.", of=("weekday", "saturday", "sunday")),
        "trains": whole("Trains with a record.", ge=0),
        "readings": whole("Arrivals and departures with a delay.", ge=0),
        "is_complete": flag("False if it has far fewer readings than is usual for its type."),
    },
    "inputs",
    added_later=True,
)

OBSERVED_EVENTS = declare(
    "observed_events",
    "One row per scenario, date and event of `train_events` for which a delay is recorded.",
    ["scenario", "date", "train_id", "seq"],
    {**SCENARIO, **_DATE, **TRAIN_ID, "seq": whole("The train's event."), **_DELAYS},
    added_later=True,
)

ACTUAL_POINTS = declare(
    "actual_points",
    "One row per scenario and name of a point in the records.",
    ["scenario", "stop"],
    {
        **SCENARIO,
        "stop": text("The point, as the records name it."),
        "point": text("The network's point, if it has one of that name or code.", null=True),
    },
    "inputs",
    added_later=True,
)

_OBSERVED = {
    "mean_delay_min": number("The mean arrival delay. An early arrival counts as negative."),
    "on_time_share": number("The share of arrivals at most `on_time_min` late.", ge=0, le=1),
}
GROUPINGS = ("network", "line", "station", "train", "hour", "date")

OBSERVED_PUNCTUALITY = declare(
    "observed_punctuality",
    "One row per scenario, train number and point with a recorded arrival, over all dates.",
    ["scenario", "train", "point"],
    {
        **SCENARIO,
        **TRAIN,
        "point": text("The point; as the records name it, if the network lacks it."),
        "days": whole("The dates with a recorded arrival.", ge=1),
        **_OBSERVED,
    },
    added_later=True,
)

OBSERVED_TOTALS = declare(
    "observed_totals",
    "One row per scenario and group of recorded arrivals: all, or a line's, say.",
    ["scenario", "grouped_by", "name"],
    {
        **SCENARIO,
        "grouped_by": text("What the arrivals have in common.", of=GROUPINGS),
        "name": text("Which line, station, train, planned hour or date. Empty for the network."),
        "days": whole("The dates with a recorded arrival.", ge=1),
        "arrivals": whole("Recorded arrivals.", ge=1),
        "late_arrivals": whole("Those that are not on time.", ge=0),
        **_OBSERVED,
        "high_delay_min": number("The delay that nine arrivals in ten do not exceed."),
    },
    added_later=True,
)

OBSERVED_DELAY_CHANGES = declare(
    "observed_delay_changes",
    "One row per scenario and place where recorded delay changes: a run, a stop or an origin.",
    ["scenario", "stage", "from_point", "to_point"],
    {
        **SCENARIO,
        "stage": text("Between which two readings of a train.", of=("origin", "run", "dwell")),
        "from_point": text("The point of the earlier reading."),
        "to_point": text("That of the later one. The same, unless it is a run."),
        "passages": whole("Trains with both readings, over all dates.", ge=1),
        "mean_change_min": number("The mean change in their lateness; negative if it falls."),
        "gained_min": number("Lateness that arises here, on a mean recorded day.", ge=0),
        "recovered_min": number("Lateness that is made up here, on such a day.", ge=0),
    },
    added_later=True,
)
