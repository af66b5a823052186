"""Why nothing fits: the few requirements that clash, and the least by which they must give."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from railcap.planning.optimiser.exact.model import Model, Ticks
from railcap.planning.optimiser.exact.solver import Solver
from railcap.planning.optimiser.problem import (
    AnyOf,
    Mirror,
    NoTimetableError,
    Problem,
    Requirement,
)

# A trial that is not decided within its work counts as one that fits, so a clash is always proved.
_TRIAL_WORK, _RELAXATION_WORK = 0.5, 3.0
# How many of a clash's requirements are left out in turn, in search of a smaller clash.
_RETRIES = 4

T = TypeVar("T")


def explain(problem: Problem, learnt: Sequence[AnyOf]) -> NoTimetableError:
    """For a problem that has no timetable under the rules that its review has given."""
    problem = replace(problem, alternatives=[*problem.alternatives, *learnt])
    labels = [*problem.requirements.values(), *(rule.requirement for rule in _rules(problem))]
    requirements = [own for own in dict.fromkeys(labels) if own]

    def clashes(kept: Collection[Requirement]) -> bool:
        return _is_impossible(_keeping(problem, set(kept)))

    clash = _irreducible(requirements, clashes)
    for left_out in clash[:_RETRIES]:
        others = [own for own in requirements if own != left_out]
        if len(clash) > 1 and clashes(others):
            clash = min(clash, _irreducible(others, clashes), key=len)

    core = _keeping(problem, set(clash))
    own = [activity for activity, label in problem.requirements.items() if label in clash]
    activities = _irreducible(own, lambda kept: _is_impossible(_freeing(core, {*own} - {*kept})))
    return NoTimetableError(clash, activities, _least_relaxation(problem, requirements))


def _irreducible(items: list[T], clashes: Callable[[list[T]], bool]) -> list[T]:
    """Items that still clash, of which none can be spared. This is Junker's QuickXplain."""

    def needed(kept: list[T], doubtful: list[T], is_new: bool) -> list[T]:
        if is_new and clashes(kept):
            return []
        if len(doubtful) <= 1:
            return doubtful
        first, second = doubtful[: len(doubtful) // 2], doubtful[len(doubtful) // 2 :]
        of_second = needed(kept + first, second, True)
        return needed(kept + of_second, first, bool(of_second)) + of_second

    return needed([], items, True)


def _is_impossible(problem: Problem) -> bool:
    solver = Solver()
    outcome = solver.run(Model(replace(problem, review=None)), _TRIAL_WORK)
    if solver.was_interrupted:
        raise KeyboardInterrupt
    return outcome.is_proved and outcome.times is None


def _rules(problem: Problem) -> list[Mirror | AnyOf]:
    return [*problem.mirrors, *problem.alternatives]


def _keeping(problem: Problem, requirements: Collection[Requirement]) -> Problem:
    """The problem with only these requirements, and the rules that serve none."""
    kept = {None, *requirements}
    return replace(
        _freeing(
            problem, [own for own, label in problem.requirements.items() if label not in kept]
        ),
        mirrors=[rule for rule in problem.mirrors if rule.requirement in kept],
        alternatives=[rule for rule in problem.alternatives if rule.requirement in kept],
    )


def _freeing(problem: Problem, activities: Collection[int]) -> Problem:
    network = problem.network
    is_free = np.isin(np.arange(len(network.tail)), list(activities))
    upper = np.where(is_free, network.lower + network.period - 1, network.upper)
    return replace(problem, network=replace(network, upper=upper))


def _least_relaxation(problem: Problem, requirements: list[Requirement]) -> dict[Requirement, int]:
    firm = [own for own in requirements if not own.may_relax]
    if len(firm) == len(requirements):
        return {}
    model, network = Model(_with_firm_review(_keeping(problem, firm))), problem.network
    gives = {
        own: model.cp.new_int_var(0, network.period, "") for own in requirements if own.may_relax
    }

    def keep_within(ticks: Ticks, span: int, give: Ticks, most_below: int | None = None) -> None:
        below = give
        if most_below is not None:
            below = model.cp.new_int_var(0, most_below, "")
            model.cp.add(below <= give)
        model.cp.add(model.remainder(ticks + below) <= span + below + give)

    for own, label in problem.requirements.items():
        if label in gives:
            lower, upper = int(network.lower[own]), int(network.upper[own])
            gap = model.time(network.head[own]) - model.time(network.tail[own])
            slack = gap - lower % network.period
            keep_within(slack, upper - lower, gives[label], label.most_below)
    for rule in _rules(problem):
        if rule.requirement is None or (give := gives.get(rule.requirement)) is None:
            continue
        if isinstance(rule, AnyOf):
            model.add_any_of(rule, give)
        else:
            earliest = (rule.total - rule.tolerance) % network.period
            off = model.time(rule.one) + model.time(rule.other) - earliest
            keep_within(off, 2 * rule.tolerance, give)
    model.cp.minimize(LinearExpr.sum(list(gives.values())))
    values = Solver().run(model, _RELAXATION_WORK).values
    return {own: values[give.index] for own, give in gives.items() if values and values[give.index]}


def _with_firm_review(problem: Problem) -> Problem:
    """The review no longer objects for the sake of what may be relaxed."""
    if (review := problem.review) is None:
        return problem
    return replace(
        problem,
        review=lambda times: [
            rule for rule in review(times) if not (rule.requirement and rule.requirement.may_relax)
        ],
    )
