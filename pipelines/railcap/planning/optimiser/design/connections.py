"""Holds the free services to the required connections."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import polars as pl

from railcap.arithmetic import merge_spans
from railcap.findings import Log
from railcap.phrases import Phrase, phrase
from railcap.planning.optimiser.design.model import CLOCK, Model, Need, need, ticks_down
from railcap.planning.optimiser.design.pattern import HOUR
from railcap.planning.optimiser.design.runs import Call, Run
from railcap.planning.optimiser.design.services import TICK_S
from railcap.tables import Row


class _Side(NamedTuple):
    """A line's arrivals from one neighbouring point, or its departures to one.

    They repeat every `period` ticks, or if that is 0 take place only at `times_s`.
    """

    leg: int
    times_s: list[int]
    period: int


def connect(
    model: Model,
    runs: Sequence[Run],
    fixed: Mapping[str, Sequence[Call]],
    trains: pl.DataFrame,
    connections: pl.DataFrame,
    log: Log,
) -> None:
    """A row binds each direction of one line to each of the other, but not for turning back."""
    for row in connections.to_dicts():
        coming, going = (_sides(row, end, runs, fixed, trains) for end in ("from", "to"))
        pairs = list(product(coming, going))
        onward = [(came, goes) for came, goes in pairs if came != goes] or pairs
        movable = [(coming[came], going[goes]) for came, goes in onward]
        movable = [pair for pair in movable if pair[0].leg or pair[1].leg]
        if not movable:
            code = "connection_left_out.fixed" if pairs else "connection_left_out.no_call"
            log.warning(code, point=row["point"], file=row["file"], row_number=row["row_number"])
        ends = {f"{end}_line": _named(row, end) for end in ("from", "to")}
        worded = phrase("optimise.need.connection", place=row["point"], **ends)
        serves = need("connection", worded, most_below=ticks_down(row["min_minutes"] * 60))
        for arrivals, departures in movable:
            _bind(model, arrivals, departures, row, serves)


def _named(row: Row, end: str) -> Phrase | str:
    return row[f"{end}_line"] or phrase("optimise.minute", minute=row[f"{end}_minute"])


def _sides(
    row: Row,
    end: str,
    runs: Sequence[Run],
    fixed: Mapping[str, Sequence[Call]],
    trains: pl.DataFrame,
) -> dict[str | None, _Side]:
    """By neighbouring point. Of several free services, that with the most trains stands for all."""
    line = row[f"{end}_line"]
    if line is None:
        return {None: _Side(CLOCK, [round(row[f"{end}_minute"] * 60)], HOUR)}
    found: dict[str | None, _Side] = {}
    for train in trains.filter(line=line)["train_id"]:
        if at := _call_at(row, end, fixed.get(train, ())):
            found.setdefault(at[0], _Side(CLOCK, [], 0)).times_s.append(at[2])
    for run in sorted(runs, key=lambda run: len(run.hours)):
        if run.service.line == line and (at := _call_at(row, end, run.calls)):
            found[at[0]] = _Side(at[1], [at[2]], run.period)
    return found


def _call_at(row: Row, end: str, calls: Sequence[Call]) -> tuple[str, int, int] | None:
    """The neighbouring point, the leg and the time, if the train offers this side of the change."""
    arrives = end == "from"
    via = row["coming_from" if arrives else "towards"]
    for at, call in enumerate(calls):
        if call.point == row["point"] and (call.may_alight if arrives else call.may_board):
            way = [own.point for own in (calls[:at][::-1] if arrives else calls[at + 1 :])]
            if way and via in (None, *way):
                timed = (call.comes, call.arrival_s) if arrives else (call.goes, call.departure_s)
                return way[0], *timed
    return None


def _bind(model: Model, arrivals: _Side, departures: _Side, row: Row, serves: Need) -> None:
    least_s, most_s = round(row["min_minutes"] * 60), round(row["max_minutes"] * 60)
    every = math.gcd(arrivals.period, departures.period)
    apart_s = np.subtract.outer(departures.times_s, arrivals.times_s).ravel()
    if len(apart_s) == 1:
        low_s, high_s = least_s - int(apart_s[0]), most_s - int(apart_s[0])
        model.keep(arrivals.leg, departures.leg, low_s, high_s, every, serves)
        return
    # Fixed trains need not repeat, so as many of them as can be are met.
    gaps_s = apart_s + TICK_S * np.arange(every)[:, None]
    met = ((gaps_s - least_s) % (every * TICK_S) <= most_s - least_s).sum(axis=1)
    worse = np.flatnonzero(met < met.max()).tolist()
    for low, high in merge_spans((ticks, ticks) for ticks in worse):
        model.forbid(arrivals.leg, departures.leg, low, high, every, serves)
