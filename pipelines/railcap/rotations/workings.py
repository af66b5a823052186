"""What a rotation needs to know of each train, and the trains that one unit must work in turn."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from railcap.categories import EMPTY_STOCK, KIND_OF
from railcap.network.event_order import in_running_order
from railcap.rotations.rules import Rules

# Of a train that `serves` passengers at any point, or not.
IS_STOCK = pl.col("serves") | pl.col("category").eq_missing(EMPTY_STOCK)
_LONG_DISTANCE = [category for category, kind in KIND_OF.items() if kind.name in ("R", "Ex")]


class Working(NamedTuple):
    """A train from end to end. `is_stock` is true of passenger trains and empty stock."""

    train_id: str
    train: str
    listed_id: str
    line: str | None
    vehicle: str | None
    units: int
    block: str | None
    service_day: int
    origin: str
    destination: str
    departure_s: int
    arrival_s: int
    enters_area: bool
    leaves_area: bool
    is_stock: bool


@dataclass(slots=True)
class Duty:
    """Trains that are known to share a unit. A closed duty is that unit's whole day."""

    trains: list[Working]
    is_closed: bool = False


def workings(
    trains: pl.DataFrame,
    events: pl.DataFrame,
    rules: Rules,
    listed_ends: pl.DataFrame | None = None,
) -> list[Working]:
    """In order of departure, from rows of `trains` or `service_trains` and of `train_events`.

    A train crosses the area's edge where it ends short of its `listed_ends`, at a point of the
    boundary, or at one where no train stops. So it does abroad, unless it is a regional train that
    ends with a passenger stop. A point with a turnaround of its own is no such edge.
    """
    by_train = in_running_order(events).group_by(run=pl.col("train_id").rle_id())
    ends = by_train.agg(
        pl.first("train_id", "listed_id", "departure_s"),
        pl.last("arrival_s"),
        origin=pl.first("point"),
        destination=pl.last("point"),
        origin_served=pl.first("serves_passengers"),
        destination_served=pl.last("serves_passengers"),
        serves=pl.col("serves_passengers").any(),
    )
    facts = trains.select(
        "train", "category", "line", "vehicle", "units", "block_id", "file", "service_day",
        listed_id="train_id",
    )  # fmt: skip
    found = ends.with_columns(pl.col("listed_id").fill_null(pl.col("train_id"))).join(
        facts, on="listed_id"
    )
    if listed_ends is None:
        found = found.with_columns(first_point="origin", last_point="destination")
    else:
        found = found.join(listed_ends, on="listed_id", how="left")
    edge = [*rules.boundary, *(set(_only_passed(events)) - set(rules.by_point))]
    abroad = list(set(rules.abroad) - set(rules.by_point))
    goes_far = pl.col("category").is_in(_LONG_DISTANCE).fill_null(False)
    part = pl.int_range(pl.len()).over("listed_id")

    def crosses(end: str, listed: str) -> pl.Expr:
        runs_on = pl.col(end).is_in(abroad) & (goes_far | ~pl.col(f"{end}_served"))
        is_cut = (pl.col(end) != pl.col(listed)).fill_null(False)
        return pl.col(end).is_in(edge) | runs_on | is_cut

    found = found.sort("departure_s", "arrival_s", "train_id").with_columns(
        pl.col("units").fill_null(1),
        line=pl.coalesce("line", "category"),
        block=pl.format("{} {} {}", pl.col("file").fill_null(""), "service_day", "block_id"),
        enters_area=crosses("origin", "first_point") | (part > 0),
        leaves_area=crosses("destination", "last_point") | (part < pl.len().over("listed_id") - 1),
        is_stock=IS_STOCK,
    )
    return list(map(Working._make, found.select(Working._fields).iter_rows()))


def listed_ends(timetable_calls: pl.DataFrame, stop_points: pl.DataFrame) -> pl.DataFrame:
    """Each train's `first_point` and `last_point` before a region was cut out."""
    point = pl.col("point")
    return (
        timetable_calls.filter(pl.col("arrival_s").is_not_null())
        .select("stop_id", "seq", listed_id="train_id")
        .join(stop_points.select("stop_id", "point").drop_nulls(), on="stop_id")
        .group_by("listed_id")
        .agg(
            first_point=point.get(pl.col("seq").arg_min()),
            last_point=point.get(pl.col("seq").arg_max()),
        )
    )


def duties(trains: Sequence[Working], blocks: str) -> tuple[list[Duty], list[Working]]:
    """A duty for each unit, and the trains that cannot follow the one before them in their block.

    A block of one train says nothing: some feeds give every trip its own.
    """
    groups: dict[tuple[bool, str], list[Working]] = defaultdict(list)
    for train in trains:
        block = None if blocks == "ignore" else train.block
        groups[block is not None, block or train.listed_id].append(train)
    found: list[Duty] = []
    broken: list[Working] = []
    for group in groups.values():
        if len(group) == 1:
            found += [Duty(group)] * group[0].units
            continue
        chains = [[group[0]]]
        for before, train in pairwise(group):
            if train.departure_s < before.arrival_s or train.vehicle != before.vehicle:
                broken.append(train)
                chains.append([])
            chains[-1].append(train)
        for chain in chains:
            found += _by_unit(chain, blocks == "keep")
    return found, broken


def _by_unit(chain: list[Working], keep: bool) -> Iterable[Duty]:
    """A unit that strengthens only some trains of a block is free before and after them."""
    for unit in range(max(train.units for train in chain)):
        runs: list[list[Working]] = [[]]
        for train in chain:
            if unit < train.units:
                runs[-1].append(train)
            else:
                runs.append([])
        is_block = len(runs) == 1 and len({train.listed_id for train in chain}) > 1
        yield from (Duty(run, keep and is_block) for run in runs if run)


def _only_passed(events: pl.DataFrame) -> list[str]:
    points = events.group_by("point").agg(pl.col("stops").any())
    return points.filter(stops=False)["point"].to_list()
