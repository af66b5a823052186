"""Finds the cheapest timetable that it can, and says how far that can be from the best.

CP-SAT finds a first timetable, and on a small problem proves the best. Between the two, annealing
shortens the journeys, and CP-SAT retimes a few lines at a time.
"""

import math
import time
from collections.abc import Iterator

import numpy as np

from railcap.cores import cores
from railcap.planning.optimiser.events import Ints
from railcap.planning.optimiser.exact.bounds import Bounds
from railcap.planning.optimiser.exact.costs import cost_of
from railcap.planning.optimiser.exact.explanation import explain
from railcap.planning.optimiser.exact.model import Model
from railcap.planning.optimiser.exact.repair import Repairs
from railcap.planning.optimiser.exact.routes import Routes
from railcap.planning.optimiser.exact.solver import Outcome, Solver
from railcap.planning.optimiser.pinning import pinned
from railcap.planning.optimiser.problem import Answer, Problem, UndecidedError
from railcap.planning.optimiser.search.annealing import Progress, evaluate, improve

# CP-SAT's work for a first timetable, and for a proof before and after the annealing.
_FIRST_WORK, _BRIEF_PROOF_WORK, _PROOF_WORK = 30.0, 0.2, 0.4
# A late timetable is better than none, so the first gets this long whatever the time limit.
_FIRST_SECONDS = 10
# Without a time limit, the repairs for each line; and at least so many fail before they end.
_REPAIRS_PER_LINE, _PATIENCE = 3, 8
# The annealing's share of a time limit, and its share where it knows all the rules.
_ANNEALING_SHARE, _WHOLE_SHARE = 0.6, 0.95
# How often the annealing runs again, with the rules that the review has added.
_REVIEWS = 6


def solve(
    problem: Problem,
    *,
    seed: int = 0,
    seconds: float | None = None,
    progress: Progress | None = None,
    start: Ints | None = None,
) -> Answer:
    """Without `seconds`, the same seed gives the same answer. Ctrl+C keeps the best so far.

    The answer is never worse than a `start` that keeps the rules; another is only a hint. Raises
    `NoTimetableError` if nothing fits, and `UndecidedError` if that is not known either.
    """
    solver = Solver(seed, seconds)
    search = _Search(problem, solver, first_timetable(problem, solver, start), seconds, progress)
    try:
        search.run()
    except KeyboardInterrupt:
        solver.was_interrupted = True
    return search.answer()


def solve_with_cp_sat_alone(problem: Problem, *, seconds: float, seed: int = 0) -> Answer:
    """A baseline: CP-SAT on every core, with passengers kept to their routes of least time."""
    solver, model, network = Solver(seed, seconds), Model(problem), problem.network
    model.cp.minimize(cost_of(model, Routes(network, network.lower).loads()))
    model.hint(first := first_timetable(problem, solver))
    found = solver.run(model, math.inf, workers=cores(), with_lp=True).times
    return _Search(problem, solver, first if found is None else found, seconds, None).answer()


def first_timetable(problem: Problem, solver: Solver, start: Ints | None = None) -> Ints:
    """Any timetable that keeps the rules, which is `start` if that does."""
    if start is not None:
        times: Ints = (start - start[0]) % problem.network.period
        if problem.allows(times) and not solver.objections(problem, times):
            return times
    outcome = any_timetable(problem, solver, start)
    if outcome.times is not None:
        return outcome.times
    raise explain(problem, solver.learnt) if outcome.is_proved else UndecidedError


def any_timetable(problem: Problem, solver: Solver, hint: Ints | None = None) -> Outcome:
    """Whether anything fits, with no explanation if not."""
    model = Model(problem)
    if hint is not None:
        model.hint(hint)
    if solver.seconds_left == math.inf:
        outcome = solver.run(model, _FIRST_WORK)
    else:
        outcome = solver.run(model, math.inf, seconds=max(solver.seconds_left, _FIRST_SECONDS))
    if solver.was_interrupted and outcome.times is None:
        raise KeyboardInterrupt
    return outcome


class _Search:
    """Each stage has the point by which it ends, as a share of the whole search."""

    def __init__(
        self,
        problem: Problem,
        solver: Solver,
        first: Ints,
        seconds: float | None,
        progress: Progress | None,
    ) -> None:
        self._problem, self._solver, self._progress = problem, solver, progress
        self._seconds = None if seconds is None else solver.seconds_left
        self._began, self._done = time.monotonic(), 0.0
        self._random = np.random.default_rng(solver.seed)
        self._best = evaluate(problem.network, first)
        self._bounds, self._repairs = Bounds(problem), Repairs(problem, solver)
        self._bound = self._bounds.plain

    def run(self) -> None:
        if self._bounds.is_worth_a_model:
            self._prove(0.05, _BRIEF_PROOF_WORK, with_lp=True)
            self._anneal(0.1, is_timed=False)
            self._prove(0.4, _PROOF_WORK if self._seconds is None else math.inf)
        self._anneal(_ANNEALING_SHARE if self._problem.review else _WHOLE_SHARE)
        self._repair()
        while self._seconds is not None and self._goes_on(1.0):
            self._anneal(1.0, is_timed=False)
            self._repair()
        self._report(1.0)

    def answer(self) -> Answer:
        best, is_proved = self._best, self._is_proved
        bound = best.cost if is_proved else self._bound
        return Answer(
            best.times, best.cost, bound, best.unserved, is_proved, self._solver.was_interrupted
        )

    @property
    def _is_proved(self) -> bool:
        # CP-SAT rounds an objective's factors, which can leave its bound a hair short.
        return self._best.cost <= self._bound + 1e-6 + 1e-9 * abs(self._bound)

    def _repair(self) -> None:
        lines, failures = self._repairs.lines, 0
        for _ in self._steps(_PATIENCE + _REPAIRS_PER_LINE * lines, 1.0):
            failures = 0 if self._offer(self._repairs.retimed(self._best.times)) else failures + 1
            if failures >= max(_PATIENCE, lines):
                return

    def _prove(self, until: float, work: float, *, with_lp: bool = False) -> None:
        if self._goes_on(until):
            model = self._bounds.model(self._best.cost)
            model.hint(self._best.times)
            outcome = self._solver.run(
                model, work, seconds=self._seconds_until(until), with_lp=with_lp
            )
            self._offer(outcome.times)
            self._bound = max(self._bound, min(outcome.bound, self._best.cost))

    def _anneal(self, until: float, *, is_timed: bool = True) -> None:
        """Unless `is_timed`, it has its fixed rounds even under a time limit."""
        problem, solver, times = self._problem, self._solver, self._best.times
        # The annealing cannot keep mirrors.
        if problem.mirrors or not self._repairs.lines:
            return
        for _ in range(_REVIEWS):
            if not self._goes_on(until):
                return
            # Time is kept back in case the review objects.
            end = (self._done + until) / 2 if problem.review else until
            found = improve(
                pinned(problem.network, times, [*problem.alternatives, *solver.learnt]),
                times,
                seed=int(self._random.integers(2**31)),
                seconds=self._seconds_until(end) if is_timed and self._seconds else None,
                progress=self._stage_progress(end if is_timed else self._done),
            )
            solver.was_interrupted |= found.was_interrupted
            annealed = (found.times - found.times[0]) % problem.network.period
            if not (broken := solver.objections(problem, annealed)):
                self._offer(annealed)
                return
            events = [event for rule in broken for walk in rule.walks for event in walk.events]
            if (mended := self._repairs.mended(annealed, events)) is not None:
                times = mended
                self._offer(mended)

    def _offer(self, times: Ints | None) -> bool:
        """Keeps an accepted timetable if it is the cheapest so far."""
        if times is None:
            return False
        found = evaluate(self._problem.network, times)
        if is_better := found.cost < self._best.cost - 1e-9:
            self._best = found
        return is_better

    def _steps(self, count: int, until: float) -> Iterator[int]:
        began = self._done
        for step in range(count):
            if not self._goes_on(until):
                return
            yield step
            self._report(began + (until - began) * (step + 1) / count)

    def _stage_progress(self, until: float) -> Progress:
        began = self._done
        return lambda share, _: self._report(began + share * (until - began))

    def _seconds_until(self, share: float) -> float:
        if self._seconds is None:
            return math.inf
        return self._began + share * self._seconds - time.monotonic()

    def _goes_on(self, until: float) -> bool:
        has_time = self._seconds_until(until) > 0 and not self._solver.was_interrupted
        return has_time and not self._is_proved

    def _report(self, share: float) -> None:
        if self._seconds and share < 1:
            share = min(1.0, (time.monotonic() - self._began) / self._seconds)
        self._done = max(self._done, share)
        if self._progress:
            self._progress(self._done, self._best.cost)
