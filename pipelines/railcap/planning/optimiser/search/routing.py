"""The compiled routing of passengers, which remembers each relation's last few quickest paths."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railcap.compiling import compiled
from railcap.planning.optimiser.events import Floats, Ints
from railcap.planning.optimiser.search.contraction import Journeys

Small = NDArray[np.int32]

FAR = 1 << 28


class Paths(NamedTuple):
    """Relation r owns the paths from `r * kept`. A path is a fixed time plus its arcs' slacks.

    An unused place has the length `FAR`. `through` lists the paths over each arc, and `flow` has
    the passengers on each arc at the last routing.
    """

    kept: int
    arcs: Small
    size: Small
    fixed: Small
    length: Small
    last_used: Small
    through_start: Ints
    through: Small
    flow: Floats


def no_paths(relations: int, arcs: int, kept: int, longest: int) -> Paths:
    count = relations * kept
    return Paths(
        kept,
        np.zeros((count, longest), np.int32),
        np.zeros(count, np.int32),
        np.full(count, FAR, np.int32),
        np.full(count, FAR, np.int32),
        np.zeros(count, np.int32),
        np.zeros(arcs + 1, np.int64),
        np.zeros(count * longest, np.int32),
        np.zeros(arcs),
    )


@compiled
def route(journeys: Journeys, slack: Ints, paths: Paths, stamp: int) -> tuple[float, float, int]:
    """The passengers' ticks, the passengers with no way, and the most arcs on a path.

    A path with more arcs than `paths` has room for is not remembered.
    """
    events = len(journeys.out_start) - 1
    takes = journeys.least.copy()
    for activity, arc in enumerate(journeys.arc):
        if arc >= 0:
            takes[activity] += slack[arc]
    reached, via = np.empty(events, np.int64), np.empty(events, np.int64)
    heap, found = np.empty(len(takes) + len(journeys.starts), np.int64), np.empty(events, np.int32)
    total, unserved, longest = 0.0, 0.0, 0
    paths.flow[:] = 0
    for origin in range(len(journeys.relation_start) - 1):
        relations = range(journeys.relation_start[origin], journeys.relation_start[origin + 1])
        if len(relations):
            _search(journeys, takes, origin, reached, via, heap)
        for relation in relations:
            end = _first_reached(journeys, journeys.destination[relation], reached)
            passengers = journeys.passengers[relation]
            if end < 0:
                unserved += passengers
                continue
            total += passengers * reached[end]
            size, fixed = _trace(journeys, end, via, found)
            for at in range(size):
                paths.flow[found[at]] += passengers
            longest = max(longest, size)
            if size <= paths.arcs.shape[1]:
                _remember(paths, relation, found, size, fixed, stamp)
    _index(paths, slack)
    return total, unserved, longest


@compiled
def _search(
    journeys: Journeys, takes: Ints, origin: int, reached: Ints, via: Ints, heap: Ints
) -> None:
    """Dijkstra's search. An item of the heap has the time in its high bits and the event below."""
    reached[:], via[:] = FAR, -1
    size = 0
    for at in range(journeys.starts_start[origin], journeys.starts_start[origin + 1]):
        reached[journeys.starts[at]] = 0
        size = _push(heap, size, journeys.starts[at])
    while size:
        time, event = heap[0] >> 32, heap[0] & 0xFFFFFFFF
        size = _pop(heap, size)
        if time > reached[event]:
            continue
        for activity in range(journeys.out_start[event], journeys.out_start[event + 1]):
            onward, later = journeys.head[activity], time + takes[activity]
            if later < reached[onward]:
                reached[onward], via[onward] = later, activity
                size = _push(heap, size, (later << 32) | onward)


@compiled
def _first_reached(journeys: Journeys, place: int, reached: Ints) -> int:
    first, time = -1, FAR
    for at in range(journeys.ends_start[place], journeys.ends_start[place + 1]):
        if reached[journeys.ends[at]] < time:
            first, time = journeys.ends[at], reached[journeys.ends[at]]
    return first


@compiled
def _trace(journeys: Journeys, end: int, via: Ints, arcs: Small) -> tuple[int, int]:
    """Lists the arcs on the way back from an event. Returns their number, and the fixed time."""
    size, fixed, activity = 0, 0, via[end]
    while activity >= 0:
        fixed += journeys.least[activity]
        arcs[size] = journeys.arc[activity]
        size += journeys.arc[activity] >= 0
        activity = via[journeys.tail[activity]]
    return size, fixed


@compiled
def _push(heap: Ints, size: int, item: int) -> int:
    at = size
    while at and heap[(at - 1) >> 1] > item:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at] = item
    return size + 1


@compiled
def _pop(heap: Ints, size: int) -> int:
    size -= 1
    item, at = heap[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size:
            child += heap[child + 1] < heap[child]
        if heap[child] >= item:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = item
    return size


@compiled
def _remember(paths: Paths, relation: int, arcs: Small, size: int, fixed: int, stamp: int) -> None:
    """A new path takes the place of the one that has gone unused for longest."""
    oldest = relation * paths.kept
    for path in range(relation * paths.kept, (relation + 1) * paths.kept):
        if paths.fixed[path] == fixed and paths.size[path] == size:
            at = 0
            while at < size and paths.arcs[path, at] == arcs[at]:
                at += 1
            if at == size:
                paths.last_used[path] = stamp
                return
        if paths.last_used[path] < paths.last_used[oldest]:
            oldest = path
    for at in range(size):
        paths.arcs[oldest, at] = arcs[at]
    paths.size[oldest], paths.fixed[oldest], paths.last_used[oldest] = size, fixed, stamp


@compiled
def _index(paths: Paths, slack: Ints) -> None:
    start = paths.through_start
    start[:] = 0
    for path in range(len(paths.size)):
        length = paths.fixed[path]
        for at in range(paths.size[path]):
            length += slack[paths.arcs[path, at]]
            start[paths.arcs[path, at]] += 1
        paths.length[path] = length
    for arc in range(1, len(start)):
        start[arc] += start[arc - 1]
    for path in range(len(paths.size) - 1, -1, -1):
        for at in range(paths.size[path]):
            start[paths.arcs[path, at]] -= 1
            paths.through[start[paths.arcs[path, at]]] = path
