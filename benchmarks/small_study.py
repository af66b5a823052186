"""A small study, from process start to the summary."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Figure, compare, python
from railcap import bundled


def figures(scratch: Path) -> Iterator[Figure]:
    study = bundled.folder("data_raw") / "hradec-pardubice"
    yield compare(
        "`railcap run` on hradec-pardubice",
        python("-m", "railcap", "run", study, "--out", scratch / "small.duckdb"),
        "importing Dagster, Polars and pandera",
        python("-c", "import dagster, polars, pandera.polars"),
        target=3,
    )
