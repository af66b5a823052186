"""What no timetable can beat: every activity at its best, and a model in which passengers choose.

The model is exact where it lists all of a relation's routes. Where they are too many, one more
choice stands for the rest at the least that they could take, so its bound always holds.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr

from railcap.planning.optimiser.events import RULE
from railcap.planning.optimiser.exact.costs import cost_of
from railcap.planning.optimiser.exact.model import Model, Ticks
from railcap.planning.optimiser.exact.routes import Routes
from railcap.planning.optimiser.exact.solver import Solver
from railcap.planning.optimiser.exact.ties import tie
from railcap.planning.optimiser.problem import Problem, only

# The routes that a model lists in all, and the steps of the search for each.
_MOST_ROUTES, _STEPS_PER_ROUTE = 3000, 40
_SWITCH_WORK = 1.0

Link = tuple[int, int]


class Bounds:
    """`plain` is the cost with every activity at its best, and the cheapest allowed switches."""

    def __init__(self, problem: Problem) -> None:
        self._problem, network = problem, problem.network
        self._is_sure = np.ones(len(network.tail), bool)
        self._is_sure[[own for own, when in problem.conditions.items() if when]] = False
        ties = tie(network, self._is_sure, {})
        self.nodes = int(ties.node.max()) + 1
        is_tied = ties.node[network.tail] == ties.node[network.head]
        span = np.minimum(network.upper - network.lower, network.period - 1)
        self._shortest = network.lower + np.where(is_tied, ties.offsets(network), 0)
        self._longest = np.where(is_tied, self._shortest, network.lower + span)

        self._routes = Routes(network, self._shortest)
        # A relation takes no longer than on the routes that every timetable has.
        self._most = Routes(network, self._longest, self._is_sure).least
        self._most_of_any = (self._longest + network.penalty).sum() + problem.stranded_ticks
        stranded = np.where(np.isinf(self._most), problem.stranded_ticks, np.inf)
        self._least = np.minimum(self._routes.least, stranded)
        self.plain = float(self._least @ network.demand.passengers) + self._least_of_activities()

    @property
    def is_worth_a_model(self) -> bool:
        return len(self._least) <= _MOST_ROUTES

    def model(self, to_beat: float) -> Model:
        """Its optimum is no higher than the cost of any timetable that costs `to_beat` or less."""
        model, passengers = Model(self._problem), self._problem.network.demand.passengers
        links, wanted = _Links(model), np.flatnonzero(passengers > 0).tolist()
        costs = [cost_of(model)]
        for relation in wanted:
            # On a longer route, this relation alone would use up all that there is to gain.
            useful = self._least[relation] + (to_beat - self.plain) / passengers[relation] + 1e-6
            routes, rest = self._listed(relation, useful, max(1, _MOST_ROUTES // len(wanted)))
            costs.append(float(passengers[relation]) * self._ticks(links, relation, routes, rest))
        model.cp.minimize(LinearExpr.sum(costs))
        return model

    def _listed(
        self, relation: int, useful: float, count: int
    ) -> tuple[list[list[Link]], int | None]:
        """The quickest routes, and the least ticks of those left out, if any of them matters."""
        routes: list[list[Link]] = []
        for ticks, events in self._routes.in_order(relation, _STEPS_PER_ROUTE * (count + 10)):
            # A passenger is stranded only if no route exists, however long.
            if ticks > useful and np.isfinite(self._most[relation]):
                break
            if not events or len(routes) == count or ticks >= self._most[relation]:
                return routes, int(min(ticks, self._most[relation]))
            routes.append(list(pairwise(events)))
        return routes, None

    def _ticks(
        self, links: "_Links", relation: int, routes: list[list[Link]], rest: int | None
    ) -> Ticks:
        cp = links.model.cp
        choices = [(links.ticks(route), links.needs(route)) for route in routes]
        if rest is not None:
            choices.append((rest, []))
        if np.isinf(self._most[relation]):
            is_stranded = cp.new_bool_var("")
            for _, needs in choices[: len(routes)]:
                cp.add_bool_or([~is_stranded, *(~own for own in needs)])
            choices.append((self._problem.stranded_ticks, [is_stranded]))
        if len(choices) == 1 and not choices[0][1]:
            return choices[0][0]
        most = min(self._most[relation], self._most_of_any)
        taken = cp.new_int_var(int(self._least[relation]), int(most), "")
        chosen = [cp.new_bool_var("") for _ in choices]
        cp.add_exactly_one(chosen)
        for (ticks, needs), is_chosen in zip(choices, chosen, strict=True):
            cp.add(taken >= ticks).only_enforce_if(is_chosen)
            cp.add_bool_and(needs).only_enforce_if(is_chosen)
        return taken

    def _least_of_activities(self) -> float:
        problem, network = self._problem, self._problem.network
        least = np.minimum(network.weight * self._shortest, network.weight * self._longest)
        for own, curve in network.curves.items():
            ticks = np.arange(self._shortest[own], self._longest[own] + 1)
            costs = network.weight[own] * ticks + curve[ticks - network.lower[own]]
            least[own] = costs.min() if len(ticks) else 0
        if not problem.switches:
            return float(least.sum())
        bare = replace(only(network, np.zeros(0, np.int64)), events=1)
        model = Model(Problem(bare, problem.switches, problem.limits))
        unsure = np.flatnonzero(~self._is_sure & (least != 0)).tolist()
        costs = [float(least[own]) * model.literal(problem.conditions[own]) for own in unsure]
        model.cp.minimize(cost_of(model) + LinearExpr.sum(costs))
        return float(least[self._is_sure].sum()) + Solver().run(model, _SWITCH_WORK).bound


class _Links:
    """The time from one event to the next, on the quickest activity between them that exists."""

    def __init__(self, model: Model) -> None:
        self.model, network = model, model.problem.network
        self._activities = defaultdict(list)
        for own in np.flatnonzero(network.kind != RULE).tolist():
            self._activities[int(network.tail[own]), int(network.head[own])].append(own)
        self._made: dict[Link, tuple[Ticks, IntVar]] = {}

    def ticks(self, route: list[Link]) -> Ticks:
        return LinearExpr.sum([self._link(link)[0] for link in route])

    def needs(self, route: list[Link]) -> list[IntVar]:
        """The literals that must all be true for the route to exist."""
        literals = (self._link(link)[1] for link in route)
        return [own for own in literals if own.index != self.model.always.index]

    def _link(self, link: Link) -> tuple[Ticks, IntVar]:
        if link not in self._made:
            ways = [self._way(activity) for activity in self._activities[link]]
            self._made[link] = ways[0] if len(ways) == 1 else self._quickest(link, ways)
        return self._made[link]

    def _way(self, activity: int) -> tuple[Ticks, IntVar]:
        model, network = self.model, self.model.problem.network
        tail, head, lower = (
            int(own[activity]) for own in (network.tail, network.head, network.lower)
        )
        ticks = lower if lower == network.upper[activity] else model.duration(tail, head, lower)
        return ticks + int(network.penalty[activity]), model.variable(int(model.exists[activity]))

    def _quickest(self, link: Link, ways: list[tuple[Ticks, IntVar]]) -> tuple[Ticks, IntVar]:
        cp, network = self.model.cp, self.model.problem.network
        least = (network.lower + network.penalty)[self._activities[link]]
        taken = cp.new_int_var(int(least.min()), int(least.max()) + network.period, "")
        exists, chosen = cp.new_bool_var(""), [cp.new_bool_var("") for _ in ways]
        cp.add_max_equality(exists, [literal for _, literal in ways])
        cp.add(LinearExpr.sum(chosen) == exists)
        for (ticks, literal), is_chosen in zip(ways, chosen, strict=True):
            cp.add_implication(is_chosen, literal)
            cp.add(taken >= ticks).only_enforce_if(is_chosen)
        return taken, exists
