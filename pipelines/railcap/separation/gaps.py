"""The least gap between any two trains on one track, with its source and its reason."""

from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railcap.arrays import Indices
from railcap.separation.crossing import with_crossings
from railcap.separation.headways.assumed import AssumedHeadways
from railcap.separation.headways.declared import DeclaredHeadways
from railcap.separation.headways.from_blocks import BlockHeadways
from railcap.separation.headways.observed import ObservedGaps
from railcap.separation.outlook import Outlook
from railcap.settings import CapacitySettings
from railcap.tables.capacity import REASONS

Seconds = NDArray[np.float64]
Codes = NDArray[np.int8]

# Best first, so the highest code among several is the weakest source.
HEADWAY_SOURCES = ("declared", "computed", "derived", "observed", "assumed")
DECLARED, COMPUTED, DERIVED, OBSERVED, ASSUMED = range(5)
HEADWAY, OPPOSING, OVERTAKING = map(REASONS.index, ("headway", "opposing", "overtaking"))


class Gaps(NamedTuple):
    """For each pair of runs: the least seconds from the first's entry to the second's.

    `source` indexes `HEADWAY_SOURCES`, and `reason` indexes `REASONS`.
    """

    seconds: Seconds
    source: Codes
    reason: Codes


class Separation:
    """The gaps between the rows of `runs`: real trains, or trains that are only tried out.

    `runs` needs train_id, seq, section_id, track, both_directions, forward, leaves_forward,
    is_through, entry_s, exit_s, headway_class and pattern, as in `occupations`. A gap depends on
    how long a run takes, not on when it enters, so it holds wherever the run is moved.
    """

    def __init__(
        self,
        runs: pl.DataFrame,
        links: pl.DataFrame,
        headways: pl.DataFrame,
        operating_intervals: pl.DataFrame,
        blocking_times: pl.DataFrame,
        observed_gaps: pl.DataFrame,
        capacity: CapacitySettings,
    ) -> None:
        self.runs = runs = with_crossings(runs, links, operating_intervals, capacity)
        self._capacity = capacity
        self._forward = runs["forward"].to_numpy()
        self._leaves_forward = runs["leaves_forward"].to_numpy()
        self._shared = runs["both_directions"].to_numpy()
        self._is_through = runs["is_through"].to_numpy()
        self._run_s = (runs["exit_s"] - runs["entry_s"]).to_numpy().astype(np.float64)
        self._crossing_s = runs["crossing_s"].to_numpy()
        self._crossing_is_declared = runs["crossing_is_declared"].to_numpy()
        self._declared = DeclaredHeadways(runs, headways, capacity.stop_min)
        self._computed = BlockHeadways(runs, blocking_times)
        self._assumed = AssumedHeadways(runs, links, capacity)
        self._observed = ObservedGaps(runs, observed_gaps)

    def between(self, first: Indices, second: Indices) -> Gaps:
        """The gap from each `first` row to its `second`, which must be on the same track.

        Which train is first is the caller's choice, not the timetable's. A following train keeps
        the declared headway, else that of the blocking times, else the assumed one. What is only
        assumed gives way to the gaps that published trains keep.
        """
        return self._gaps(first, second, Outlook.USUAL, np.ones(len(first)))

    def charged(
        self,
        first: Indices,
        second: Indices,
        outlook: Outlook = Outlook.USUAL,
        least_parts: Seconds | float = 1,
    ) -> Gaps:
        """What `first` adds to the track's occupancy: its gap, but for one exception.

        A section that nobody declared hides passing places if it is very long, or if published
        trains pass each other inside it. Only the run from one to the next is charged. Their sites
        are unknown, so no train may be planned to use them.
        `least_parts` supposes that the section of each pair has at least so many parts.
        """
        parts = self._assumed.parts(first, outlook, self._observed.parts[first])
        return self._gaps(first, second, outlook, np.maximum(parts, least_parts))

    @property
    def reach_s(self) -> float:
        """No gap ends later than this after the first train has left the section."""
        assumed_s = max(self._capacity.headway_min, self._capacity.following_min) * 60
        crossing_s = float(self._crossing_s.max(initial=0))
        return max(assumed_s, crossing_s, self._declared.longest_s, self._computed.reach_s)

    def _gaps(self, first: Indices, second: Indices, outlook: Outlook, parts: Seconds) -> Gaps:
        opposing = self._shared[first] & (self._leaves_forward[first] != self._forward[second])
        seconds, source = self._following(first, second, outlook, parts)
        if opposing.any():
            leaving = first[opposing]
            interval_s, source[opposing] = self._crossing(leaving, outlook)
            seconds[opposing] = self._run_s[leaving] / parts[opposing] + interval_s

        # However short the headway, a faster train cannot leave the track before a slower one.
        slower_s = (self._run_s[first] - self._run_s[second]) / parts
        catches_up = self._is_through[first] & self._is_through[second] & (slower_s > seconds)
        reason = np.where(opposing, OPPOSING, HEADWAY).astype(np.int8)
        seconds[catches_up], reason[catches_up] = slower_s[catches_up], OVERTAKING
        return Gaps(seconds, source, reason)

    def _crossing(self, first: Indices, outlook: Outlook) -> tuple[Seconds, Codes]:
        interval_s = self._crossing_s[first]
        least_s, seen_s = self._observed.crossing(first)
        observed_s = seen_s if outlook == Outlook.WORST else least_s
        is_observed = (observed_s < interval_s) & ~self._crossing_is_declared[first]
        source = np.where(is_observed, OBSERVED, ASSUMED).astype(np.int8)
        return np.where(is_observed, observed_s, interval_s), source

    def _following(
        self, first: Indices, second: Indices, outlook: Outlook, parts: Seconds
    ) -> tuple[Seconds, Codes]:
        seconds = self._assumed.following(first, second, outlook, parts)
        source = np.full(len(seconds), ASSUMED, np.int8)
        if (blocks := self._observed.blocks[first]).max(initial=1) > 1:
            proved_s = self._assumed.following(first, second, outlook, parts, blocks)
            source[proved_s < seconds], seconds = OBSERVED, proved_s

        forward = self._forward[first]
        follows = (forward == self._leaves_forward[first]) & (forward == self._forward[second])
        pairs = np.flatnonzero(
            follows & self._computed.covers[first] & self._computed.covers[second]
        )
        is_open = follows.copy()
        if len(pairs):
            found = self._computed.between(first[pairs], second[pairs])
            is_open[pairs] = np.isnan(found) | self._computed.is_undeclared[first[pairs]]
            if outlook == Outlook.BEST:
                # A register need not list every block post.
                is_rough = self._computed.is_rough[first[pairs]]
                found = np.where(is_rough, np.minimum(found, seconds[pairs]), found)
            known = np.isfinite(found)
            pairs = pairs[known]
            seconds[pairs] = found[known]
            source[pairs] = np.where(self._computed.is_assumed[first[pairs]], ASSUMED, COMPUTED)

        observed_s = self._kept(first, second, outlook, parts)
        is_observed = is_open & (observed_s < seconds)
        seconds[is_observed], source[is_observed] = observed_s[is_observed], OBSERVED

        pairs = np.flatnonzero(
            follows & self._declared.covers[first] & self._declared.covers[second]
        )
        if len(pairs):
            found, is_derived = self._declared.between(first[pairs], second[pairs])
            known = np.isfinite(found)
            seconds[pairs[known]] = found[known]
            source[pairs[known]] = np.where(is_derived[known], DERIVED, DECLARED)
        return seconds, source

    def _kept(self, first: Indices, second: Indices, outlook: Outlook, parts: Seconds) -> Seconds:
        """The headway that published trains of these kinds keep; infinite where none show it."""
        least_s, seen_s = self._observed.following(first, second)
        if np.isinf(seen_s).all():
            return np.asarray(seen_s)
        slower_s = np.maximum(self._run_s[first] - self._run_s[second], 0)
        kept_s = seen_s if outlook == Outlook.WORST else least_s
        if outlook == Outlook.USUAL:
            # Rough times alone are no reason to go below what short blocks would allow.
            short_s = self._assumed.following(first, second, Outlook.BEST) - slower_s
            kept_s = np.clip(short_s, least_s, seen_s)
        kept_s = np.maximum(kept_s, self._capacity.least_headway_min * 60)
        return np.asarray(slower_s / parts + kept_s)


def source_names(sources: Codes) -> pl.Series:
    return pl.Series(HEADWAY_SOURCES).gather(sources.astype(np.int64))


def reason_names(reasons: Codes) -> pl.Series:
    return pl.Series(REASONS).gather(reasons.astype(np.int64))
