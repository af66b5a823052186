"""The network simulation: national days, their memory, and an overloaded track.

As a script, it simulates the given result for the given number of days.
"""

import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from tests.support import clock, quick_result, timetable, write_study

import railcap
from benchmarks.baselines import LXML, parse_with_lxml
from benchmarks.inputs import Inputs
from benchmarks.measure import Figure, call, compare, python
from railcap.delays.network.punctuality import simulate_network
from railcap.delays.network.railway import Railway
from railcap.selection import Selection
from railcap.tables import TABLES

# A train every 10 seconds for a whole day, and a tenth as many trains.
_GAP_S, _MANY, _FEW = 10, 8000, 800


def simulation(railway: Railway, days: int) -> Callable[[], object]:
    """The whole step, the building of its graph included."""
    delays = railway.config.delays
    delays = delays.model_copy(update={"network": delays.network.model_copy(update={"days": days})})
    railway = replace(railway, config=railway.config.model_copy(update={"delays": delays}))
    names = ("delay_parameters", "counted_calls", "modelled_runs")
    return partial(simulate_network, railway, *(TABLES[name].empty() for name in names))


def national(path: Path, days: int) -> Callable[[], object]:
    with railcap.open_result(path) as result:
        return simulation(Railway.read(Selection.of(result)), days)


def overloaded(folder: Path, trains: int) -> Callable[[], object]:
    """One link whose headway is six times the trains' gap, so that the queue only grows."""
    rows = (
        f"{number} Os: A {clock(number * _GAP_S)}, B {clock(number * _GAP_S + 60)}"
        for number in range(1, trains + 1)
    )
    files = {
        "timetables/base.csv": timetable(*rows),
        "network/links.csv": "from,to,tracks,length_km\nA,B,2,1\n",
        "network/headways.csv": "from,to,first_class,second_class,minutes\n"
        "A,B,stopping,stopping,1\n",
    }
    study = write_study(folder / f"overloaded-{trains}", files)
    with quick_result(study, "punctuality") as result:
        return simulation(Railway.read(Selection.of(result)), 500)


def memory(result: Path) -> Figure:
    few, many = (python("-m", "benchmarks.punctuality", result, days)() for days in (50, 1000))
    assert few.peak_mb and many.peak_mb
    name, ratio = "Peak memory of 1,000 national days", many.peak_mb / few.peak_mb
    return Figure(name, "that of 50 days", ratio, 1.1, many.seconds, many.peak_mb)


def figures(inputs: Inputs) -> Iterator[Figure]:
    if inputs.size == 1:
        few, many = (overloaded(inputs.folder, trains) for trains in (_FEW, _MANY))
        few()
        name = f"Network simulation, {_MANY:,} trains on an overloaded track"
        n_log_n = _MANY * math.log(_MANY) / (_FEW * math.log(_FEW))
        yield compare(name, call(many), f"{_FEW} trains", call(few), n_log_n)
    ours = call(national(inputs.national_result(), 500))
    parsing = call(partial(parse_with_lxml, inputs.czptt()))
    yield compare("Network simulation, 500 national days", ours, LXML, parsing, 1)
    yield memory(inputs.national_result())


if __name__ == "__main__":
    national(Path(sys.argv[1]), int(sys.argv[2]))()
