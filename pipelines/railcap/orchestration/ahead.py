"""Works on steps before they are asked for, so that independent ones run side by side."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Lock

from railcap.cores import cores
from railcap.orchestration.checks import Outcome
from railcap.orchestration.step import Step
from railcap.orchestration.steps import upstream

# The large steps have threads of their own, so more at once would mostly add to the memory.
_MOST_AT_ONCE = 2


class Ahead:
    """Starts each of `steps` once all that it waits for is built and has passed its checks.

    Of those that are ready, the first listed goes first.
    """

    def __init__(self, steps: Iterable[Step], attempt: Callable[[Step], Outcome]) -> None:
        self._attempt = attempt
        self._waiting = {step.name: (step, set(upstream(step))) for step in steps}
        self._started: dict[str, Future[Outcome]] = {}
        self._built: set[str] = set()
        self._lock = Lock()
        self._free = min(cores(), _MOST_AT_ONCE)
        self._pool = ThreadPoolExecutor(self._free)
        self._start_what_is_ready()

    def outcome(self, step: Step) -> Outcome:
        """Wait for a step, and raise what it raised. One that has not been started runs here."""
        with self._lock:
            self._waiting.pop(step.name, None)
            started = self._started.get(step.name)
        return started.result() if started else self._run(step)

    def close(self) -> None:
        """Start no more, and wait for those that are running."""
        with self._lock:
            self._waiting.clear()
        self._pool.shutdown()

    def _run(self, step: Step) -> Outcome:
        outcome = self._attempt(step)
        if not outcome.problems:
            self._start_what_is_ready(table.name for table in step.outputs)
        return outcome

    def _run_in_pool(self, step: Step) -> Outcome:
        try:
            return self._run(step)
        finally:
            self._start_what_is_ready(freed=1)

    def _start_what_is_ready(self, built: Iterable[str] = (), freed: int = 0) -> None:
        with self._lock:
            self._built.update(built)
            self._free += freed
            for step, awaited in list(self._waiting.values()):
                if self._free and awaited <= self._built:
                    self._free -= 1
                    del self._waiting[step.name]
                    self._started[step.name] = self._pool.submit(self._run_in_pool, step)
