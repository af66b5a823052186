"""The real course of the links that lie on a map."""

from collections.abc import Mapping

import numpy as np

from railcap.arrays import Floats
from railcap.selection import Query, Selection

Shapes = Mapping[tuple[str, str], Floats]

_SHAPES = Query(
    """
    select from_point, to_point, shape
    from link_matches where scenario = $scenario and gives_shape
    """
)


def link_shapes(selection: Selection, detail: float = 0) -> Shapes:
    """Longitudes and latitudes by a link's ends, either way round.

    Bends under the share `detail` of the extent of all shapes are left out.
    """
    rows = selection.rows(_SHAPES)
    if rows.is_empty():
        return {}
    import shapely

    lines = shapely.from_wkt(rows["shape"].to_numpy())
    if detail:
        extent = np.ptp(shapely.get_coordinates(lines), axis=0).max()
        lines = shapely.simplify(lines, detail * extent, preserve_topology=False)
    vertices = np.split(shapely.get_coordinates(lines), shapely.get_num_points(lines).cumsum()[:-1])
    shapes = {}
    for one, other, own in zip(rows["from_point"], rows["to_point"], vertices, strict=True):
        shapes[one, other], shapes[other, one] = own, own[::-1]
    return shapes
