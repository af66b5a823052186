"""The compiled day of the network simulation. Importing it imports numba, which is slow.

Trains ask for a track or a platform in order of time, and are at once given the earliest moment
that those before them leave. So nobody waits for a place whose release is unknown. The only open
waits are for an event that is planned earlier, and each has a limit: no day can deadlock.

`arrays.py` describes the fields that it reads.
"""

import math
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from railcap.compiling import compiled
from railcap.delays.network.arrays import (
    FOREVER_S,
    HEADWAY,
    NEAR,
    NONE,
    OPPOSING,
    PLATFORM,
    Arrays,
    Records,
)
from railcap.delays.network.heap import entry, pop, push

Numbers = NDArray[np.int32]
# An event's delay so far, the event that imposes it if any, and the cause.
Hold = tuple[int, int, int]
# The records' numbers have 32 bits, and a variable must keep one type.
_wide: Any = np.int64

_AHEAD, _QUEUED, _YIELDED, _WAITING, _DONE = range(5)
# Columns of `trains`: its latest delay, when it is due, and whom it may not catch up in a section.
_LATE, _DUE, _EXIT_LACK, _BEHIND = range(4)
# Columns of `tracks`: the run that clears it last in each direction, and the last to enter.
_LAST = 2
# A dispatcher knows of a train so long before it is planned to start.
_SIGHT_S = 900

# The constants of SplitMix64 (Steele, Lea and Flood, 2014).
_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIX_1, _MIX_2 = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_BITS_11, _BITS_27, _BITS_30, _BITS_31 = map(np.uint64, (11, 27, 30, 31))


class Room(NamedTuple):
    """Where one thread works, so that a day allocates nothing."""

    states: NDArray[np.int8]
    trains: Numbers
    tracks: Numbers
    platforms: Numbers
    heap: NDArray[np.int64]

    @classmethod
    def of(cls, graph: Arrays) -> Self:
        stays = graph.stays
        return cls(
            np.empty(len(graph.events), np.int8),
            np.empty((graph.trains, 4), np.int32),
            np.empty((graph.runs["track"].max(initial=0) + 1, 3), np.int32),
            np.empty((stays["first_platform"] + stays["platforms"]).max(initial=0), np.int32),
            # A wait that ends early leaves an outdated entry behind.
            np.empty(graph.trains + len(graph.waits) + 2, np.int64),
        )


@compiled
def _reached(event: Any, delay: int, day: int, luck: float) -> int:
    """The delay at an event, after `delay` at the one before, if nothing is in the way."""
    bits = event["key"] + np.uint64(day + 1) * _STEP
    bits = (bits ^ (bits >> _BITS_30)) * _MIX_1
    bits = (bits ^ (bits >> _BITS_27)) * _MIX_2
    uniform = (_wide((bits ^ (bits >> _BITS_31)) >> _BITS_11) + 0.5) * 2.0**-53
    if uniform < event["probability"]:
        delay += int(0.5 - luck * event["mean"] * math.log(uniform / event["probability"]))
    delay = max(delay - event["margin"], min(delay, 0), event["floor"])
    return int(max(delay + event["usual"], event["floor"]))


@compiled
def _lack(runs: Records, first: int, second: int) -> int:
    """Between the entries of two runs of one track, in that order."""
    one, other = runs[first], runs[second]
    if abs(other["place"] - one["place"]) <= NEAR:
        return int(one["lacks"][NEAR + other["place"] - one["place"]])
    gap = one["opposing_s"]
    if one["leaves_forward"] == other["forward"]:
        gap = one["following_s"] + max(one["run_s"] - other["run_s"], 0)
    lack = gap + one["entry_s"] - other["entry_s"]
    return int(min(lack, 0) if first < second else lack)


@compiled
def run_day(
    graph: Arrays, day: int, luck: float, delays: Numbers, passed: NDArray[np.int64], room: Room
) -> int:
    """Fill `delays`, add each wait to `passed` by awaited event and cause, and return their sum.

    Its parts are closures, which numba inlines.
    """
    events, runs, waits, stays, waiting, _, keep_order_s = graph
    states, trains, tracks, platforms, heap = room

    def expected(event: int) -> int:
        """Until an event is reached, its train is taken to stay as late as it is."""
        if states[event] == _AHEAD:
            return int(max(trains[events[event]["train"], _LATE], 0))
        return int(delays[event])

    def queue(event: int, due_s: int, state: int) -> None:
        states[event], trains[events[event]["train"], _DUE] = state, due_s
        push(heap, entry(due_s, event))

    def for_track(run: int, hold: Hold) -> Hold:
        own = runs[run]
        last, opposing = tracks[own["track"], _LAST], tracks[own["track"], 1 - own["forward"]]
        if last != NONE and runs[last]["leaves_forward"] == own["forward"]:
            delay = delays[runs[last]["entry"]] + _lack(runs, last, run)
            if delay > hold[0]:
                hold = delay, _wide(runs[last]["entry"]), HEADWAY
        if opposing != NONE and runs[opposing]["train"] != own["train"]:
            delay = expected(runs[opposing]["exit"]) + _lack(runs, opposing, run)
            if delay > hold[0]:
                hold = delay, _wide(runs[opposing]["exit"]), OPPOSING
        return hold

    def rival_of(run: int, delay: int) -> int:
        """The entry of an approaching train that would lose more by waiting, given priorities."""
        own = runs[run]
        for place in range(2 * NEAR + 1):
            near = own["near"][place]
            if near != NONE and states[near] == _QUEUED:
                other, later = runs[events[near]["enters"]], delay - delays[near]
                keeping = other["priority"] * (own["lacks"][place] + later)
                yielding = own["priority"] * (other["lacks"][2 * NEAR - place] - later)
                if keeping > 0 and yielding < keeping:
                    return int(near)
        return NONE

    def take_track(run: int, delay: int) -> None:
        own = runs[run]
        track, train = own["track"], own["train"]
        last, clearing = tracks[track, _LAST], tracks[track, own["leaves_forward"]]
        trains[train, _BEHIND] = NONE
        if last != NONE and own["is_through"]:
            ahead = runs[last]
            if ahead["is_through"] and ahead["leaves_forward"] == own["forward"]:
                lack = _lack(runs, last, run) + min(ahead["run_s"] - own["run_s"], 0)
                trains[train, _BEHIND], trains[train, _EXIT_LACK] = ahead["exit"], lack
        tracks[track, _LAST] = run
        if (
            clearing == NONE
            or own["is_through"]
            or (
                events[own["exit"]]["planned"] + delay
                >= events[runs[clearing]["exit"]]["planned"] + expected(runs[clearing]["exit"])
            )
        ):
            tracks[track, own["leaves_forward"]] = run

    def keep_behind(event: int, train: int) -> int:
        """Delays an exit until the train ahead has made its own, and returns by how much."""
        ahead = trains[train, _BEHIND]
        if ahead == NONE:
            return 0
        wait_s = expected(ahead) + trains[train, _EXIT_LACK] - delays[event]
        if wait_s <= 0:
            return 0
        delays[event] += wait_s
        passed[ahead, HEADWAY] += wait_s
        return int(wait_s)

    def for_platform(stay: int, hold: Hold) -> tuple[Hold, int]:
        """With the platform that is free first."""
        own = stays[stay]
        best, least, holder = _wide(own["first_platform"]), FOREVER_S, NONE
        for platform in range(own["first_platform"], own["first_platform"] + own["platforms"]):
            if platforms[platform] == NONE:
                return hold, platform
            other = stays[platforms[platform]]
            lack = other["free_s"] - own["from_s"]
            if platforms[platform] < stay and not own["is_conflict"]:
                lack = min(lack, 0)
            delay = expected(other["last"]) + lack
            # A train that leaves by this one's track cannot go before this one is in.
            is_blocked = other["goes_by"] == own["comes_by"] and delay > hold[0]
            if delay < least and not is_blocked:
                best, least, holder = platform, delay, other["last"]
        # Nor can this one stay outside once its track is promised to an opposing train.
        opposing = tracks[own["comes_by"], 1 - own["comes_forward"]]
        is_promised = opposing != NONE and (
            runs[opposing]["entry_s"] + delays[runs[opposing]["entry"]] >= own["from_s"] + hold[0]
        )
        if hold[0] < least <= hold[0] + keep_order_s and not is_promised:
            hold = least, holder, PLATFORM
        return hold, best

    def for_others(event: int, now_s: int, hold: Hold) -> tuple[Hold, int]:
        """With the time until which to wait for an event that is still to come, if any."""
        own = events[event]
        index = _wide(own["first_wait"])
        while index < own["first_wait"] + own["waits"]:
            wait = waits[index]
            index += 1
            delay, until_s = (
                expected(wait["awaited"]) + wait["lack"],
                own["planned"] + wait["limit"],
            )
            if delay > wait["limit"]:
                continue
            if states[wait["awaited"]] != _DONE:
                if wait["lead"] == -FOREVER_S and now_s <= until_s:
                    return hold, until_s + 1
            elif delays[wait["awaited"]] + wait["lead"] < hold[0] < delay:
                hold = delay, _wide(wait["awaited"]), _wide(wait["cause"])
                # It may now be too close to a train that it was to precede.
                index = own["first_wait"]
        return hold, -FOREVER_S

    def wake(event: int) -> None:
        row = np.searchsorted(waiting[0], event)
        while row < waiting.shape[1] and waiting[0, row] == event:
            other = waiting[1, row]
            if states[other] == _WAITING:
                queue(other, events[other]["planned"] + delays[other], _QUEUED)
            row += 1

    states[:], trains[:], tracks[:], platforms[:], heap[0] = _AHEAD, 0, NONE, NONE, 0
    seen, total = 0, 0
    while True:
        # Reading every event in turn also brings it into the cache before it is needed.
        while seen < len(events):
            own = events[seen]
            if heap[0] and entry(own["planned"] - _SIGHT_S, seen) > heap[1]:
                break
            if own["is_origin"]:
                delays[seen] = trains[own["train"], _LATE] = _reached(own, 0, day, luck)
                queue(seen, own["planned"] + delays[seen], _QUEUED)
            seen += 1
        if not heap[0]:
            return total
        now_s, event = pop(heap)
        train = events[event]["train"]
        if not _AHEAD < states[event] < _DONE or trains[train, _DUE] != now_s:
            continue

        # The train runs on until it has to ask again.
        while True:
            own = events[event]
            if own["stay"] != NONE:
                # The train ahead may since have waited for a platform.
                total += keep_behind(event, train)
            hold, platform = (_wide(delays[event]), NONE, NONE), NONE
            if own["enters"] != NONE:
                hold = for_track(own["enters"], hold)
            if own["stay"] != NONE:
                hold, platform = for_platform(own["stay"], hold)
            if own["waits"]:
                hold, until_s = for_others(event, now_s, hold)
                if until_s != -FOREVER_S:
                    queue(event, until_s, _WAITING)
                    break
            delay, awaited, cause = hold
            if own["enters"] != NONE:
                if runs[own["enters"]]["may_yield"] and states[event] != _YIELDED:
                    rival = rival_of(own["enters"], delay)
                    if rival != NONE:
                        queue(event, trains[events[rival]["train"], _DUE] + 1, _YIELDED)
                        break
                take_track(own["enters"], delay)
            if platform != NONE:
                platforms[platform] = own["stay"]
            if cause >= 0:
                passed[awaited, cause] += delay - delays[event]
                total += delay - delays[event]
            delays[event], trains[train, _LATE], states[event] = delay, delay, _DONE
            if own["is_awaited"]:
                wake(event)
            if own["following"] == NONE:
                break

            event = _wide(own["following"])
            own = events[event]
            delays[event] = _reached(own, delay, day, luck)
            if own["leaves"]:
                total += keep_behind(event, train)
            trains[train, _LATE] = delays[event]
            if own["enters"] != NONE or own["stay"] != NONE:
                queue(event, own["planned"] + delays[event], _QUEUED)
                break
