"""What sets of works cost, and the time that is left to passengers and trains with each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Option:
    """A set of works, with the best timetable found for it. Without one, the times are None."""

    works: tuple[str, ...]
    cost: float
    passenger_min: float | None = None
    train_min: float | None = None
    variant: str | None = None

    @property
    def minutes(self) -> float | None:
        """The main aim."""
        return self.train_min if self.passenger_min is None else self.passenger_min


@dataclass(frozen=True)
class Frontier:
    """`options` begin with the proposal's own. `is_proved` says that no cheaper set fits."""

    options: Sequence[Option]
    variants: Sequence[Option]
    is_proved: bool
    currency: str | None


def unbeaten(options: Iterable[Option]) -> list[Option]:
    """From the cheapest up, those that save time against every cheaper one."""
    kept, least = [], float("inf")
    for option in sorted(options, key=lambda own: (own.cost, own.minutes or 0)):
        if option.minutes is not None and option.minutes < least:
            kept.append(option)
            least = option.minutes
    return kept
