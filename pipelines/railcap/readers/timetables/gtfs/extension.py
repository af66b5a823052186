"""The `railcap_` columns of a feed that we exported, which carry what GTFS cannot say."""

from dataclasses import replace
from typing import Any

import polars as pl

from railcap.clock import DAY_S
from railcap.readers.timetables.feed import CALLS, SERVICES, TRIPS, Exported, Feed, shaped
from railcap.readers.timetables.gtfs import other_dates
from railcap.readers.timetables.gtfs.files import Files
from railcap.readers.timetables.same_train import Day
from railcap.readers.timetables.service_day import busiest_day

PREFIX = "railcap_"
TRIP_FACTS = ("category", "line", "headway_class", "vehicle", "units", "authority")
# GTFS has no calendar without dates, so a timetable that repeats daily runs for this century.
EVERY_DAY = ("20000101", "20991231")
# GTFS wants a time zone even where the scenario names none.
NO_TIMEZONE = "Etc/UTC"
_CENTURY = "1" * 36_525
_FORMATS = ("table", "gtfs", "czptt")


def _own(files: Files, table: str, names: list[str], *standard: str) -> pl.DataFrame:
    rows = files.read(table, [*standard, *(PREFIX + name for name in names)])
    return rows.select("row_number", *standard, **{name: PREFIX + name for name in names})


def is_export(files: Files) -> bool:
    return PREFIX + "format" in files.header("agency")


def restore(files: Files, feed: Feed) -> Feed:
    """The feed with its trains as they were exported."""
    # The source's format decides whether look-alike trips are merged, and how exact times are.
    form: Any = next(
        (f for f in _own(files, "agency", ["format"])["format"] if f in _FORMATS), None
    )
    names = [*TRIP_FACTS, "day", "joins", "journey_id", "uncertainty_s"]
    own = _own(files, "trips", names, "trip_short_name")
    trips = (
        feed.trips.drop(TRIP_FACTS)
        .join(own, on="row_number", maintain_order="left")
        .with_columns(
            pl.col("units").cast(pl.Int64, strict=False).clip(1),
            day=pl.col("day").cast(pl.Int64, strict=False).fill_null(0).clip(-30, 30),
            train=pl.coalesce("trip_short_name", "train"),
            uncertainty_s=_seconds("uncertainty_s"),
        )
    )
    if not _other_day_is_busiest(feed, trips):
        trips = trips.with_columns(day=0)
    trips, services = _on_one_day(trips, feed.services)
    calls = _calls(files, feed.calls, trips)
    exported = Exported()
    if PREFIX + "coupled_to" in files.header("stop_times"):
        exported = Exported(
            trips.select("trip_id", "journey_id", "uncertainty_s"),
            calls.select("trip_id", "seq", "coupled_to").drop_nulls(),
            other_dates.read_patterns(files, feed.stops),
            other_dates.read_published(files, feed.stops),
        )
    return replace(
        feed,
        format=form or feed.format,
        trips=shaped(trips, TRIPS),
        calls=shaped(calls, CALLS),
        services=services,
        unnumbered=frozenset(trips.filter(pl.col("trip_short_name").is_null())["trip_id"]),
        through_to=dict(trips.select("trip_id", "joins").drop_nulls().iter_rows()),
        timezone=None if feed.timezone == NO_TIMEZONE else feed.timezone,
        exported=exported,
    )


def as_exported(day: Day, trains: pl.DataFrame, coupling: pl.DataFrame) -> Day:
    """The day's trains with the journeys and the coupling that they had."""
    runs = day.trains.select("trip_id", "train_id")
    carriers = runs.unique("trip_id", keep="last").select(coupled_to="trip_id", carrier="train_id")
    riding = coupling.join(runs, on="trip_id").join(carriers, on="coupled_to")
    riding = riding.select("train_id", "seq", coupled_to="carrier")
    return Day(
        day.trains.with_columns(uncertainty_s=pl.lit(None, pl.Int64)).update(trains, on="trip_id"),
        day.calls.update(riding, on=["train_id", "seq"]),
    )


def _other_day_is_busiest(feed: Feed, trips: pl.DataFrame) -> bool:
    """Whether the date would be inferred from the few trains of the day before or after."""
    chosen = feed.services.filter(pl.col("first_date") == busiest_day([feed]))
    return bool((trips.join(chosen, on="service_id")["day"] != 0).any())


def _on_one_day(trips: pl.DataFrame, services: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Trips with a `day` move to the exported date. A century of days is a daily timetable."""
    trips = trips.with_columns(moved=pl.format("{} {}", "service_id", "day"))
    is_daily = pl.col("days") == _CENTURY
    services = (
        trips.select("service_id", "day", "moved")
        .unique(maintain_order=True)
        .join(services, on="service_id", maintain_order="left")
        .select(
            service_id="moved",
            first_date=pl.when(~is_daily).then(pl.col("first_date").cast(pl.Int64) - pl.col("day")),
            days=pl.when(is_daily).then(pl.lit("1" * 7)).otherwise("days"),
        )
    )
    return trips.with_columns(service_id="moved"), shaped(services, SERVICES)


def _calls(files: Files, calls: pl.DataFrame, trips: pl.DataFrame) -> pl.DataFrame:
    """The calls, with `coupled_to`."""
    names = ["stops", "train", "category", "km", "track", "approximate_s", "coupled_to"]
    own = _own(files, "stop_times", names).rename({"stops": "halts", "approximate_s": "off_s"})
    return (
        calls.drop("train", "category")
        .join(own, on="row_number", maintain_order="left")
        .join(trips.select("trip_id", "day"), on="trip_id", maintain_order="left")
        .with_columns(
            pl.col("arrival_s", "departure_s") + pl.col("day") * DAY_S,
            stops=pl.coalesce(pl.col("halts") == "1", "stops") | pl.col("serves_passengers"),
            shape_km=pl.col("km").cast(pl.Float64, strict=False),
            station_track="track",
            approximate_s=pl.coalesce(_seconds("off_s"), "approximate_s"),
        )
    )


def _seconds(column: str) -> pl.Expr:
    return pl.col(column).cast(pl.Int64, strict=False).clip(0)
