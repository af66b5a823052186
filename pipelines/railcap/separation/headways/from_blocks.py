"""Headways from blocking times: the second train may take no block before the first frees it."""

import numpy as np
import polars as pl
from numpy.typing import NDArray


class BlockHeadways:
    """Between the rows of `runs`. `covers` tells which of them have blocking times."""

    def __init__(self, runs: pl.DataFrame, blocking_times: pl.DataFrame) -> None:
        blocks = (
            runs.select("train_id", "seq", "entry_s", "exit_s")
            .with_row_index("run")
            .join(blocking_times, on=["train_id", "seq"])
        )
        covered, row = np.unique(blocks["run"].to_numpy(), return_inverse=True)
        self._row = np.full(runs.height, -1)
        self._row[covered] = np.arange(len(covered))
        self.covers = self._row >= 0
        # By run: whether a block is not the study's own, is not even mapped, or is only assumed.
        self.is_undeclared, self.is_rough, self.is_assumed = np.zeros((3, runs.height), bool)
        self.is_assumed[blocks.filter(source="assumed")["run"]] = True
        self.is_undeclared[blocks.filter(pl.col("source") != "computed")["run"]] = True
        self.is_rough[blocks.filter(pl.col("source").is_in(["inferred", "assumed"]))["run"]] = True

        # By run and block, in seconds from the run's entry.
        block = blocks["block"].to_numpy()
        shape = (len(covered), int(block.max(initial=0)) + 1)
        self._taken_s, self._freed_s = np.full(shape, np.inf), np.full(shape, -np.inf)
        self._taken_s[row, block] = (blocks["start_s"] - blocks["entry_s"]).to_numpy()
        self._freed_s[row, block] = (blocks["end_s"] - blocks["entry_s"]).to_numpy()

        after_exit_s = (blocks["end_s"] - blocks["exit_s"]).to_numpy().max(initial=0)
        # No headway ends later than this after the first train's exit.
        self.reach_s = float(after_exit_s - self._taken_s.min(initial=0))

    def between(self, first: NDArray[np.int64], second: NDArray[np.int64]) -> NDArray[np.float64]:
        """Seconds for pairs of covered runs; NaN where they have no block in common."""
        longest = (self._freed_s[self._row[first]] - self._taken_s[self._row[second]]).max(axis=1)
        return np.where(np.isfinite(longest), np.maximum(longest, 0), np.nan)
