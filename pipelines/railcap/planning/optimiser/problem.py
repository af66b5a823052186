"""A timetabling problem: an event network, with rules that are not pairwise.

Event 0 is the clock. It happens at tick 0, and whatever is fixed is tied to it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from railcap.planning.optimiser.events import EventNetwork, Ints


@dataclass(frozen=True)
class Requirement:
    """What the planner asked for, such as a connection. One may be behind many rules.

    To relax it is to widen the bounds of each of its rules, both ways, by the same ticks. An
    activity's lower bound gives no more than `most_below`, as no wait can be less than none.
    """

    name: str
    may_relax: bool = False
    most_below: int | None = None


@dataclass(frozen=True)
class Mirror:
    """The times of two events add up to `total`, give or take `tolerance`, modulo the period."""

    one: int
    other: int
    total: int = 0
    tolerance: int = 0
    requirement: Requirement | None = None


@dataclass(frozen=True)
class Walk:
    """Going through the events in order takes at most `most` ticks.

    Each step takes at least its item of `least`, and lasts as an activity does. Two stays never
    share a track if the walk from one's arrival through its departure and the other's arrival and
    departure, back to the start, takes one period.
    """

    events: tuple[int, ...]
    least: tuple[int, ...]
    most: int

    def steps(self) -> list[tuple[int, int, int]]:
        """Each step's first event, second event and least ticks."""
        pairs = zip(pairwise(self.events), self.least, strict=True)
        return [(tail, head, least) for (tail, head), least in pairs]

    def durations(self, times: Ints, period: int) -> list[int]:
        return [
            least + int(times[head] - times[tail] - least) % period
            for tail, head, least in self.steps()
        ]


@dataclass(frozen=True)
class AnyOf:
    """At least one of the walks is short enough."""

    walks: tuple[Walk, ...]
    requirement: Requirement | None = None

    def kept_walk(self, times: Ints, period: int) -> Walk | None:
        kept = (walk for walk in self.walks if sum(walk.durations(times, period)) <= walk.most)
        return next(kept, None)


# Returns rules that the times break and every acceptable timetable keeps. With none, it accepts.
Review = Callable[[Ints], Sequence[AnyOf]]


@dataclass(frozen=True)
class Problem:
    """`requirements` are keyed by the number of an activity."""

    network: EventNetwork
    requirements: Mapping[int, Requirement] = field(default_factory=dict)
    mirrors: Sequence[Mirror] = ()
    alternatives: Sequence[AnyOf] = ()
    review: Review | None = None

    def allows(self, times: Ints) -> bool:
        """Whether all the stated rules are kept. The review is not asked."""
        period = self.network.period
        return (
            self.network.allows(times)
            and all(
                (times[own.one] + times[own.other] - own.total + own.tolerance) % period
                <= 2 * own.tolerance
                for own in self.mirrors
            )
            and all(rule.kept_walk(times, period) for rule in self.alternatives)
        )


@dataclass(frozen=True)
class Answer:
    """No timetable of the problem costs less than `lower_bound`. `unserved` is passengers."""

    times: Ints
    cost: float
    lower_bound: float
    unserved: float
    is_proved_best: bool
    was_interrupted: bool = False


class NoTimetableError(Exception):
    """It is proved that nothing fits.

    The requirements of `clash` cannot all be met, and could be without any one of them. Of their
    activities, those in `activities` are enough to show it. `relaxation` has the fewest ticks in
    all by which requirements must give, and is empty if no relaxation would do.
    """

    def __init__(
        self,
        clash: Sequence[Requirement],
        activities: Sequence[int],
        relaxation: Mapping[Requirement, int],
    ) -> None:
        super().__init__("; ".join(requirement.name for requirement in clash))
        self.clash, self.activities, self.relaxation = clash, activities, relaxation


class UndecidedError(Exception):
    """The search ended with no timetable, and with no proof that there is none."""


def only(network: EventNetwork, activities: Ints) -> EventNetwork:
    """The network with just these activities, numbered anew."""
    number = {old: new for new, old in enumerate(activities.tolist())}
    return replace(
        network,
        tail=network.tail[activities],
        head=network.head[activities],
        lower=network.lower[activities],
        upper=network.upper[activities],
        kind=network.kind[activities],
        penalty=network.penalty[activities],
        weight=network.weight[activities],
        curves={number[old]: curve for old, curve in network.curves.items() if old in number},
    )
