"""Which arriving train forms which departure. A timetable does not say, so it is inferred."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple


def match_turnarounds(
    arrivals_s: Sequence[int],
    departures_s: Sequence[int],
    least_min: float,
    most_min: float | None = None,
) -> list[tuple[int, int]]:
    """Pairs of indices, an arrival and the departure that it forms, among like units at a point.

    As many units as possible turn, each after `least_min` to `most_min`. The latest arrivals form
    the earliest departures, so no other choice of as many turnarounds has fewer units standing at
    any moment. Of those that turn, the first in is the first out.
    """
    least_s = round(least_min * 60)
    most_s = math.inf if most_min is None else round(most_min * 60)
    departures = _earliest_served(arrivals_s, departures_s, least_s, most_s)
    # With time running backwards, the latest arrivals are the earliest departures.
    arrivals = _earliest_served(
        [-time for time in departures_s], [-time for time in arrivals_s], least_s, most_s
    )
    arrivals.sort(key=lambda index: (arrivals_s[index], index))
    return list(zip(arrivals, departures, strict=True))


def _earliest_served(
    arrivals_s: Sequence[int], departures_s: Sequence[int], least_s: int, most_s: float
) -> list[int]:
    """The departures that get a unit when each in turn takes the one that has stood longest."""
    standing = sorted(arrivals_s, reverse=True)
    served = []
    for index in sorted(range(len(departures_s)), key=departures_s.__getitem__):
        while standing and departures_s[index] - standing[-1] > most_s:
            standing.pop()
        if standing and departures_s[index] - standing[-1] >= least_s:
            standing.pop()
            served.append(index)
    return served


class Unit(NamedTuple):
    """A unit that arrives at a point, or one that is needed there."""

    time_s: int
    line: str | None


def turn_units(
    arrivals: Sequence[Unit], departures: Sequence[Unit], least_min: float, usual_min: float
) -> list[tuple[int, int]]:
    """Pairs of indices as in `match_turnarounds`, as many as possible however long units wait.

    A unit that is ready stays so, and it does not matter to the count which one a departure takes.
    So it takes, by preference: one of its line that turns within `usual_min`, another of its line,
    one that stood there overnight, one of another line, and last one that a later train wanted.
    """
    times = [[unit.time_s for unit in units] for units in (arrivals, departures)]
    overnight = len(departures) - len(match_turnarounds(times[0], times[1], least_min))
    wished = _within_lines(arrivals, departures, least_min, usual_min)
    wanted_by = {arrival: departure for departure, arrival in wished.items()}
    coming = sorted(range(len(arrivals)), key=times[0].__getitem__, reverse=True)
    free: dict[str | None, list[int]] = defaultdict(list)
    promised: set[int] = set()
    pairs = []
    for departure in sorted(range(len(departures)), key=times[1].__getitem__):
        time_s, line = departures[departure]
        while coming and times[0][coming[-1]] + round(least_min * 60) <= time_s:
            if (ready := coming.pop()) in wanted_by:
                promised.add(ready)
            else:
                free[arrivals[ready].line].append(ready)
        if wished.get(departure) in promised:
            arrival = wished[departure]
        elif free[line]:
            arrival = free[line].pop()
        elif overnight:
            overnight -= 1
            continue
        elif others := [own for own in free.values() if own]:
            arrival = max(others, key=lambda own: times[0][own[-1]]).pop()
        else:
            arrival = max(promised, key=lambda own: (times[1][wanted_by[own]], own))
        promised.discard(arrival)
        pairs.append((arrival, departure))
    return pairs


def _within_lines(
    arrivals: Sequence[Unit], departures: Sequence[Unit], least_min: float, most_min: float
) -> dict[int, int]:
    """By departure, the arrival of its own line that would form it."""
    lines: dict[str | None, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for side, units in enumerate((arrivals, departures)):
        for index, unit in enumerate(units):
            lines[unit.line][side].append(index)
    return {
        going[departure]: coming[arrival]
        for coming, going in lines.values()
        if coming and going
        for arrival, departure in match_turnarounds(
            [arrivals[index].time_s for index in coming],
            [departures[index].time_s for index in going],
            least_min,
            most_min,
        )
    }
