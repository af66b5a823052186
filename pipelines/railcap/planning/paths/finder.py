"""Finds the options for one more train or pair, and how many fit together."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from railcap.planning.paths.legs import Leg, cut
from railcap.planning.paths.obstacles import Obstacles
from railcap.planning.paths.obstacles.grid import Grid, Passage
from railcap.planning.paths.request import STEP_S, PathRequest
from railcap.planning.paths.search import NEVER, Search
from railcap.planning.paths.timings import Timings, unhindered_runs
from railcap.selection import Selection

Path = list[Passage]
# The key by which a search's departures are preferred.
Rank = Callable[[Search, int], tuple[int, ...]]

# Pairs are tried from this many of the best outward departures.
_PAIRS_TRIED = 40
_MOST_PAIRS = 10


class Finder:
    """The searches of one request. Slots are those of its `Grid`."""

    def __init__(self, selection: Selection, request: PathRequest) -> None:
        span = selection.result.settings.windows[selection.window]
        self.runs = unhindered_runs(selection, request)
        self.legs = [cut(selection, run) for run in self.runs]
        self.most_lost = int(request.max_wait_min * 60 // STEP_S)
        period_s = request.every_min * 60 if request.every_min else span.length_s
        origin_s = -(-span.start // STEP_S) * STEP_S
        self.departures = -(-(span.start + min(period_s, span.length_s) - origin_s) // STEP_S)
        self.repeats = [
            index * period_s // STEP_S for index in range(-(-span.length_s // period_s))
        ]
        self._window_slots = -(-(span.start + span.length_s - origin_s) // STEP_S)
        slots = self.departures + self.repeats[-1] + self.most_lost + 2
        grid = Grid(origin_s, slots, self.repeats)
        self.obstacles = Obstacles.read(
            selection, list(zip(self.runs, self.legs, strict=True)), grid
        )

    def search(
        self, legs: Sequence[Leg], obstacles: Obstacles, rank: Rank | None = None
    ) -> tuple[Search, list[int]]:
        """A search, and its departures that no later one equals in arrival.

        With a `rank` they are in that order, and only the first is sure to fit its turnarounds.
        """
        checked = 1
        while True:
            search = Search(legs, obstacles, self.most_lost)
            lost = search.lost[: self.departures]
            arrival = np.arange(len(lost)) + lost
            best_later = np.append(np.minimum.accumulate(arrival[::-1])[::-1][1:], NEVER)
            slots = np.flatnonzero((lost < NEVER) & (arrival < best_later)).tolist()
            if rank:
                slots.sort(key=partial(rank, search))
            if not (legs[-1].is_last and obstacles.stations.counts_platforms_at_an_end):
                return search, slots
            # Neighbouring departures tend to fail alike, so each round checks twice as many.
            tried = slots[:checked] if rank else np.flatnonzero(lost < NEVER).tolist()
            failed = [obstacles.stations.rule_out(search.path(slot)) for slot in tried]
            if not any(failed):
                return search, slots
            checked *= 2

    def options(self) -> list[tuple[list[Path], int]]:
        """The paths of each option, and by how many slots the first may leave later as it is."""
        search, slots = self.search(self.legs[0], self.obstacles)
        if len(self.legs) == 1:
            return self._single_options(search, slots)
        return [(paths, 0) for paths in self._pairs(search, slots)]

    def _single_options(self, search: Search, slots: list[int]) -> list[tuple[list[Path], int]]:
        """Neighbouring departures that lose the same time are one option."""
        firsts = [
            index
            for index, slot in enumerate(slots)
            if not index
            or slots[index - 1] != slot - 1
            or search.lost[slot - 1] != search.lost[slot]
        ]
        ends = [*firsts[1:], len(slots)] if firsts else []
        return [
            ([search.path(slots[first])], end - first - 1)
            for first, end in zip(firsts, ends, strict=True)
        ]

    def _pairs(self, search: Search, slots: list[int]) -> list[list[Path]]:
        """Outward paths, each with the best return that fits round it. The least delayed first."""
        pairs = []
        # Neighbouring slots give much the same pair, so every fourth of them is tried first.
        spread = sorted(
            slots,
            key=lambda slot: (
                slot - 1 in slots and slot + 1 in slots and slot % 4 > 0,
                search.lost[slot],
                slot,
            ),
        )
        for slot in spread[:_PAIRS_TRIED]:
            outward = search.path(slot)
            arrived = slot + self.runs[0].calls[-1].arrival_s // STEP_S
            back, back_slots = self.search(
                self.legs[1], self.obstacles.with_path(outward), partial(self._as_return, arrived)
            )
            if back_slots:
                best = back_slots[0]
                pairs.append(
                    (search.lost[slot] + back.lost[best], slot, [outward, back.path(best)])
                )
        return [paths for _, _, paths in sorted(pairs, key=lambda pair: pair[:2])[:_MOST_PAIRS]]

    def _as_return(self, arrived: int, search: Search, slot: int) -> tuple[int, int]:
        """Of returns that lose as little, the first after the outward train has arrived."""
        return search.lost[slot], (slot - arrived) % self.departures

    def packed(self, fallback: list[Path]) -> list[Path]:
        """Paths that fit together, taking the earliest arrival each time and each way in turn."""
        obstacles, found = self.obstacles, list[Path]()
        while True:
            paths = []
            for legs in self.legs:
                search, slots = self.search(legs, obstacles, lambda _, slot: (slot,))
                if not slots:
                    return found or fallback
                paths.append(search.path(slots[0]))
                obstacles = obstacles.with_path(paths[-1])
            found += paths

    def trains_in_window(self, paths: Sequence[Path]) -> int:
        """Where the period does not divide the window, a last repeat may leave after its end."""
        return sum(
            path[0].slot + shift < self._window_slots for path in paths for shift in self.repeats
        )

    def blocking_section(self) -> str:
        """The first section that no departure gets through."""
        obstacles = self.obstacles
        for legs in self.legs:
            search, slots = self.search(legs, obstacles)
            if not slots:
                break
            obstacles = obstacles.with_path(
                search.path(min(slots, key=lambda slot: search.lost[slot]))
            )
        stuck = bisect_left(
            range(1, len(legs)), True, key=lambda count: not self.search(legs[:count], obstacles)[1]
        )
        return legs[stuck].section_id

    def run_of(self, path: Path) -> Timings:
        return self.runs[0] if path[0].leg is self.legs[0][0] else self.runs[1]
