"""From trains as a table lists them to a feed: days, midnight, and what cannot be right."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal

import polars as pl
from rapidfuzz import process
from rapidfuzz.distance import OSA

from railcap import names
from railcap.categories import NO_SEATS, known_category
from railcap.clock import DAY_S, format_time
from railcap.findings import Log, Where
from railcap.ids import free_ids
from railcap.phrases import phrase
from railcap.readers.tabular.faults import origin
from railcap.readers.tabular.headers import vocabulary
from railcap.readers.timetables.feed import CALLS, SERVICES, STOPS, TRIPS, Feed, shaped

DAILY = "1111111"
FACTS = ("category", "line", "headway_class", "vehicle", "units")
_CALL = (
    "trip_id", "seq", "stop_id", "arrival_s", "departure_s", "stops", "serves_passengers", "train",
    "category", "shape_km", "row_number", "station_track", "on_request",
)  # fmt: skip
# A step back in time is midnight only if the train then waits or runs no longer than this.
_SURE_GAP_S = 4 * 3600
_NIGHT_GAP_S = 12 * 3600
_EVENING_S = 18 * 3600
_SHORTEST_NEAR_NAME = 7

_DAY_WORDS = vocabulary(
    **{
        "1": "mo, mon, monday, po, pondělí",
        "2": "tu, tue, tuesday, út, úterý",
        "3": "we, wed, wednesday, st, středa",
        "4": "th, thu, thursday, čt, čtvrtek",
        "5": "fr, fri, friday, pá, pátek",
        "6": "sa, sat, saturday, so, sobota",
        "7": "su, sun, sunday, ne, neděle",
        "12345": "weekday, weekdays, workdays, pracovní dny, pracovní den, x",
        "67": "weekend, weekends, víkend, víkendy",
        "1234567": "daily, every day, denně",
    }
)


@dataclass
class Call:
    """A train at a point. Times are as written, before any midnight is settled.

    `km_from` is the point before it in a printed column, and the distance from there.
    `is_day_before`: a change of time zone has taken it back across midnight.
    """

    point: str
    arrival: int | None
    departure: int | None
    stop: str
    file: str
    row_number: int
    train: str | None = None
    category: str | None = None
    km_from: tuple[str, float] | None = None
    is_day_before: bool = False
    track: str | None = None
    on_request: bool = False

    @property
    def origin(self) -> Where:
        return Where(file=self.file, row_number=self.row_number)


@dataclass
class Run:
    """A train and its calls. A faulty one has been reported, and gives only its points."""

    train: str
    days: str
    facts: dict[str, Any]
    calls: list[Call] = field(default_factory=list)
    is_faulty: bool = False


def weekdays(text: str | None) -> str | None:
    """Seven flags from Monday for `1-5`, `67`, `Mo-Fr` or `so, ne`. None if it is none of them."""
    if text is None:
        return DAILY
    if re.fullmatch("[01]{7}", text):
        return text if "1" in text else None
    days: set[int] = set()
    whole = _DAY_WORDS.get("".join(names.words(text))) if re.search(r"[^\W\d]", text) else None
    for part in re.split(r"[ ,;+/]+", whole or re.sub(r" ?[-–] ?", "-", text)):
        ends = [_DAY_WORDS.get("".join(names.words(end)), end) for end in part.split("-")]
        if len(ends) == 2 and all(re.fullmatch("[1-7]", end) for end in ends):
            first, last = map(int, ends)
            days |= {(first - 1 + step) % 7 + 1 for step in range((last - first) % 7 + 1)}
        elif len(ends) == 1 and re.fullmatch("[1-7]+", ends[0]):
            days |= set(map(int, ends[0]))
        else:
            return None
    return "".join("01"[day in days] for day in range(1, 8))


def category_in(train: str) -> str | None:
    """The known category before a train's number, as in `Pn 62130`."""
    match = re.fullmatch(r"([a-zA-Z]+)(?:\.? \d+|\d{3,})", train)
    return known_category(match[1]) if match else None


def build_feed(
    runs: Sequence[Run], form: Literal["table", "printed"], label: str, log: Log
) -> Feed:
    stops = _stops(runs, log)
    _warn_of_near_names(runs, stops, log)
    _refuse_shared_days(runs, log)
    trips, calls = [], []
    for run, trip_id in zip(runs, _trip_ids(runs), strict=True):
        first = run.calls[0]
        if first.is_day_before:
            run.days = run.days[1:] + run.days[0]
        if len(run.calls) < 2 and not run.is_faulty:
            log.warning(
                "trips_too_short.table",
                train=run.train,
                point=first.point,
                amount=1,
                **first.origin,
            )
            continue
        if run.is_faulty or not (timed := timed_calls(run, log)):
            continue
        trips.append(
            {"trip_id": trip_id, "source_id": trip_id, "service_id": run.days, "train": run.train}
            | run.facts
            | {"category": _category(run.facts["category"])}
            | dict(first.origin)
        )
        calls += [
            (
                *(trip_id, seq, stops[names.key(call.point)]["stop_id"], *times),
                *(call.stop != "no", serves, call.train, _category(call.category)),
                *(km, call.row_number, call.track, call.on_request),
            )
            for seq, (call, times, serves, km) in enumerate(
                zip(run.calls, timed, _serving(run), _hops_km(run), strict=True), 1
            )
        ]
    if not runs and not log.errors:
        log.error("no_trains.table", file=label)
    services = [{"service_id": days, "days": days} for days in sorted({run.days for run in runs})]
    return Feed(
        form,
        pl.DataFrame(list(stops.values()), schema=STOPS),
        pl.DataFrame(trips, schema=TRIPS).sort("trip_id"),
        shaped(
            pl.DataFrame(calls, {name: CALLS[name] for name in _CALL}, orient="row"), CALLS
        ).sort("trip_id", "seq"),
        pl.DataFrame(services, schema=SERVICES),
        len(runs),
    )


def _trip_ids(runs: Sequence[Run]) -> list[str]:
    """A run's number, followed by its weekdays if another run has the same number."""
    numbers = pl.Series([run.train for run in runs], dtype=pl.String)
    days = ["".join(str(day) for day, on in enumerate(run.days, 1) if on == "1") for run in runs]
    with_days = free_ids(numbers + " (" + pl.Series(days, dtype=pl.String) + ")", taken=numbers)
    return with_days.zip_with(numbers.is_duplicated(), numbers).to_list()


def _serving(run: Run) -> list[bool]:
    """Whether each call is for passengers: a stop at which a train with seats arrives or leaves."""
    is_freight = (run.facts["headway_class"] or "").startswith(("freight", "light_engine"))
    onward = [
        not is_freight and _category(call.category or run.facts["category"]) not in NO_SEATS
        for call in run.calls
    ]
    return [
        call.stop == "yes" and (arrives or leaves)
        for call, arrives, leaves in zip(run.calls, [False, *onward], onward, strict=False)
    ]


def _hops_km(run: Run) -> list[float | None]:
    """Each call's distance from the one before, unless joining columns has put another between."""
    return [None] + [
        call.km_from[1] if call.km_from and call.km_from[0] == before.point else None
        for before, call in pairwise(run.calls)
    ]


def _category(text: str | None) -> str | None:
    return text and (known_category(text.rstrip(".")) or text)


def _stops(runs: Sequence[Run], log: Log) -> dict[str, dict[str, Any]]:
    stops: dict[str, dict[str, Any]] = {}
    seen = set()
    for call in sorted((call for run in runs for call in run.calls), key=lambda c: c.row_number):
        if call.point in seen:
            continue
        seen.add(call.point)
        own = {"stop_id": call.point, "name": call.point, "file": call.file}
        stop = stops.setdefault(names.key(call.point), own | {"row_number": call.row_number})
        if stop["name"] != call.point:
            log.info(
                "spellings_merged.timetable", name=call.point, taken=stop["name"], **call.origin
            )
    return stops


def _warn_of_near_names(runs: Sequence[Run], stops: dict[str, dict[str, Any]], log: Log) -> None:
    """Two names a letter apart that no train calls at both may be one point, misspelt."""
    trains = defaultdict(set)
    for index, run in enumerate(runs):
        for call in run.calls:
            trains[names.key(call.point)].add(index)
    keys = [key for key in stops if len(key) >= _SHORTEST_NEAR_NAME and not re.search(r"\d", key)]
    for position, key in enumerate(keys):
        near = process.extractOne(key, keys[:position], scorer=OSA.distance, score_cutoff=1)
        if near and not trains[key] & trains[near[0]]:
            stop, other = stops[key], stops[near[0]]
            log.warning(
                "near_name.timetable", name=stop["name"], other=other["name"], **origin(stop)
            )


def _refuse_shared_days(runs: Sequence[Run], log: Log) -> None:
    earlier: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        for other in earlier[run.train]:
            if int(run.days, 2) & int(other.days, 2) and not (run.is_faulty or other.is_faulty):
                run.is_faulty = True
                log.invalid(
                    "duplicate_key.shared_days",
                    train=run.train,
                    first_row=other.calls[0].row_number,
                    **run.calls[0].origin,
                )
        earlier[run.train].append(run)


def after(time: int, previous: int) -> int | None:
    """The time, moved past midnight if need be. None if it merely runs backwards."""
    if time >= previous:
        return time
    gap = (time - previous) % DAY_S
    is_night = previous % DAY_S >= _EVENING_S or previous >= DAY_S
    fits = gap <= (_NIGHT_GAP_S if is_night else _SURE_GAP_S)
    return previous + gap if fits and time < DAY_S else None


def timed_calls(run: Run, log: Log) -> list[tuple[int | None, int | None]]:
    """Each call's arrival and departure from the first midnight; nothing for an unusable run."""
    timed: list[tuple[int | None, int | None]] = []
    previous, before = 0, run.calls[0]
    for call in run.calls:
        times = []
        for written in (call.arrival, call.departure):
            if written is None:
                continue
            time = after(written, previous)
            if time != written:
                step = phrase(
                    "timetable.step_back",
                    train=run.train,
                    point=call.point,
                    time=format_time(written),
                    point_before=before.point,
                    time_before=format_time(previous),
                )
                if time is None:
                    log.invalid("time_backwards.table", step=step, **call.origin)
                    return []
                if time - previous > _SURE_GAP_S:
                    log.warning("next_day", step=step, **call.origin)
            assert time is not None
            times.append(time)
            previous, before = time, call
        timed.append((times[0], times[-1]) if times else (None, None))
        if not times and (call is run.calls[0] or call is run.calls[-1]):
            log.invalid("missing_value.end_time", train=run.train, point=call.point, **call.origin)
            return []
    return timed
