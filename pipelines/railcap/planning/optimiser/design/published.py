"""What a published timetable's free trains keep: their units' turns and their station tracks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from railcap.phrases import phrase
from railcap.planning.optimiser.design.brief import Brief
from railcap.planning.optimiser.design.model import CLOCK, Model, Need, need, ticks_down
from railcap.planning.optimiser.design.runs import Run
from railcap.planning.scenarios.railway import Railway
from railcap.rotations.rules import Rules

# The leg that leaves each call of each free train.
_Legs = Mapping[str, Sequence[int]]


class _Order(NamedTuple):
    """Leg `second` follows leg `first`, with `spare_s` to give. With None they move as one."""

    first: int
    second: int
    spare_s: int | None
    serves: Need


def as_published(brief: Brief, events: pl.DataFrame) -> set[str]:
    """The numbers of the published trains that a draft's events leave as the scenario has them."""
    if not brief.is_published:
        return set()
    old = brief.base("train_events").join(brief.timetabled, on="train_id", how="semi")
    changed = events.join(old, on=["train_id", "seq", "arrival_s", "departure_s"], how="anti")
    return set(events.join(changed, on="train_id", how="anti")["train"])


def keep_orders(
    model: Model, runs: Sequence[Run], brief: Brief, railway: Railway, events: pl.DataFrame
) -> None:
    published = [run for run in runs if run.service.is_published]
    if not published:
        return
    legs = {train: own for run in published for train, own in run.legs.items()}
    events = events.join(brief.timetabled, on="train_id", how="semi")
    reach_s = max(run.service.latest_s - run.service.earliest_s for run in published)
    orders = list(_on_station_tracks(legs, events, railway, reach_s))
    if brief.settings.optimise.keep_rotations:
        orders += _turns(legs, brief.base("rotations"), railway, events)
    for first, second, spare_s, serves in dict.fromkeys(orders):
        if first != second and spare_s is None:
            model.bound(first, second, 0, 0, serves)
        elif first != second and spare_s is not None and spare_s < reach_s:
            model.bound(first, second, -ticks_down(spare_s), ticks_down(reach_s), serves)


def price_shifts(model: Model, runs: Sequence[Run], weight: float) -> None:
    """So that a published train leaves its minute only for a gain."""
    ticks = np.arange(model.period)
    away = np.minimum(ticks, model.period - ticks)
    for run in runs:
        if run.service.is_published:
            model.price(CLOCK, run.calls[0].goes, weight * len(run.hours) * away)


def _leg(legs: _Legs, train: str, seq: int) -> int:
    """The leg that leaves that call. A train arrives on the leg of the call before."""
    return legs[train][max(seq, 0)] if train in legs else CLOCK


def _turns(
    legs: _Legs, rotations: pl.DataFrame, railway: Railway, events: pl.DataFrame
) -> Iterator[_Order]:
    """Each unit can still work its next train, so that the proposal needs no more of them."""
    rules = Rules.of(railway.settings, railway.points)
    ends = events.sort("seq").group_by("train_id").agg(pl.last("seq", "point"))
    turns = rotations.drop_nulls("turnaround_min").join(ends, on="train_id", maintain_order="left")
    for turn in turns.to_dicts():
        spare_s = round(turn["turnaround_min"] * 60) - rules.turnaround_s(turn["point"])
        yield _Order(
            _leg(legs, turn["train_id"], turn["seq"]),
            _leg(legs, turn["next_train_id"], 0),
            0 if turn["empty_km"] else max(spare_s, 0),
            need("turn", phrase("optimise.need.turn", place=turn["point"])),
        )


def _on_station_tracks(
    legs: _Legs, events: pl.DataFrame, railway: Railway, reach_s: int
) -> Iterator[_Order]:
    """Trains keep their order on a named track. Two that stand on it together go on doing so."""
    margin_s = round(railway.settings.platforms.margin_min * 60)
    named = events.drop_nulls("station_track").sort("arrival_s", "departure_s", "train_id")
    for (point, _), on_track in named.group_by("point", "station_track", maintain_order=True):
        serves = need("platforms", phrase("optimise.need.platforms", place=point), may_relax=False)
        visits = on_track["train_id", "seq", "arrival_s", "departure_s"].rows()
        for at, (train, seq, _, leaves_s) in enumerate(visits, 1):
            for other, other_seq, comes_s, _ in visits[at:]:
                if comes_s - leaves_s >= reach_s + margin_s:
                    break
                goes, comes = _leg(legs, train, seq), _leg(legs, other, other_seq - 1)
                if comes_s >= leaves_s:
                    yield _Order(goes, comes, max(comes_s - leaves_s - margin_s, 0), serves)
                else:
                    for leg in (_leg(legs, train, seq - 1), comes, _leg(legs, other, other_seq)):
                        yield _Order(goes, leg, None, serves)
