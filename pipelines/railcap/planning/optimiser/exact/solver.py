"""Runs CP-SAT within a limit, until the problem's review accepts the timetable."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

from ortools.sat.python import cp_model

from railcap.planning.optimiser.events import Ints
from railcap.planning.optimiser.exact.model import Model
from railcap.planning.optimiser.problem import AnyOf, Problem

# What one run counts as at least, since building and reviewing take time too.
_LEAST_WORK = 0.005


class Outcome(NamedTuple):
    """`is_proved` says that the times are the model's best, or that the model has none.

    `values` has the value of each of the model's variables, by its index.
    """

    times: Ints | None
    is_proved: bool
    bound: float = -math.inf
    values: Sequence[int] = ()


class Solver:
    """One search's seed, its clock, and the rules that the review has given so far.

    Work is CP-SAT's deterministic time, of which a unit is a few seconds. It is the same on
    every machine, so without `seconds` the results are too.
    """

    def __init__(self, seed: int = 0, seconds: float | None = None) -> None:
        self.seed, self.was_interrupted = seed, False
        self.learnt: list[AnyOf] = []
        self._ends = math.inf if seconds is None else time.monotonic() + seconds

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.was_interrupted else max(0.0, self._ends - time.monotonic())

    def objections(self, problem: Problem, times: Ints) -> Sequence[AnyOf]:
        """The rules that the review adds on seeing these times. They are remembered."""
        rules = problem.review(times) if problem.review else ()
        self.learnt += [rule for rule in rules if rule not in self.learnt]
        return rules

    def run(
        self,
        model: Model,
        work: float,
        *,
        seconds: float | None = None,
        workers: int = 1,
        with_lp: bool = False,
    ) -> Outcome:
        """More than one worker makes the outcome depend on chance.

        The linear relaxation proves a small model soonest, and only slows a large one.
        """
        bound, added, ends = (
            -math.inf,
            0,
            self._ends if seconds is None else time.monotonic() + seconds,
        )
        while work > 0 and not self.was_interrupted and time.monotonic() < ends:
            for rule in self.learnt[added:]:
                model.add_any_of(rule)
            added, solver = len(self.learnt), cp_model.CpSolver()
            # Something is kept back in case the review objects.
            share = 0.5 if model.problem.review and model.cp.has_objective() else 1
            solver.parameters.max_deterministic_time = share * work
            solver.parameters.max_time_in_seconds = share * max(0, ends - time.monotonic())
            solver.parameters.num_workers = workers
            solver.parameters.linearization_level = int(with_lp)
            if workers == 1 and not with_lp:
                solver.parameters.search_branching = cp_model.PORTFOLIO_WITH_QUICK_RESTART_SEARCH
            status = self._search(solver, model)
            if status == cp_model.INFEASIBLE:
                return Outcome(None, True, math.inf)
            if status == cp_model.UNKNOWN:
                break
            is_best, times = status == cp_model.OPTIMAL, model.times(solver)
            bound = max(bound, solver.objective_value if is_best else solver.best_objective_bound)
            if not self.objections(model.problem, times):
                values = list(solver.response_proto.solution)
                return Outcome(times, is_best, bound, values)
            if len(self.learnt) == added:
                raise ValueError("The review rejected a timetable by rules that it keeps.")
            work -= max(solver.deterministic_time, _LEAST_WORK)
            model.cp.clear_hints()  # type: ignore[no-untyped-call]
            model.hint(times)
        return Outcome(None, False, bound)

    def _search(self, solver: cp_model.CpSolver, model: Model) -> cp_model.CpSolverStatus:
        parameters = solver.parameters
        parameters.random_seed = self.seed % 2**31
        parameters.absolute_gap_limit = 0
        parameters.cp_model_probing_level = parameters.symmetry_level = 0
        # On domains with holes, the dominance rules of OR-Tools 9.15 can discard the optimum.
        parameters.keep_all_feasible_solutions_in_presolve = True
        # CP-SAT would swallow Ctrl+C. In a thread of its own, it leaves that to Python.
        parameters.catch_sigint_signal = False
        with ThreadPoolExecutor(1) as pool:
            search = pool.submit(solver.solve, model.cp)
            while not search.done():
                try:
                    wait([search], timeout=0.1)
                except KeyboardInterrupt:
                    self.was_interrupted = True
                if self.was_interrupted:
                    solver.stop_search()
        if search.result() == cp_model.MODEL_INVALID:
            raise ValueError(model.cp.validate())
        return search.result()
