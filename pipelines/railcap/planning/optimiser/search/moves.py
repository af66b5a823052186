"""The compiled moves of the annealing: choose a set of nodes, price every shift of it, take one.

While a shift is priced, each relation picks the quickest of the paths that it remembers.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railcap.compiling import compiled
from railcap.planning.optimiser.events import Floats, Ints
from railcap.planning.optimiser.search.contraction import Arcs
from railcap.planning.optimiser.search.routing import FAR, Paths, Small

# The share of moves that begin with a whole line. The others begin with a part of one train.
_LINE_SHARE = 0.3
# The chance that the set takes in one more train to which its passengers change.
_JOIN_CHANCE = 0.5
# Where a period of many ticks allows more shifts than this, a move prices only a sample.
_MOST_SHIFTS, _SAMPLED_SHIFTS = 240, 32


class Scratch(NamedTuple):
    """Room for one move. The cut is the arcs with one end in the set.

    An entry says that a path runs over a row of the cut, and leads on to the path's next entry.
    """

    members: Ints
    is_member: NDArray[np.bool_]
    cut: Ints
    sign: Ints
    shifts: Ints
    is_drawn: NDArray[np.bool_]
    change: Small
    least_change: Small
    cost: Floats
    first_entry: Small
    next_entry: Small
    entry_row: Small
    touched: Small
    is_touched: NDArray[np.bool_]
    quickest: Small
    summed: Small


def scratch_for(arcs: Arcs, paths: Paths) -> Scratch:
    nodes, count, period = len(arcs.at_node_start) - 1, len(arcs.span), arcs.period
    relations = len(paths.size) // paths.kept
    return Scratch(
        np.zeros(nodes, np.int64),
        np.zeros(nodes, np.bool_),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
        np.zeros(period, np.int64),
        np.zeros(period, np.bool_),
        np.zeros((count, min(period, _MOST_SHIFTS)), np.int32),
        np.zeros(count, np.int32),
        np.zeros(period),
        np.full(len(paths.size), -1, np.int32),
        np.zeros(len(paths.through), np.int32),
        np.zeros(len(paths.through), np.int32),
        np.zeros(relations + 1, np.int32),
        np.zeros(relations, np.bool_),
        np.zeros(period, np.int32),
        np.zeros(period, np.int32),
    )


@compiled
def anneal(
    arcs: Arcs,
    passengers: Floats,
    paths: Paths,
    time: Ints,
    slack: Ints,
    room: Scratch,
    temperature: float,
    work: int,
    seed: int,
) -> tuple[float, int]:
    """Moves until about `work` items have been read.

    Returns how far the costs of a move's shifts lay apart, summed, and the moves that had a choice.
    """
    np.random.seed(seed)
    spread, moves = 0.0, 0
    while work > 0:
        size = _choose_set(arcs, paths.flow, slack, room)
        rows = _find_cut(arcs, room, size)
        options = _allowed_shifts(arcs, slack, room, rows)
        work -= 50 + 4 * (size + rows)
        if rows and options > _MOST_SHIFTS:
            options = _sampled_shifts(arcs, slack, room, rows, options)
        if rows and options > 1:
            work -= _price(arcs, passengers, paths, slack, room, rows, options)
            spread += room.cost[:options].max() - room.cost[:options].min()
            moves += 1
            shift = room.shifts[_draw(room.cost, options, temperature)]
            if shift:
                _shift(arcs, paths, time, slack, room, size, rows, shift)
        for at in range(size):
            room.is_member[room.members[at]] = False
    return spread, moves


@compiled
def _wrapped(slack: int, period: int) -> int:
    """The remainder of a number that is less than a period out, without a slow division."""
    return slack + period * (slack < 0) - period * (slack >= period)


@compiled
def _choose_set(arcs: Arcs, flow: Floats, slack: Ints, room: Scratch) -> int:
    """A line or a part of a train, with all that must move too to allow one drawn shift."""
    if np.random.random() < _LINE_SHARE:
        line = np.random.randint(len(arcs.line_start) - 1)
        nodes, first, last = arcs.line, arcs.line_start[line], arcs.line_start[line + 1]
        shift = np.random.randint(arcs.period)
        if np.random.random() < 0.3:
            shift = 0
    else:
        nodes, first = arcs.train, np.random.randint(len(arcs.train))
        train = np.searchsorted(arcs.train_start, first, side="right") - 1
        last, part = first + 1, np.random.random()
        if part < 0.35:
            first = arcs.train_start[train]
        elif part < 0.7:
            last = arcs.train_start[train + 1]
        elif part < 0.9:
            last = np.random.randint(first, arcs.train_start[train + 1]) + 1
        ticks = np.random.geometric(0.6)
        shift = (ticks if np.random.random() < 0.5 else -ticks) % arcs.period
    size = last - first
    for at in range(size):
        room.members[at] = nodes[first + at]
        room.is_member[nodes[first + at]] = True
    size = _close(arcs, slack, room, 0, size, shift)
    while shift and np.random.random() < _JOIN_CHANCE:
        node = _pulled_along(arcs, flow, slack, room, size, shift)
        if node < 0:
            break
        room.members[size], room.is_member[node] = node, True
        size = _close(arcs, slack, room, size, size + 1, shift)
    return int(size)


@compiled
def _close(arcs: Arcs, slack: Ints, room: Scratch, done: int, size: int, shift: int) -> int:
    """Takes in the other end of each arc that the shift would stretch beyond its span."""
    while done < size:
        node = room.members[done]
        done += 1
        for at in range(arcs.at_node_start[node], arcs.at_node_start[node + 1]):
            arc = arcs.at_node[at]
            other = arcs.tail[arc] + arcs.head[arc] - node
            moved = slack[arc] + (shift if arcs.head[arc] == node else -shift)
            if _wrapped(moved, arcs.period) > arcs.span[arc] and not room.is_member[other]:
                room.members[size], room.is_member[other] = other, True
                size += 1
    return size


@compiled
def _pulled_along(
    arcs: Arcs, flow: Floats, slack: Ints, room: Scratch, size: int, shift: int
) -> int:
    """A neighbour of the set, drawn by what the shift would cost on the arc to it, or -1."""
    chosen, total = -1, 0.0
    for node in room.members[:size]:
        for at in range(arcs.at_node_start[node], arcs.at_node_start[node + 1]):
            arc = arcs.at_node[at]
            other, weight = arcs.tail[arc] + arcs.head[arc] - node, flow[arc] + arcs.weight[arc]
            if weight == 0 or room.is_member[other]:
                continue
            moved = slack[arc] + (shift if arcs.head[arc] == node else -shift)
            loss = weight * (_wrapped(moved, arcs.period) - slack[arc])
            if loss > 0:
                total += loss
                if np.random.random() * total < loss:
                    chosen = other
    return chosen


@compiled
def _find_cut(arcs: Arcs, room: Scratch, size: int) -> int:
    rows = 0
    for node in room.members[:size]:
        for at in range(arcs.at_node_start[node], arcs.at_node_start[node + 1]):
            arc = arcs.at_node[at]
            if not room.is_member[arcs.tail[arc] + arcs.head[arc] - node]:
                room.cut[rows], room.sign[rows] = arc, 1 if arcs.head[arc] == node else -1
                rows += 1
    return rows


@compiled
def _allowed_shifts(arcs: Arcs, slack: Ints, room: Scratch, rows: int) -> int:
    """Lists the shifts that keep every arc within its span. The first is always 0."""
    options = arcs.period
    for shift in range(options):
        room.shifts[shift] = shift
    for row in range(rows):
        arc = room.cut[row]
        if arcs.span[arc] < arcs.period - 1:
            kept = 0
            for at in range(options):
                room.shifts[kept] = shift = room.shifts[at]
                kept += _wrapped(slack[arc] + room.sign[row] * shift, arcs.period) <= arcs.span[arc]
            options = kept
    return options


@compiled
def _sampled_shifts(arcs: Arcs, slack: Ints, room: Scratch, rows: int, options: int) -> int:
    """Keeps 0, some shifts that leave an arc with no slack, as the best often does, and others."""
    room.is_drawn[:] = False
    room.is_drawn[0] = True
    for _ in range(_SAMPLED_SHIFTS):
        row = np.random.randint(rows)
        room.is_drawn[_wrapped(-room.sign[row] * slack[room.cut[row]], arcs.period)] = True
    for _ in range(_SAMPLED_SHIFTS // 4):
        room.is_drawn[room.shifts[np.random.randint(options)]] = True
    kept = 0
    for at in range(options):
        room.shifts[kept] = room.shifts[at]
        kept += room.is_drawn[room.shifts[at]]
    return kept


@compiled
def _price(
    arcs: Arcs,
    passengers: Floats,
    paths: Paths,
    slack: Ints,
    room: Scratch,
    rows: int,
    options: int,
) -> int:
    """Fills `room.cost` with each shift's cost, less a common constant. Returns the work done."""
    change, cost, quickest, summed = room.change, room.cost, room.quickest, room.summed
    cost[:options] = 0
    entries, touched, work = 0, 0, 0
    for row in range(rows):
        arc = room.cut[row]
        first, last = paths.through_start[arc], paths.through_start[arc + 1]
        now, sign, weight, least = slack[arc], room.sign[row], arcs.weight[arc], 0
        curve = arcs.curve[arc]
        if curve:
            for k in range(options):
                cost[k] += arcs.curves[curve, _wrapped(now + sign * room.shifts[k], arcs.period)]
            work += options // 2
        if first == last and weight == 0:
            continue
        for k in range(options):
            step = _wrapped(now + sign * room.shifts[k], arcs.period) - now
            change[row, k] = step
            cost[k] += weight * step
            least = min(least, step)
        room.least_change[row] = least
        work += options // 2
        for at in range(first, last):
            path = paths.through[at]
            room.next_entry[entries], room.entry_row[entries] = room.first_entry[path], row
            room.first_entry[path] = entries
            entries += 1
            relation = np.uint32(path) // np.uint32(paths.kept)
            room.touched[touched] = relation
            touched += not room.is_touched[relation]
            room.is_touched[relation] = True

    for relation in room.touched[:touched]:
        room.is_touched[relation] = False
        own = range(relation * paths.kept, (relation + 1) * paths.kept)
        unmoved = FAR
        for path in own:
            unmoved = min(unmoved, paths.length[path] + FAR * (room.first_entry[path] >= 0))
        is_priced = False
        for path in own:
            head = room.first_entry[path]
            if head < 0:
                continue
            room.first_entry[path] = -1
            entry, at_best = head, paths.length[path]
            while entry >= 0:
                at_best += room.least_change[room.entry_row[entry]]
                entry = room.next_entry[entry]
            # No shift makes this path quicker than one that the move leaves alone.
            if at_best >= unmoved:
                continue
            if not is_priced:
                is_priced = True
                for k in range(options):
                    quickest[k] = unmoved
            length, row, entry = paths.length[path], room.entry_row[head], room.next_entry[head]
            for k in range(options):
                summed[k] = length + change[row, k]
            while entry >= 0:
                row, entry = room.entry_row[entry], room.next_entry[entry]
                for k in range(options):
                    summed[k] += change[row, k]
            for k in range(options):
                quickest[k] = min(quickest[k], summed[k])
            work += 4 + options // 4
        if is_priced:
            weight, now = passengers[relation], quickest[0]
            for k in range(options):
                cost[k] += weight * (quickest[k] - now)
    return work + 3 * entries + paths.kept * touched


@compiled
def _draw(cost: Floats, options: int, temperature: float) -> int:
    """An option, with a chance that falls exponentially with its cost."""
    lowest, total, chosen = cost[:options].min(), 0.0, 0
    for option in range(options):
        above = (cost[option] - lowest) / temperature
        if above < 20:
            chance = math.exp(-above)
            total += chance
            if np.random.random() * total < chance:
                chosen = option
    return chosen


@compiled
def _shift(
    arcs: Arcs,
    paths: Paths,
    time: Ints,
    slack: Ints,
    room: Scratch,
    size: int,
    rows: int,
    shift: int,
) -> None:
    for node in room.members[:size]:
        time[node] = _wrapped(time[node] + shift, arcs.period)
    for row in range(rows):
        arc = room.cut[row]
        step = _wrapped(slack[arc] + room.sign[row] * shift, arcs.period) - slack[arc]
        slack[arc] += step
        for at in range(paths.through_start[arc], paths.through_start[arc + 1]):
            paths.length[paths.through[at]] += step
