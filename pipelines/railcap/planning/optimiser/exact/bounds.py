"""What no timetable can beat: every activity at its best, and a model in which passengers choose.

The model is exact where it lists all of a relation's routes. Where they are too many, one more
choice stands for the rest at the least that they could take, so its bound always holds.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from railcap.planning.optimiser.events import RULE
from railcap.planning.optimiser.exact.costs import cost_of
from railcap.planning.optimiser.exact.model import Model, Ticks
from railcap.planning.optimiser.exact.routes import Routes
from railcap.planning.optimiser.problem import Problem
from railcap.planning.optimiser.ties import tie

# With more nodes than this, CP-SAT's bound is no better than the plain one.
_MOST_NODES = 60
# The routes that a model lists in all, and the steps of the search for each.
_MOST_ROUTES, _STEPS_PER_ROUTE = 3000, 40

Link = tuple[int, int]


class Bounds:
    """`plain` is the cost with every activity at its best."""

    def __init__(self, problem: Problem) -> None:
        self._problem, network = problem, problem.network
        ties = tie(network, {})
        self.nodes = int(ties.node.max()) + 1
        is_tied = ties.node[network.tail] == ties.node[network.head]
        span = np.minimum(network.upper - network.lower, network.period - 1)
        self._shortest = network.lower + np.where(is_tied, ties.offsets(network), 0)
        self._longest = np.where(is_tied, self._shortest, network.lower + span)

        self._routes = Routes(network, self._shortest)
        least, passengers = self._routes.least, network.demand.passengers
        self._served = np.flatnonzero(np.isfinite(least) & (passengers > 0))
        journeys = least[self._served] @ passengers[self._served]
        self.plain = float(journeys) + self._least_of_activities()

    @property
    def is_worth_a_model(self) -> bool:
        return self.nodes <= _MOST_NODES and len(self._served) <= _MOST_ROUTES

    def model(self, to_beat: float) -> Model:
        """Its optimum is no higher than the cost of any timetable that costs `to_beat` or less."""
        model, network = Model(self._problem), self._problem.network
        links, most = _Links(model), Routes(network, self._longest).least
        costs: list[LinearExpr | float] = [cost_of(model)]
        for relation in self._served.tolist():
            least, passengers = self._routes.least[relation], network.demand.passengers[relation]
            # On a longer route, this relation alone would use up all that there is to gain.
            useful = least + (to_beat - self.plain) / passengers + 1e-6
            choices = list(self._choices(links, relation, useful, most[relation]))
            costs.append(float(passengers) * links.quickest(choices, least, most[relation]))
        model.cp.minimize(LinearExpr.sum(costs))
        return model

    def _choices(
        self, links: "_Links", relation: int, useful: float, most: float
    ) -> Iterator[Ticks]:
        """The ticks of the quickest routes, and the least of those left out, if any matters."""
        count = max(1, _MOST_ROUTES // len(self._served))
        routes = self._routes.in_order(relation, _STEPS_PER_ROUTE * (count + 10))
        for listed, (ticks, events) in enumerate(routes):
            if ticks > useful:
                return
            if not events or listed == count or ticks >= most:
                yield int(min(ticks, most))
                return
            yield LinearExpr.sum([links.ticks(link) for link in pairwise(events)])

    def _least_of_activities(self) -> float:
        network = self._problem.network
        least = np.minimum(network.weight * self._shortest, network.weight * self._longest)
        for own, curve in network.curves.items():
            ticks = np.arange(self._shortest[own], self._longest[own] + 1)
            least[own] = (network.weight[own] * ticks + curve[ticks - network.lower[own]]).min()
        return float(least.sum())


class _Links:
    """The time from one event to the next, on the quickest activity between them."""

    def __init__(self, model: Model) -> None:
        self._model, network = model, model.problem.network
        self._ways = defaultdict(list)
        rows = np.column_stack([network.tail, network.head, network.lower, network.penalty])
        for tail, head, lower, penalty in rows[network.kind != RULE].tolist():
            self._ways[tail, head].append((lower, penalty))
        self._made: dict[Link, Ticks] = {}

    def ticks(self, link: Link) -> Ticks:
        if link not in self._made:
            model, ways = self._model, self._ways[link]
            choices = [model.duration(*link, lower) + penalty for lower, penalty in ways]
            least = min(map(sum, ways))
            self._made[link] = self.quickest(choices, least, least + model.period)
        return self._made[link]

    def quickest(self, choices: Sequence[Ticks], least: float, most: float) -> Ticks:
        if len(choices) == 1:
            return choices[0]
        taken = self._model.cp.new_int_var(int(least), int(most), "")
        self._model.cp.add_min_equality(taken, choices)
        return taken
