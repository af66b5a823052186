"""The Plzeň region's published timetable beside the one that `railcap optimise` designs for it.

Run `python -m benchmarks.region_design [FOLDER]`. The study and its result stay in the folder.
"""

import argparse
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from statistics import fmean

import polars as pl

import railcap
from benchmarks.inputs import Inputs

SETTINGS = """
[filter]
area = [49.1, 12.55, 50.06, 13.8]

[optimise]
free = ["Os", "Sp"]

[scenarios.published]
timetable = "timetables/czptt.zip"
"""
LEAST_MIN, LONGEST_MIN, GOOD_MIN = 3, 60, 10


def transfers(events: pl.DataFrame) -> list[float]:
    """The minutes of each assumed change, counted train by train without the optimiser's code."""
    arrivals, departures = [], defaultdict(lambda: defaultdict(list))
    for _, train in events.sort("seq").group_by("train_id"):
        way = [None, *train["point"], None]
        for came, call, goes in zip(way, train.to_dicts(), way[2:], strict=False):
            if call["serves_passengers"] and call["may_alight"] and came:
                arrivals.append((call["point"], call["arrival_s"], {came, goes}))
            if call["serves_passengers"] and call["may_board"] and goes:
                departures[call["point"]][goes].append(call["departure_s"])
    return [
        _first_reached((departure_s - arrival_s) / 60 for departure_s in times)
        for point, arrival_s, own_way in arrivals
        for towards, times in departures[point].items()
        if towards not in own_way
    ]


def _first_reached(minutes: Iterable[float]) -> float:
    return min([LONGEST_MIN, *(own for own in minutes if own >= LEAST_MIN)])


def conflicts(rows: pl.DataFrame) -> set[tuple[object, ...]]:
    columns = "first_train_id", "second_train_id", "from_point", "certainty", "shortfall_min"
    return set(rows.select(columns).rows())


def _compare(result: railcap.Result) -> None:
    known = conflicts(result.table("conflicts").filter(scenario="published"))
    print("| Scenario | Changes | Mean min | Within 10 min | Train min | Units | Conflicts | New |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for scenario in ("published", "designed"):
        events, trains, fleet, found = (
            result.table(name).filter(scenario=scenario)
            for name in ("train_events", "trains", "fleet", "conflicts")
        )
        minutes = transfers(events)
        cells = (
            *(scenario, len(minutes), f"{fmean(minutes):.2f}"),
            sum(own <= GOOD_MIN for own in minutes),
            (trains["arrival_s"] - trains["departure_s"]).sum() / 60,
            *(fleet["units"].sum(), found.height, len(conflicts(found) - known)),
        )
        print(f"| {' | '.join(map(str, cells))} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--seconds", type=float, default=180)
    asked = parser.parse_args()
    folder = asked.folder or Path(tempfile.mkdtemp(prefix="railcap-region-"))
    study = Inputs(folder, 1).national_study()
    with (study / "study.toml").open("a", encoding="utf-8") as settings:
        settings.write(SETTINGS)
    began, began_cpu = time.monotonic(), time.process_time()
    proposal = railcap.optimise(study, save="designed", seconds=asked.seconds)
    print(f"{time.monotonic() - began:.0f} s, {time.process_time() - began_cpu:.0f} CPU s")
    odd = sum(own.train is not None for own in proposal.services)
    print(f"{len(proposal.services) - odd} services free, {odd} odd trains shifted")
    print(f"Claimed mean transfer: {proposal.after.transfer_min:.2f} min", flush=True)
    with railcap.open_result(railcap.run(study, folder / "region.duckdb")) as result:
        _compare(result)
    print(f"The study and its result are in {folder}")


if __name__ == "__main__":
    main()
