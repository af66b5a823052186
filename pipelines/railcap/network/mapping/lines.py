"""One file's lines, laid end to end so that a single number names any spot on them."""

import numpy as np
import polars as pl
import shapely

from railcap.arrays import Floats, Indices
from railcap.mercator import mercator_km
from railcap.network.geometry import air_km

# Parts the end of a line from the start of the next, so that no spot is on two lines.
_SPACER_KM = 1.0


class Lines:
    """Rows of `infrastructure_lines`. A spot is the km along all of them in turn.

    `vertices` are longitudes and latitudes, each with its `spots` and `line_of`.
    """

    def __init__(self, rows: pl.DataFrame) -> None:
        self.rows = rows
        self.vertices, self.line_of = shapely.get_coordinates(
            shapely.from_wkt(rows["shape"].to_numpy()), return_index=True
        )
        lon, lat = self.vertices.T
        goes_on = self.line_of[1:] == self.line_of[:-1]
        steps = air_km(lat[:-1], lon[:-1], lat[1:], lon[1:]) * goes_on
        drawn = np.bincount(self.line_of[1:], steps, rows.height)
        stretch = np.nan_to_num(rows["length_km"].to_numpy() / drawn.clip(1e-9), nan=1)
        steps = np.where(goes_on, steps * stretch[self.line_of[1:]], _SPACER_KM)
        self.spots: Floats = np.concatenate([[0], steps.cumsum()])
        self.is_end = np.concatenate([[True], ~goes_on]) | np.concatenate([~goes_on, [True]])
        self._plane = mercator_km(self.vertices)
        self._starts = np.flatnonzero(goes_on)
        ends = np.stack([self._plane[self._starts], self._plane[self._starts + 1]], axis=1)
        self._tree = shapely.STRtree(shapely.linestrings(ends))

    def near(self, lon_lat: Floats, within_km: float) -> tuple[Indices, Floats, Floats]:
        """For each position and each line within reach: the position's row, the spot, the km."""
        plane, scale = mercator_km(lon_lat), np.cos(np.radians(lon_lat[:, 1]))
        reach = (within_km / scale)[:, None]
        row, hit = self._tree.query(shapely.box(*(plane - reach).T, *(plane + reach).T))
        first = self._starts[hit]
        start, step = self._plane[first], self._plane[first + 1] - self._plane[first]
        share = ((plane[row] - start) * step).sum(axis=1) / (step**2).sum(axis=1).clip(1e-18)
        share = share.clip(0, 1)
        km = np.hypot(*(start + step * share[:, None] - plane[row]).T) * scale[row]
        spot = self.spots[first] * (1 - share) + self.spots[first + 1] * share
        order = np.lexsort((spot, km, self.line_of[first], row))
        pair = (row * self.rows.height + self.line_of[first])[order]
        best = order[np.diff(pair, prepend=-1) != 0]
        best = best[km[best] <= within_km]
        return row[best], spot[best], km[best]

    def line_at(self, spots: Floats) -> Indices:
        # Rounding may put a spot a hair before its line's start.
        vertex = np.searchsorted(self.spots, spots + _SPACER_KM / 1e6, "right") - 1
        return np.asarray(self.line_of[vertex], np.intp)

    def position_at(self, spots: Floats) -> Floats:
        return np.column_stack([np.interp(spots, self.spots, axis) for axis in self.vertices.T])
