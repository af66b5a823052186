"""Finds the best minutes and waits for one draft, whose stops and works are settled."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from railcap.findings import InputError
from railcap.planning.optimiser.design import bounds
from railcap.planning.optimiser.design.brief import Brief, Draft, Tables
from railcap.planning.optimiser.design.explanation import explained
from railcap.planning.optimiser.design.figures import aim_minutes, conflicts_of, unexcused, units_of
from railcap.planning.optimiser.design.formulation import Formulation, Movable, formulate
from railcap.planning.optimiser.design.services import Move
from railcap.planning.optimiser.events import Ints
from railcap.planning.optimiser.problem import NoTimetableError, UndecidedError
from railcap.planning.optimiser.solve import solve


@dataclass
class Effort:
    """The seed, the time that is left, and whether the planner has asked to stop."""

    seed: int = 0
    deadline: float | None = None
    progress: Callable[[float], None] = lambda _: None
    was_interrupted: bool = False

    def seconds(self, share: float) -> float | None:
        """That share of the time that is left."""
        if self.was_interrupted:
            return 0
        return None if self.deadline is None else max(self.deadline - time.monotonic(), 0) * share

    @property
    def is_spent(self) -> bool:
        return self.seconds(1) == 0


@dataclass(frozen=True)
class Found:
    """A timetable. Every timetable of its draft has at least `proved` minutes over the floor."""

    brief: Brief
    formulation: Formulation
    times: Ints
    proved: float

    @cached_property
    def draft(self) -> Draft:
        return self.formulation.draft_of(self.times)

    @property
    def tables(self) -> Tables:
        return self.brief.judge(self.draft)

    @cached_property
    def over_floor(self) -> float:
        return bounds.minutes_over_floor(self.formulation, self.times)

    @cached_property
    def aim(self) -> float:
        return aim_minutes(self.brief, self.tables)

    @cached_property
    def cost(self) -> float:
        """The main aim and the units: what one draft is set against another by."""
        return self.aim + self.brief.settings.optimise.unit_weight * units_of(self.tables)

    @property
    def least_aim(self) -> float:
        """No timetable of its draft has a lower main aim."""
        least = self.aim
        if market := self.formulation.market:
            least = bounds.least_passenger_minutes(market, self.tables("demand_journeys"))
        return least - max(self.over_floor - self.proved, 0)

    @property
    def conflicts(self) -> pl.DataFrame:
        """Those that involve a free train, and that other minutes could mend."""
        return unexcused(self.brief, conflicts_of(self.tables, self.formulation.movable.trains))


def best_minutes(
    brief: Brief,
    draft: Draft,
    effort: Effort,
    share: float = 1,
    start: Sequence[Move] | None = None,
) -> Found:
    """Takes that share of the time left. Raises `InputError`, such as `NothingFitsError`.

    Trains first wait only at their stops. Then, if that could be bettered, also where they pass.
    """
    movable = Movable(brief, draft)
    plain = formulate(brief, movable)
    start = start or [service.present for service in movable.services]
    if not plain.could_stop:
        return solved(brief, plain, start, effort, share)
    found = None
    with suppress(InputError):
        found = solved(brief, plain, start, effort, share * 0.6)
    if found and (effort.is_spent or not found.over_floor):
        return replace(found, proved=0)
    try:
        stopping = _with_extra_stops(brief, movable, found, effort, share)
    except (InputError, KeyboardInterrupt) as error:
        if found is None:
            raise
        effort.was_interrupted |= isinstance(error, KeyboardInterrupt)
        return replace(found, proved=0)
    if found is None or stopping.cost < found.cost:
        return stopping
    return replace(found, proved=min(found.proved, stopping.proved))


def _with_extra_stops(
    brief: Brief, movable: Movable, found: Found | None, effort: Effort, share: float
) -> Found:
    """A wait where a train would pass becomes a stop, which changes its running times."""
    moves = [own.present for own in movable.services]
    moves = found.formulation.moves_of(found.times) if found else moves
    stops: list[set[str]] = [set() for _ in moves]
    proved = None
    while True:
        formulation = formulate(brief, movable, stops, may_stop=True)
        found = solved(brief, formulation, moves, effort, share / 2)
        proved = found.proved if proved is None else proved
        moves = formulation.moves_of(found.times)
        if all(own.issuperset(new) for own, new in zip(stops, _stops(found), strict=True)):
            break
        stops = _stops(found)
        # Still more stops are considered only if nothing fits with these.
        with suppress(InputError):
            found = solved(brief, formulate(brief, movable, stops), moves, effort, share / 2)
            break
    # What is proved lies over the floor without extra stops.
    return replace(found, proved=proved - _stopping_minutes(brief, movable, found))


def _stops(found: Found) -> list[set[str]]:
    """For each service, the points where it stops only to wait."""
    formulation = found.formulation
    return [
        {
            *old,
            *(call.point for call in run.waiting if not call.stops and call.point in own.waits_s),
        }
        for run, own, old in zip(
            formulation.runs,
            formulation.moves_of(found.times),
            formulation.extra_stops,
            strict=True,
        )
    ]


def _stopping_minutes(brief: Brief, movable: Movable, found: Found) -> float:
    """What the extra stops alone add to the aim."""
    stopping = [Move(0, dict.fromkeys(sorted(own), 0)) for own in found.formulation.extra_stops]
    drafts = (movable.moved(stopping), movable.moved([Move()] * len(stopping)))
    with_stops, without = (aim_minutes(brief, brief.judge(draft)) for draft in drafts)
    return max(with_stops - without, 0)


def solved(
    brief: Brief, formulation: Formulation, start: Sequence[Move], effort: Effort, share: float
) -> Found:
    try:
        answer = solve(
            formulation.problem,
            seed=effort.seed,
            seconds=effort.seconds(share),
            progress=lambda done, _: effort.progress(done),
            start=formulation.times_of(start),
        )
    except NoTimetableError as error:
        raise explained(error, formulation) from None
    except UndecidedError:
        raise InputError.of("no_timetable_fits.undecided") from None
    effort.was_interrupted |= answer.was_interrupted
    return Found(brief, formulation, answer.times, bounds.proved_over_floor(formulation, answer))
