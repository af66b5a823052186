"""Chains a day's trains into rotations, with the fewest units."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TYPE_CHECKING

import polars as pl

from railcap.rotations.next_duties import next_duties
from railcap.rotations.rules import Rules
from railcap.rotations.workings import Duty, Working, duties
from railcap.tables import Row
from railcap.tables.rotations import FLEET, ROTATIONS

if TYPE_CHECKING:
    from railcap.rotations.empty_runs import EmptyRuns


@dataclass(frozen=True)
class Plan:
    """Rows of `rotations` and `fleet`, and the trains at which a feed's block had to be broken."""

    rotations: pl.DataFrame
    fleet: pl.DataFrame
    broken: list[Working]


@dataclass(slots=True)
class _Rotation:
    duties: list[Duty]
    in_fleet: bool
    number: int = 0
    next_number: int | None = None
    overnight_km: float = 0
    missed_days: int = 0

    @property
    def first(self) -> Working:
        return self.duties[0].trains[0]

    @property
    def last(self) -> Working:
        return self.duties[-1].trains[-1]


def plan_rotations(
    trains: Sequence[Working], rules: Rules, links: pl.DataFrame | None = None
) -> Plan:
    """Without `links` there are no empty runs."""
    options = rules.options
    own_duties, broken = duties(trains, options.blocks)
    empty = None
    if trains and links is not None and (options.empty_runs or options.overnight_balance):
        from railcap.rotations.empty_runs import EmptyRuns

        ends = {point for train in trains for point in (train.origin, train.destination)}
        empty = EmptyRuns(links, ends, rules)
    pools: dict[object, list[Duty]] = defaultdict(list)
    for duty in own_duties:
        first = duty.trains[0]
        is_stock = any(train.is_stock for train in duty.trains)
        pools[first.vehicle, is_stock, None if options.interwork else first.line].append(duty)
    by_day = empty if options.empty_runs else None
    chained = [list(_chained(pool, rules, by_day)) for pool in pools.values()]
    rotations = sorted((own for pool in chained for own in pool), key=_order)
    for number, rotation in enumerate(rotations, 1):
        rotation.number = number
    if empty and options.overnight_balance:
        for pool in chained:
            _balance([own for own in pool if own.in_fleet], empty)
    rows = ROTATIONS.rows(row for rotation in rotations for row in _rows(rotation, empty))
    return Plan(rows.drop("scenario"), _fleet(rotations, rows), broken)


def _order(rotation: _Rotation) -> tuple[object, ...]:
    first = rotation.first
    vehicle = (first.vehicle is None, first.vehicle or "")
    return not rotation.in_fleet, vehicle, first.line or "", first.departure_s, first.train_id


def _chained(pool: list[Duty], rules: Rules, empty: "EmptyRuns | None") -> Iterator[_Rotation]:
    """The rotations of duties whose units are alike."""
    following = next_duties(pool, rules, empty)
    formed = set(following.values())
    for index, duty in enumerate(pool):
        if index in formed:
            continue
        chain, last = [duty], index
        while last in following:
            last = following[last]
            chain.append(pool[last])
        in_fleet = any(own.is_stock and own.service_day == 0 for at in chain for own in at.trains)
        yield _Rotation(chain, in_fleet)


def _balance(pool: list[_Rotation], empty: "EmptyRuns") -> None:
    ending = [own for own in pool if not own.last.leaves_area]
    starting = [own for own in pool if not own.first.enters_area]
    if not ending or not starting:
        return
    ends = [(own.last.destination, own.last.arrival_s) for own in ending]
    starts = [(own.first.origin, own.first.departure_s) for own in starting]
    for end, start, missed_days in empty.overnight(ends, starts):
        ending[end].next_number = starting[start].number
        ending[end].overnight_km = empty.km(ends[end][0], starts[start][0])
        ending[end].missed_days = missed_days


def _rows(rotation: _Rotation, empty: "EmptyRuns | None") -> Iterator[Row]:
    trains = [train for duty in rotation.duties for train in duty.trains]
    inferred = {duty.trains[-1].train_id for duty in rotation.duties}
    for position, (train, after) in enumerate(zip_longest(trains, trains[1:])):
        row = {
            "rotation": rotation.number,
            "position": position,
            "train_id": train.train_id,
            "train": train.train,
            "vehicle": train.vehicle,
            "empty_km": 0.0,
            "enters_area": train.enters_area,
            "leaves_area": train.leaves_area,
            "in_fleet": rotation.in_fleet,
        }
        if after is None:
            yield row | {"empty_km": rotation.overnight_km, "next_rotation": rotation.next_number}
            continue
        row["next_train_id"] = after.train_id
        row["next_source"] = "inferred" if train.train_id in inferred else "declared"
        if not train.leaves_area and not after.enters_area:
            row["turnaround_min"] = (after.departure_s - train.arrival_s) / 60
        if empty and train.train_id in inferred:
            row["empty_km"] = empty.km(train.destination, after.origin)
        yield row


def _fleet(rotations: Sequence[_Rotation], rows: pl.DataFrame) -> pl.DataFrame:
    by_vehicle: dict[str | None, list[_Rotation]] = defaultdict(list)
    for rotation in rotations:
        if rotation.in_fleet:
            by_vehicle[rotation.first.vehicle].append(rotation)
    km = rows.filter("in_fleet").group_by("vehicle").agg(pl.col("empty_km").sum().round(3))
    empty_km = dict(km.iter_rows())
    return FLEET.rows(
        {
            "vehicle": vehicle,
            "units": len(pool) + sum(own.missed_days for own in pool),
            "outside_units": sum(own.first.enters_area or own.last.leaves_area for own in pool),
            "unbalanced_units": _unbalanced(pool),
            "empty_km": empty_km[vehicle],
        }
        for vehicle, pool in by_vehicle.items()
    ).drop("scenario")


def _unbalanced(pool: Sequence[_Rotation]) -> int:
    served = {own.next_number for own in pool}
    left = Counter(
        own.last.destination for own in pool if not own.last.leaves_area and not own.next_number
    )
    needed = Counter(
        own.first.origin for own in pool if not own.first.enters_area and own.number not in served
    )
    return (left - needed).total()
