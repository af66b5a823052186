"""Runs in the background, so that one ends well even if the browser that asked for it leaves."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from railcap.findings import InputError
from railcap.progress import Progress

# One at a time, so that two visitors never write to a study together.
_QUEUE = ThreadPoolExecutor(1, thread_name_prefix="railcap-run")

# Writes and runs a study, and gives its result.
Work = Callable[[Progress], Path]


class Job:
    def __init__(self, work: Work) -> None:
        self.steps_done, self.steps = 0, 0
        self._future = _QUEUE.submit(work, self._advance)

    def _advance(self, _step: str, done: int, total: int) -> None:
        self.steps_done, self.steps = done, total

    def has_ended(self, within_s: float) -> bool:
        return bool(wait([self._future], within_s).done)

    def result(self) -> Path:
        """Raises `InputError` or `PipelineError` if the work failed."""
        try:
            return self._future.result()
        except OSError as error:
            file = Path(error.filename).name if error.filename else None
            raise InputError.of("cannot_write.study", cause=error.strerror, file=file) from None
