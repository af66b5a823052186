"""A first timetable."""

from collections import defaultdict

import numpy as np
from ortools.sat.python import cp_model

from railcap.planning.optimiser.problem import NoTimetableError, Problem, Timetable


def first_timetable(problem: Problem, seed: int) -> Timetable:
    network, model = problem.network, cp_model.CpModel()
    period = network.period
    time = [model.new_int_var(0, period - 1 if own else 0, "") for own in range(network.events)]
    on = {switch.name: model.new_bool_var("") for switch in problem.switches}
    for limit in problem.limits:
        total = sum(factor * on[name] for name, factor in limit.factors.items())
        model.add_linear_constraint(total, limit.least, limit.most)
    allowed = defaultdict(lambda: np.ones(period, bool))
    for own in np.flatnonzero(network.upper - network.lower < period - 1).tolist():
        key = network.tail[own], network.head[own], tuple(problem.conditions.get(own, {}).items())
        lower, upper = network.lower[own], network.upper[own]
        allowed[key] &= (np.arange(period) - lower) % period <= upper - lower
    for (tail, head, when), gaps in allowed.items():
        values = (np.flatnonzero(np.tile(gaps, 2)) - period).tolist()
        model.add_linear_expression_in_domain(
            time[head] - time[tail], cp_model.Domain.from_values(values)
        ).only_enforce_if([on[name] if wanted else ~on[name] for name, wanted in when])
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = 1, seed
    if solver.solve(model) == cp_model.INFEASIBLE:
        raise NoTimetableError([], [], {})
    return Timetable(
        np.array([solver.value(own) for own in time]),
        frozenset(name for name, own in on.items() if solver.value(own)),
    )
