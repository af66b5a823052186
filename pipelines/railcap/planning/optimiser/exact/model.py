"""A problem's rules as a CP-SAT model.

Tied events share one variable, and all that is said about two nodes becomes one constraint on the
gap between them.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python.cp_model import CpModel, CpSolver, Domain, IntVar, LinearExpr

from railcap.planning.optimiser.events import Ints
from railcap.planning.optimiser.problem import AnyOf, Mirror, Problem
from railcap.planning.optimiser.ties import tie

Ticks = LinearExpr | int
# Two nodes, the lower number first.
Pair = tuple[int, int]


class Model:
    """`held` events keep the times given."""

    def __init__(self, problem: Problem, held: Mapping[int, int] | None = None) -> None:
        self.problem, self.period, self.cp = problem, problem.network.period, CpModel()
        self._remainders: dict[tuple[int, int, int], IntVar] = {}
        self.ties = tie(problem.network, held or {})
        self._offsets = self.ties.offsets(problem.network)
        self.allowed = self._allowed_gaps()
        self._add_times()
        for (one, other), gaps in self.allowed.items():
            self._keep_within(one, other, -1, gaps)
        for mirror in problem.mirrors:
            self.add_mirror(mirror)
        for rule in problem.alternatives:
            self.add_any_of(rule)

    def time(self, event: int) -> Ticks:
        """The event's tick, give or take whole periods."""
        return self.node_time[int(self.ties.node[event])] + int(self.ties.after_node[event])

    def whole_periods(self) -> Ticks:
        """Any multiple of the period by which two sums of times can differ."""
        return self.period * self.cp.new_int_var(-self._most_laps, self._most_laps, "")

    def remainder(self, ticks: Ticks) -> IntVar:
        left = self.cp.new_int_var(0, self.period - 1, "")
        self.cp.add(left == ticks + self.whole_periods())
        return left

    def duration(self, tail: int, head: int, least: int) -> Ticks:
        """How long an activity between these events lasts."""
        node, after = self.ties
        one, other = int(node[tail]), int(node[head])
        offset = int(after[head] - after[tail] - least) % self.period
        if one == other:
            return least + offset
        if (key := (one, other, offset)) not in self._remainders:
            gap = self.node_time[other] - self.node_time[one]
            self._remainders[key] = self.remainder(gap + offset)
        return least + self._remainders[key]

    def slacks(self, chosen: np.ndarray) -> Iterator[tuple[int, Pair, Ints]]:
        """The chosen activities, each with its slack at every gap of its pair.

        An activity within one node has the pair of the clock with itself, and only the gap 0.
        """
        network, gaps = self.problem.network, np.arange(self.period)
        tails, heads = self.ties.node[network.tail], self.ties.node[network.head]
        rows = np.column_stack([np.arange(len(tails)), tails, heads, self._offsets])
        for activity, tail, head, offset in rows[chosen].tolist():
            if tail == head:
                yield activity, (0, 0), np.array([offset])
            elif tail < head:
                yield activity, (tail, head), (offset + gaps) % self.period
            else:
                yield activity, (head, tail), (offset - gaps) % self.period

    def add_mirror(self, mirror: Mirror) -> None:
        (node, after), ends = self.ties, [mirror.one, mirror.other]
        early = np.arange(self.period) + after[ends].sum() - mirror.total + mirror.tolerance
        sums = early % self.period <= 2 * mirror.tolerance
        self._keep_within(node[mirror.one], node[mirror.other], 1, sums)

    def add_any_of(self, rule: AnyOf, give: Ticks = 0) -> None:
        kept = [self.cp.new_bool_var("") for _ in rule.walks]
        for walk, is_kept in zip(rule.walks, kept, strict=True):
            total = LinearExpr.sum([self.duration(*step) for step in walk.steps()])
            self.cp.add(total <= walk.most + give).only_enforce_if(is_kept)
        self.cp.add_bool_or(kept)

    def hint(self, times: Ints) -> None:
        """Has the search begin at these times, which may break rules."""
        first_events = np.unique(self.ties.node, return_index=True)[1]
        ticks, values = (times[first_events] - times[0]).tolist(), {0: 0}
        for node, (parent, least) in self._tree.items():
            earliest = values[parent] + least
            values[node] = earliest + (ticks[node] - earliest) % self.period
            self.cp.add_hint(self.node_time[node], min(values[node], self._range[node][1]))

    def times(self, solver: CpSolver) -> Ints:
        ticks: Ints = np.array([solver.value(own) for own in self.node_time])
        return (ticks[self.ties.node] + self.ties.after_node) % self.period

    def _allowed_gaps(self) -> dict[Pair, NDArray[np.bool_]]:
        network, node = self.problem.network, self.ties.node
        span = network.upper - network.lower
        is_surely_kept = (node[network.tail] == node[network.head]) & (self._offsets <= span)
        allowed: dict[Pair, NDArray[np.bool_]] = {}
        for activity, pair, slack in self.slacks((span < self.period - 1) & ~is_surely_kept):
            allowed[pair] = allowed.get(pair, True) & (slack <= span[activity])
        return allowed

    def _add_times(self) -> None:
        """A node's time runs on from a closely bound neighbour's, without wrapping round.

        Along a train, the gaps are then plain differences, which propagate far better.
        """
        period, close = self.period, self._close_neighbours()
        self._range, self._tree = {0: (0, 0)}, dict[int, tuple[int, int]]()
        for root in range(self.ties.node.max() + 1):
            heap = list(close[0]) if root == 0 else [(period - 1, root, 0, 0)]
            heapq.heapify(heap)
            while heap:
                span, node, parent, least = heapq.heappop(heap)
                low, high = self._range[parent]
                if node not in self._range and high - low + span < 2 * period:
                    self._range[node] = low + least, high + least + span
                    self._tree[node] = parent, least
                    for neighbour in close[node]:
                        heapq.heappush(heap, neighbour)
        self.node_time = [self.cp.new_int_var(*own, "") for _, own in sorted(self._range.items())]
        self._most_laps = 2 * int(np.abs(list(self._range.values())).max()) // period + 5
        for node, (parent, least) in self._tree.items():
            gap = self.node_time[node] - self.node_time[parent]
            self.cp.add_linear_constraint(gap, least, self._range[node][1] - self._range[parent][1])

    def _close_neighbours(self) -> dict[int, list[tuple[int, int, int, int]]]:
        """By node: how much the gap may vary, the neighbour, the node, and the least gap."""
        close = defaultdict(list)
        for (one, other), gaps in self.allowed.items():
            if 0 < gaps.sum() <= self.period // 2 + 1:
                values = np.flatnonzero(gaps)
                holes = np.diff(values, prepend=values[-1] - self.period)
                least, span = int(values[holes.argmax()]), self.period - int(holes.max())
                if span <= self.period // 2:
                    close[one].append((span, other, one, least))
                    close[other].append((span, one, other, -least - span))
        return close

    def _keep_within(self, one: int, other: int, sign: int, allowed: NDArray[np.bool_]) -> None:
        """The time of `other` plus `sign` times that of `one` has an allowed remainder."""
        low, high = np.add(self._range[other], sorted(sign * own for own in self._range[one]))
        values = np.arange(low, high + 1)
        if kept := values[allowed[values % self.period]].tolist():
            total = self.node_time[other] + sign * self.node_time[one]
            self.cp.add_linear_expression_in_domain(total, Domain.from_values(kept))
        else:
            # OR-Tools reads an empty domain as no constraint at all.
            self.cp.add_bool_or([])
