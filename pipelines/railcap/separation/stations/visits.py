"""Each train's visits to a station: from which side it comes, and to which it goes."""

from collections.abc import Collection
from typing import NamedTuple

import polars as pl

from railcap.clock import DAY_S
from railcap.names import Matcher
from railcap.network.event_order import in_running_order
from railcap.readers.timetables.same_train import TOGETHER_S
from railcap.separation.interval_rules import Movement

_APART_S = 1000 * DAY_S


class Visit(NamedTuple):
    """A train at a station. `came` and `goes` are None where it starts, ends or rides coupled.

    Portions that join or part here share a `stay`. `track` is the one that the timetable names.
    """

    train_id: str
    train: str
    stay: int
    came: str | None
    goes: str | None
    arrival_s: int
    departure_s: int
    uncertainty_s: int
    stops: bool
    serves_passengers: bool
    seq: int = 0
    track: str | None = None
    line: str | None = None
    vehicle: str | None = None
    length_m: float | None = None

    @property
    def movements(self) -> list[Movement]:
        """With no regard to the station's tracks and routes: `Layout.movements` adds those."""
        came, goes, stops = self.came, self.goes, self.stops
        arrival = Movement("arrival", came or "", stops, self.arrival_s, goes, self.track)
        departure = Movement("departure", goes or "", stops, self.departure_s, came, self.track)
        return [movement for movement in (arrival, departure) if movement.side]


def train_facts(trains: pl.DataFrame, vehicles: pl.DataFrame) -> pl.DataFrame:
    """Each train's line (or else category), vehicle and length."""
    unit_m = dict(vehicles["vehicle", "length_m"].iter_rows())
    matcher = Matcher(unit_m)
    lengths = {name: unit_m.get(matcher.find(name)) for name in set(trains["vehicle"]) - {None}}
    length_m = pl.col("vehicle").replace_strict(lengths, default=None, return_dtype=pl.Float64)
    return trains.select(
        "train_id",
        "vehicle",
        line=pl.coalesce("line", "category"),
        length_m=length_m.cast(pl.Float64) * pl.col("units").fill_null(1),
    )


def visit_rows(
    train_events: pl.DataFrame, stations: Collection[str], facts: pl.DataFrame | None = None
) -> pl.DataFrame:
    """The point and the fields of `Visit`, also of portions that only ride through coupled."""

    def neighbour(column: str, offset: int) -> pl.Expr:
        same_train = pl.col("train_id") == pl.col("train_id").shift(offset)
        return pl.when(same_train).then(pl.col(column).shift(offset))

    rides_in, rides_out = neighbour("coupled_to", 1), pl.col("coupled_to")
    is_other = (pl.col("point", "host") != pl.col("point", "host").shift()).fill_null(True)
    # Each unit's times are moved past those of the one before: a window for each is far slower.
    offset_s = pl.col("unit").cast(pl.Int64) * _APART_S
    latest = (offset_s + pl.col("departure_s")).cum_max().shift()
    is_new = (offset_s + pl.col("arrival_s") > latest + TOGETHER_S).fill_null(True)
    visits = (
        in_running_order(train_events)
        .lazy()
        .with_columns(
            came=pl.when(rides_in.is_null()).then(neighbour("point", 1)),
            goes=pl.when(rides_out.is_null()).then(neighbour("point", -1)),
            host=pl.coalesce(rides_out, rides_in, "train_id"),
            track="station_track",
        )
        .filter(pl.col("point").is_in(list(stations)))
        .sort(
            pl.col("point").cast(pl.Enum(sorted(set(stations)))),
            "host",
            "arrival_s",
            maintain_order=True,
        )
        .with_columns(unit=pl.any_horizontal(is_other).cum_sum())
        .with_columns(stay=is_new.cum_sum().cast(pl.Int64))
    )
    if facts is None:
        visits = visits.with_columns(line=None, vehicle=None, length_m=None)
    else:
        visits = visits.join(facts.lazy(), on="train_id", how="left", maintain_order="left")
    return visits.select("point", *Visit._fields).collect()


def station_visits(
    train_events: pl.DataFrame, stations: Collection[str], facts: pl.DataFrame | None = None
) -> dict[str, list[Visit]]:
    """One scenario's visits to the given points. `facts` are those of `train_facts`."""
    visits = visit_rows(train_events, stations, facts)
    moving = visits.filter(pl.any_horizontal(pl.col("came", "goes").is_not_null()))
    found: dict[str, list[Visit]] = {}
    for point, *own in moving.iter_rows():
        found.setdefault(point, []).append(Visit(*own))
    return found
