"""Declared headways: a matrix per section and direction, by class and stopping pattern."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import product

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railcap import names
from railcap.findings import Log
from railcap.network.points import match_columns
from railcap.tables import Row
from railcap.tables.capacity import HEADWAYS


def match_headways(
    declared_headways: pl.DataFrame,
    named_points: pl.DataFrame,
    aliases: Mapping[str, str],
    log: Log,
) -> pl.DataFrame:
    """The declared headways, with their points under the network's names."""
    ends = ["from_point", "to_point"]
    return HEADWAYS.conform(
        match_columns(declared_headways, ends, HEADWAYS, named_points, aliases, log)
    )


class DeclaredHeadways:
    """Between the rows of `runs`, which has its ends. `covers` tells which have a matrix."""

    def __init__(self, runs: pl.DataFrame, headways: pl.DataFrame, stop_min: float) -> None:
        ways = (
            headways.select(near_end="from_point", far_end="to_point")
            .unique(maintain_order=True)
            .with_row_index("matrix")
        )
        kind = ["headway_class", "pattern"]
        typed = runs.select("near_end", "far_end", *kind).join(
            ways, on=["near_end", "far_end"], how="left", maintain_order="left"
        )
        types = typed.drop_nulls("matrix").select(kind).unique(maintain_order=True)
        typed = typed.join(types.with_row_index("type"), on=kind, how="left", maintain_order="left")
        self._matrix, self._type = (
            typed[name].cast(pl.Int64).fill_null(-1).to_numpy() for name in ("matrix", "type")
        )
        self.covers = self._matrix >= 0
        self._seconds = np.full((ways.height, types.height, types.height), np.nan)
        self._is_derived = np.zeros(self._seconds.shape, bool)
        self._fill(typed.drop_nulls("matrix").unique(["matrix", "type"]), headways, stop_min)
        self.longest_s = float(np.nanmax(self._seconds, initial=0))

    def between(
        self, first: NDArray[np.int64], second: NDArray[np.int64]
    ) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """Seconds for pairs of covered runs, and whether they are derived from another pattern.

        NaN where the matrix lacks their classes.
        """
        cell = self._matrix[first], self._type[first], self._type[second]
        return self._seconds[cell], self._is_derived[cell]

    def _fill(self, types: pl.DataFrame, headways: pl.DataFrame, stop_min: float) -> None:
        cells: dict[tuple[str, ...], list[Row]] = defaultdict(list)
        for row in headways.iter_rows(named=True):
            classes = (names.key(row["first_class"]), names.key(row["second_class"]))
            cells[row["from_point"], row["to_point"], *classes].append(row)
        for (matrix, start, end), own in types.group_by("matrix", "near_end", "far_end"):
            for first, second in product(own["type", "headway_class", "pattern"].rows(), repeat=2):
                if rows := cells.get((start, end, names.key(first[1]), names.key(second[1]))):
                    cell = matrix, first[0], second[0]
                    minutes, self._is_derived[cell] = _nearest(rows, first[2], second[2], stop_min)
                    self._seconds[cell] = minutes * 60


def _nearest(rows: list[Row], first: str, second: str, stop_min: float) -> tuple[float, bool]:
    """The minutes of the row whose patterns differ in the fewest letters, and whether any does.

    On a tie, the longer. The first train holds the track longer for each stop that the row lacks.
    """

    def fit(row: Row) -> tuple[int, bool, float]:
        listed = (row["first_pattern"] or first) + (row["second_pattern"] or second)
        letters = list(zip(listed, first + second, strict=True))
        minutes = row["minutes"] + stop_min * letters[:2].count(("P", "Z"))
        differing = sum(one != other for one, other in letters)
        return differing, None in (row["first_pattern"], row["second_pattern"]), -minutes

    differing, _, minutes = min(map(fit, rows))
    return -minutes, differing > 0
