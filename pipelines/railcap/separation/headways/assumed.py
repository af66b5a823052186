"""Headways where no signals are known: blocks of usual length, run at the trains' own speeds."""

import numpy as np
import polars as pl

from railcap.arrays import Floats, Indices
from railcap.separation.outlook import Outlook
from railcap.settings import CapacitySettings

_MEASURED = ("declared", "mapped", "computed")


class AssumedHeadways:
    """Between the rows of `runs`.

    With `parts` above 1, the answer is for one of so many equal parts of the section.
    """

    def __init__(self, runs: pl.DataFrame, links: pl.DataFrame, capacity: CapacitySettings) -> None:
        length = pl.col("length_km")
        sections = links.group_by("section_id").agg(
            length_km=pl.when(length.is_not_null().all()).then(length.sum()),
            is_measured=pl.col("length_source").is_in(_MEASURED).fill_null(False).all(),
            is_declared=(pl.col("tracks_source") == "declared").all(),
            links=pl.len(),
        )
        own = runs.select("section_id").join(
            sections, on="section_id", how="left", maintain_order="left"
        )
        self._capacity = capacity
        self._km = own["length_km"].fill_null(0).to_numpy()
        self._links = own["links"].to_numpy()
        self._is_measured = own["is_measured"].to_numpy()
        self._is_declared = own["is_declared"].to_numpy()
        self._shared = runs["both_directions"].to_numpy()
        self._is_through = runs["is_through"].to_numpy()
        self._run_s = (runs["exit_s"] - runs["entry_s"]).to_numpy().astype(np.float64)

    def parts(self, runs: Indices, outlook: Outlook, proved: Floats) -> Floats:
        """Into how many parts unknown passing places cut the section of each run.

        A timetable shows a passing place only where trains use it, so a few trains make a whole
        railway look like one section. The published trains need `proved` parts.
        """
        longest_s = self._capacity.passing_places_min[outlook] * 60
        return np.where(
            self._is_declared[runs], 1, np.maximum(self._run_s[runs] / longest_s, proved)
        )

    def following(
        self,
        first: Indices,
        second: Indices,
        outlook: Outlook,
        parts: Floats | float = 1,
        proved_blocks: Floats | float = 1,
    ) -> Floats:
        """Seconds until the second may follow the first.

        The two come closest in the first block or the last. So the headway is the faster train's
        time in a block, the following interval, and any time by which the first is slower.
        """
        capacity, shared = self._capacity, self._shared[first]
        run_s, next_run_s = self._run_s[first] / parts, self._run_s[second] / parts
        through = self._is_through[first] & self._is_through[second]
        blocks = np.where(through, self._blocks(first, outlook, proved_blocks) / parts, 1)
        spacing_s = np.minimum(run_s, next_run_s) / np.maximum(blocks, 1)
        spacing_s += np.where(shared, capacity.following_min * 60, self._interval_s(first, second))

        plain_s = capacity.headway_min * 60
        if capacity.assume_blocks:
            plain_s += (outlook - Outlook.USUAL) * min(capacity.headway_doubt_min * 60, plain_s / 2)
        has_speed = through & (self._km[first] > 0) & capacity.assume_blocks
        # A length that is only inferred gives too rough a speed to go below the plain headway.
        by_speed_s = np.where(self._is_measured[first], spacing_s, np.maximum(spacing_s, plain_s))
        spacing_s = np.where(shared, spacing_s, np.where(has_speed, by_speed_s, plain_s))
        return spacing_s + np.maximum(run_s - next_run_s, 0)

    def _interval_s(self, first: Indices, second: Indices) -> Floats:
        """On a track of one direction: the faster train's approach and clearing, and the signals.

        The mean speed of a short or very slow run says little about its approach, so the distance
        is at most the section's, and the time at most the plain headway.
        """
        capacity, km = self._capacity, self._km[first]
        share = np.minimum(capacity.approach_and_train_km / np.where(km > 0, km, np.inf), 1)
        running_s = share * np.minimum(self._run_s[first], self._run_s[second])
        longest_s = max(capacity.headway_min, capacity.following_min) * 60
        return np.asarray(np.minimum(running_s + capacity.block_working_min * 60, longest_s))

    def _blocks(self, runs: Indices, outlook: Outlook, proved: Floats | float) -> Floats:
        """A shared track is one block. Once it proves to have more, each point has a post."""
        km, capacity = self._km[runs], self._capacity
        on_shared = np.ones(len(runs))
        if outlook != Outlook.WORST:
            on_shared = np.where(np.greater(proved, 1), self._links[runs], on_shared)
        if outlook == Outlook.BEST:
            on_shared = np.maximum(on_shared, km / capacity.single_track_block_km)
        # A section holds a whole number of blocks, none too long and none too short.
        fewest = np.ceil(np.round(km / capacity.block_km[Outlook.WORST], 6))
        most = np.maximum(np.floor(np.round(km / capacity.block_km[Outlook.BEST], 6)), fewest)
        one_way = np.clip(km / capacity.block_km[outlook], fewest, most)
        usual = np.where(self._shared[runs], on_shared, one_way)
        return np.maximum(usual, proved)
