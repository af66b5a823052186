"""Designs a scenario's timetable, with the stops to skip, and says what it gains."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, islice
from typing import NamedTuple

import polars as pl

from railcap.findings import Finding, InputError
from railcap.planning.optimiser.design.bounds import least_passenger_minutes
from railcap.planning.optimiser.design.brief import Brief, Draft
from railcap.planning.optimiser.design.explanation import NothingFitsError
from railcap.planning.optimiser.design.figures import Figures, figures_of
from railcap.planning.optimiser.design.formulation import Movable
from railcap.planning.optimiser.design.minutes import Effort, Found, best_minutes, finished
from railcap.planning.optimiser.design.runs import calls_by_train
from railcap.settings.edits import Edit
from railcap.study import SETTINGS_FILE

# Up to so many choices of skipped stops are all tried. Beyond, stops are skipped one by one.
_MOST_CHOICES = 32


class Skip(NamedTuple):
    line: str
    point: str


class Retimed(NamedTuple):
    """One direction of a line, before and after. Departures are seconds into its period."""

    line: str
    origin: str
    destination: str
    period_s: int
    departure_s: tuple[int, int]
    journey_s: tuple[int, int]
    waits_s: dict[str, int]


@dataclass(frozen=True)
class Proposal:
    """The main aim is passenger minutes, or train minutes in a study without demand.

    No timetable has a main aim below `lower_bound`, which is None if it is not known.
    `conflicts` are any that the free trains are left with.
    """

    draft: Draft
    before: Figures
    after: Figures
    lower_bound: float | None
    services: Sequence[Retimed]
    skips: Sequence[Skip]
    conflicts: pl.DataFrame
    findings: Sequence[Finding]
    was_interrupted: bool

    @property
    def gap(self) -> float | None:
        """The most that another timetable could save, as a share of the proposal's main aim."""
        minutes = self.after.passenger_min or self.after.train_min
        return None if self.lower_bound is None else max(1 - self.lower_bound / minutes, 0)


def propose(brief: Brief, effort: Effort, draft: Draft | None = None) -> Proposal:
    """The best timetable found for the base scenario, or for a draft of it with works.

    Raises `NothingFitsError` if there is none, and another `InputError` for bad settings.
    """
    draft = draft or brief.draft
    search = _Search(brief, draft, effort)
    try:
        search.run()
    except KeyboardInterrupt:
        if not search.found:
            raise
        effort.was_interrupted = True
    skips, found = search.best()
    least = search.least_aim()
    with suppress(KeyboardInterrupt):
        found = finished(found, effort)
    free = [train for own in found.formulation.movable.services for train in own.trains]
    after = figures_of(brief, found.tables, free)
    # The aim also charges for commuters without a connection, which the figures do not.
    charged = found.aim - (after.passenger_min or after.train_min)
    return Proposal(
        found.draft,
        figures_of(brief, brief.base, free),
        after,
        None if least is None else min(least, found.aim) - charged,
        list(_retimed(brief, found)),
        skips,
        found.conflicts,
        list(dict.fromkeys(brief.log.findings)),
        effort.was_interrupted,
    )


class _Search:
    """Tries choices of stops to skip, each with its own best minutes."""

    def __init__(self, brief: Brief, draft: Draft, effort: Effort) -> None:
        self._brief, self._draft, self._effort = brief, draft, effort
        self.found: dict[tuple[Skip, ...], Found] = {}
        self._least: list[float] = []
        self._refusals: list[InputError] = []
        self._is_whole = False

    def run(self) -> None:
        skips = _skippable(self._brief, self._draft)
        most = min(self._brief.settings.optimise.max_skips, len(skips))
        every = (own for size in range(most + 1) for own in combinations(skips, size))
        choices = list(islice(every, _MOST_CHOICES + 1))
        if len(choices) <= _MOST_CHOICES:
            self._is_whole = self._try(choices, 0)
            return
        chosen: tuple[Skip, ...] = ()
        self._try([chosen], most * len(skips))
        for left in reversed(range(most)):
            self._try([(*chosen, own) for own in skips if own not in chosen], left * len(skips))
            if not self.found or (best := self.best()[0]) == chosen:
                return
            chosen = best

    def _try(self, choices: Sequence[tuple[Skip, ...]], later: int) -> bool:
        """Whether each was searched. The time left is shared with so many later choices."""
        for done, skips in enumerate(choices):
            if self.found and self._effort.is_spent:
                return False
            edits = (Edit(action="skip_stops", line=[own.line], stops=[own.point]) for own in skips)
            share = 1 / (len(choices) - done + later)
            try:
                found = best_minutes(self._brief, self._draft.edited(*edits), self._effort, share)
            except InputError as error:
                if error.findings[0].code != "no_timetable_fits":
                    raise
                self._refusals.append(error)
                continue
            self._least.append(_least_aim(found))
            self.found[skips] = found
        return True

    def best(self) -> tuple[tuple[Skip, ...], Found]:
        if not self.found:
            raise self._refusals[0]
        return min(self.found.items(), key=lambda own: own[1].aim)

    def least_aim(self) -> float | None:
        is_proved = all(isinstance(own, NothingFitsError) for own in self._refusals)
        return min(self._least) if self._is_whole and is_proved else None


def _least_aim(found: Found) -> float:
    least = found.aim
    if market := found.formulation.market:
        journeys = found.tables("demand_journeys")
        unrouted = journeys.filter(pl.col("status") != "routed")["commuters"].sum()
        least = float(unrouted) * market.settings.demand.max_journey_min
        least += least_passenger_minutes(market, journeys)
    return least - max(found.over_floor - found.proved, 0)


def _skippable(brief: Brief, draft: Draft) -> list[Skip]:
    """Each listed stop, with each free line that calls there between its ends."""
    points = brief.points(brief.settings.optimise.skip, "skip")
    if not points:
        return []
    calls = calls_by_train(brief.base("train_events"))
    found = dict.fromkeys(
        Skip(service.line, call.point)
        for service in Movable(brief, draft).services
        for call in calls[service.trains[0]][1:-1]
        if call.point in points and call.serves_passengers
    )
    for point in points:
        if all(skip.point != point for skip in found):
            brief.log.warning("stop_not_skippable", point=point, file=SETTINGS_FILE)
    return list(found)


def _retimed(brief: Brief, found: Found) -> Iterator[Retimed]:
    formulation = found.formulation
    for run, move in zip(formulation.runs, formulation.moves_of(found.times), strict=True):
        service = run.service
        train = service.trains[len(service.trains) // 2]
        old, new = (
            tables("trains").filter(train_id=train).row(0, named=True)
            for tables in (brief.base, found.tables)
        )
        yield Retimed(
            service.line,
            new["origin"],
            new["destination"],
            service.period_s,
            (old["departure_s"] % service.period_s, new["departure_s"] % service.period_s),
            (old["arrival_s"] - old["departure_s"], new["arrival_s"] - new["departure_s"]),
            dict(move.waits_s),
        )
