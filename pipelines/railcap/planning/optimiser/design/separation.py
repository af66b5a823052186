"""Keeps the free services clear of each other and of the fixed trains, on tracks and in throats.

The rules come from the day's real pairs of trains, so a peak extra binds only what runs with it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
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
    model: Model, runs: Sequence[Run], railway: Railway, trains: pl.DataFrame, events: pl.DataFrame
) -> list[int]:
    """Returns the numbers of the activities that it adds."""
    reach = {CLOCK: _Reach(None, 0, 0, 0)}
    for run in runs:
        earliest, latest = run.service.earliest_s // TICK_S, run.service.latest_s // TICK_S
        for place, leg in enumerate(run.own_legs):
            reach[leg] = _Reach(run, place, earliest, latest + place * run.max_wait)
    widest = max(own.latest for own in reach.values()) - min(own.earliest for own in reach.values())

    forbidden: dict[tuple[int, int, int, Need], set[Span]] = defaultdict(set)
    needs: dict[tuple[bool, frozenset[str]], Need] = {}
    for clash in _clashes(runs, railway, trains, events, widest * TICK_S):
        low, high = ticks_up(clash.span[0]), ticks_down(clash.span[1])
        one, other = (reach[leg] for leg in clash.legs)
        least, most, every = _differences(one, other, model.period)
        if low <= high and low <= most and high >= least:
            if least == most == 0:
                # A service in its own way: all that counts is by how much.
                high = min(high, -low)
                low = -high
            span = (low % every, low % every + high - low)
            # A section is one place, from whichever end it is named.
            place = clash.interval is None, frozenset(clash.place.split("–"))
            forbidden[*clash.legs, every, needs.setdefault(place, _need(clash))].add(span)
    return [
        activity
        for (head, tail, every, serves), spans in forbidden.items()
        for low, high in _widest(spans)
        for activity in model.forbid(tail, head, low, high, every, serves)
    ]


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
        return min(waits, 0), max(waits, 0), period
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
