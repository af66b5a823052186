"""The simulation of delay through the network, and its fit to records of real running."""

from railcap.tables.columns import SCENARIO, TRAIN, TRAIN_ID
from railcap.tables.declaration import date, declare, flag, number, text, whole

WAIT_CAUSES = ("headway", "opposing", "interval", "platform", "turnaround", "connection")
FORECASTS = ("simulation", "history", "constant")

# What is measured on each simulated day, and whether it may be unknown.
_DAY_FIGURES = {
    "mean_delay_min": ("The mean delay of the arrivals.", False),
    "on_time_share": ("The share of them that are on time.", False),
    "knock_on_min": ("All the waits of trains for each other.", False),
    "missed_connections": ("Declared connections that are missed. Null if there are none.", True),
    "lost_passenger_min": ("Arrival delay times passengers who alight, if they are known.", True),
}
DAY_FIGURES = tuple(_DAY_FIGURES)
_FIGURES = {name: number(words, null=null) for name, (words, null) in _DAY_FIGURES.items()}

PUNCTUALITY = declare(
    "punctuality",
    "One row per scenario, train and stop after its first point: its simulated arrival.",
    ["scenario", "train_id", "seq"],
    {
        **SCENARIO,
        **TRAIN_ID,
        "seq": whole("The train's event here."),
        **TRAIN,
        "point": text("The stop."),
        "mean_delay_min": number("The mean delay. An early arrival counts as negative."),
        "on_time_share": number("The share of days on which it is on time.", ge=0, le=1),
        "arrival_s": whole("The planned arrival."),
        "is_counted": flag("Whether the totals count it: a passenger stop, of the date's trains."),
        "lost_passenger_min": _FIGURES["lost_passenger_min"],
    },
    added_later=True,
)

PUNCTUALITY_TOTALS = declare(
    "punctuality_totals",
    "One row per scenario with trains: the means of `simulated_days`.",
    ["scenario"],
    {
        **SCENARIO,
        "days": whole("How many days were simulated.", ge=1),
        "arrivals": whole("The arrivals counted each day.", ge=0),
        "delays_source": text(
            "Whether primary delays are `fitted` to records, or `assumed`.",
            of=("fitted", "assumed"),
        ),
        **_FIGURES,
        **{
            f"{name}_{end}": number(f"The {end} end of its 95 % confidence interval.", null=True)
            for name in DAY_FIGURES
            for end in ("low", "high")
        },
    },
    added_later=True,
)

SIMULATED_DAYS = declare(
    "simulated_days",
    "One row per scenario and simulated day. A day has the same luck in every scenario.",
    ["scenario", "day"],
    {**SCENARIO, "day": whole("The day, from 0.", ge=0), **_FIGURES},
    added_later=True,
)

PASSED_DELAYS = declare(
    "passed_delays",
    "One row per scenario, train, point and reason for which other trains wait for it there.",
    ["scenario", "train_id", "seq", "cause"],
    {
        **SCENARIO,
        **TRAIN_ID,
        "seq": whole("The train's event that they wait for."),
        **TRAIN,
        "point": text("The point of that event."),
        "cause": text("Why they wait.", of=WAIT_CAUSES),
        "passed_min": number("Their waits together, on a mean day.", gt=0),
    },
    added_later=True,
)

MISSED_CONNECTIONS = declare(
    "missed_connections",
    "One row per scenario and change of trains that a declared connection offers.",
    [],
    {
        **SCENARIO,
        "point": text("Where passengers change."),
        "from_train_id": text("The train that arrives."),
        "from_train": text("Its number."),
        "to_train_id": text("The train that leaves. Null for a fixed minute.", null=True),
        "to_train": text("Its number.", null=True),
        "arrival_s": whole("The planned arrival."),
        "spare_min": number("The planned time for the change, less the least that it takes.", ge=0),
        "missed_share": number("The share of days on which it is missed.", ge=0, le=1),
    },
    added_later=True,
)

DELAY_PARAMETERS = declare(
    "delay_parameters",
    "One row per value fitted to the records. Every scenario uses the same.",
    ["parameter", "applies_to"],
    {
        "parameter": text("What the value is, and over what it is pooled."),
        "applies_to": text("The link, point, category, service or hour, parted by `|`."),
        "value": number("Seconds, or a factor; 1 for each `point` of the fitted network."),
    },
    "inputs",
    added_later=True,
)

DELAY_FIT = declare(
    "delay_fit",
    "One row per forecast of the later recorded days, made from the earlier ones alone.",
    ["scenario", "forecast"],
    {
        "scenario": text("The scenario that the records match best."),
        "forecast": text("Ours, each train's own history, or one constant.", of=FORECASTS),
        "error_min": number("The mean absolute error of mean delay, by train and stop.", ge=0),
        "correlation": number("Its correlation with what was observed.", null=True),
        "on_time_share": number("The forecast share of arrivals on time.", ge=0, le=1),
        "observed_on_time_share": number("That share on the later days.", ge=0, le=1),
        "calls": whole("The pairs of train and stop that are compared.", ge=1),
        "fitted_days": whole("The earlier days.", ge=1),
        "held_out_days": whole("The later days.", ge=1),
        "held_out_from": date("The first of the later days."),
    },
    added_later=True,
)
