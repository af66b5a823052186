"""Times whole processes and single calls, in turns, so that a drifting machine cancels out."""

import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

SHARED = Path(__file__).resolve().parents[2] / "shared"
# Rounds go on until they have taken this long, or are this many.
_ENOUGH_S, _MOST_ROUNDS = 60, 9


class MissingDataError(Exception):
    """A benchmark needs third-party data that is not beside the checkout."""


@dataclass(frozen=True)
class Sample:
    seconds: float
    peak_mb: float | None = None


@dataclass(frozen=True)
class Figure:
    """`ratio` is the median over the rounds of our time over the baseline's."""

    name: str
    baseline: str
    ratio: float
    target: float | None
    seconds: float
    peak_mb: float | None

    def __str__(self) -> str:
        target = "" if self.target is None else f"≤ {self.target:.4g}"
        peak = "" if self.peak_mb is None else f"{self.peak_mb:,.0f}"
        cells = [self.name, self.baseline, f"{self.ratio:.5g}", target, f"{self.seconds:.2f}", peak]
        return f"| {' | '.join(cells)} |"


Task = Callable[[], Sample]


def shared(name: str) -> Path:
    if not (SHARED / name).exists():
        raise MissingDataError(f"../shared/{name} is absent")
    return SHARED / name


def python(*arguments: object, interpreter: str = sys.executable) -> Task:
    """A Python process from start to end, with the peak memory of it and its children together."""

    def task() -> Sample:
        start, peak = time.perf_counter(), 0
        command = [interpreter, *map(str, arguments)]
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.05)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        return Sample(time.perf_counter() - start, peak / 1e6)

    return task


def call(function: Callable[[], object]) -> Task:
    """One call in this process, imports aside, with the peak memory of the whole process."""

    def task() -> Sample:
        done, process = threading.Event(), psutil.Process()
        sizes = []

        def watch() -> None:
            while not done.wait(0.05):
                sizes.append(process.memory_info().rss)

        threading.Thread(target=watch, daemon=True).start()
        start = time.perf_counter()
        try:
            function()
        finally:
            seconds = time.perf_counter() - start
            done.set()
        return Sample(seconds, max([process.memory_info().rss, *sizes]) / 1e6)

    return task


def compare(
    name: str, ours: Task, baseline_name: str, baseline: Task, target: float | None
) -> Figure:
    start, rounds = time.perf_counter(), [(ours(), baseline())]
    while len(rounds) < _MOST_ROUNDS and time.perf_counter() - start < _ENOUGH_S:
        rounds.append((ours(), baseline()))
    peaks = [sample.peak_mb for sample, _ in rounds if sample.peak_mb is not None]
    return Figure(
        name,
        baseline_name,
        statistics.median(sample.seconds / other.seconds for sample, other in rounds),
        target,
        statistics.median(sample.seconds for sample, _ in rounds),
        max(peaks, default=None),
    )
