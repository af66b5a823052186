"""The delay simulation: its kernel against plain Python, a national day, and its memory.

As a script, it simulates the given result with the given number of replications.
"""

import inspect
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tests.delay_support import plain_waits, synthetic_track

import railcap
from benchmarks.analysis import bound
from benchmarks.baselines import CZPTT, LXML, parse_with_lxml
from benchmarks.measure import Figure, call, compare, python, shared
from benchmarks.national import national_result
from railcap.capacity.delay_tracks import simulate_track
from railcap.capacity.delays import simulate_delays
from railcap.findings import Log
from railcap.settings.delays import DelaySettings


def kernel() -> Figure:
    track = synthetic_track(1, 150)
    simulate_track(track, 1)
    return compare(
        "Delay kernel on one core, a synthetic track of 150 trains",
        call(lambda: simulate_track(track, 2000)),
        "the plain Python version",
        call(lambda: plain_waits(track, 2000)),
        1 / 50,
    )


def memory(result: Path) -> Figure:
    few, many = (python("-m", "benchmarks.delays", result, count)() for count in (50, 5000))
    assert few.peak_mb and many.peak_mb
    name = "Peak memory of 5,000 replications, national day"
    ratio = many.peak_mb / few.peak_mb
    return Figure(name, "that of 50 replications", ratio, 1.1, many.seconds, many.peak_mb)


def figures(scratch: Path) -> Iterator[Figure]:
    yield kernel()
    parsing = call(partial(parse_with_lxml, shared(CZPTT)))
    with railcap.open_result(national_result()) as result:
        ours = call(bound(simulate_delays, result))
    yield compare("Knock-on delays, 500 replications of a national day", ours, LXML, parsing, 2)
    yield memory(national_result())


def _simulate(path: Path, replications: int) -> None:
    with railcap.open_result(path) as result:
        names = set(inspect.signature(simulate_delays).parameters) & set(result.table_names)
        simulate_delays(
            **{name: result.table(name) for name in names},
            capacity=result.settings.capacity,
            delays=DelaySettings(replications=replications),
            log=Log(),
        )


if __name__ == "__main__":
    _simulate(Path(sys.argv[1]), int(sys.argv[2]))
