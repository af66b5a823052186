import math
import random
import signal
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from railcap.planning.optimiser.events import CHANGE, RIDE, RULE, Demand, EventNetwork
from railcap.planning.optimiser.exact.bounds import Bounds
from railcap.planning.optimiser.exact.solver import Solver
from railcap.planning.optimiser.problem import (
    AnyOf,
    Mirror,
    NoTimetableError,
    Problem,
    Requirement,
    Walk,
)
from railcap.planning.optimiser.solve import solve, solve_with_cp_sat_alone


def network_of(period, activities, **more):
    """An activity is its tail, head, lower, upper and then, if not 0, kind, penalty and weight."""
    table = np.array([(*own, 0, 0, 0)[:7] for own in activities], float).T
    events = int(table[:2].max()) + 1
    return EventNetwork(period, events, *table[:6].astype(np.int64), table[6], **more)


def random_problem(seed):
    """Four events besides the clock, with every kind of rule and cost."""
    chance, period = random.Random(seed), 5
    activities, curves = [], {}
    for number in range(9):
        lower, kind = chance.randint(0, 7), chance.choice([RULE, RIDE, CHANGE, CHANGE])
        upper = lower + chance.choice([0, 2, 3, 3, 4, 4, 4, 4])
        weight = chance.choice([0, 0, 0.5, 2])
        activities.append((*chance.sample(range(5), 2), lower, upper, kind, kind // 2, weight))
        if chance.random() < 0.2:
            curves[number] = np.array([chance.uniform(0, 9) for _ in range(period)])
    origin, destination = np.array([chance.sample(range(4), 2) for _ in range(4)]).T
    places, events = np.array([0, 1, 2, 3, 3]), np.arange(5)
    demand = Demand(origin, destination, np.array([1, 2.5, 3, 7]), places, events, places, events)

    def any_of():
        walks = [Walk(tuple(chance.sample(range(5), 3)), (1, 0), 4) for _ in range(2)]
        return AnyOf(tuple(walks))

    hidden = [any_of()]
    stated = Problem(
        replace(network_of(period, activities, demand=demand, curves=curves), events=5),
        mirrors=[Mirror(1, 2, 1, chance.randint(0, 1))] * (seed % 3 == 0),
        alternatives=[any_of()],
    )
    whole = replace(stated, alternatives=[*stated.alternatives, *hidden])
    return replace(stated, review=lambda times: [] if whole.allows(times) else hidden), whole


def plain_cost(problem, times):
    network = problem.network
    durations, demand = network.durations(times), network.demand
    cost = durations @ network.weight
    cost += sum(curve[durations[own] - network.lower[own]] for own, curve in network.curves.items())
    for origin, destination, count in zip(
        demand.origin, demand.destination, demand.passengers, strict=True
    ):
        reached = np.full(network.events, math.inf)
        reached[demand.start_event[demand.start_place == origin]] = 0
        takes = np.where(network.kind == RULE, math.inf, durations + network.penalty)
        for _ in range(network.events):
            np.minimum.at(reached, network.head, reached[network.tail] + takes)
        ticks = reached[demand.end_event[demand.end_place == destination]].min(initial=math.inf)
        cost += count * (0 if ticks == math.inf else ticks)
    return cost


def brute_force(problem):
    network = problem.network
    every = np.array(list(product([0], *[range(network.period)] * (network.events - 1))))
    return min(
        (plain_cost(problem, times) for times in every if problem.allows(times)), default=None
    )


@pytest.mark.parametrize("seed", range(12))
def test_a_small_problem_is_solved_as_by_brute_force(seed):
    problem, whole = random_problem(seed)
    if (best := brute_force(whole)) is None:
        with pytest.raises(NoTimetableError):
            solve(problem)
        return
    answer = solve(problem)
    assert whole.allows(answer.times)
    assert answer.cost == pytest.approx(plain_cost(whole, answer.times))
    assert (answer.cost, answer.lower_bound) == pytest.approx((best, best))
    assert answer.is_proved_best

    # The model alone, which the annealing has not led to the answer.
    bounds = Bounds(problem)
    assert bounds.plain <= best + 1e-9
    assert Solver().run(bounds.model(math.inf), 5).bound == pytest.approx(best)


def single_track(trains, run, period=60):
    """So many evenly spaced trains each way, with a minute between opposing ones."""
    section, spacing = Requirement("A–B"), Requirement("even spacing", may_relax=True)
    up, down, step = range(1, trains + 1), range(trains + 1, 2 * trains + 1), period // trains
    opposing = [(one, other, run + 1, period - run - 1) for one in up for other in down]
    spaced = [(one, one + 1, step, step) for one in [*up[:-1], *down[:-1]]]
    labels = [section] * len(opposing) + [spacing] * len(spaced) + [Requirement("bus")]
    network = network_of(period, [*opposing, *spaced, (0, 1, 5, 9)])
    return Problem(network, requirements=dict(enumerate(labels)))


def test_a_clash_names_only_what_it_needs_and_the_least_change():
    with pytest.raises(NoTimetableError) as refused:
        solve(single_track(2, 20))
    error = refused.value
    assert [own.name for own in error.clash] == ["A–B", "even spacing"]
    # Two trains up, 30 - x apart, and two down likewise, with 21 min between the pairs:
    # 2 (30 - x) + 2 * 21 <= 60.
    assert error.relaxation == {error.clash[1]: 21}
    assert 3 <= len(error.activities) < 6


def test_no_relaxation_is_offered_if_none_would_do():
    with pytest.raises(NoTimetableError) as refused:
        solve(single_track(2, 31))
    assert [own.name for own in refused.value.clash] == ["A–B"]
    assert not refused.value.relaxation


def dense_line(lines=3, sections=7, period=120):
    """Lines in both directions over one single track, which may wait at every station."""
    chance, activities, entries = random.Random(0), [], [[] for _ in range(sections)]
    runs, event = [chance.randint(6, 14) for _ in range(sections)], 0
    for _, is_up in product(range(lines), (True, False)):
        for at, section in enumerate(range(sections)[:: 1 if is_up else -1]):
            if at:
                activities.append((event, event + 1, 1, 30, RIDE, 0, 1))
            activities.append((event + 1, event + 2, runs[section], runs[section], RIDE, 0, 1))
            entries[section].append(event + 1)
            event += 2
    for run, own in zip(runs, entries, strict=True):
        activities += [(*pair, run + 2, period - run - 2) for pair in combinations(own, 2)]
    return Problem(network_of(period, activities))


def test_ctrl_c_keeps_the_best_so_far():
    problem, costs = dense_line(), []

    def progress(_, cost):
        costs.append(cost)
        if len(costs) == 3:
            signal.raise_signal(signal.SIGINT)

    answer = solve(problem, progress=progress)
    assert answer.was_interrupted
    assert problem.allows(answer.times)
    assert answer.lower_bound <= answer.cost <= min(costs)


def test_a_seed_repeats_its_answer_and_progress_only_goes_forward():
    problem, shares = dense_line(lines=2, sections=3), []
    one = solve(problem, seed=4, progress=lambda share, _: shares.append(share))
    assert np.array_equal(one.times, solve(problem, seed=4).times)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert solve_with_cp_sat_alone(problem, seconds=60).cost == one.cost


def test_a_start_that_is_already_the_best_is_kept():
    problem = Problem(network_of(60, [(1, 2, 5, 9, RIDE, 0, 1)]))
    assert solve(problem, start=np.array([0, 17, 22])).times.tolist() == [0, 17, 22]
