"""Which duty a unit works next: after turning, running empty, or coming back into the area."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from railcap.rotations.rules import Rules
from railcap.rotations.turnarounds import Unit, turn_units
from railcap.rotations.workings import Duty

if TYPE_CHECKING:
    from railcap.rotations.empty_runs import EmptyRuns


@dataclass(slots=True)
class _Place:
    """The units that arrive at a place and those that are needed there, each with its duty."""

    coming: list[Unit] = field(default_factory=list)
    going: list[Unit] = field(default_factory=list)
    ended: list[int] = field(default_factory=list)
    begun: list[int] = field(default_factory=list)

    def arrives(self, duty: int, unit: Unit) -> None:
        self.ended.append(duty)
        self.coming.append(unit)

    def departs(self, duty: int, unit: Unit) -> None:
        self.begun.append(duty)
        self.going.append(unit)

    def pairs(self, least_min: float, usual_min: float) -> Iterator[tuple[int, int]]:
        if self.coming and self.going:
            for arrival, departure in turn_units(self.coming, self.going, least_min, usual_min):
                yield self.ended[arrival], self.begun[departure]


def next_duties(pool: Sequence[Duty], rules: Rules, empty: "EmptyRuns | None") -> dict[int, int]:
    """By position among duties whose units are alike. What lies beyond an edge is a place too."""
    inside: dict[str, _Place] = defaultdict(_Place)
    beyond: dict[str, _Place] = defaultdict(_Place)
    ending, arrivals = [], []
    for index, duty in enumerate(pool):
        if duty.is_closed:
            continue
        first, last = duty.trains[0], duty.trains[-1]
        places = beyond if first.enters_area else inside
        places[first.origin].departs(index, Unit(first.departure_s, first.line))
        # A train that takes no time must not be formed by its own unit.
        arrival_s = max(last.arrival_s, last.departure_s + 1)
        if last.leaves_area:
            beyond[last.destination].arrives(index, Unit(arrival_s, last.line))
        else:
            ending.append(index)
            arrivals.append((last.destination, arrival_s))
    if empty:
        needed = [(point, unit.time_s) for point, own in inside.items() for unit in own.going]
        for index, point in empty.by_day(arrivals, needed).items():
            arrivals[index] = point, empty.arrival_s(arrivals[index], point)
    for index, (point, time_s) in zip(ending, arrivals, strict=True):
        inside[point].arrives(index, Unit(time_s, pool[index].trains[-1].line))

    following: dict[int, int] = {}
    for point, place in inside.items():
        following.update(place.pairs(rules.turnaround_min(point), rules.usual_min))
    for point, away_min in rules.away_min.items():
        following.update(beyond[point].pairs(away_min, away_min + rules.usual_min))
    return following
