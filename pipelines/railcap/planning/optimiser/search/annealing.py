"""Shortens the passengers' journeys by simulated annealing, with a chain on each core."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from threading import Event

import numpy as np

from railcap.cores import cores
from railcap.planning.optimiser.events import EventNetwork, Ints
from railcap.planning.optimiser.search.contraction import Contraction
from railcap.planning.optimiser.search.moves import anneal, scratch_for
from railcap.planning.optimiser.search.routing import no_paths, route

# Called after each stage with the share of the search that is done and the lowest cost so far.
Progress = Callable[[float, float], None]

# Without a time limit their number is fixed, so that the result does not depend on the machine.
_CHAINS = 2
_STAGES = 40
# The stages after which every chain goes on from the cheapest one.
_REGROUP = (20, 26, 32, 36)
# The temperature after each share of the search, in units of how far a move's costs usually lie
# apart. The brief first part melts any timetable; most settle in the long second one.
_COOLING = {0: 1.0, 0.1: 0.1, 1: 0.0003}
# A relation remembers up to a dozen paths, and fewer where all would not fit this many.
_MOST_KEPT, _MOST_PATHS = 12, 1_000_000
# Between two routings, the moves do this many times a routing's work.
_MOVES_PER_ROUTING = 20
_HOPEFUL_EVERY = 4


@dataclass(frozen=True)
class Solution:
    """`lower_bound` is the cost with every activity at its best. No timetable costs less.

    `unserved` is the passengers whom no train takes, and whom the costs leave out.
    """

    times: Ints
    cost: float
    lower_bound: float
    unserved: float
    was_interrupted: bool = False


class _Chain:
    def __init__(self, problem: Contraction, times: Ints, seed: list[int]) -> None:
        self._problem, self._random = problem, np.random.default_rng(seed)
        journeys = problem.journeys
        self._routings = 0
        self._make_room(16)
        origins = np.count_nonzero(np.diff(journeys.relation_start))
        routing_work = origins * len(journeys.head) + 100 * len(journeys.passengers)
        self._work = max(200_000, _MOVES_PER_ROUTING * int(routing_work))
        self.best_cost, self.best_time = np.inf, problem.node_times(times)
        self.go_to(self.best_time)

    def go_to(self, node_times: Ints) -> None:
        self.time, self._slack = node_times.copy(), self._problem.slacks(node_times)
        self._reroute()

    def step(self, temperature: float) -> float:
        """Moves for a while and routes again. Returns how far a move's costs lay apart."""
        spread, moves = anneal(
            self._problem.arcs,
            self._problem.journeys.passengers,
            self._paths,
            self.time,
            self._slack,
            self._scratch,
            temperature,
            self._work,
            int(self._random.integers(2**31)),
        )
        if self._routings % _HOPEFUL_EVERY == 1:
            # Paths that are not yet the quickest, but would be if some of their waits shrank.
            shrunk = self._slack * self._random.integers(2, size=len(self._slack))
            route(self._problem.journeys, shrunk, self._paths, self._routings)
        self._reroute()
        return float(spread / max(moves, 1))

    def _make_room(self, longest: int) -> None:
        arcs, relations = self._problem.arcs, len(self._problem.journeys.passengers)
        kept = min(_MOST_KEPT, max(2, _MOST_PATHS // max(relations, 1)))
        self._paths = no_paths(relations, len(arcs.span), kept, longest)
        self._scratch = scratch_for(arcs, self._paths)

    def _reroute(self) -> None:
        self._routings += 1
        problem = self._problem
        ticks, self.unserved, longest = route(
            problem.journeys, self._slack, self._paths, self._routings
        )
        if longest > self._paths.arcs.shape[1]:
            self._make_room(longest * 3 // 2)
            self._reroute()
        self.cost = ticks + problem.activity_cost(self._slack)
        if self.cost < self.best_cost:
            self.best_cost, self.best_time = self.cost, self.time.copy()


def evaluate(network: EventNetwork, times: Ints) -> Solution:
    """The cost of a timetable that the network allows, as it stands."""
    problem = Contraction(network)
    return _solution(problem, _Chain(problem, times, [0]))


def improve(
    network: EventNetwork,
    times: Ints,
    *,
    seed: int = 0,
    seconds: float | None = None,
    rounds: int = 400,
    progress: Progress | None = None,
) -> Solution:
    """The cheapest timetable found from one that the network allows. It is never a worse one.

    It searches for `seconds`, or else routes the passengers `rounds` times in each chain, and then
    the same seed gives the same result. Ctrl+C ends the search and keeps the best so far.
    """
    began, stop = time.monotonic(), Event()
    problem = Contraction(network)
    count = _CHAINS if seconds is None else cores()
    chains = [_Chain(problem, times, [seed, number]) for number in range(count)]

    def run_stage(chain: _Chain, stage: int, scale: float) -> None:
        done, steps = stage / _STAGES, 0
        while done < (stage + 1) / _STAGES and not stop.is_set():
            chain.step(scale * _temperature(done))
            steps += 1
            if seconds is None:
                done = stage / _STAGES + steps / rounds
            else:
                done = (time.monotonic() - began) / max(seconds, 1e-9)
                if done >= 1:
                    stop.set()

    was_interrupted = False
    with ThreadPoolExecutor(cores()) as pool:
        try:
            # A few greedy rounds show the size of the costs at stake.
            scale = max(1e-9, *pool.map(lambda own: [own.step(1e-9) for _ in range(2)][-1], chains))
            for stage in range(_STAGES):
                list(pool.map(run_stage, chains, [stage] * count, [scale] * count))
                if stage + 1 in _REGROUP and not stop.is_set():
                    leader = min(chains, key=lambda chain: chain.cost).time.copy()
                    list(pool.map(_Chain.go_to, chains, [leader] * count))
                if progress:
                    progress((stage + 1) / _STAGES, min(chain.best_cost for chain in chains))
        except KeyboardInterrupt:
            was_interrupted = True
        finally:
            stop.set()
    return _solution(problem, min(chains, key=lambda chain: chain.best_cost), was_interrupted)


def _temperature(done: float) -> float:
    return float(np.exp(np.interp(done, list(_COOLING), np.log(list(_COOLING.values())))))


def _solution(problem: Contraction, chain: _Chain, was_interrupted: bool = False) -> Solution:
    arcs, journeys = problem.arcs, problem.journeys
    unused = no_paths(len(journeys.passengers), len(arcs.span), 1, 1)
    ticks, *_ = route(journeys, np.zeros(len(arcs.span), np.int64), unused, 1)
    bound = ticks + problem.activity_cost(problem.cheapest_slacks())
    times = problem.event_times(chain.best_time)
    return Solution(times, chain.best_cost, bound, chain.unserved, was_interrupted)
