"""Among timetables that serve the greater aims alike, finds one with wider buffers.

Last of all, it keeps trains near the minutes that they had.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from railcap.planning.optimiser.design.formulation import Formulation
from railcap.planning.optimiser.design.model import CLOCK, ticks_up
from railcap.planning.optimiser.design.operator import TICKS_A_MINUTE
from railcap.planning.optimiser.design.services import TICK_S
from railcap.planning.optimiser.events import EventNetwork, Floats, Ints
from railcap.planning.optimiser.problem import only
from railcap.planning.optimiser.search.annealing import evaluate
from railcap.settings.optimise import OptimiseSettings

# What a tick away from the old minute costs: less than any buffer.
_MOVING = 1e-8
# Passengers are routed, and platforms counted, for at most so many moves.
_MOST_TRIALS = 150


def polish(formulation: Formulation, times: Ints, options: OptimiseSettings) -> Ints:
    """Shifts parts of the timetable, one at a time, for as long as that lowers the cost."""
    problem, model = formulation.problem, formulation.model
    network = problem.network
    finer = _finer_aims(formulation, network, options)

    def cost(tried: Ints) -> float:
        return evaluate(network, tried).cost + float(_curve_costs(finer, tried[None])[0])

    leg_of = np.array(model.leg_of)
    best, trials, has_improved = cost(times), 0, True
    while has_improved:
        has_improved = False
        for legs in _groups(formulation):
            tried = _best_shift(network, finer, times, np.isin(leg_of, legs))
            if tried is None or not problem.allows(tried):
                continue
            if (trials := trials + 1) > _MOST_TRIALS:
                return times
            if (new := cost(tried)) < best and not (problem.review and problem.review(tried)):
                times, best, has_improved = tried, new, True
    return times


def _finer_aims(
    formulation: Formulation, network: EventNetwork, options: OptimiseSettings
) -> EventNetwork:
    """A network of curves alone: the square of each missing buffer, and each service's shift."""
    apart = only(network, np.array(formulation.separating, np.int64))
    slack, wanted = np.arange(network.period), ticks_up(options.buffer_min * 60)
    weight = options.buffer_weight / TICKS_A_MINUTE
    curves = [
        weight * np.clip(wanted - np.minimum(slack, span - slack), 0, wanted) ** 2
        for span in apart.upper - apart.lower
    ]
    for run in formulation.runs:
        away = (slack - run.service.present.shift_s // TICK_S) % run.period
        curves.append(_MOVING * np.sqrt(np.minimum(away, run.period - away)))
    firsts = [run.calls[0].goes for run in formulation.runs]
    return replace(
        apart,
        tail=np.append(apart.tail, [CLOCK] * len(firsts)),
        head=np.append(apart.head, firsts),
        lower=np.append(apart.lower, [0] * len(firsts)),
        curves=dict(enumerate(curves)),
    )


def _groups(formulation: Formulation) -> Iterator[list[int]]:
    """The legs that may shift together: all, a line's, a service's, and parts of that."""
    runs = formulation.runs
    yield [leg for run in runs for leg in run.own_legs]
    for line in dict.fromkeys(run.service.line for run in runs):
        yield [leg for run in runs if run.service.line == line for leg in run.own_legs]
    for legs in (run.own_legs for run in runs):
        yield legs
        for at in range(1, len(legs)):
            yield from (legs[:at], legs[at:], legs[at : at + 1])


def _best_shift(
    network: EventNetwork, finer: EventNetwork, times: Ints, moves: np.ndarray
) -> Ints | None:
    """The allowed shift of these events that is cheapest, passengers aside. None if it is 0."""
    cut = only(network, np.flatnonzero(moves[network.tail] != moves[network.head]))
    tried = (times + np.arange(network.period)[:, None] * moves) % network.period
    slack = _slack(cut, tried)
    tried, slack = (own[(slack <= cut.upper - cut.lower).all(axis=1)] for own in (tried, slack))
    costs = slack @ cut.weight + _curve_costs(cut, tried) + _curve_costs(finer, tried, moves)
    best = int(costs.argmin())
    return tried[best] if costs[best] < costs[0] - _MOVING / 100 else None


def _slack(network: EventNetwork, tried: Ints) -> Ints:
    return (tried[:, network.head] - tried[:, network.tail] - network.lower) % network.period


def _curve_costs(network: EventNetwork, tried: Ints, moves: np.ndarray | None = None) -> Floats:
    """For each row of times. With `moves`, only the curves that their shift changes count."""
    costs = np.zeros(len(tried))
    for activity, curve in network.curves.items():
        tail, head = network.tail[activity], network.head[activity]
        if moves is None or moves[tail] != moves[head]:
            costs += curve[(tried[:, head] - tried[:, tail] - network.lower[activity]) % len(curve)]
    return costs
