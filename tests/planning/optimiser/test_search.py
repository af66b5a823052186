"""The annealing, against a plain evaluator and against trying every timetable."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from railcap.planning.optimiser.events import CHANGE, RULE, EventNetwork
from railcap.planning.optimiser.search.annealing import evaluate, improve
from railcap.planning.optimiser.timpasslib import event_network
from railcap.readers.planning.timpasslib import read_instance
from timpasslib_support import LOWER_BOUNDS, Evaluator, read_times, write_instance

RING = ["ABC", "CDA", "BC"]


def every_timetable(network):
    """Of the RING: the first train leaves at 0, and each train's later events follow from its dwell."""
    drives = network.lower[(network.lower == network.upper)]
    for second, third, *dwells in itertools.product(*[range(network.period)] * 2, (1, 2), (1, 2)):
        steps = [
            [0, drives[0], dwells[0], drives[1]],
            [second, drives[2], dwells[1], drives[3]],
            [third, drives[4]],
        ]
        times = np.concatenate([np.cumsum(own) for own in steps]) % network.period
        if network.allows(times):
            yield times


def by_id(times):
    return {str(number): int(time) for number, time in enumerate(times, 1)}


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_the_best_of_all_timetables(tmp_path, seed):
    folder = write_instance(tmp_path, seed, RING, 12)
    network, plain = event_network(read_instance(folder)), Evaluator(folder)
    costs = {tuple(times): plain.cost(by_id(times)) for times in every_timetable(network)}
    worst = np.array(max(costs, key=costs.get))

    found = improve(network, worst, seed=seed, rounds=40)

    assert evaluate(network, worst).cost == max(costs.values())
    assert found.cost == plain.cost(by_id(found.times)) == min(costs.values())
    assert found.lower_bound <= found.cost < max(costs.values())


def test_a_curve_spaces_two_trains_evenly():
    one = np.array([1])
    free = EventNetwork(20, 2, one * 0, one, one * 0, one * 19, one * RULE, one * 0, np.zeros(1))
    gap = np.arange(20.0)
    network = replace(free, curves={0: gap**2 + (20 - gap) ** 2})

    found = improve(network, np.array([0, 1]), rounds=40)

    assert network.durations(found.times).tolist() == [10]
    assert found.cost == found.lower_bound == 200


def test_an_interrupted_search_keeps_its_best(tmp_path):
    network = event_network(read_instance(write_instance(tmp_path, 1, RING, 12)))
    reported = []

    def interrupt(_, cost):
        reported.append(cost)
        raise KeyboardInterrupt

    found = improve(network, next(every_timetable(network)), progress=interrupt)

    assert found.was_interrupted
    assert network.allows(found.times)
    assert [found.cost] == reported


@pytest.mark.parametrize(
    ("name", "cost"), [("toy_2", 19_127), ("grid", 50_182), ("Schweiz_Fernverkehr", 65_015_877)]
)
def test_timpasslib_timetables_have_their_published_cost_and_bound(shared, name, cost):
    folder = shared(f"data/timpasslib/{name}")
    instance, times = read_instance(folder), read_times(folder / "Timetable.csv")

    found = evaluate(
        event_network(instance), np.array([times[event] for event in instance.events["event_id"]])
    )

    assert (found.cost, found.lower_bound) == (cost, LOWER_BOUNDS[name])
    assert Evaluator(folder).cost(times) == cost


def test_a_period_in_seconds_reaches_the_same_optimum_as_in_minutes(tmp_path):
    folder = write_instance(tmp_path, 2, RING, 12)
    network, plain = event_network(read_instance(folder)), Evaluator(folder)
    timetables = list(every_timetable(network))
    finer = {name: 60 * getattr(network, name) for name in ("period", "lower", "upper", "penalty")}
    # A change may take any time, also in the last minute of the period.
    finer["upper"] += 59 * (network.kind == CHANGE)

    found = improve(replace(network, **finer), 60 * timetables[0], rounds=40)

    assert found.cost == 60 * min(plain.cost(by_id(times)) for times in timetables)
