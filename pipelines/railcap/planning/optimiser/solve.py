"""Finds the cheapest timetable that it can, and says how far that can be from the best."""

from railcap.planning.optimiser.exact.first import first_timetable
from railcap.planning.optimiser.problem import Answer, Problem, Timetable
from railcap.planning.optimiser.search.annealing import Progress, improve


def solve(
    problem: Problem,
    *,
    seed: int = 0,
    seconds: float | None = None,
    progress: Progress | None = None,
    start: Timetable | None = None,
) -> Answer:
    """Raises `NoTimetableError` or `UndecidedError`."""
    if start is None or not problem.allows(start.times, start.on):
        start = first_timetable(problem, seed)
    network = problem.network_with(start.on)
    found = improve(network, start.times, seed=seed, seconds=seconds, progress=progress)
    times = (found.times - found.times[0]) % network.period
    bound = 0.0 if problem.switches else found.lower_bound
    return Answer(
        times,
        start.on,
        found.cost,
        bound,
        found.unserved,
        found.cost <= bound,
        found.was_interrupted,
    )
