"""Where a map puts its points, in km east and north, and which of their names fit."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railcap.arrays import Floats, Indices

_KM_PER_DEGREE = 111.195
_PIVOTS = 60
_MOST_RELAXED = 300  # points; relaxing takes their number squared
_LETTER_PX, _LINE_PX, _GAP_PX, _APART_PX = 6.4, 15, 5, 22
# Plotly's text positions, as steps east and north.
_SIDES = {
    "middle right": (1, 0),
    "middle left": (-1, 0),
    "top center": (0, 1),
    "bottom center": (0, -1),
    "top right": (1, 1),
    "bottom left": (-1, -1),
    "top left": (-1, 1),
    "bottom right": (1, -1),
}


def projected(latitude: float) -> dict[str, pl.Expr]:
    """`x` and `y` from `lon` and `lat`, true to scale at that latitude."""
    east = _KM_PER_DEGREE * math.cos(math.radians(latitude))
    return {"x": pl.col("lon") * east, "y": pl.col("lat") * _KM_PER_DEGREE}


def positions(points: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """Fills the nulls in `x` and `y` of `points`, from the links and their `weight_km`."""
    xy = points.select(pl.col("x", "y").cast(pl.Float64)).to_numpy().copy()
    known = ~np.isnan(xy).any(axis=1)
    if known.all():
        return points
    from scipy.sparse import csgraph, csr_array

    index = {point: i for i, point in enumerate(points["point"])}
    ends = tuple([index[p] for p in links[end]] for end in ("from_point", "to_point"))
    one_way = csr_array((links["weight_km"].to_numpy(), (ends[0], ends[1])), shape=(len(xy),) * 2)
    graph = one_way.maximum(one_way.T).tocsr()
    count, part_of = csgraph.connected_components(graph, directed=False)
    floating = []
    for part in (np.flatnonzero(part_of == n) for n in range(count)):
        anchors = known[part]
        if anchors.all():
            continue
        inside = graph[part][:, part]
        if anchors.sum() > 1:
            xy[part] = _between_neighbours(inside, xy[part], anchors)
        elif anchors.any():
            drawn = _schematic(inside)
            xy[part] = drawn - drawn[anchors] + xy[part][anchors]
        else:
            floating.append((part, _schematic(inside)))
    _stack(xy, floating)
    return points.with_columns(x=xy[:, 0], y=xy[:, 1])


def _between_neighbours(graph: Any, xy: Floats, known: NDArray[np.bool_]) -> Floats:
    """Each unknown point at its neighbours' mean, the nearer weighing more."""
    from scipy.sparse import csgraph
    from scipy.sparse.linalg import splu

    pull: Any = csgraph.laplacian(graph.power(-1))
    pull = pull.tocsr()
    free, fixed = np.flatnonzero(~known), np.flatnonzero(known)
    xy[free] = splu(pull[free][:, free].tocsc()).solve(-(pull[free][:, fixed] @ xy[fixed]))
    # That leaves a dead end on top of its root, so it is led away from the root's other links.
    km, before, _ = csgraph.dijkstra(graph, indices=fixed, min_only=True, return_predecessors=True)
    pulled = xy.copy()
    for point in free[np.argsort(km[free], kind="stable")]:
        root = before[point]
        if math.dist(pulled[point], pulled[root]) < 1e-6:
            around = xy[graph.indices[graph.indptr[root] : graph.indptr[root + 1]]]
            steps = [step for step in around - xy[root] if math.hypot(*step) > 1e-6]
            if not known[root] and math.dist(xy[root], pulled[root]) > 1e-6:
                steps = [step for step in steps if math.dist(step + xy[root], pulled[root]) > 1e-6]
                steps.append(xy[before[root]] - xy[root])
            xy[point] = xy[root] + _widest_gap(steps) * (km[point] - km[root])
    return xy


def _widest_gap(steps: list[Floats]) -> Floats:
    """The direction farthest from those of the steps."""
    angles = np.sort([math.atan2(north, east) for east, north in steps] or [math.pi])
    gaps = np.diff(angles, append=angles[0] + math.tau)
    angle = angles[gaps.argmax()] + gaps.max() / 2
    return np.array([math.cos(angle), math.sin(angle)])


def _schematic(graph: Any) -> Floats:
    """Distances on paper follow those by rail: pivot scaling, then stress majorisation."""
    from scipy.sparse import csgraph

    size = graph.shape[0]
    if size < 3:
        return np.column_stack([np.arange(size) * graph.max(), np.zeros(size)])
    # A very short link is stretched, so that both of its ends can be seen.
    graph.data = np.maximum(graph.data, np.median(graph.data) / 2)
    is_small = size <= _MOST_RELAXED
    pivots = np.arange(size) if is_small else np.linspace(0, size - 1, _PIVOTS).astype(int)
    km = csgraph.dijkstra(graph, indices=pivots).T
    centred = km**2 - (km**2).mean(axis=0)
    vectors, spread, _ = np.linalg.svd(centred - centred.mean(axis=1)[:, None], False)
    xy: Floats = vectors[:, :2] * np.sqrt(spread[:2])
    xy *= np.where(xy[0] > 0, -1, 1) * km.max() / np.ptp(xy[:, 0])
    if is_small:
        # Twin branches start on top of each other, and need a nudge to part.
        xy[:, 1] += np.sin(np.arange(size)) * graph.data.min() / 100
        weight = np.divide(1, km**2, out=np.zeros_like(km), where=km > 0)[..., None]
        for _ in range(60):
            apart = xy[:, None] - xy
            unit = apart / np.maximum(np.linalg.norm(apart, axis=2, keepdims=True), 1e-9)
            xy = (weight * (xy + km[..., None] * unit)).sum(axis=1) / weight.sum(axis=1)
    return xy


def _stack(xy: Floats, floating: list[tuple[Indices, Floats]]) -> None:
    """Parts of the network with no known position go below the rest, in rows."""
    if not floating:
        return
    placed = xy[~np.isnan(xy).any(axis=1)]
    left, top = placed.min(axis=0) if len(placed) else (0.0, 0.0)
    width = max(np.ptp(drawn[:, 0]) for drawn in (placed, *(d for _, d in floating)) if len(drawn))
    gap = width / 12 or 1.0
    x, top, bottom = 0.0, top - gap, top - gap
    for part, drawn in sorted(floating, key=lambda item: -len(item[0])):
        wide, high = np.ptp(drawn, axis=0)
        if x + wide > width and x:
            x, top = 0.0, bottom - gap
        xy[part] = drawn - drawn.min(axis=0) + (left + x, top - high)
        x, bottom = x + wide + gap, min(bottom, top - high)


def labels(
    named: Iterable[tuple[str, float, float]],
    ink: Floats,
    size: tuple[int, int],
    most: int,
    needed: int,
) -> dict[str, str]:
    """The side for each name that fits, the first ones first. All is in pixels.

    A name never covers another or its point, and never leaves the map. The first `needed` cover as
    little of `ink` as they can; the rest are left out unless they are clear of it.
    """
    taken = np.empty((0, 4))
    sides: dict[str, str] = {}
    spots: list[tuple[float, float]] = []
    for rank, (name, x, y) in enumerate(named):
        # Of two points this close, nobody could tell which a name belongs to.
        if any(math.dist(spot, (x, y)) < _APART_PX for spot in spots):
            continue
        beneath = (taken[:, :2] - 2 < (x, y)) & (taken[:, 2:] + 2 > (x, y))
        if beneath.all(axis=1).any():
            continue
        half = np.array([len(name) * _LETTER_PX, _LINE_PX]) / 2
        centres = (x, y) + np.array(list(_SIDES.values())) * (half + _GAP_PX)
        low, high = centres - half, centres + half
        clash = ((low[:, None] < taken[:, 2:] + 2) & (high[:, None] > taken[:, :2] - 2)).all(axis=2)
        free = ~clash.any(axis=1) & (low >= 0).all(axis=1) & (high <= size).all(axis=1)
        if not free.any():
            continue
        near = ink[(np.abs(ink - (x, y)) < 2 * half + _GAP_PX).all(axis=1)]
        covered = ((near > low[:, None]) & (near < high[:, None])).all(axis=2).sum(axis=1)
        best = int(np.where(free, covered, np.inf).argmin())
        # The letters do not fill their box, so a line may graze it.
        if rank >= needed and (np.abs(near - centres[best]) < half - 1).all(axis=1).any():
            continue
        sides[name] = list(_SIDES)[best]
        spots.append((x, y))
        taken = np.vstack([taken, [*low[best], *high[best]], [x - 2, y - 2, x + 2, y + 2]])
        if len(sides) == most:
            break
    return sides
