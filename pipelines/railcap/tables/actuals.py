"""Records of real running, and the punctuality that they show."""

from railcap.tables.columns import ORIGIN, SCENARIO, TRAIN, TRAIN_ID
from railcap.tables.declaration import date, declare, flag, text, whole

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
