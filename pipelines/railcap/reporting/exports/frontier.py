"""Writes planning/frontier.csv, from which the comparison draws the frontier of works."""

import polars as pl

from railcap.findings import Log
from railcap.planning.optimiser.works.frontier import Frontier
from railcap.readers.planning.works import FRONTIER, saved_frontier
from railcap.reporting.exports.formats import write_whole
from railcap.study import Study


def save_frontier(study: Study, base: str, frontier: Frontier) -> None:
    """It takes the place of an earlier frontier of the same base. Those of other bases stay."""
    assert study.folder is not None
    rows = [row for row in saved_frontier(study, Log()) if row["base"] != base]
    rows += [
        vars(option) | {"base": base, "works": " | ".join(option.works) or None}
        for option in (*frontier.options, *frontier.variants)
    ]
    schema = {
        name: pl.String if column.kind == "code" else pl.Float64
        for name, column in FRONTIER.columns.items()
    }
    text = pl.DataFrame(rows, schema).write_csv(float_precision=2, float_scientific=False)
    write_whole(study.folder / "planning" / "frontier.csv", text.encode())
