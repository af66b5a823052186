"""One scenario's day as a graph of events."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from railcap.delays.network.arrays import (
    EVENT,
    FOREVER_S,
    NONE,
    STAY,
    WAIT,
    Arrays,
    Records,
    to_records,
)
from railcap.delays.network.connections import connection_waits, list_changes
from railcap.delays.network.events import list_events
from railcap.delays.network.primary import with_primary_delays
from railcap.delays.network.railway import Railway
from railcap.delays.network.stations import interval_waits, list_stays
from railcap.delays.network.tracks import kept_order, list_runs, run_records
from railcap.delays.network.waits import couplings, turnarounds


@dataclass(frozen=True)
class EventGraph:
    """`calls` and `events` are as in `list_events`, and `changes` as in `list_changes`."""

    calls: pl.DataFrame
    events: pl.DataFrame
    changes: pl.DataFrame
    arrays: Arrays

    def with_delays(self, events: pl.DataFrame, scale: float) -> Self:
        """With the primary delays of `events`, which are its own rows, times `scale`."""
        duration_s = pl.col("duration_s")
        usual_s = pl.when("is_coupled").then(0.0).otherwise(pl.col("usual_s") * scale)
        # No train gains more time than the run takes. An origin's floor takes any gain.
        usual_s = pl.when(kind="origin").then(usual_s).otherwise(usual_s.clip(-duration_s))
        margin_s = pl.min_horizontal("margin_s", (duration_s + usual_s).clip(0))
        values = events.select(
            "probability",
            mean=pl.col("mean_s") * scale,
            usual=_whole(usual_s),
            margin=pl.when("is_coupled").then(FOREVER_S).otherwise(_whole(margin_s)),
        )
        records, order = self.arrays.events.copy(), events["event"].to_numpy()
        for column in values:
            records[column.name][order] = column.to_numpy()
        return replace(self, arrays=self.arrays._replace(events=records))


def build_graph(railway: Railway) -> EventGraph:
    """The graph of a scenario that has trains. It has no delays or margins until `with_delays`."""
    calls, events = list_events(railway)
    events = with_primary_delays(events, railway.config.delays)
    runs, changes = list_runs(railway, calls), list_changes(railway, calls)
    stays = list_stays(railway, calls, runs)
    waits = pl.concat(
        [
            turnarounds(railway, calls),
            couplings(railway, calls),
            connection_waits(railway, changes),
            kept_order(railway, runs),
            interval_waits(railway, calls),
        ]
    ).sort(pl.all())
    waiting = waits.filter(lead=-FOREVER_S).select("awaited", "event").sort(pl.all())

    records = _event_records(events)
    records["enters"][runs["entry"].sort().to_numpy()] = np.arange(runs.height)
    records["leaves"][runs["exit"].to_numpy()] = True
    records["stay"][stays["first"].to_numpy()] = np.arange(stays.height)
    records["is_awaited"][waiting["awaited"].to_numpy()] = True
    counts = np.bincount(waits["event"].to_numpy(), minlength=len(records))
    records["waits"], records["first_wait"] = counts, counts.cumsum() - counts
    arrays = Arrays(
        records,
        run_records(railway, runs),
        to_records(waits, WAIT),
        to_records(stays, STAY),
        np.array(waiting.to_numpy().T, np.int32, order="C"),
        int(calls["is_first"].sum()),
        round(railway.config.delays.network.keep_order_min * 60),
    )
    return EventGraph(calls, events, changes, arrays)


def _event_records(events: pl.DataFrame) -> Records:
    kind = pl.col("kind")
    keeps_time = (kind == "origin") | ((kind == "dwell") & pl.col("stops"))
    fields = events.select(
        "key",
        "planned",
        train="train_number",
        following=pl.when("is_last").then(NONE).otherwise(pl.col("event").shift(-1)),
        floor=pl.when(keeps_time).then(0).otherwise(-FOREVER_S),
        is_origin=kind == "origin",
        enters=NONE,
        stay=NONE,
    )
    return to_records(fields[np.argsort(events["event"].to_numpy())], EVENT)


def _whole(seconds: pl.Expr) -> pl.Expr:
    """Whole seconds that add up along a train as the fractions do."""
    total = seconds.cum_sum().over("train_number").round()
    return pl.when(kind="origin").then(total).otherwise(total.diff())
