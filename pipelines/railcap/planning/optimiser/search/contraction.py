"""An event network as the search sees it: smaller, and in flat arrays.

Events that activities of a fixed duration tie together become one node. Activities that then say
the same thing, as those of a line's repeated trains do, become one arc.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from railcap.planning.optimiser.events import RIDE, RULE, EventNetwork, Floats, Ints
from railcap.planning.optimiser.ties import tie


class Arcs(NamedTuple):
    """An arc's slack is `(time[head] - time[tail] + offset) mod period`, and at most `span`.

    It costs its slack times its `weight`, plus its row `curve` of `curves`; row 0 is all zeros.
    Each `x_start` cuts the array `x` into lists: the arcs at each node, and the nodes of each line
    and, in running order, of each train.
    """

    period: int
    tail: Ints
    head: Ints
    offset: Ints
    span: Ints
    weight: Floats
    curve: Ints
    curves: Floats
    at_node_start: Ints
    at_node: Ints
    line_start: Ints
    line: Ints
    train_start: Ints
    train: Ints


class Journeys(NamedTuple):
    """The activities that passengers can use, sorted by their first event, and the relations.

    An activity takes `least` plus the slack of its `arc`, which is -1 if the duration is fixed.
    Relations are sorted by origin.
    """

    out_start: Ints
    tail: Ints
    head: Ints
    least: Ints
    arc: Ints
    relation_start: Ints
    destination: Ints
    passengers: Floats
    starts_start: Ints
    starts: Ints
    ends_start: Ints
    ends: Ints


class Contraction:
    """For a network that allows some timetable, so that its fixed activities agree."""

    def __init__(self, network: EventNetwork) -> None:
        self.period = period = network.period
        ties = tie(network, {})
        self._node, self._after_node = ties
        self._first_event = np.unique(self._node, return_index=True)[1]

        tail, head = self._node[network.tail], self._node[network.head]
        offset = ties.offsets(network)
        varies = tail != head
        distinct, merged = np.unique(
            np.column_stack([tail, head, offset])[varies], axis=0, return_inverse=True
        )
        arc = np.full(len(tail), -1)
        arc[varies] = merged
        span = np.full(len(distinct), period - 1)
        np.minimum.at(span, merged, (network.upper - network.lower)[varies])
        least = network.lower + np.where(varies, 0, offset)
        self._fixed_cost = float(least @ network.weight) + sum(
            float(curve[offset[activity]])
            for activity, curve in network.curves.items()
            if not varies[activity]
        )

        tail, head, offset = (np.ascontiguousarray(column) for column in distinct.T)
        nodes, numbers = len(self._first_event), np.arange(len(span))
        is_tied = (network.kind == RIDE) | (network.lower == network.upper)
        line = _components(network, is_tied)[self._first_event]
        self.arcs = Arcs(
            period,
            tail,
            head,
            offset,
            span,
            np.bincount(merged, network.weight[varies], len(span)).astype(np.float64),
            *_curves(network, arc, len(span)),
            *_lists(np.concatenate([tail, head]), np.concatenate([numbers, numbers]), nodes),
            *_lists(line, np.arange(nodes), line.max() + 1),
            *self._trains(network),
        )
        self.journeys = _journeys(network, least + network.penalty, arc)

    def node_times(self, times: Ints) -> Ints:
        return times[self._first_event] % self.period

    def event_times(self, node_times: Ints) -> Ints:
        return (node_times[self._node] + self._after_node) % self.period

    def slacks(self, node_times: Ints) -> Ints:
        arcs = self.arcs
        return (node_times[arcs.head] - node_times[arcs.tail] + arcs.offset) % self.period

    def activity_cost(self, slacks: Ints) -> float:
        """The cost of the weights and curves: all but the passengers' ticks."""
        arcs = self.arcs
        return self._fixed_cost + float(
            (arcs.weight * slacks + arcs.curves[arcs.curve, slacks]).sum()
        )

    def cheapest_slacks(self) -> Ints:
        """Each arc's best slack, were there no other arcs and no passengers."""
        arcs, slack = self.arcs, np.arange(self.period)
        best = np.where(arcs.weight < 0, arcs.span, 0)
        for arc in np.flatnonzero(arcs.curve):
            costs = arcs.weight[arc] * slack + arcs.curves[arcs.curve[arc]]
            best[arc] = costs[: arcs.span[arc] + 1].argmin()
        return best

    def _trains(self, network: EventNetwork) -> tuple[Ints, Ints]:
        rides = network.kind == RIDE
        onward = dict(zip(network.tail[rides].tolist(), network.head[rides].tolist(), strict=True))
        later, seen, trains = set(onward.values()), set(), set()
        # First events come first. What is left after them runs in a circle.
        for event in sorted(range(network.events), key=later.__contains__):
            nodes = []
            while event not in seen:
                seen.add(event)
                nodes.append(int(self._node[event]))
                event = onward.get(event, event)
            if nodes:
                trains.add(tuple(dict.fromkeys(nodes)))
        ordered = sorted(trains)
        return np.cumsum([0, *map(len, ordered)]), np.concatenate(ordered)


def _components(network: EventNetwork, joins: np.ndarray) -> Ints:
    """For each event, the number of the group that these activities join it to."""
    ends = network.tail[joins], network.head[joins]
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(network.events, network.events))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def _curves(network: EventNetwork, arc: Ints, arcs: int) -> tuple[Ints, Floats]:
    curved = [activity for activity in network.curves if arc[activity] >= 0]
    owners = np.unique(arc[curved])
    row = np.zeros(arcs, np.int64)
    row[owners] = np.arange(len(owners)) + 1
    curves = np.zeros((len(owners) + 1, network.period))
    for activity in curved:
        curves[row[arc[activity]]] += network.curves[activity]
    return row, curves


def _lists(owner: Ints, item: Ints, owners: int) -> tuple[Ints, Ints]:
    """Where each owner's items start, and the items in that order."""
    start = np.concatenate([[0], np.bincount(owner, minlength=owners).cumsum()])
    return start, item[np.argsort(owner, kind="stable")]


def _journeys(network: EventNetwork, least: Ints, arc: Ints) -> Journeys:
    demand = network.demand
    named = demand.origin, demand.destination, demand.start_place, demand.end_place
    places = int(np.concatenate(named).max(initial=-1)) + 1
    usable = np.flatnonzero(network.kind != RULE)
    out_start, used = _lists(network.tail[usable], usable, network.events)
    wanted = np.flatnonzero(demand.passengers > 0)
    relation_start, relation = _lists(demand.origin[wanted], wanted, places)
    return Journeys(
        out_start,
        network.tail[used],
        network.head[used],
        least[used],
        arc[used],
        relation_start,
        demand.destination[relation],
        demand.passengers[relation].astype(np.float64),
        *_lists(demand.start_place, demand.start_event, places),
        *_lists(demand.end_place, demand.end_event, places),
    )
