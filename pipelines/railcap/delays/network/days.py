"""Runs many days on every core, and adds them up."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import reduce

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railcap.cores import cores
from railcap.delays.network.graph import EventGraph
from railcap.delays.network.primary import day_luck
from railcap.delays.on_time import is_on_time
from railcap.settings.delays import DelaySettings
from railcap.tables.punctuality import DAY_FIGURES, WAIT_CAUSES

Counts = NDArray[np.int64]

# A thread holds the delays of this many events at a time, however many days there are.
_BATCH_EVENTS = 200_000
# By default, the most days of these that take no more than so many events in all.
_USUAL_DAYS, _USUAL_EVENTS = (500, 200, 100, 50), 20_000_000


@dataclass(frozen=True)
class Measures:
    """The events of the `arrivals` to measure, and the `passengers` who alight at each.

    A day's figures cover the first so many as are `counted`.
    """

    arrivals: NDArray[np.int32]
    passengers: NDArray[np.float64]
    counted: int


@dataclass(frozen=True)
class Tally:
    """Sums over the days: `passed_s` by event, `missed` by change, and the rest by arrival.

    They are whole numbers, so it does not matter which thread had which day.
    """

    passed_s: Counts
    delay_s: Counts
    on_time: Counts
    late_s: Counts
    missed: Counts


def usual_days(graph: EventGraph) -> int:
    fitting = (days for days in _USUAL_DAYS if days * graph.events.height <= _USUAL_EVENTS)
    return next(fitting, _USUAL_DAYS[-1])


def run_days(
    graph: EventGraph, measures: Measures, days: int, spread: float, settings: DelaySettings
) -> tuple[Tally, pl.DataFrame]:
    """The tally, and the figures of each day."""
    from railcap.delays.network.kernel import Room, run_day

    events, changes, counted = graph.events.height, graph.changes, measures.counted
    luck = day_luck(settings.seed, days, spread)
    size = int(np.clip(_BATCH_EVENTS // events, 1, 25))
    threads = min(cores(), -(-days // size))
    feeder, onward, spare_s = (changes[name].to_numpy() for name in ("feeder", "onward", "spare_s"))
    figures = np.zeros((len(DAY_FIGURES), days))

    def work(thread: int) -> Tally:
        passed_s = _no_waits(graph)
        sizes = *[len(measures.arrivals)] * 3, changes.height
        tally = Tally(passed_s, *(np.zeros(own, np.int64) for own in sizes))
        room, batch = Room.of(graph.arrays), np.empty((size, events), np.int32)
        for first in range(thread * size, days, threads * size):
            own = range(first, min(first + size, days))
            delays = batch[: len(own)]
            knock_on_s = [
                run_day(graph.arrays, day, luck[day], row, passed_s, room)
                for day, row in zip(own, delays, strict=True)
            ]
            missed = delays[:, feeder] - np.where(onward < 0, 0, delays[:, onward]) > spare_s
            arrivals = delays.take(measures.arrivals, axis=1)
            late_s, on_time = np.maximum(arrivals, 0), is_on_time(arrivals, settings)
            figures[:, own] = (
                arrivals[:, :counted].sum(axis=1) / 60 / max(counted, 1),
                on_time[:, :counted].sum(axis=1) / max(counted, 1),
                np.divide(knock_on_s, 60),
                missed.sum(axis=1),
                (late_s * measures.passengers)[:, :counted].sum(axis=1) / 60,
            )
            tally.delay_s[:] += arrivals.sum(axis=0)
            tally.late_s[:] += late_s.sum(axis=0)
            tally.on_time[:] += on_time.sum(axis=0)
            tally.missed[:] += missed.sum(axis=0)
        return tally

    with ThreadPoolExecutor(threads) as pool:
        tallies = list(pool.map(work, range(threads)))
    parts = zip(*(vars(own).values() for own in tallies), strict=True)
    total = Tally(*(reduce(np.add, own) for own in parts))
    return total, pl.DataFrame(dict(zip(DAY_FIGURES, figures, strict=True)))


def each_day(graph: EventGraph, luck: NDArray[np.float64]) -> NDArray[np.int32]:
    """The delay of every event, in a row for each of a few days."""
    from railcap.delays.network.kernel import Room, run_day

    delays, threads = np.empty((len(luck), graph.events.height), np.int32), cores()

    def work(thread: int) -> None:
        room, passed_s = Room.of(graph.arrays), _no_waits(graph)
        for day in range(thread, len(luck), threads):
            run_day(graph.arrays, day, luck[day], delays[day], passed_s, room)

    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, range(min(threads, len(luck)))))
    return delays


def _no_waits(graph: EventGraph) -> Counts:
    return np.zeros((graph.events.height, len(WAIT_CAUSES)), np.int64)
