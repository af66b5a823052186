"""Keeps the free services clear of each other and of the fixed trains, on tracks and in throats.

The rules come from the day's real pairs of trains, so a peak extra binds only what runs with it.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import polars as pl

from railcap.arithmetic import Span
from railcap.phrases import phrase
from railcap.planning.line_plans.clashes import Clash, Traffic
from railcap.planning.optimiser.design.model import CLOCK, Model, Need, need, ticks_down, ticks_up
from railcap.planning.optimiser.design.runs import Run
from railcap.planning.optimiser.design.services import TICK_S
from railcap.planning.scenarios.railway import Railway


class _Reach(NamedTuple):
    """The ticks by which a leg can move. Leg `place` of its run comes after so many waits."""

    run: Run | None
    place: int
    earliest: int
    latest: int


def keep_apart(
    model: Model,
    runs: Sequence[Run],
    railway: Railway,
    trains: pl.DataFrame,
    events: pl.DataFrame,
    published: Collection[str],
) -> list[int]:
    """Returns the numbers of the activities that it adds.

    Two trains of the `published` numbers that are too close may stay just as they are.
    """
    reach = {CLOCK: _Reach(None, 0, 0, 0)}
    for run in runs:
        earliest, latest = run.service.earliest_s // TICK_S, run.service.latest_s // TICK_S
        for place, leg in enumerate(run.own_legs):
            waits = 0 if run.service.is_published else place * run.max_wait
            reach[leg] = _Reach(run, place, earliest, latest + waits)
    widest = max(own.latest for own in reach.values()) - min(own.earliest for own in reach.values())

    forbidden: dict[tuple[int, int, int, Need], set[Span]] = defaultdict(set)
    needs: dict[tuple[bool, frozenset[str]], Need] = {}
    for clash in _clashes(runs, railway, trains, events, widest * TICK_S):
        one, other = (reach[leg] for leg in clash.legs)
        least, most, every = _differences(one, other, model.period)
        for low, high in _too_close(clash, published):
            if low > high or low > most or high < least:
                continue
            if least == most == 0 and one.run is other.run:
                # A service in its own way: all that counts is by how much.
                high = min(high, -low)
                low = -high
            elif all(own.run is None or own.run.service.is_published for own in (one, other)):
                # What is out of reach would come round the period, and forbid what is allowed.
                low, high = max(low, least), min(high, most)
            span = (low % every, low % every + high - low)
            # A section is one place, from whichever end it is named.
            where = clash.interval is None, frozenset(clash.place.split("–"))
            forbidden[*clash.legs, every, needs.setdefault(where, _need(clash))].add(span)
    return [
        activity
        for (head, tail, every, serves), spans in forbidden.items()
        for low, high in _widest(spans)
        for activity in model.forbid(tail, head, low, high, every, serves)
    ]


def _too_close(clash: Clash, published: Collection[str]) -> list[Span]:
    low, high = ticks_up(clash.span[0]), ticks_down(clash.span[1])
    if clash.is_at_planned_times and clash.train in published and clash.other in published:
        return [(low, -1), (1, high)]
    return [(low, high)]


def _clashes(
    runs: Sequence[Run], railway: Railway, trains: pl.DataFrame, events: pl.DataFrame, reach_s: int
) -> Iterator[Clash]:
    # A row's crossing stations bind it against the rows before it.
    rows = sorted(runs, key=lambda run: run.service.crossings is not None)
    along = {call.point for run in runs for call in run.calls}
    traffic = Traffic(railway, trains, events, [run.service.trains for run in rows], along)
    legs = {train: own for run in runs for train, own in run.legs.items()}
    for row, run in enumerate(rows):
        named = run.service.crossings
        yield from traffic.clashes(
            row, legs, reach_s, railway.crossing_stations if named is None else named
        )


def _differences(one: _Reach, other: _Reach, period: int) -> tuple[int, int, int]:
    """The least and the most that one leg less the other can be, and after how long it repeats."""
    if one.run and one.run is other.run:
        waits = (one.place - other.place) * one.run.max_wait
        widest = one.latest - other.earliest, other.latest - one.earliest
        return max(min(waits, 0), -widest[1]), min(max(waits, 0), widest[0]), period
    runs = (own.run for own in (one, other))
    every = math.gcd(period, *(run.period for run in runs if run and run.service.takes_any_minute))
    return one.earliest - other.latest, one.latest - other.earliest, every


def _need(clash: Clash) -> Need:
    kind = "interval" if clash.interval else "section"
    return need(kind, phrase(f"optimise.need.{kind}", place=clash.place))


def _widest(spans: set[Span]) -> Iterator[Span]:
    """Those that lie in no other. They are not merged, as each would give way by itself."""
    reached = -1
    for low, high in sorted(spans, key=lambda span: (span[0], -span[1])):
        if high > reached:
            reached = high
            yield low, high
