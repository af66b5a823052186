"""The compiled loop of the delay simulation. Importing it imports numba, which is slow."""

import math

import numpy as np
from numpy.typing import NDArray

from railcap.arrays import Floats, Indices
from railcap.compiling import compiled

# Unsigned, which spares numba a test for a negative index at every use.
Places = NDArray[np.uint32]

# The dispatcher chooses among this many trains, next by actual arrival.
CANDIDATES = 4
_MOVES_A_TRAIN = 16

# The constants of SplitMix64 (Steele, Lea and Flood, 2014).
_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIX_1, _MIX_2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_BITS_11, _BITS_27, _BITS_30, _BITS_31 = map(np.uint64, (11, 27, 30, 31))


@compiled
def _queue_up(ready_s: Floats, queue: Places) -> None:
    """Sort by time. Insertion is quickest, unless delays shuffle a crowd of trains."""
    moves_left = _MOVES_A_TRAIN * len(queue)
    for train in range(len(queue)):
        ready, place = ready_s[train], train
        while place > 0 and ready_s[queue[place - 1]] > ready:
            queue[place] = queue[place - 1]
            place -= 1
        queue[place] = train
        moves_left -= train - place
        if moves_left < 0:
            for rank, sorted_train in enumerate(np.argsort(ready_s, kind="mergesort")):
                queue[rank] = sorted_train
            return


@compiled
def replicate(
    replications: int,
    run: Places,
    is_counted: NDArray[np.bool_],
    planned_s: Floats,
    key: NDArray[np.uint64],
    probability: Floats,
    mean_s: Floats,
    priority: Floats,
    kind: Places,
    headway_s: Floats,
    reach_s: Floats,
    cells: Indices,
    times: Floats,
    places: Places,
    causes: Places,
    waits_s: Floats,
    sums: Floats,
) -> None:
    """Add the replications of one track to `waits_s` and to `sums`.

    `run` to `key` and `kind` are by simulated train; `headway_s` and `reach_s` by kind; the rest
    by the run that a train is a copy of. A run's rows of `causes` and `waits_s` are a hash table.
    `cells` lists the rows of `sums` that a run's wait adds to, up to the first -1. A row of
    `sums` is this replication's total, the sum of the totals, and the sum of their squares.
    `times` and `places` are room to work in.
    """
    trains, slots, longest_s = len(run), waits_s.shape[1], reach_s.max()
    ready_s, earliest_s, queue, held_by = times[0], times[1], places[0], places[1]
    drawn, counter = times[2], _STEP
    for _ in range(replications):
        # Late trains are listed first: a branch on a coin toss costs more than the logarithm.
        late = 0
        for train in range(trains):
            bits = key[train] + counter
            bits = (bits ^ (bits >> _BITS_30)) * _MIX_1
            bits = (bits ^ (bits >> _BITS_27)) * _MIX_2
            uniform = (np.int64((bits ^ (bits >> _BITS_31)) >> _BITS_11) + 0.5) * 2.0**-53
            ready_s[train], drawn[late], queue[late] = planned_s[train], uniform, train
            late += uniform < probability[run[train]]
        for place in range(late):
            own = run[queue[place]]
            ready_s[queue[place]] -= mean_s[own] * math.log(drawn[place] / probability[own])
        _queue_up(ready_s, queue)
        counter += _STEP

        # Only the candidates are kept up to date, however long the queue behind them grows.
        known, clear_s = 0, -np.inf
        for head in range(trains):
            while known < min(head + CANDIDATES, trains):
                later = queue[known]
                earliest_s[later] = ready_s[later]
                known += 1
                if ready_s[later] >= clear_s:
                    continue
                for place in range(head - 1, -1, -1):
                    gone = queue[place]
                    if earliest_s[gone] + longest_s < earliest_s[later]:
                        break
                    free = earliest_s[gone] + headway_s[kind[gone], kind[later]]
                    if free >= earliest_s[later]:
                        earliest_s[later], held_by[later] = free, run[gone]

            chosen, train = head, queue[head]
            start = earliest_s[train]
            for place in range(head + 1, known):
                rival = queue[place]
                if ready_s[rival] >= start + reach_s[kind[train]]:
                    break
                rival_start = earliest_s[rival]
                keeping = start + headway_s[kind[train], kind[rival]] - rival_start
                yielding = rival_start + headway_s[kind[rival], kind[train]] - start
                if keeping > 0 and priority[run[train]] * yielding < priority[run[rival]] * keeping:
                    chosen, train, start = place, rival, rival_start
            while chosen > head:
                queue[chosen] = queue[chosen - 1]
                chosen -= 1
            queue[head], own = train, run[train]

            clear_s = max(clear_s, start + reach_s[kind[train]])
            for place in range(head + 1, known):
                later = queue[place]
                if ready_s[later] >= clear_s:
                    break
                free = start + headway_s[kind[train], kind[later]]
                if free > earliest_s[later]:
                    earliest_s[later], held_by[later] = free, own
            wait = start - ready_s[train]
            if wait > 0 and is_counted[train]:
                slot = held_by[train] % slots
                while waits_s[own, slot] > 0 and causes[own, slot] != held_by[train]:
                    slot = (slot + 1) % slots
                causes[own, slot] = held_by[train]
                waits_s[own, slot] += wait
                for column in range(cells.shape[1]):
                    if cells[own, column] < 0:
                        break
                    sums[cells[own, column], 0] += wait

        for cell in range(len(sums)):
            total = sums[cell, 0]
            sums[cell, 0] = 0
            sums[cell, 1] += total
            sums[cell, 2] += total * total
