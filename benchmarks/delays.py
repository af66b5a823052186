"""The delay simulation: its kernel against plain Python, a national day, and its memory.

As a script, it simulates the given result with the given number of replications.
"""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from tests.delay_support import plain_waits, synthetic_track
from tests.support import clock, quick_result, timetable, write_study

import railcap
from benchmarks.baselines import LXML, parse_with_lxml
from benchmarks.inputs import Inputs
from benchmarks.measure import Figure, call, compare, python
from benchmarks.steps import bound
from railcap.clock import DAY_S
from railcap.delays.by_section import simulate_delays
from railcap.delays.replications import simulate_track
from railcap.settings.delays import DelaySettings


def kernel(count: int, trains: int) -> Figure:
    tracks = [synthetic_track(seed + 1, trains) for seed in range(count)]
    simulate_track(tracks[0], 1)
    return compare(
        f"Delay kernel on one core, synthetic tracks of {trains:,} trains",
        call(lambda: [simulate_track(track, 2000) for track in tracks]),
        "the plain Python version",
        call(lambda: [len(plain_waits(track, 2000)) for track in tracks]),
        1 / 50,
    )


def overloaded(scratch: Path) -> Figure:
    """Four times the trains should cost 4.7 times as much at n log n, and 16 times at n²."""
    tasks = []
    for every_s in (10, 40):
        trains = (f"{s} Os: A {clock(s)}, B {clock(s + 300)}" for s in range(0, DAY_S, every_s))
        files = {
            "network/links.csv": "from,to,tracks\nA,B,2",
            "timetables/t.csv": timetable(*trains),
        }
        with quick_result(write_study(scratch / str(every_s), files), "knock_on_delays") as result:
            tasks.append(call(bound(simulate_delays, result)))
    name = "Knock-on delays, one link with a train every 10 seconds"
    return compare(name, tasks[0], "a train every 40 seconds", tasks[1], 4.7)


def memory(result: Path) -> Figure:
    few, many = (python("-m", "benchmarks.delays", result, count)() for count in (50, 2000))
    assert few.peak_mb and many.peak_mb
    name = "Peak memory of 2,000 replications, national day"
    ratio = many.peak_mb / few.peak_mb
    return Figure(name, "that of 50 replications", ratio, 1.1, many.seconds, many.peak_mb)


def figures(inputs: Inputs) -> Iterator[Figure]:
    yield kernel(inputs.size, 150)
    if inputs.size > 1:
        yield kernel(1, 150 * inputs.size)
    with tempfile.TemporaryDirectory() as scratch:
        yield overloaded(Path(scratch))
    parsing = call(partial(parse_with_lxml, inputs.czptt()))
    with railcap.open_result(inputs.national_result()) as result:
        ours = call(bound(simulate_delays, result))
    yield compare("Knock-on delays, 500 replications of a national day", ours, LXML, parsing, 2)
    yield memory(inputs.national_result())


def _simulate(path: Path, replications: int) -> None:
    with railcap.open_result(path) as result:
        bound(simulate_delays, result, delays=DelaySettings(replications=replications))()


if __name__ == "__main__":
    _simulate(Path(sys.argv[1]), int(sys.argv[2]))
