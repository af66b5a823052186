"""What the optimiser may move, whether it comes from a line plan or from a timetable."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from railcap.planning.optimiser.design.brief import Draft
from railcap.running.times import HALF_MINUTE_S

# The optimiser moves trains in steps of this length.
TICK_S = HALF_MINUTE_S


@dataclass(frozen=True)
class Move:
    """A service leaves `shift_s` later, and waits on top of its least dwells.

    A wait where it would pass, even one of 0, makes it stop there without taking passengers.
    """

    shift_s: int = 0
    waits_s: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Service:
    """One direction of a line: trains that repeat every period, and all move alike.

    It may shift from `earliest_s` to `latest_s`, in whole ticks, and wait at those of `may_wait`
    that suit. `crossings` are where it may cross on single track, if not at every station.
    `present` is how it runs in the base scenario. Where routes differ, waits are placed on that
    of the `typical` train. If it `is_published`, the limits hold all along its way, and a train
    is never taken for the one a period later.
    """

    line: str
    trains: tuple[str, ...]
    period_s: int
    earliest_s: int
    latest_s: int
    may_wait: frozenset[str]
    crossings: frozenset[str] | None = None
    present: Move = field(default_factory=Move)
    typical: str | None = None
    is_published: bool = False

    @property
    def is_odd_train(self) -> bool:
        """A published train that belongs to no pattern."""
        return self.is_published and len(self.trains) == 1

    @property
    def takes_any_minute(self) -> bool:
        return not self.is_published and self.latest_s - self.earliest_s + TICK_S >= self.period_s


class FreeLines(Protocol):
    """Services of one kind, and the way to write their moves down."""

    @property
    def services(self) -> Sequence[Service]: ...

    def moved(self, draft: Draft, moves: Sequence[Move]) -> Draft:
        """The draft in which each service has made its move. Its trains keep their ids."""
        ...
