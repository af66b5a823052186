"""Distances on the globe."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railcap.mercator import EARTH_KM


def unit_vectors(lat: ArrayLike, lon: ArrayLike) -> NDArray[np.float64]:
    """Positions on the unit sphere, where straight-line distance ranks as air distance does."""
    north, east = np.radians(np.asarray(lat, float)), np.radians(np.asarray(lon, float))
    axes = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    return np.stack(axes, axis=-1)


def air_km(
    lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike
) -> NDArray[np.float64]:
    """Great-circle distance. NaN where a coordinate is missing."""
    chord = np.linalg.norm(unit_vectors(lat1, lon1) - unit_vectors(lat2, lon2), axis=-1)
    return arc_km(chord)


def arc_km(chord: NDArray[np.float64]) -> NDArray[np.float64]:
    """The air distance for a straight line between two `unit_vectors`."""
    return np.asarray(2 * EARTH_KM * np.arcsin(np.minimum(chord / 2, 1)), dtype=np.float64)
