"""When each leg and station is free for the new train."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from railcap.planning.paths.legs import Leg
from railcap.planning.paths.obstacles.grid import Grid, Passage
from railcap.planning.paths.obstacles.stations import StationObstacles
from railcap.planning.paths.obstacles.tracks import TrackObstacles
from railcap.planning.paths.timings import Timings
from railcap.selection import Selection


@dataclass(frozen=True)
class Obstacles:
    """The trains that are there, and any paths added to them."""

    grid: Grid
    tracks: TrackObstacles
    stations: StationObstacles

    @classmethod
    def read(
        cls, selection: Selection, runs: Sequence[tuple[Timings, list[Leg]]], grid: Grid
    ) -> Self:
        return cls(
            grid, TrackObstacles(selection, runs, grid), StationObstacles(selection, runs, grid)
        )

    def with_path(self, path: Sequence[Passage]) -> Self:
        """A copy in which the path, at each repeat, is an obstacle too."""
        return type(self)(self.grid, self.tracks.with_path(path), self.stations.with_path(path))
