"""The slots in which the new train keeps its headways on the tracks of the line."""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np
import polars as pl

from railcap.arrays import Indices, Mask
from railcap.planning.paths.legs import Leg, candidate_blocks, candidates
from railcap.planning.paths.obstacles.grid import Grid, Passage
from railcap.planning.paths.request import STEP_S
from railcap.planning.paths.timings import Timings
from railcap.selection import Selection
from railcap.separation import (
    HEADWAY_SOURCES,
    Separation,
)

_RUN = (
    "section_id", "track", "both_directions", "forward", "leaves_forward", "is_through",
    "entry_s", "exit_s", "headway_class", "pattern",
)  # fmt: skip


class TrackObstacles:
    """`sources` are those of the headways that were applied."""

    def __init__(
        self, selection: Selection, runs: Sequence[tuple[Timings, list[Leg]]], grid: Grid
    ) -> None:
        self._grid = grid
        self._legs = [leg for _, legs in runs for leg in legs]
        self.sources: set[str] = set()
        sections = {leg.section_id for leg in self._legs}
        existing = selection.table("occupations", section_id=sections)
        numbered = existing.select("train_id", "seq", row=pl.int_range(pl.len()))
        blocking = selection.table("blocking_times", section_id=sections)
        frames, blocks = [existing.select(_RUN)], [blocking.join(numbered, on=["train_id", "seq"])]
        for run, legs in runs:
            first_row = sum(frame.height for frame in frames)
            frames.append(candidates(selection, run, legs, first_row).select(_RUN))
            blocks.append(candidate_blocks(selection, run, legs))
        # Candidates have no train id, so all runs are matched to their blocks by row number.
        rows = pl.concat(frames).with_columns(train_id=pl.lit(""), seq=pl.int_range(pl.len()))
        self._separation = Separation(
            rows,
            selection.table("links", section_id=sections),
            selection.table("headways"),
            selection.table("operating_intervals"),
            pl.concat(blocks, how="diagonal").with_columns(train_id=pl.lit(""), seq="row"),
            selection.table("observed_gaps", section_id=sections),
            selection.result.settings.capacity,
        )
        track = pl.struct("section_id", "track").rank("dense")
        self._track = rows.select(track).to_series().to_numpy()
        self._free = {
            row: np.ones(self._grid.slots, bool) for row in range(existing.height, rows.height)
        }
        self._block(np.arange(existing.height), existing["entry_s"].to_numpy())

    def with_path(self, path: Sequence[Passage]) -> Self:
        added = copy.copy(self)
        added._free = dict(self._free)
        rows = np.array([passage.row for passage in path])
        entries_s = np.array([self._grid.entry_s(passage.leg, passage.slot) for passage in path])
        for shift in self._grid.repeats:
            added._block(rows, entries_s + shift * STEP_S)
        return added

    def own_headway_s(self, row: int) -> float:
        return float(self._separation.between(np.array([row]), np.array([row])).seconds[0])

    def free(self, row: int) -> Mask:
        """The slots in which a candidate may enter its track."""
        return self._free[row]

    def _block(self, rows: Indices, entries_s: Indices) -> None:
        for leg in self._legs:
            for row in (row for own in leg.rows.values() for row in own):
                same = self._track[rows] == self._track[row]
                others, at_s = rows[same], entries_s[same]
                if not len(others):
                    continue
                ours = np.full(len(others), row)
                after = self._separation.between(others, ours)
                before = self._separation.between(ours, others)
                self.sources.update(HEADWAY_SOURCES[code] for code in set(after.source.tolist()))
                # A gap that is met exactly is enough, hence the 1e-6.
                before_s, after_s = (np.maximum(own.seconds - 1e-6, 0) for own in (before, after))
                spans = np.column_stack([at_s - before_s, at_s + after_s])
                self._free[row] = self._free[row] & self._grid.outside(
                    spans, leg.calls[0].departure_s
                )
