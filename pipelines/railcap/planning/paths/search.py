"""The earliest arrival from every departure, by dynamic programming from the last leg back."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from railcap.arrays import Mask
from railcap.planning.paths.legs import Leg, Stands
from railcap.planning.paths.obstacles import Obstacles
from railcap.planning.paths.obstacles.grid import Passage
from railcap.planning.paths.request import STEP_S

Slots = NDArray[np.int64]

NEVER = 10**9


def _later(values: NDArray[Any], steps: int, fill: object) -> NDArray[Any]:
    """At each slot, the value `steps` slots later."""
    moved = np.full_like(values, fill)
    moved[: max(len(values) - steps, 0)] = values[steps:]
    return moved


class Search:
    """Paths over `legs` that are free at each of the train's repeats."""

    def __init__(self, legs: Sequence[Leg], obstacles: Obstacles, most_lost: int) -> None:
        self._legs, self._obstacles = legs, obstacles
        self._repeats, self._slots = obstacles.grid.repeats, obstacles.grid.slots
        self._most_lost = most_lost
        self._tracks: dict[int, Mask] = {}
        # By leg, how it stands at the start, and slot: the best final slot, and the choices made.
        self._ends_standing: list[dict[bool, Mask]] = [{} for _ in legs]
        self._waits: list[dict[bool, Slots]] = [{} for _ in legs]
        slots = np.arange(obstacles.grid.slots)
        onward: dict[bool, Slots] = {}
        for place in reversed(range(len(legs))):
            leg = legs[place]
            arriving = {}
            for at_end in {at_end for _, at_end in leg.rows}:
                best = slots if place == len(legs) - 1 else onward[at_end]
                arriving[at_end], self._waits[place][at_end] = self._stand(leg, at_end, best)
            onward = {}
            for stands in sorted(leg.rows):
                best = np.where(
                    self._free(leg, stands),
                    _later(arriving[stands[1]], leg.lost(stands), NEVER),
                    NEVER,
                )
                earlier = onward.get(stands[0])
                self._ends_standing[place][stands[0]] = (
                    np.full(len(slots), stands[1]) if earlier is None else best < earlier
                )
                onward[stands[0]] = best if earlier is None else np.minimum(best, earlier)
        first = legs[0].calls[0]
        (final,) = onward.values()
        if first.stops:
            free = self._always(obstacles.stations.platform(first, 0, 0, starts=True))
            final = np.where(
                free & obstacles.stations.turnaround(first.point, starts=True), final, NEVER
            )
        self.lost: Slots = np.where(final - slots <= most_lost, final - slots, NEVER)

    def path(self, slot: int) -> list[Passage]:
        """The best path from a departure whose `lost` is not NEVER."""
        passages, standing = [], self._legs[0].calls[0].stops
        for place, leg in enumerate(self._legs):
            stands = (standing, bool(self._ends_standing[place][standing][slot]))
            row = next(row for row in leg.rows[stands] if self._tracks[row][slot])
            passages.append(Passage(leg, stands, row, slot))
            slot += leg.lost(stands)
            slot += int(self._waits[place][stands[1]][slot])
            standing = stands[1]
        return passages

    def _always(self, free: Mask) -> Mask:
        for _ in self._repeats[1:]:
            free = free & _later(free, self._repeats[1], False)
        return np.asarray(free)

    def _free(self, leg: Leg, stands: Stands) -> Mask:
        """The slots in which the leg can be entered and run, up to its last point."""
        tracks, stations, calls = self._obstacles.tracks, self._obstacles.stations, leg.calls
        free = np.zeros(self._slots, bool)
        for row in leg.rows[stands]:
            follows_itself = (
                len(self._repeats) == 1 or tracks.own_headway_s(row) <= self._repeats[1] * STEP_S
            )
            self._tracks[row] = self._always(tracks.free(row)) & follows_itself
            free |= self._tracks[row]
        left_s = calls[0].departure_s
        at_points = stations.movement(calls[0].point, None, calls[1].point, stands[0], left_s)
        for index, (arrival_s, departure_s) in list(enumerate(leg.times(stands)))[1:-1]:
            point, stops = calls[index].point, calls[index].stops
            at_points = at_points & stations.movement(
                point, calls[index - 1].point, None, stops, left_s + arrival_s
            )
            at_points &= stations.movement(
                point, None, calls[index + 1].point, stops, left_s + departure_s
            )
            if stops:
                at_points &= stations.platform(
                    calls[index], left_s + arrival_s, left_s + departure_s
                )
        return free & self._always(at_points)

    def _stand(self, leg: Leg, stands: bool, onward: Slots) -> tuple[Slots, Slots]:
        """By slot of arrival at the leg's end: the best final slot, and the steps waited there."""
        stations, end = self._obstacles.stations, leg.calls[-1]
        possible = stations.movement(end.point, leg.calls[-2].point, None, stands, end.arrival_s)
        if stands:
            possible = possible & stations.platform(
                end, end.arrival_s, end.departure_s, ends=leg.is_last
            )
        possible = self._always(possible)
        if leg.is_last:
            possible = possible & stations.turnaround(end.point, starts=False)
        best, waits = np.where(possible, onward, NEVER), np.zeros(self._slots, np.int64)
        if stands and leg.may_wait_at_end:
            stays = self._always(stations.platform(end, end.departure_s, end.departure_s + STEP_S))
            longest = min(self._most_lost, stations.longest_wait(end), self._slots - 1)
            for wait in range(1, longest + 1):
                possible = possible[: self._slots - wait] & stays[wait - 1 : -1]
                better = np.flatnonzero(possible & (onward[wait:] < best[:-wait]))
                best[better], waits[better] = onward[better + wait], wait
        return best, waits
