"""The optimiser on TimPassLib: a minute on every core, judged by the tests' plain evaluator.

These rows compare passengers' time, not running time. A ratio of 1.005 is 0.5 % more.
"""

import statistics
from collections.abc import Iterator

from tests.timpasslib_support import BEST_KNOWN, LOWER_BOUNDS, Evaluator, read_times

from benchmarks.inputs import Inputs
from benchmarks.measure import Figure, python, shared
from railcap.planning.optimiser.problem import Problem
from railcap.planning.optimiser.solve import solve_with_cp_sat_alone
from railcap.planning.optimiser.timpasslib import event_network, timetable_rows
from railcap.readers.planning.timpasslib import read_instance

_SECONDS, _SEEDS = 60, (1, 2, 3)


def figures(inputs: Inputs) -> Iterator[Figure]:
    if inputs.size > 1:
        return
    out = inputs.folder / "timetable.csv"
    for name, best in BEST_KNOWN.items():
        folder = shared(f"data/timpasslib/{name}")
        plain, costs, samples = Evaluator(folder), [], []
        for seed in _SEEDS:
            options = "--out", out, "--seconds", _SECONDS, "--seed", seed
            samples.append(python("-m", "railcap", "optimise", folder, *options)())
            costs.append(plain.cost(read_times(out)))
        instance = read_instance(folder)
        alone = solve_with_cp_sat_alone(Problem(event_network(instance)), seconds=_SECONDS)
        out.write_text(timetable_rows(instance, alone.times), encoding="utf-8")
        for baseline, cost, target in (
            ("the best known value", best, 1.005),
            ("the lower bound", LOWER_BOUNDS[name], None),
            ("CP-SAT alone", plain.cost(read_times(out)), 1),
        ):
            yield Figure(
                f"Passengers' time on {name}, median of {', '.join(f'{own:.0f}' for own in costs)}",
                f"{baseline}, {cost:.0f}",
                statistics.median(costs) / cost,
                target,
                statistics.median(sample.seconds for sample in samples),
                max(sample.peak_mb or 0 for sample in samples),
            )
