"""Retimes a few lines at once with CP-SAT, while the others stay and passengers keep their routes.

It reaches what no shift of a set of events can: other crossings, and mirrored times.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from railcap.planning.optimiser.events import RIDE, Ints
from railcap.planning.optimiser.exact.costs import cost_of
from railcap.planning.optimiser.exact.model import Model
from railcap.planning.optimiser.exact.routes import Routes
from railcap.planning.optimiser.exact.solver import Solver
from railcap.planning.optimiser.problem import Problem
from railcap.planning.optimiser.ties import tie

_WORK = 0.04
_FIRST_SIZE = 2.0
# The number of lines grows by this factor after a repair that is proved best, and else shrinks.
_GROWTH = 1.15


class Repairs:
    """A line is the events that rides, fixed activities and mirrors join, without the clock's."""

    def __init__(self, problem: Problem, solver: Solver) -> None:
        self._problem, self._solver, network = problem, solver, problem.network
        self._random, self._size = np.random.default_rng(solver.seed), _FIRST_SIZE
        self._can_move = tie(network, {}).node > 0
        is_joined = (network.kind == RIDE) | (network.lower == network.upper)
        mirrored = np.array([(own.one, own.other) for own in problem.mirrors], np.int64)
        ends = np.column_stack([network.tail, network.head])
        joins = np.vstack([ends[is_joined], mirrored.reshape(-1, 2)])
        joins = joins[self._can_move[joins].all(axis=1)]
        graph = coo_array((np.ones(len(joins)), tuple(joins.T)), shape=(network.events,) * 2)
        component = connected_components(graph, directed=False)[1]
        self._line = np.unique(np.where(self._can_move, component, -1), return_inverse=True)[1]
        # Line 0 is all that cannot move.
        self.lines = int(self._line.max())

        # Two lines are the closer, the more of the period their activities rule out.
        ruled_out = np.maximum(network.period - 1 - network.upper + network.lower, 0)
        self._closeness = np.zeros((self.lines + 1,) * 2)
        np.add.at(self._closeness, tuple(self._line[ends].T), ruled_out + (network.kind > 0))
        self._closeness += self._closeness.T

    def retimed(self, times: Ints) -> Ints | None:
        """The best times found for some neighbouring lines, drawn at random."""
        return self._best(times, self._around([], round(self._size)))

    def mended(self, times: Ints, broken_at: list[int]) -> Ints | None:
        """An allowed timetable, for one that breaks rules only at these events."""
        lines = np.unique(self._line[broken_at])
        return self._best(times, self._around(lines[lines > 0].tolist(), round(self._size)))

    def _best(self, times: Ints, free: list[int]) -> Ints | None:
        problem, network = self._problem, self._problem.network
        model = Model(problem, self._held(times, free))
        durations = network.durations(times)
        # Passengers who counted on the present waits would never ask for a new connection.
        if self._random.random() < 0.5:
            moves = model.ties.node[network.tail] != model.ties.node[network.head]
            durations = np.where(moves, network.lower, durations)
        loads = Routes(network, durations).loads()
        model.cp.minimize(cost_of(model, loads))
        model.hint(times)
        outcome = self._solver.run(model, _WORK)
        grown = self._size * _GROWTH if outcome.is_proved else self._size / _GROWTH
        self._size = max(1.0, min(grown, self.lines))
        return outcome.times

    def _around(self, lines: list[int], size: int) -> list[int]:
        """These lines, and neighbours drawn until there are `size`."""
        while len(lines) < min(size, self.lines):
            chance = self._closeness[lines].sum(axis=0) + 1e-9
            chance[[0, *lines]] = 0
            lines = [*lines, int(self._random.choice(len(chance), p=chance / chance.sum()))]
        return lines

    def _held(self, times: Ints, free: list[int]) -> dict[int, int]:
        events: Ints = np.flatnonzero(self._can_move & ~np.isin(self._line, free))
        return dict(zip(events.tolist(), times[events].tolist(), strict=True))
