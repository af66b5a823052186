"""The changes of train that are assumed where a study has no demand, and how long they take.

Each train that arrives at a stop has one change for each other direction in which trains leave
there, except back the way that it came. All changes weigh the same.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import polars as pl

from railcap.planning.optimiser.design.model import CLOCK, Activity, Model, ticks_down, ticks_up
from railcap.planning.optimiser.design.runs import Run
from railcap.planning.optimiser.events import CHANGE, Demand
from railcap.settings import Settings

_WAY = ("point", "towards")

# The leg of an arrival, and each departure that might serve it: its leg, and the ticks between.
_Options = tuple[int, tuple[tuple[int, int], ...]]


def transfer_minutes(events: pl.DataFrame, settings: Settings) -> pl.Series:
    """For each change, from the arrival to the first departure that it can reach."""
    changes, departures = _changes(events)
    ready_s = pl.col("arrival_s") + round(settings.demand.transfer_min * 60)
    taken = (
        changes.with_columns(ready_s=ready_s)
        .sort("ready_s")
        .join_asof(
            departures.sort("departure_s"),
            left_on="ready_s",
            right_on="departure_s",
            by=_WAY,
            strategy="forward",
            check_sortedness=False,
        )
    )
    minutes = (pl.col("departure_s") - pl.col("arrival_s")) / 60
    return taken.select(pl.min_horizontal(minutes, settings.optimise.max_transfer_min)).to_series()


def add_transfers(
    model: Model, runs: Sequence[Run], events: pl.DataFrame, settings: Settings
) -> None:
    """Changes that are alike make one relation, from their arrival to any of their departures."""
    least = ticks_up(settings.demand.transfer_min * 60)
    longest = ticks_up(settings.optimise.max_transfer_min * 60)
    alike = _alike(runs, events, least, longest)
    starts, ends = [], []
    for number, (comes, departures) in enumerate(alike):
        start = model.tied(("change", number), comes)
        starts.append(start)
        ways = [(comes, longest, longest), *((*own, least) for own in departures)]
        for way, (goes, apart, lower) in enumerate(ways):
            end = model.tied(("change", number, way), goes, apart)
            model.add(Activity(start, end, lower, lower + model.period - 1, CHANGE))
            ends.append((number, end))
    places = np.arange(len(alike))
    model.demand = Demand(
        places,
        places,
        settings.optimise.transfer_weight * np.array(list(alike.values()), np.float64),
        places,
        np.array(starts, np.int64),
        *np.array(ends, np.int64).reshape(-1, 2).T.copy(),
    )


def _changes(events: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A row for each change with its arrival, and a row for each departure."""
    point = pl.col("point")
    calls = (
        events.sort("train_id", "seq")
        .with_columns(came=point.shift().over("train_id"), goes=point.shift(-1).over("train_id"))
        .filter("serves_passengers")
    )
    departures = calls.filter("may_board", pl.col("goes").is_not_null()).select(
        "point", "departure_s", towards="goes", onward_id="train_id", onward_seq="seq"
    )
    changes = (
        calls.filter("may_alight", pl.col("came").is_not_null())
        .join(departures.select(_WAY).unique(), on="point")
        .filter(pl.col("towards").ne_missing(pl.col(side)) for side in ("came", "goes"))
    )
    return changes.select("train_id", "seq", *_WAY, "arrival_s"), departures


def _alike(
    runs: Sequence[Run], events: pl.DataFrame, least: int, longest: int
) -> Counter[_Options]:
    """How many changes have the same options. Those that no move can alter are left out."""
    legs = {train: own for run in runs for train, own in run.legs.items()}
    reach = ticks_up(max(run.service.latest_s - run.service.earliest_s for run in runs))
    changes, departures = _changes(events)
    leaving = departures.rows_by_key(_WAY)
    alike: Counter[_Options] = Counter()
    for train, seq, point, towards, arrival_s in changes.sort(pl.all()).iter_rows():
        comes = legs[train][seq - 1] if train in legs else CLOCK
        options = set()
        for departure_s, onward, at in leaving[point, towards]:
            apart = ticks_down(departure_s - arrival_s)
            if least - reach <= apart < longest + reach:
                options.add((legs[onward][at] if onward in legs else CLOCK, apart))
        if any(goes != comes for goes, _ in options):
            alike[comes, tuple(sorted(options))] += 1
    return alike
