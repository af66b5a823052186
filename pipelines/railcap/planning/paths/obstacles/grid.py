"""The grid of departure times on which paths are searched.

Slot `u` stands for the unhindered run that leaves at `origin_s + u * STEP_S`. A train that loses
time moves to later slots as it goes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from railcap.arrays import Mask
from railcap.clock import DAY_S
from railcap.planning.paths.legs import Leg
from railcap.planning.paths.request import STEP_S
from railcap.planning.paths.timings import Call


@dataclass(frozen=True)
class Passage:
    """A leg as a path runs it: its candidate row, its slot on entering, and how it stands."""

    leg: Leg
    stands: tuple[bool, bool]
    row: int
    slot: int


@dataclass(frozen=True)
class Grid:
    """The new train runs at each of `repeats`, which are shifts in slots."""

    origin_s: int
    slots: int
    repeats: Sequence[int]

    def entry_s(self, leg: Leg, slot: int) -> int:
        return self.origin_s + slot * STEP_S + leg.calls[0].departure_s

    def calls(self, path: Sequence[Passage]) -> list[Call]:
        """The path's calls, at their times of day."""
        calls = []
        arrival_s = self.entry_s(path[0].leg, path[0].slot)
        for passage in path:
            leg, entry_s = passage.leg, self.entry_s(passage.leg, passage.slot)
            stops = passage.stands[0]
            calls.append(
                replace(leg.calls[0], arrival_s=arrival_s, departure_s=entry_s, stops=stops)
            )
            calls += [
                replace(call, arrival_s=entry_s + come, departure_s=entry_s + go)
                for call, (come, go) in zip(
                    leg.calls[1:-1], leg.times(passage.stands)[1:-1], strict=True
                )
            ]
            arrival_s = entry_s + leg.run_s(passage.stands)
        return [*calls, replace(leg.calls[-1], arrival_s=arrival_s, departure_s=arrival_s)]

    def outside(self, spans: ArrayLike, offset_s: int) -> Mask:
        """The slots whose time, plus an offset, lies in none of the closed spans on any day."""
        daily = np.asarray(spans, float).reshape(-1, 2) - self.origin_s - offset_s
        days = np.arange(-2, (self.origin_s + offset_s + self.slots * STEP_S) // DAY_S + 2) * DAY_S
        starts = (
            np.ceil((daily[:, 0] + days[:, None]).ravel() / STEP_S).clip(0, self.slots).astype(int)
        )
        ends = (
            (np.floor((daily[:, 1] + days[:, None]).ravel() / STEP_S) + 1)
            .clip(0, self.slots)
            .astype(int)
        )
        changes = np.bincount(starts, minlength=self.slots + 1) - np.bincount(
            np.maximum(ends, starts), minlength=self.slots + 1
        )
        return np.asarray(changes.cumsum()[:-1] == 0)
