"""The choice of a date, and the trains of a feed that run on it."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railcap.clock import DAY_S
from railcap.ids import on_other_day
from railcap.phrases import Phrase, phrase
from railcap.readers.timetables.feed import Feed, boarding_rules, ends, starts

WEEKDAYS = tuple(
    phrase(f"timetable.weekday.{day}")
    for day in ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
)
# Any week serves for timetables without dates.
_SOME_MONDAY = dt.date(2001, 1, 1)


def is_dated(feed: Feed) -> bool:
    return feed.services["first_date"].null_count() < feed.services.height


def runs_daily(feed: Feed) -> bool:
    return not is_dated(feed) and bool((feed.services["days"] == "1" * 7).all())


def trips_by_day(feeds: Sequence[Feed]) -> tuple[dt.date, NDArray[np.int64]]:
    """The first day of the feeds' calendars, and how many trips each day from then on has."""
    services = pl.concat(
        feed.services.join(feed.trips.group_by("service_id").len(), on="service_id")
        for feed in feeds
    ).select(pl.col("first_date").cast(pl.Int64), "days", "len")
    dated = services.drop_nulls("first_date")
    start = pl.col("first_date")
    first, end = dated.select(start.min(), end=(start + pl.col("days").str.len_bytes()).max()).row(
        0
    )
    first_day = _SOME_MONDAY if first is None else dt.date(1970, 1, 1) + dt.timedelta(first)
    counts = np.zeros(7 if first is None else end - first, dtype=np.int64)
    # Many services have the same days.
    alike = services.group_by("first_date", "days").agg(pl.col("len").sum())
    for own_first, days, trips in alike.iter_rows():
        running = (np.frombuffer(days.encode("ascii"), np.uint8) == ord("1")) * trips
        if own_first is None:
            counts += np.resize(np.roll(running, -first_day.weekday()), len(counts))
        else:
            counts[own_first - first : own_first - first + len(days)] += running
    return first_day, counts


def busiest_day(feeds: Sequence[Feed]) -> dt.date:
    """The earliest Tuesday to Thursday with the most trips; any weekday if those have none."""
    first, counts = trips_by_day(feeds)
    midweek = counts * np.isin((np.arange(len(counts)) + first.weekday()) % 7, (1, 2, 3))
    return first + dt.timedelta(int(np.argmax(midweek if midweek.any() else counts)))


def period(feed: Feed) -> Phrase:
    """When the feed's trains run, in words."""
    first, counts = trips_by_day([feed])
    days = np.flatnonzero(counts).tolist()
    if not days:
        return phrase("timetable.period.never")
    if not is_dated(feed):
        return phrase("timetable.period.weekdays", days=[WEEKDAYS[day] for day in days])
    start, end = (first + dt.timedelta(day) for day in (days[0], days[-1]))
    return phrase("timetable.period.dates", start=start, end=end)


def _runs_on(day: dt.date, offset: int) -> pl.Expr:
    index = (pl.lit(day) - pl.col("first_date")).dt.total_days() + offset
    index = index.fill_null((day.weekday() + offset) % 7)
    return (index >= 0) & (pl.col("days").str.slice(index, 1) == "1")


def trains_on(feed: Feed, day: dt.date) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The runs that touch the day, whole, and their calls, timed from that day's midnight."""
    calls = feed.calls
    edges = calls.select(first=starts(), last=ends())
    first, last = edges["first"].arg_true(), edges["last"].arg_true()
    spans = pl.DataFrame(
        {
            "trip_id": calls["trip_id"].gather(first),
            "first_row": first,
            "last_row": last,
            # A wait before the first departure or after the last arrival is not yet a run.
            "from_day": calls["departure_s"].gather(first) // DAY_S,
            "to_day": calls["arrival_s"].gather(last) // DAY_S,
        }
    )
    trips = feed.trips.join(spans, on="trip_id", maintain_order="left")
    touched = trips.select(pl.int_ranges("from_day", pl.col("to_day") + 1).explode().unique())
    parts = []
    for later in sorted({0, *touched.to_series().drop_nulls()}, reverse=True):
        services = feed.services.filter(_runs_on(day, -later))["service_id"]
        running = trips.filter(
            pl.col("service_id").is_in(services.implode()),
            pl.col("from_day") <= later,
            pl.col("to_day") >= later,
        )
        ids = running["trip_id"]
        parts.append(
            running.with_columns(
                train_id=on_other_day(ids, -later, feed.trips["trip_id"]) if later else ids,
                journey_id="trip_id",
                service_day=pl.lit(-later, pl.Int64),
            )
        )
    trains = pl.concat(parts)
    rows = trains.select(
        "train_id",
        "service_day",
        own_train="train",
        own_category="category",
        row=pl.int_ranges("first_row", pl.col("last_row") + 1),
    )
    rows = rows.explode("row").drop_nulls("row")
    own_calls = (
        calls[rows["row"]]
        .hstack(rows)
        .select(
            "train_id",
            "seq",
            "stop_id",
            pl.col("arrival_s", "departure_s") + pl.col("service_day") * DAY_S,
            "stops",
            "serves_passengers",
            boarding_rules(),
            "on_request",
            "station_track",
            "approximate_s",
            "row_number",
            train=pl.coalesce("train", "own_train"),
            category=pl.coalesce("category", "own_category"),
            coupled_to=pl.lit(None, pl.String),
        )
    )
    return trains.select("train_id", "journey_id", "service_day", *feed.trips.columns), own_calls
