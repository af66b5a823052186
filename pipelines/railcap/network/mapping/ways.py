"""The ways from one point to another over a file's lines."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from railcap.arrays import Floats, Indices
from railcap.mercator import EARTH_KM
from railcap.network.geometry import unit_vectors
from railcap.network.mapping.lines import Lines
from railcap.settings.mapping import MappingSettings

# A km between a point and its line, or across a gap, counts as so many km on a line.
_OFF_LINE_COST = 4.0
# So that a way crosses a gap only where the lines do not join nearby.
_GAP_COST_KM = 0.2
# Of two lines side by side, a train more likely takes the one with more tracks or speed.
_SINGLE_TRACK_COST, _SLOW_LINE_COST, _MAIN_LINE_KMH = 0.25, 0.05, 160
# How much dearer the edges of a way become in the search for another.
_TRIED_COST = 1.5
_OTHER_WAYS = 3
# Lines up to this much further from a point than the nearest are as likely to be its own.
_AS_NEAR_KM = 0.15
# The cosine of a turn so sharp that a train would have to reverse.
_REVERSAL = -0.5
_SAME_KM = 0.001
_GAP = -1


@dataclass(frozen=True)
class Way:
    """Each edge's line (-1 across a gap) and km in running order, and the nodes between them.

    Between two points beside one spot, it has no edge, but a millimetre of the line there.
    """

    edges: list[int]
    nodes: list[int]
    lines: list[int]
    lengths: list[float]
    offset_km: float

    @property
    def km(self) -> float:
        return sum(self.lengths)

    @property
    def gap_km(self) -> float:
        return sum(km for line, km in zip(self.lines, self.lengths, strict=True) if line == _GAP)


class Ways:
    """The lines as a graph, cut where they join, beside a loose end, and beside each point."""

    def __init__(
        self, lines: Lines, positions: Mapping[str, tuple[float, float]], settings: MappingSettings
    ) -> None:
        """`positions` are longitudes and latitudes."""
        self._lines = lines
        place = _places(lines.vertices)
        visits = np.bincount(place)[place]
        loose = np.flatnonzero(lines.is_end & (visits == 1))
        end, across, gap_km = lines.near(lines.vertices[loose], settings.gap_m / 1000)
        point, beside, offset_km = lines.near(
            np.array(list(positions.values())).reshape(-1, 2), settings.snap_m / 1000
        )
        joints = lines.spots[lines.is_end | (visits > 1)]
        cuts = np.unique(np.concatenate([joints, across, beside]))
        self._positions = lines.position_at(cuts)
        node_of, line_of = _places(self._positions), lines.line_at(cuts)
        self._cuts = cuts

        along = np.flatnonzero(line_of[1:] == line_of[:-1])
        one = np.concatenate([along, cuts.searchsorted(lines.spots[loose[end]])])
        other = np.concatenate([along + 1, cuts.searchsorted(across)])
        km = np.diff(cuts)[along]
        costs = [km * _line_costs(lines)[line_of[along]], gap_km * _OFF_LINE_COST + _GAP_COST_KM]
        self._first_cut, self._second_cut = one.tolist(), other.tolist()
        self._node_of = node_of.tolist()
        self._line = [*line_of[along].tolist(), *[_GAP] * len(end)]
        self._km = [*km.tolist(), *gap_km.tolist()]
        self._cost = np.concatenate(costs).tolist()
        self._edges: list[list[tuple[int, int]]] = [[] for _ in range(node_of.max() + 1)]
        ends = zip(node_of[one].tolist(), node_of[other].tolist(), strict=True)
        for edge, (start, finish) in enumerate(ends):
            if start != finish:
                self._edges[start].append((finish, edge))
                self._edges[finish].append((start, edge))
        in_space = np.empty((len(self._edges), 3))
        in_space[node_of] = _in_space(self._positions)
        self._in_space = in_space.tolist()

        names = list(positions)
        self._where = dict(zip(names, _in_space(np.array([*positions.values()])), strict=True))
        nodes, own_lines = (
            node_of[cuts.searchsorted(beside)].tolist(),
            lines.line_at(beside).tolist(),
        )
        self._line_beside = dict(zip(nodes, own_lines, strict=True))
        offsets = dict(
            zip(zip(point.tolist(), own_lines, strict=True), offset_km.tolist(), strict=True)
        )
        self._snaps: dict[str, dict[int, float]] = defaultdict(dict)
        for row, node, off in zip(point.tolist(), nodes, offset_km.tolist(), strict=True):
            # Where a line goes on nearer to the point, a way that ended here would be cut short.
            onward = (offsets.get((row, self._line[edge]), off) for _, edge in self._edges[node])
            if min(onward, default=off) > off - _SAME_KM:
                self._snaps[names[row]][node] = off

    def reaches(self, point: str) -> bool:
        return point in self._snaps

    def between(self, start: str, end: str, longest_km: float) -> Iterator[Way]:
        """The likeliest way, and then a few others, each keeping off those before it."""
        sources, targets, goal = self._snaps[start], self._snaps[end], self._where[end].tolist()
        dearer: dict[int, float] = {}
        for attempt in range(1 + _OTHER_WAYS):
            if (way := self._cheapest(sources, targets, goal, longest_km, dearer)) is None:
                return
            own, other = _nearest(sources), _nearest(targets)
            if not attempt and not (way.nodes[0] in own and way.nodes[-1] in other):
                # It may have cut across a loop of the line, which the trains must go round.
                around = self._cheapest(own, other, goal, longest_km, dearer)
                if around and not self._reverses(around):
                    yield around
            yield way
            dearer.update({edge: dearer.get(edge, 1) * _TRIED_COST for edge in way.edges})

    def _cheapest(
        self,
        sources: Mapping[int, float],
        targets: Mapping[int, float],
        goal: list[float],
        longest_km: float,
        dearer: Mapping[int, float],
    ) -> Way | None:
        """A*, from all the spots beside one point to any beside the other."""
        costs = {node: off * _OFF_LINE_COST for node, off in sources.items()}
        queue = [(costs[n] + math.dist(self._in_space[n], goal), n, 0.0) for n in sources]
        heapq.heapify(queue)
        before: dict[int, tuple[int, int]] = {}
        done: set[int] = set()
        best, last = math.inf, None
        while queue and queue[0][0] < best:
            _, node, km = heapq.heappop(queue)
            if node in done:
                continue
            done.add(node)
            if node in targets and (total := costs[node] + targets[node] * _OFF_LINE_COST) < best:
                best, last = total, node
            for onward, edge in self._edges[node]:
                cost = costs[node] + self._cost[edge] * dearer.get(edge, 1)
                if onward not in done and cost < costs.get(onward, math.inf):
                    left = math.dist(self._in_space[onward], goal)
                    if km + left <= longest_km:
                        costs[onward], before[onward] = cost, (node, edge)
                        heapq.heappush(queue, (cost + left, onward, km + self._km[edge]))
        if last is None:
            return None
        nodes, edges = [last], []
        while nodes[-1] in before:
            node, edge = before[nodes[-1]]
            nodes.append(node)
            edges.append(edge)
        edges.reverse()
        return Way(
            edges,
            nodes[::-1],
            [self._line[edge] for edge in edges] or [self._line_beside[last]],
            [self._km[edge] for edge in edges] or [1e-6],
            max(sources[nodes[-1]], targets[last]),
        )

    def _reverses(self, way: Way) -> bool:
        if not way.edges:
            return False
        steps = np.diff(_in_space(self.shape(way)), axis=0)
        km = np.linalg.norm(steps, axis=1)
        headings = steps[km > _SAME_KM] / km[km > _SAME_KM, None]
        return bool(((headings[1:] * headings[:-1]).sum(axis=1) < _REVERSAL).any())

    def shape(self, way: Way) -> Floats:
        """Its longitudes and latitudes, in running order."""
        parts = []
        for node, edge in zip(way.nodes, way.edges, strict=False):
            one, other = self._first_cut[edge], self._second_cut[edge]
            inner = self._lines.vertices[:0]
            if self._line[edge] != _GAP:
                low, high = self._lines.spots.searchsorted(self._cuts[one : other + 1])
                inner = self._lines.vertices[low:high]
            part = [self._positions[one : one + 1], inner, self._positions[other : other + 1]]
            parts += part if self._node_of[one] == node else [own[::-1] for own in part[::-1]]
        return np.concatenate(parts)


def _nearest(snaps: Mapping[int, float]) -> dict[int, float]:
    furthest = min(snaps.values()) + _AS_NEAR_KM
    return {node: km for node, km in snaps.items() if km <= furthest}


def _places(lon_lat: Floats) -> Indices:
    """A number for each position, shared by those that agree to a millionth of a degree."""
    east, north = np.rint((lon_lat + 180) * 1e6).astype(np.int64).T
    return np.unique(east << 32 | north, return_inverse=True)[1]


def _in_space(lon_lat: Floats) -> Floats:
    return EARTH_KM * unit_vectors(lon_lat[:, 1], lon_lat[:, 0])


def _line_costs(lines: Lines) -> Floats:
    tracks = lines.rows["tracks"]
    is_single = (tracks.fill_null(1).to_numpy() < 2) & (tracks.count() > 0)
    speed = lines.rows["max_speed_kmh"].fill_null(0).to_numpy()
    slowness = (1 - speed / _MAIN_LINE_KMH).clip(0)
    return np.asarray(1 + _SINGLE_TRACK_COST * is_single + _SLOW_LINE_COST * slowness, float)
