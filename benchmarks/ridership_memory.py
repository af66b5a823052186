"""The peak memory of fitting and loading a large census, in one run and with no baseline.

`python -m benchmarks.ridership_memory RESULT [SIZE]` copies a result of the Czech national day
SIZE times (10), which spares building a timetable of that size.
"""

import sys
import tempfile
from pathlib import Path

import polars as pl

import railcap
from benchmarks.assignment import RELATIONS, generate, route
from benchmarks.inputs import APART_DEGREES
from benchmarks.measure import python
from benchmarks.stations import copies_of


def main(source: Path, size: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        generate(folder, 1)
        route(source, folder, "count")
        generate(folder, size)
        with railcap.open_result(source) as result:
            tables = {own: result.table(own) for own in ("points", "trains", "train_events")}
        tables["counted"] = pl.read_parquet(folder / "counted.parquet")
        for own, frame in tables.items():
            copy = pl.int_range(pl.len()) // frame.height
            east = pl.selectors.matches("^lon$") + copy * APART_DEGREES
            copies_of(frame, size).with_columns(east).write_parquet(folder / f"{own}.parquet")
        sample = python("-m", "benchmarks.assignment", source, folder, "model")()
    print(f"{RELATIONS * size:,} relations: {sample.peak_mb:,.0f} MB, {sample.seconds:.0f} s")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 10)
