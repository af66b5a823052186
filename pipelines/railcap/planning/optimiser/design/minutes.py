"""Finds the best minutes and waits for one draft, whose stops and works are settled."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from railcap.findings import InputError
from railcap.phrases import phrase
from railcap.planning.optimiser.design import bounds
from railcap.planning.optimiser.design.brief import Brief, Draft, Tables
from railcap.planning.optimiser.design.explanation import explained
from railcap.planning.optimiser.design.figures import aim_minutes, conflicts_of, overload, units_of
from railcap.planning.optimiser.design.formulation import Formulation, Movable, formulate
from railcap.planning.optimiser.design.model import CLOCK, need, ticks_up
from railcap.planning.optimiser.design.polish import polish
from railcap.planning.optimiser.design.services import Move
from railcap.planning.optimiser.events import Ints
from railcap.planning.optimiser.problem import NoTimetableError, UndecidedError
from railcap.planning.optimiser.solve import solve

# So often are the conflicts that only the ordinary pipeline sees ruled out, and the search rerun.
_MOST_REPAIRS = 12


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
        return conflicts_of(self.tables, self.formulation.movable.trains)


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
        return _solved(brief, plain, start, effort, share)
    found = None
    with suppress(InputError):
        found = _solved(brief, plain, start, effort, share * 0.6)
    if found and (effort.is_spent or not found.over_floor):
        return replace(found, proved=0)
    try:
        stopping = _with_extra_stops(brief, movable, found, effort, share)
    except InputError:
        if found is None:
            raise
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
        found = _solved(brief, formulation, moves, effort, share / 2)
        proved = found.proved if proved is None else proved
        moves = formulation.moves_of(found.times)
        if all(own.issuperset(new) for own, new in zip(stops, _stops(found), strict=True)):
            break
        stops = _stops(found)
        # Still more stops are considered only if nothing fits with these.
        with suppress(InputError):
            found = _solved(brief, formulate(brief, movable, stops), moves, effort, share / 2)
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


def _solved(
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


def finished(found: Found, effort: Effort) -> Found:
    """With wider buffers, and clear of what only the pipeline sees, such as its track plan."""
    brief, formulation = found.brief, found.formulation
    if not effort.was_interrupted:
        polished = replace(found, times=polish(formulation, found.times, brief.settings.optimise))
        is_sound = polished.conflicts.is_empty() and not overload(brief, polished.tables)
        if is_sound and not _is_worse(polished, found):
            return polished
    best = found
    for _ in range(_MOST_REPAIRS):
        if found.conflicts.is_empty() or effort.was_interrupted:
            break
        _rule_out(found)
        try:
            moves = formulation.moves_of(found.times)
            found = replace(found, times=_solved(brief, formulation, moves, effort, 0.5).times)
        except InputError:
            break
        best = min(best, found, key=lambda own: own.conflicts.height)
    return best


def _is_worse(polished: Found, found: Found) -> bool:
    """Whether the real day loses by a move that cost nothing in one period."""
    return polished.over_floor <= found.over_floor and polished.aim > found.aim + 1e-6


def _rule_out(found: Found) -> None:
    """Forbids each conflict's two trains to lie as they do, until the second has its time."""
    formulation = found.formulation
    runs = {train: run for run in formulation.runs for train in run.legs}
    forbidden = set()
    for row in found.conflicts.to_dicts():
        legs = []
        for train, side in ((row["first_train_id"], "goes"), (row["second_train_id"], "comes")):
            calls = runs[train].calls if train in runs else ()
            at = (getattr(call, side) for call in calls if call.point == row["from_point"])
            legs.append(next(at, calls[0].goes if calls else CLOCK))
        apart = int(found.times[legs[1]] - found.times[legs[0]])
        lacking = max(ticks_up(row["shortfall_min"] * 60), 1)
        forbidden.add((legs[0], legs[1], apart, apart + lacking - 1, row["from_point"]))
    for tail, head, low, high, place in sorted(forbidden):
        serves = need("platforms", phrase("optimise.need.platforms", place=place), may_relax=False)
        formulation.model.forbid(tail, head, low, high, formulation.model.period, serves)
