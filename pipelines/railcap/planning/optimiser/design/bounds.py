"""How far a proposal can at most be from the best."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import cache
from itertools import pairwise

import polars as pl

from railcap.planning.optimiser.design.formulation import Formulation
from railcap.planning.optimiser.design.operator import TICKS_A_MINUTE
from railcap.planning.optimiser.design.passengers import Market
from railcap.planning.optimiser.events import Ints
from railcap.planning.optimiser.problem import Answer
from railcap.planning.optimiser.search.annealing import evaluate

# The solver's bound is a float, and must not be rounded up for its error alone.
_FLOAT_ERROR = 1e-6


def minutes_over_floor(formulation: Formulation, times: Ints) -> float:
    """The main aim at these times, less what it would be if no train were ever in the way."""
    found = evaluate(formulation.model.network(with_lesser_aims=False), times)
    return (found.cost - found.lower_bound) / TICKS_A_MINUTE


def proved_over_floor(formulation: Formulation, answer: Answer) -> float:
    """How many of those minutes the solver has proved that every timetable must have."""
    model = formulation.model
    floor = evaluate(model.network(with_lesser_aims=False), answer.times).lower_bound
    ticks = answer.lower_bound - model.most_side_cost() - floor
    if formulation.market is None and not model.demand.passengers.size:
        # All the trains of a service wait alike, and for whole ticks.
        step = math.gcd(*(len(run.hours) for run in formulation.runs))
        ticks = step * math.ceil(ticks / step - _FLOAT_ERROR)
    return max(ticks, 0) / TICKS_A_MINUTE


def least_passenger_minutes(market: Market, journeys: pl.DataFrame) -> float:
    """As if all took their best connection, and every useful train were one, evenly spread."""
    settings = market.settings
    window_min = settings.windows[settings.service_window].length_s / 60
    leaving, coming = _Useful(market, 1), _Useful(market, -1)
    unrouted = journeys.filter(pl.col("status") != "routed")["commuters"]
    minutes = [*unrouted * settings.demand.max_journey_min]
    for row in journeys.filter(status="routed").to_dicts():
        ends = row["origin"], row["destination"]
        most = max(min(leaving.trains(*ends), coming.trains(*ends[::-1])), row["connections"])
        best = row["journey_min"] + row["transfers"] * settings.demand.transfer_penalty_min
        minutes.append(row["commuters"] * (best + window_min / most / 2))
    return math.fsum(minutes)


class _Useful:
    """Counts the trains from a place that lead to another without coming back; or the reverse."""

    def __init__(self, market: Market, direction: int) -> None:
        self._stations = market.access_s
        self._onward: dict[str, set[str]] = defaultdict(set)
        self._hops: dict[str, list[tuple[int, str]]] = defaultdict(list)
        self._trains = [line.trains for line in market.lines]
        for number, line in enumerate(market.lines):
            for here, there in pairwise(line.stops[::direction]):
                self._onward[here.point].add(there.point)
                self._hops[here.point].append((number, there.point))
        for one, other, _ in market.changes_s:
            self._onward[one].add(other)
        self._reach = cache(self._reach_by_line)

    def trains(self, place: str, other: str) -> int:
        wanted = self._stations[other].keys()
        reach = self._reach(place).items()
        return sum(self._trains[line] for line, stops in reach if not wanted.isdisjoint(stops))

    def _reach_by_line(self, place: str) -> Mapping[int, set[str]]:
        own = self._stations[place]
        hops = [hop for point in own for hop in self._hops[point]]
        beyond = {stop: self._reached(stop, own) for stop in {stop for _, stop in hops}}
        found: dict[int, set[str]] = defaultdict(set)
        for line, stop in hops:
            found[line] |= beyond[stop]
        return found

    def _reached(self, start: str, avoided: Collection[str]) -> set[str]:
        reached, open_stops = {start}, [start]
        while open_stops:
            if (stop := open_stops.pop()) not in avoided:
                open_stops += self._onward[stop] - reached
                reached |= self._onward[stop]
        return reached
