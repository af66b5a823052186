"""The Plzeň region's published timetable beside the one that `railcap optimise` designs for it.

Run `python -m benchmarks.region_design [FOLDER]`. The study and its result stay in the folder.
"""

import argparse
import tempfile
import time
from pathlib import Path
from statistics import fmean

import polars as pl

import railcap
from benchmarks.inputs import Inputs
from railcap.planning.optimiser.design.transfers import transfer_minutes

SETTINGS = """
[filter]
area = [49.1, 12.55, 50.06, 13.8]

[optimise]
free = ["Os", "Sp"]

[scenarios.published]
timetable = "timetables/czptt.zip"
"""
_GOOD_MIN = 10


def _conflicts(rows: pl.DataFrame) -> set[tuple[object, ...]]:
    columns = "first_train_id", "second_train_id", "from_point", "certainty", "shortfall_min"
    return set(rows.select(columns).rows())


def _compare(result: railcap.Result) -> None:
    known = _conflicts(result.table("conflicts").filter(scenario="published"))
    print("| Scenario | Changes | Mean min | Within 10 min | Train min | Units | Conflicts | New |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for scenario in ("published", "designed"):
        events, trains, fleet, found = (
            result.table(name).filter(scenario=scenario)
            for name in ("train_events", "trains", "fleet", "conflicts")
        )
        minutes = transfer_minutes(events, result.settings)
        cells = (
            *(scenario, len(minutes), f"{fmean(minutes):.2f}"),
            sum(own <= _GOOD_MIN for own in minutes),
            (trains["arrival_s"] - trains["departure_s"]).sum() / 60,
            *(fleet["units"].sum(), found.height, len(_conflicts(found) - known)),
        )
        print(f"| {' | '.join(map(str, cells))} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--seconds", type=float, default=240)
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
