"""The loops of the journey search, one destination at a time.

They run as plain Python on a small study and compiled on a large one, so they use only what numba
supports. A hop is a train's ride from one call to the next. Hops are numbered by departure, and
the number after the last one means none.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

# A numpy array for the compiled loops, a memoryview of it for the plain ones.
Array = Any

# A label is (arrival + penalties) * SCALE + transfers, so one comparison ranks by both.
SCALE = 1024
NEVER = 2**60


class Graph(NamedTuple):
    arrival_s: Array
    to_stop: Array
    may_alight: Array
    stay: Array  # The same train's next hop.
    later: Array  # The next hop that can be boarded at the same stop.
    change_from: Array  # Each hop's slice of `changes`.
    changes: Array  # The first hop within reach at each stop that one can change to.


class Starts(NamedTuple):
    """Each place's departures, latest first. Times count from the window's start."""

    place_from: Array
    hop: Array
    leave_s: Array
    shift_s: Array  # From the date's clock to the window's.
    in_window: Array
    from_stop: Array


class Trips(NamedTuple):
    """The trips to route. The search fills in `connections` and the fields after it."""

    origin: Array
    commuters: Array
    profile: Array
    shares_stop: Array
    connections: Array
    served: Array
    mean_s: Array
    mean_transfers: Array
    wait_s: Array
    best_s: Array
    best_start: Array
    best_last: Array
    best_transfers: Array


class Labels(NamedTuple):
    """The best way to the destination for someone on each hop, or waiting for it."""

    value: Array
    onward: Array
    last: Array
    wait_value: Array
    wait_hop: Array
    pending: Array  # Commuters on each hop, not yet carried on.
    kept: Array  # The starts of one trip's connections, latest first.


class Loads(NamedTuple):
    commuters: Array
    boardings: Array
    alightings: Array


def blank_labels(hops: int, starts: int) -> Labels:
    """Room for the labels of all hops, and for the starts of one trip."""
    value, wait_value = np.zeros((2, hops + 1), np.int64)
    onward, last, wait_hop = np.zeros((3, hops + 1), np.uint32)
    kept = np.zeros(starts, np.int64)
    return Labels(value, onward, last, wait_value, wait_hop, np.zeros(hops), kept)


def scan(graph: Graph, labels: Labels, egress_s: Array, penalty_s: int) -> None:
    """Label every hop, from the last to the first. `egress_s` is -1 off the destination."""
    arrival_s, to_stop, may_alight, stay, later, change_from, changes = graph
    value, onward, last, wait_value, wait_hop, _, _ = labels
    none = len(stay)
    value[none] = wait_value[none] = NEVER
    penalty = penalty_s * SCALE + 1
    for hop in range(none - 1, -1, -1):
        best, then = NEVER, none
        if egress_s[to_stop[hop]] >= 0 and may_alight[hop]:
            best = (arrival_s[hop] + egress_s[to_stop[hop]]) * SCALE
        # On a tie the earlier change wins, so that nobody rides past a junction and back.
        for change in range(change_from[hop], change_from[hop + 1]):
            if wait_value[changes[change]] + penalty < best:
                best, then = wait_value[changes[change]] + penalty, wait_hop[changes[change]]
        if value[stay[hop]] < best:
            best, then = value[stay[hop]], stay[hop]
        value[hop], onward[hop] = best, then
        last[hop] = hop if then == none else last[then]
        if wait_value[later[hop]] < best:
            wait_value[hop], wait_hop[hop] = wait_value[later[hop]], wait_hop[later[hop]]
        else:
            wait_value[hop], wait_hop[hop] = best, hop


def choose(
    starts: Starts,
    trips: Trips,
    labels: Labels,
    loads: Loads,
    to_stop: Array,
    wanted_before: Array,
    span: tuple[int, int],
    rules: tuple[int, int, int, int],
) -> None:
    """Find the connections of the trips in `span`, and put their commuters on the first hop.

    `wanted_before` holds the share of people who want to leave before each second of the window,
    one profile after another. They take the nearest connection, if it is within `max_shift_s`.
    """
    place_from, hops, leave_s, shift_s, in_window, from_stop = starts
    value, _, last, _, _, pending, kept = labels
    boardings = loads.boardings
    penalty_s, limit_s, window_s, max_shift_s = rules
    for trip in range(span[0], span[1]):
        count, inside, after = 0, NEVER, NEVER
        origin, shares_stop = trips.origin[trip], trips.shares_stop[trip]
        for start in range(place_from[origin], place_from[origin + 1]):
            hop = hops[start]
            label = value[hop] + shift_s[start] * SCALE
            if label >= inside or label // SCALE - leave_s[start] > limit_s:
                continue
            is_direct = label % SCALE == 0
            if shares_stop and (not is_direct or to_stop[last[hop]] == from_stop[start]):
                continue
            if not in_window[start]:
                after = min(after, label)
            elif is_direct or label < after:
                if count and leave_s[kept[count - 1]] == leave_s[start]:
                    count -= 1
                kept[count], inside = start, label
                count += 1
        if not count:
            continue

        latest = leave_s[kept[0]]
        # Unequal access times can stretch the departures over more than a window.
        floor = latest - window_s
        upper = (latest + max(leave_s[kept[count - 1]], floor) + window_s) // 2
        closing, base = upper - window_s, trips.profile[trip] * window_s
        best, served, total_s, transfers = NEVER, 0.0, 0.0, 0.0
        # Of those who come at random, a share as large as a gap waits for half of it.
        later, gaps_squared = max(leave_s[kept[count - 1]], floor) + window_s, 0.0
        for index in range(count):
            start = kept[index]
            hop, at = hops[start], max(leave_s[start], floor)
            lower = closing
            if index + 1 < count:
                lower = (at + max(leave_s[kept[index + 1]], floor)) // 2
            since, until = max(lower, at - max_shift_s), min(upper, at + max_shift_s)
            share = wanted_before[base + until % window_s] - wanted_before[base + since % window_s]
            share = max(share + (until // window_s - since // window_s), 0.0)
            upper = lower
            gaps_squared += (later - at) ** 2
            later = at
            pending[hop] += share * trips.commuters[trip]
            boardings[hop] += share * trips.commuters[trip]

            cost = value[hop] + (shift_s[start] - leave_s[start]) * SCALE
            journey_s = cost // SCALE - cost % SCALE * penalty_s
            served += share
            total_s += share * journey_s
            transfers += share * (cost % SCALE)
            if cost <= best:
                best = cost
                trips.best_s[trip], trips.best_transfers[trip] = journey_s, cost % SCALE
                trips.best_start[trip], trips.best_last[trip] = start, last[hop]
        trips.connections[trip], trips.served[trip], trips.mean_s[trip] = count, served, total_s
        trips.mean_transfers[trip], trips.wait_s[trip] = transfers, gaps_squared / (2 * window_s)


def carry(stay: Array, labels: Labels, loads: Loads) -> None:
    """Move the commuters on from hop to hop until they have arrived."""
    onward, pending = labels.onward, labels.pending
    commuters, boardings, alightings = loads
    none = len(stay)
    for hop in range(none):
        riders = pending[hop]
        if riders:
            then = onward[hop]
            pending[hop] = 0.0
            commuters[hop] += riders
            if then == none:
                alightings[hop] += riders
                continue
            pending[then] += riders
            if then != stay[hop]:
                alightings[hop] += riders
                boardings[then] += riders


LOOPS: tuple[Callable[..., None], ...] = (scan, choose, carry)


@cache
def compiled_loops() -> tuple[Callable[..., None], ...]:
    from railcap.compiling import compiled

    return tuple(map(compiled, LOOPS))
