"""The study's commuters in one period: the trains of the service window, and the changes."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from railcap.demand.assignment.graph import walks
from railcap.planning.optimiser.design.brief import Tables
from railcap.planning.optimiser.design.model import Activity, Model, ticks_up
from railcap.planning.optimiser.design.runs import Call, Run
from railcap.planning.optimiser.design.services import TICK_S
from railcap.planning.optimiser.events import CHANGE, RIDE, Demand, Floats
from railcap.settings import Settings

# Those who leave late in the window go on by the trains of so long after it.
_AFTER_WINDOW_S = 3600


class Line(NamedTuple):
    """The stops of a train that repeats every `period` ticks. `trains` of it run in the window."""

    key: Hashable
    stops: Sequence[Call]
    period: int
    trains: int


class _Event(NamedTuple):
    """A train at a stop. `beside` is the stop before an arrival, or the one after a departure."""

    event: int
    time_s: int
    train: Hashable
    beside: str


class Market:
    """Who travels between which places, and the lines that may take them.

    A fixed train is taken to run in every period.
    """

    def __init__(
        self,
        runs: Sequence[Run],
        fixed: Mapping[str, Sequence[Call]],
        period: int,
        tables: Tables,
        settings: Settings,
    ) -> None:
        self.period, self.settings = period, settings
        window = settings.windows[settings.service_window]
        self.lines = _lines(runs, fixed, period, window.start, window.length_s)
        routed = tables("demand_journeys").filter(pl.col("status").is_in(_BY_RAIL))
        self.relations: list[tuple[str, str, float]] = routed.filter(pl.col("commuters") > 0)[
            "origin", "destination", "commuters"
        ].rows()
        self.access_s: dict[str, dict[str, float]] = defaultdict(dict)
        for place, point, km in tables("place_stations")["place", "point", "distance_km"].rows():
            self.access_s[place][point] = (km or 0) / settings.demand.access_kmh * 3600
        called = {stop.point for line in self.lines for stop in line.stops}
        stops = tables("points").filter(pl.col("point").is_in(list(called))).sort("point")
        names = stops["point"]
        ways = walks(stops.with_columns(stop=pl.int_range(pl.len())), settings.demand)
        self.changes_s = sorted((names[one], names[other], s) for one, other, s in ways.rows())


_BY_RAIL = ("routed", "no_connection")


def _lines(
    runs: Sequence[Run],
    fixed: Mapping[str, Sequence[Call]],
    period: int,
    start_s: int,
    length_s: int,
) -> list[Line]:
    end_s = start_s + length_s + _AFTER_WINDOW_S
    lines = [
        Line(number, _stops(run.calls), run.period, -(-length_s // run.service.period_s))
        for number, run in enumerate(runs)
        if any(start < end_s and start_s < end for start, end in run.hours)
    ]
    alike: dict[object, Line] = {}
    for train, calls in fixed.items():
        if calls[0].departure_s < end_s and start_s < calls[-1].arrival_s:
            stops = _stops(calls)
            key = tuple((own.point, own.departure_s % (period * TICK_S)) for own in stops)
            line = alike.setdefault(key, Line(train, stops, period, 0))
            alike[key] = line._replace(trains=line.trains + 1)
    return [line for line in (*lines, *alike.values()) if len(line.stops) > 1]


def _stops(calls: Sequence[Call]) -> list[Call]:
    return [call for call in calls if call.serves_passengers]


def add_passengers(model: Model, market: Market) -> None:
    """Each relation takes its quickest way, and waits less where its direct trains are spread."""
    arrivals: dict[str, list[_Event]] = defaultdict(list)
    departures: dict[str, list[_Event]] = defaultdict(list)
    for line in market.lines:
        for later in range(0, model.period, line.period):
            _add_train(model, line, later, arrivals, departures)
    penalty = round(market.settings.demand.transfer_penalty_min * 60 / TICK_S)
    for here, there, change_s in market.changes_s:
        for came in arrivals[here]:
            for goes in departures[there]:
                if came.train != goes.train and came.beside != goes.beside:
                    least = ticks_up(change_s + came.time_s - goes.time_s)
                    least = max(least + _tick(goes.time_s) - _tick(came.time_s), 0)
                    most = least + model.period - 1
                    model.add(Activity(came.event, goes.event, least, most, CHANGE, penalty))
    model.demand = _demand(model, market, arrivals, departures)
    _price_waiting(model, market)


def _tick(time_s: float) -> int:
    return int(time_s + TICK_S // 2) // TICK_S


def _add_train(
    model: Model,
    line: Line,
    later: int,
    arrivals: dict[str, list[_Event]],
    departures: dict[str, list[_Event]],
) -> None:
    train, on_board = (line.key, later), None
    for at, (start, end) in enumerate(pairwise(line.stops)):
        leaves_s, comes_s = start.departure_s + later * TICK_S, end.arrival_s + later * TICK_S
        leaves = model.tied((train, "leaves", start.point, at), start.goes, _tick(leaves_s))
        comes = model.tied((train, "comes", end.point, at), end.comes, _tick(comes_s))
        for tail, head in ((on_board, leaves), (leaves, comes)):
            if tail is not None:
                least = model.after_leg[head] - model.after_leg[tail]
                slack = 0 if model.leg_of[head] == model.leg_of[tail] else model.period - 1
                model.add(Activity(tail, head, least, least + slack, RIDE))
        if start.may_board:
            departures[start.point].append(_Event(leaves, leaves_s, train, end.point))
        if end.may_alight:
            arrivals[end.point].append(_Event(comes, comes_s, train, start.point))
        on_board = comes


def _demand(
    model: Model,
    market: Market,
    arrivals: Mapping[str, list[_Event]],
    departures: Mapping[str, list[_Event]],
) -> Demand:
    origins, destinations, commuters = zip(*market.relations, strict=True)
    number = {place: at for at, place in enumerate(sorted({*origins, *destinations}))}

    def doors(
        places: Sequence[str], events: Mapping[str, list[_Event]], sign: int
    ) -> list[np.ndarray]:
        """Each place with the events at which its people leave home (-1) or get there (1)."""
        found = []
        for place in sorted(set(places)):
            for point, access_s in market.access_s[place].items():
                for own in events[point]:
                    door = own.event
                    if ticks := _tick(access_s):
                        key = (model.keys[door], place)
                        after = model.after_leg[door] + sign * ticks
                        door = model.tied(key, model.leg_of[door], after)
                        tail, head = (own.event, door)[::sign]
                        model.add(Activity(tail, head, ticks, ticks, CHANGE))
                    found.append((number[place], door))
        return list(np.array(found, np.int64).reshape(-1, 2).T.copy())

    return Demand(
        np.array([number[place] for place in origins]),
        np.array([number[place] for place in destinations]),
        np.array(commuters, np.float64),
        *doors(origins, departures, -1),
        *doors(destinations, arrivals, 1),
    )


def _price_waiting(model: Model, market: Market) -> None:
    """Exact for two equally quick lines. With more, each pair bears a share of the waiting."""
    served: dict[str, set[int]] = defaultdict(set)
    for number, line in enumerate(market.lines):
        for stop in line.stops:
            served[stop.point].add(number)
    commuters: dict[tuple[tuple[int, tuple[int, ...]], ...], float] = defaultdict(float)
    for origin, destination, amount in market.relations:
        starts, ends = market.access_s[origin], market.access_s[destination]
        both = set.intersection(
            *({n for own in end for n in served[own]} for end in (starts, ends))
        )
        leaving: dict[int, list[int]] = defaultdict(list)
        for line in (market.lines[number] for number in sorted(both)):
            last = max(at for at, stop in enumerate(line.stops) if stop.point in ends)
            if stops := [stop for stop in line.stops[:last] if stop.point in starts]:
                stop = min(stops, key=lambda own: starts[own.point])
                first = _tick(stop.departure_s - starts[stop.point]) % line.period
                leaving[stop.goes] += range(first, model.period, line.period)
        count = len(leaving)
        for pair in combinations(sorted((leg, tuple(own)) for leg, own in leaving.items()), 2):
            commuters[pair] += amount * 4 / (count * count * (count - 1))
    curves: dict[tuple[int, int], Floats] = defaultdict(lambda: np.zeros(model.period))
    for ((tail, ours), (head, theirs)), amount in commuters.items():
        curves[tail, head] += amount * _mean_waits(ours, theirs, model.period)
    for (tail, head), curve in curves.items():
        model.price(tail, head, curve - curve.min())


def _mean_waits(ours: Sequence[int], theirs: Sequence[int], period: int) -> Floats:
    """The mean wait for the next departure, for each shift of theirs against ours."""
    shifted = (np.array(theirs) + np.arange(period)[:, None]) % period
    times = np.sort(np.hstack([np.tile(ours, (period, 1)), shifted]), axis=1)
    gaps = np.diff(times, axis=1, append=times[:, :1] + period)
    return np.asarray((gaps**2).sum(axis=1) / (2 * period), np.float64)
