"""What every timetable reader yields: all the file's rail trips, of every date."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import polars as pl

from railcap.phrases import Phrase, phrase

# How far a time may be off that we, or the publisher, only estimated.
INTERPOLATED_UNCERTAINTY_S = 120
# No run lasts so long, so a greater offset in days is a fault.
MOST_DAYS = 30

STOPS = pl.Schema(
    {
        "stop_id": pl.String(),
        "name": pl.String(),
        "code": pl.String(),
        "other_codes": pl.String(),
        "lat": pl.Float64(),
        "lon": pl.Float64(),
        "file": pl.String(),
        "row_number": pl.Int64(),
    }
)
TRIPS = pl.Schema(
    {
        "trip_id": pl.String(),
        "source_id": pl.String(),
        "service_id": pl.String(),
        "train": pl.String(),
        "category": pl.String(),
        "line": pl.String(),
        "headway_class": pl.String(),
        "vehicle": pl.String(),
        "units": pl.Int64(),
        "block_id": pl.String(),
        "authority": pl.String(),
        "file": pl.String(),
        "row_number": pl.Int64(),
    }
)
CALLS = pl.Schema(
    {
        "trip_id": pl.String(),
        "seq": pl.Int64(),
        "stop_id": pl.String(),
        "arrival_s": pl.Int64(),
        "departure_s": pl.Int64(),
        "stops": pl.Boolean(),
        "serves_passengers": pl.Boolean(),
        "train": pl.String(),
        "category": pl.String(),
        "station_track": pl.String(),
        "shape_km": pl.Float64(),
        "row_number": pl.Int64(),
        "may_board": pl.Boolean(),
        "may_alight": pl.Boolean(),
        "on_request": pl.Boolean(),
        "approximate_s": pl.Int64(),
    }
)
SERVICES = pl.Schema({"service_id": pl.String(), "first_date": pl.Date(), "days": pl.String()})
LINKED_TRIPS = pl.Schema(
    {
        "from_trip_id": pl.String(),
        "to_trip_id": pl.String(),
        "stays_seated": pl.Boolean(),
        "file": pl.String(),
        "row_number": pl.Int64(),
    }
)


@dataclass(frozen=True)
class Exported:
    """What a feed that railcap wrote says about its scenario, so that none of it is guessed again.

    `trains`: trip_id, journey_id and uncertainty_s. `coupling`: trip_id, seq and coupled_to. Both
    are None in a feed from a release that did not write them.

    `patterns` and `published` are the rows of `timetable_patterns`, and of `published_trains` and
    `published_calls`, that the scenario learnt its network from. A proposal has none.
    """

    trains: pl.DataFrame | None = None
    coupling: pl.DataFrame | None = None
    patterns: pl.DataFrame | None = None
    published: tuple[pl.DataFrame, pl.DataFrame] | None = None


@dataclass(frozen=True)
class Feed:
    """A timetable file in our model.

    `trips`: `source_id` is the file's own id, shared by the trips that one record gives rise to
    (runs of a frequency, pieces around a bus). `trips_read` counts those records; each one that
    gives no trip is counted in the `amount` of a finding whose code begins with `trips_`.

    `calls`: sorted by trip and `seq`, at least two a trip. Times count from midnight of the
    service day and never run backwards. Both are null at an untimed call, which is never the
    first or last. `train` and `category` are null unless they differ from the trip's.
    `shape_km` is the distance from the previous call. `may_board` and `may_alight` may be null,
    which means as `serves_passengers`. `approximate_s` is how far the times may be off, where the
    file calls them approximate.

    `services`: character i of `days` is "1" if the service runs on `first_date` plus i days.
    Without a `first_date`, `days` has seven characters from Monday and repeats every week.

    `unnumbered`: the trips for which the file gives no train number, so that `train` is their id.
    `through_to`: for a trip named like `Os 5102 /1802`, the number of the train that it joins.
    `linked_trips`: by `source_id`, pairs of trips that the file says are one train, or are not.
    `timezone`: the zone of all its times, if the file names one.
    """

    format: Literal["table", "printed", "gtfs", "czptt", "railml", "actuals"]
    stops: pl.DataFrame
    trips: pl.DataFrame
    calls: pl.DataFrame
    services: pl.DataFrame
    trips_read: int
    unnumbered: frozenset[str] = frozenset()
    through_to: Mapping[str, str] = field(default_factory=dict)
    linked_trips: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=LINKED_TRIPS))
    timezone: str | None = None
    exported: Exported | None = None


def shaped(frame: pl.DataFrame, schema: pl.Schema) -> pl.DataFrame:
    """The schema's columns, in order and cast. Those that the frame lacks are null."""
    missing = [pl.lit(None).alias(name) for name in schema if name not in frame.columns]
    return frame.with_columns(missing).select(schema.names()).cast(schema)


def boarding_rules() -> pl.Expr:
    """`may_board` and `may_alight` of a feed's calls, also where the file gives neither."""
    return pl.col("may_board", "may_alight").fill_null(True) & pl.col("serves_passengers")


def starts(column: str = "trip_id") -> pl.Expr:
    """Whether a row is the first of its run of equal values. Much faster than a window."""
    return pl.col(column).ne_missing(pl.col(column).shift())


def ends(column: str = "trip_id") -> pl.Expr:
    """Whether a row is the last of its run of equal values."""
    return pl.col(column).ne_missing(pl.col(column).shift(-1))


def examples(values: pl.Series, most: int = 3) -> Phrase:
    """The first few distinct values, for a finding."""
    distinct = values.unique(maintain_order=True)
    shown = [value or "" for value in distinct.head(most)]
    more = len(distinct) - len(shown)
    return phrase("examples.and_more" if more else "examples.all", values=shown, more=more)
