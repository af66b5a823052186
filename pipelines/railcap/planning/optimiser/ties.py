"""Events that fixed durations tie together, and that a model can so treat as one node."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from railcap.planning.optimiser.events import EventNetwork, Ints


class Ties(NamedTuple):
    """Each event's node, and its ticks after that node. The clock is node 0."""

    node: Ints
    after_node: Ints

    def offsets(self, network: EventNetwork) -> Ints:
        """An activity's slack is its head's node less its tail's, plus this, modulo the period."""
        after = self.after_node
        return (after[network.head] - after[network.tail] - network.lower) % network.period


def tie(network: EventNetwork, held: Mapping[int, int]) -> Ties:
    """Follows the fixed activities. `held` events are tied to the clock.

    Where ties contradict each other, the first counts, and another activity is left broken.
    """
    is_fixed = network.lower == network.upper
    fixed = np.column_stack([network.tail, network.head, network.lower])[is_fixed].tolist()
    neighbours = defaultdict(list, {0: list(held.items())})
    for tail, head, ticks in fixed:
        neighbours[tail].append((head, ticks))
        neighbours[head].append((tail, -ticks))
    node, after, nodes = [-1] * network.events, [0] * network.events, 0
    for first in range(network.events):
        if node[first] >= 0:
            continue
        node[first], reached = nodes, [first]
        for event in reached:
            for other, ticks in neighbours[event]:
                if node[other] < 0:
                    node[other], after[other] = nodes, after[event] + ticks
                    reached.append(other)
        nodes += 1
    return Ties(np.array(node), np.array(after) % network.period)
