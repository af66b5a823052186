"""Gathers the events and activities of a problem, in the terms of the trains that move.

A leg is the part of a service between two places where it may wait. Its event is how many ticks
later it runs than in the draft, where nothing is shifted and nothing waits. The clock, event 0,
is the leg of every train that cannot move.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from railcap.phrases import Phrase
from railcap.planning.optimiser.design.services import TICK_S
from railcap.planning.optimiser.events import RULE, Demand, EventNetwork, Floats, Ints
from railcap.planning.optimiser.problem import Mirror, Requirement

CLOCK = 0


@dataclass(frozen=True)
class Need(Requirement):
    """A requirement with its wording. `kind` ends the key of the phrase that would relax it."""

    kind: str = ""
    worded: Phrase | None = field(default=None, compare=False)


def need(
    kind: str, worded: Phrase, *, may_relax: bool = True, most_below: int | None = None
) -> Need:
    return Need(str(worded), may_relax, most_below, kind, worded)


class Activity(NamedTuple):
    """`weight` belongs to the main aim, and `side_weight` to the lesser ones."""

    tail: int
    head: int
    lower: int
    upper: int
    kind: int = RULE
    penalty: int = 0
    weight: float = 0.0
    side_weight: float = 0.0


def ticks_up(seconds: float) -> int:
    return math.ceil(seconds / TICK_S)


def ticks_down(seconds: float) -> int:
    return math.floor(seconds / TICK_S)


class Model:
    """Each event has a key, and lies a fixed number of ticks after its leg."""

    def __init__(self, period: int) -> None:
        self.period = period
        self.keys: list[Hashable] = ["clock"]
        self.leg_of, self.after_leg = [CLOCK], [0]
        self.activities: list[Activity] = []
        self.needs: dict[int, Requirement] = {}
        self.curves: dict[int, Floats] = {}
        self.mirrors: list[Mirror] = []
        self.demand = Demand()

    def leg(self, key: Hashable) -> int:
        self.leg_of.append(len(self.keys))
        self.after_leg.append(0)
        self.keys.append(key)
        return len(self.keys) - 1

    def tied(self, key: Hashable, leg: int, ticks: int = 0) -> int:
        """A new event, so many ticks after a leg."""
        event = self.leg(key)
        self.leg_of[event], self.after_leg[event] = leg, ticks
        self.add(Activity(leg, event, ticks % self.period, ticks % self.period))
        return event

    def add(self, activity: Activity, serves: Requirement | None = None) -> int:
        if serves:
            self.needs[len(self.activities)] = serves
        self.activities.append(activity)
        return len(self.activities) - 1

    def bound(self, tail: int, head: int, lower: int, upper: int, serves: Requirement) -> int:
        """The head less the tail lies between these ticks, which may be negative."""
        shift = lower % self.period - lower
        return self.add(Activity(tail, head, lower + shift, upper + shift), serves)

    def forbid(
        self, tail: int, head: int, low: int, high: int, every: int, serves: Requirement
    ) -> list[int]:
        """The head less the tail is not from `low` to `high`, nor that plus n × `every`."""
        if low > high:
            return []
        return [
            self.bound(tail, head, high + 1 + later, low - 1 + later + self.period, serves)
            for later in range(0, self.period, every)
        ]

    def keep(
        self, tail: int, head: int, low_s: float, high_s: float, every: int, serves: Requirement
    ) -> None:
        """The head less the tail is from `low_s` to `high_s`, plus a multiple of `every` ticks."""
        self.forbid(tail, head, ticks_down(high_s) + 1, ticks_up(low_s) - 1 + every, every, serves)

    def price(self, tail: int, head: int, curve: Floats) -> None:
        """A cost of a lesser aim for each difference of the head less the tail."""
        self.curves[self.add(Activity(tail, head, 0, self.period - 1))] = curve

    def times(self, legs: Ints) -> Ints:
        """The time of every event, from an array that has those of the legs."""
        return (legs[self.leg_of] + np.array(self.after_leg, np.int64)) % self.period

    def network(self, *, with_lesser_aims: bool = True) -> EventNetwork:
        columns = np.array(self.activities, np.float64).reshape(-1, len(Activity._fields)).T
        tail, head, lower, upper, kind, penalty = np.ascontiguousarray(columns[:6], np.int64)
        weight = columns[6] + columns[7] * with_lesser_aims
        curves = dict(self.curves) if with_lesser_aims else {}
        events = len(self.keys)
        return EventNetwork(
            self.period,
            events,
            tail,
            head,
            lower,
            upper,
            kind,
            penalty,
            weight,
            self.demand,
            curves,
        )

    def most_side_cost(self) -> float:
        """What the lesser aims can add to a timetable's cost."""
        longest: dict[tuple[int, int, int], int] = {}
        for own in self.activities:
            longest[own[:3]] = min(longest.get(own[:3], own.upper), own.upper)
        linear = math.fsum(own.side_weight * longest[own[:3]] for own in self.activities)
        return linear + math.fsum(curve.max() for curve in self.curves.values())
