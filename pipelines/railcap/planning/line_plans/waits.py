"""The least waiting that keeps trains out of each other's way, as a problem for the optimiser.

A leg is the part of a run between two places where the train may wait. Its delay is how much
later than planned it is run. Leg 0 stands for all that cannot move, and has no delay.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from railcap.arithmetic import Span, merge_spans
from railcap.planning.optimiser.events import EventNetwork, Ints
from railcap.planning.optimiser.problem import AnyOf, Problem, UndecidedError, Walk

# For two legs, what the first's delay less the second's must not be.
Forbidden = Mapping[tuple[int, int], Sequence[Span]]
# The first leg's delay is at least the second's plus so much.
Precedence = tuple[int, int, int]
WaysOut = Callable[[Sequence[int]], Sequence[Precedence] | None]

_MOST_WORK = 5.0


def least_delays(
    chains: Sequence[Sequence[int]],
    weights: Sequence[int],
    forbidden: Forbidden,
    max_wait: int,
    other_ways_out: WaysOut = lambda _: None,
) -> list[int] | None:
    """Each leg's delay, or None if no waits will do. Raises `UndecidedError` if it gives up.

    A chain is one direction's legs in order, from leg 0. The weighted sum of the delays of the
    chains' last legs is least. Among equals so is the sum of all delays: trains wait as late as
    they can.

    `other_ways_out` finds a clash of more than two trains among some delays, and gives the ways to
    settle it, or None if there is no clash. All times are whole numbers of one unit.
    """
    no_delays = [0] * (max(max(chain) for chain in chains) + 1)
    is_clashing = any(low <= 0 <= high for spans in forbidden.values() for low, high in spans)
    if not is_clashing and other_ways_out(no_delays) is None:
        return no_delays

    # OR-Tools takes a second to load, which only a row with a clash should cost.
    from railcap.planning.optimiser.exact.costs import cost_of
    from railcap.planning.optimiser.exact.model import Model
    from railcap.planning.optimiser.exact.solver import Solver

    model, solver = Model(_problem(chains, weights, forbidden, max_wait, other_ways_out)), Solver()
    model.cp.minimize(cost_of(model))
    outcome = solver.run(model, _MOST_WORK, with_lp=True)
    if solver.was_interrupted:
        raise KeyboardInterrupt
    if outcome.times is None and not outcome.is_proved:
        raise UndecidedError
    return None if outcome.times is None else outcome.times.tolist()


def _problem(
    chains: Sequence[Sequence[int]],
    weights: Sequence[int],
    forbidden: Forbidden,
    max_wait: int,
    other_ways_out: WaysOut,
) -> Problem:
    """An event is a leg, and its time the delay. The period is so long that nothing wraps round."""
    legs = max(max(chain) for chain in chains) + 1
    reach = max_wait * (max(map(len, chains)) - 1)
    period = 2 * reach + 2
    # The aim counts for more than all the delays together, which only break ties.
    aim = legs * reach + 1
    activities = [
        (earlier, later, 0, max_wait, aim * weight + len(chain) - 1 - at)
        for chain, weight in zip(chains, weights, strict=True)
        for at, (earlier, later) in enumerate(pairwise(chain))
    ]
    activities += [
        (other, one, min(high, reach) + 1, period + max(low, -reach) - 1, 0)
        for (one, other), spans in forbidden.items()
        for low, high in merge_spans(spans)
        if low <= reach and high >= -reach
    ]

    def review(delays: Ints) -> list[AnyOf]:
        if (ways := other_ways_out(delays.tolist())) is None:
            return []
        walks = (Walk((other, leg), (max(least, -reach),), reach) for leg, other, least in ways)
        return [AnyOf(tuple(walks))]

    tail, head, lower, upper, weight = np.array(activities, np.int64).reshape(-1, 5).T
    zeros = np.zeros_like(tail)
    network = EventNetwork(
        period, legs, tail, head, lower, upper, zeros, zeros, weight.astype(float)
    )
    return Problem(network, review=review)
