"""A periodic event network: what a study and a TimPassLib instance both become.

Times are whole ticks. An activity from event i to event j lasts
`lower + (t_j - t_i - lower) mod period`, and may last at most `upper`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

# What an activity is to passengers. A chain of rides, which are runs and dwells, is one train.
RULE, RIDE, CHANGE = 0, 1, 2


def _none() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True)
class Demand:
    """Each relation takes the quickest way from any event at its origin to any at its destination.

    Places are numbers from 0. `start_place` and `start_event` pair a place with an event at which
    journeys from it may begin, and the `end_` arrays do the same for journeys to it.
    """

    origin: Ints = field(default_factory=_none)
    destination: Ints = field(default_factory=_none)
    passengers: Floats = field(default_factory=lambda: np.zeros(0))
    start_place: Ints = field(default_factory=_none)
    start_event: Ints = field(default_factory=_none)
    end_place: Ints = field(default_factory=_none)
    end_event: Ints = field(default_factory=_none)


@dataclass(frozen=True)
class EventNetwork:
    """The arrays have an item for each activity.

    The cost of a timetable is the passengers' ticks, with the `penalty` of each activity that they
    use, plus each activity's duration times its `weight`, plus the `curves`. A curve belongs to one
    activity, by its number, and gives a cost for each slack from 0 to `period - 1`: the duration
    less `lower`. It prices what is not linear, such as a thin buffer or an uneven interval.
    """

    period: int
    events: int
    tail: Ints
    head: Ints
    lower: Ints
    upper: Ints
    kind: Ints
    penalty: Ints
    weight: Floats
    demand: Demand = field(default_factory=Demand)
    curves: Mapping[int, Floats] = field(default_factory=dict)

    def durations(self, times: Ints) -> Ints:
        slacks: Ints = (times[self.head] - times[self.tail] - self.lower) % self.period
        return self.lower + slacks

    def allows(self, times: Ints) -> bool:
        return bool((self.durations(times) <= self.upper).all())
