"""The cheapest set of works that is enough, found without trying every set.

It rests on one assumption: what does not fit with some works does not fit with fewer. A set that
fails is grown for as long as it still fails. Every set that fits must then have a work from outside
it, and CP-SAT gives the cheapest set that does so for every failure.
"""

from collections.abc import Callable, Sequence

from ortools.sat.python import cp_model

# Works by their place in the list.
Chosen = frozenset[int]
Trial = Callable[[Chosen], bool]


def cheapest_set(costs: Sequence[float], could_fit: Trial, fits: Trial) -> Chosen | None:
    """Of two sets that cost the same, it has the fewer works. None if even all do not fit.

    `could_fit` is a quick trial that never rejects a set that fits.
    """
    model = cp_model.CpModel()
    is_built = [model.new_bool_var("") for _ in costs]
    # In hundredths, and so that the smallest sum counts for more than the number of works.
    prices = [round(100 * cost) * (len(costs) + 1) + 1 for cost in costs]
    model.minimize(cp_model.LinearExpr.weighted_sum(is_built, prices))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 1, False
    by_cost = sorted(range(len(costs)), key=costs.__getitem__)
    while solver.solve(model) == cp_model.OPTIMAL:
        chosen = frozenset(work for work in by_cost if solver.value(is_built[work]))
        trial = fits if could_fit(chosen) else could_fit
        if trial(chosen):
            return chosen
        failed = _grown(chosen, [work for work in by_cost if work not in chosen], trial)
        model.add_bool_or([is_built[work] for work in by_cost if work not in failed])
    return None


def _grown(failed: Chosen, others: list[int], fits: Trial) -> Chosen:
    """With as many of the others as leave it failing. Halving them saves most of the trials."""
    if not others or not fits(failed.union(others)):
        return failed.union(others)
    if len(others) == 1:
        return failed
    half = len(others) // 2
    return _grown(_grown(failed, others[:half], fits), others[half:], fits)
