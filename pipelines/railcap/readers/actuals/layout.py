"""The columns of records of real running, with a row per stop or a row per event."""

from railcap.readers.tabular.columns import LINE, POINT_HEADERS, TRAIN
from railcap.readers.tabular.headers import Column, Layout, vocabulary
from railcap.readers.timetables.layout import STOP_WORDS, TRAIN_FACTS

SIDES = ("arrival", "departure")
EVENT_WORDS = vocabulary(
    arrival="arrived, arrive, arr, a, terminated, terminate, příjezd",
    departure="departed, depart, dep, d, originated, odjezd",
    passing="pass, passed, passage, p, průjezd",
    cancelled="canceled, cancellation, odřeknut, zrušen",
)
_CANCELLED = vocabulary(yes="y, true, t, 1, ano, x, cancelled, canceled", no="n, false, f, 0, ne")
_PLANNED = "planned, scheduled, sched, sch, plan, timetabled, aimed, booked"
_ACTUAL = "actual, act, real, observed, recorded"
_MINUTES = ("", "min", "mins", "minutes", "m", "in min")
_SECONDS = ("s", "sec", "secs", "seconds")
_NOUNS = {"arrival": ("arrival", "arr"), "departure": ("departure", "dep"), "": ("",)}


def _time(adjectives: str, side: str, others: str) -> Column:
    """Such as `scheduled arr`, `arrival time planned` and `real time dep`."""
    orders = ("{0} {1}", "{1} {0}", "{0} {1} time", "{0} time {1}", "{1} time {0}", "{1} {0} time")
    headers = [
        order.format(adjective, noun)
        for order in orders
        for adjective in adjectives.split(", ")
        for noun in _NOUNS[side]
    ]
    return Column("time", ", ".join([*headers, others]))


def _delay(side: str, units: tuple[str, ...], others: str = "") -> Column:
    orders = ("{} delay {}", "delay {} {}")
    headers = [
        order.format(noun, unit) for order in orders for noun in _NOUNS[side] for unit in units
    ]
    return Column("measure", ", ".join([*headers, others]))


ACTUALS = Layout(
    "actuals",
    {
        "date": Column(
            "text",
            "service date, operating day, operating date, day, run date, departure date, "
            "origin date, start date, datum, den",
        ),
        "train": Column("train", f"{TRAIN}, train num, train nr, service number", True),
        "point": Column(
            "text", f"{POINT_HEADERS}, stop, stop id, station code, station short code", True
        ),
        "sequence": Column("measure", "seq, stop sequence, stop order, pořadí"),
        "planned_arrival": _time(_PLANNED, "arrival", "plánovaný příjezd, pravidelný příjezd"),
        "actual_arrival": _time(_ACTUAL, "arrival", "skutečný příjezd"),
        "arrival": Column("time", "arr, arrival time, příjezd"),
        "arrival_delay": _delay("arrival", _MINUTES, "zpoždění příjezdu, zpoždění na příjezdu"),
        "arrival_delay_s": _delay("arrival", _SECONDS),
        "planned_departure": _time(_PLANNED, "departure", "plánovaný odjezd, pravidelný odjezd"),
        "actual_departure": _time(_ACTUAL, "departure", "skutečný odjezd"),
        "departure": Column("time", "dep, departure time, odjezd"),
        "departure_delay": _delay("departure", _MINUTES, "zpoždění odjezdu, zpoždění na odjezdu"),
        "departure_delay_s": _delay("departure", _SECONDS),
        "event": Column("text", "event type, type, událost", words=EVENT_WORDS),
        "planned": _time(_PLANNED, "", "planned inferred, plánovaný čas"),
        "actual": _time(_ACTUAL, "", "skutečný čas"),
        "delay": _delay("", _MINUTES, "minutes late, difference in minutes, zpoždění"),
        "delay_s": _delay("", _SECONDS),
        "stops": Column("text", "stopping, train stopping, zastavuje", words=STOP_WORDS),
        "cancelled": Column("text", "canceled, is cancelled, is canceled", words=_CANCELLED),
        "origin": Column("text", "origin station, výchozí stanice"),
        "destination": Column("text", "destination station, cílová stanice"),
        "origin_departure": Column("time", "origin time, origin departure time"),
        "line": Column("code", LINE),
        "category": TRAIN_FACTS["category"],
    },
)
# Without one of these, a table says nothing of how its trains ran.
READINGS = frozenset(name for name in ACTUALS.columns if "actual" in name or "delay" in name)
