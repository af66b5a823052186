"""The passengers' routes at given durations, for models that cannot reroute them freely."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from railcap.planning.optimiser.events import RULE, EventNetwork, Floats, Ints


class Routes:
    """Between two events, passengers take the quickest activity.

    `least` has each relation's ticks on its quickest route, and is infinite if it has none.
    """

    def __init__(self, network: EventNetwork, durations: Ints) -> None:
        self._network, demand, events = network, network.demand, network.events
        takes = (durations + network.penalty).astype(float)
        used = np.flatnonzero(network.kind != RULE)
        used = used[np.argsort(takes[used], kind="stable")]
        keys = network.tail[used] * events + network.head[used]
        self._keys, quickest = np.unique(keys, return_index=True)
        self._used = used = used[quickest]

        # After the events, the graph has a node for leaving each place and one for reaching it.
        named = demand.origin, demand.destination, demand.start_place, demand.end_place
        places = int(np.concatenate(named).max(initial=-1)) + 1
        starts = np.unique([events + demand.start_place, demand.start_event], axis=1)
        ends = np.unique([demand.end_event, events + places + demand.end_place], axis=1)
        tail, head = np.hstack([[network.tail[used], network.head[used]], starts, ends])
        ticks = np.concatenate([takes[used], np.zeros(len(tail) - len(used))])
        size = events + 2 * places
        self._graph = csr_array((ticks, (tail, head)), shape=(size, size))
        self._source = events + demand.origin
        sinks, self._row = np.unique(events + places + demand.destination, return_inverse=True)
        self._left, self._next = dijkstra(self._graph.T, indices=sinks, return_predecessors=True)
        self.least: Floats = self._left[self._row, self._source]

    def loads(self) -> Floats:
        """The passengers on each activity."""
        network, is_served = self._network, np.isfinite(self.least)
        row, passengers = self._row[is_served], network.demand.passengers[is_served]
        at, loads = self._next[row, self._source[is_served]], np.zeros(len(network.tail))
        while len(at):
            onward = self._next[row, at]
            goes_on = onward < network.events
            keys = at[goes_on].astype(np.int64) * network.events + onward[goes_on]
            row, passengers, at = row[goes_on], passengers[goes_on], onward[goes_on]
            np.add.at(loads, self._used[np.searchsorted(self._keys, keys)], passengers)
        return loads

    def in_order(self, relation: int, most_steps: int) -> Iterator[tuple[float, tuple[int, ...]]]:
        """A relation's routes from the quickest up, as ticks and events, by A* search.

        If the steps run out, the last item has no events, and no route to come is quicker.
        """
        left, source = self._left[self._row[relation]], int(self._source[relation])
        # The least ticks in all, the longer route first, the ticks so far, and the nodes.
        heap: list[tuple[float, int, float, tuple[int, ...]]] = [(left[source], 0, 0.0, (source,))]
        starts = {event for event, _ in self._onward[source]}
        for _ in range(most_steps):
            if not heap or heap[0][0] == np.inf:
                return
            _, _, ticks, route = heapq.heappop(heap)
            onward = [own for own in self._onward[route[-1]] if left[own[0]] < np.inf]
            if any(node >= self._network.events for node, _ in onward):
                yield ticks, route[1:]
                continue
            for event, takes in onward:
                # It would be quicker to begin the journey at a start than to come back to it.
                if len(route) == 1 or (event not in route and event not in starts):
                    step = ticks + takes + left[event], -len(route), ticks + takes, (*route, event)
                    heapq.heappush(heap, step)
        if heap:
            yield heap[0][0], ()

    @cached_property
    def _onward(self) -> dict[int, list[tuple[int, float]]]:
        edges, onward = self._graph.tocoo(), defaultdict(list)
        for tail, head, ticks in zip(edges.row, edges.col, edges.data, strict=True):
            onward[int(tail)].append((int(head), float(ticks)))
        return onward
