"""Designs a scenario's timetable, and says what it gains."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from railcap.clock import DAY_S
from railcap.findings import Finding
from railcap.planning.optimiser.design.brief import Brief, Draft
from railcap.planning.optimiser.design.choices import ChoiceSearch
from railcap.planning.optimiser.design.figures import Figures, figures_of
from railcap.planning.optimiser.design.finishing import finished, or_as_it_was
from railcap.planning.optimiser.design.formulation import Movable
from railcap.planning.optimiser.design.minutes import Effort, Found
from railcap.planning.optimiser.design.pairings import Pairing
from railcap.planning.optimiser.design.services import Move
from railcap.planning.optimiser.design.skips import Skip
from railcap.planning.optimiser.works.frontier import Frontier
from railcap.tables import Row


class Timing(NamedTuple):
    """`departure_s` counts from the start of the service's period."""

    departure_s: int
    journey_s: int


class Retimed(NamedTuple):
    """One direction of a line, before and after. A line made of two has no `before`.

    An odd `train` that has moved has a row of its own, with the day as its period.
    """

    line: str
    origin: str
    destination: str
    period_s: int
    before: Timing | None
    after: Timing
    waits_s: dict[str, int]
    train: str | None = None


@dataclass(frozen=True)
class Proposal:
    """The main aim is passenger minutes, or without demand train minutes and any assumed transfers.

    No timetable has a main aim below `lower_bound`, which is None if it is not known.
    `conflicts` are any that the free trains are left with. A study with works has a `frontier`.
    """

    draft: Draft
    before: Figures
    after: Figures
    lower_bound: float | None
    services: Sequence[Retimed]
    moves: Sequence[Move]
    skips: Sequence[Skip]
    pairings: Sequence[Pairing]
    conflicts: pl.DataFrame
    findings: Sequence[Finding]
    was_interrupted: bool
    frontier: Frontier | None = None

    @property
    def gap(self) -> float | None:
        """The most that another timetable could save, as a share of the proposal's main aim."""
        minutes = self.after.aim_min
        return None if self.lower_bound is None else max(1 - self.lower_bound / minutes, 0)


def propose(
    brief: Brief, effort: Effort, draft: Draft | None = None, start: Sequence[Move] | None = None
) -> Proposal:
    """The best timetable found for the base scenario, or for a draft of it with works.

    Raises `NothingFitsError` if there is none, and another `InputError` for bad settings.
    """
    search = ChoiceSearch(brief, draft or brief.draft, effort, start)
    try:
        search.run()
    except KeyboardInterrupt:
        if not search.found:
            raise
        effort.was_interrupted = True
    choice, found = search.best()
    least = search.least_aim()
    with suppress(KeyboardInterrupt):
        found = finished(or_as_it_was(found), effort)
    pairings = [own for own in choice if isinstance(own, Pairing)]
    movable = found.formulation.movable
    after = figures_of(brief, found.tables, movable.trains)
    were_free = (Movable(brief, brief.draft) if pairings else movable).trains
    # The aim also charges for commuters without a connection, which the figures do not.
    charged = found.aim - after.aim_min
    return Proposal(
        found.draft,
        figures_of(brief, brief.base, were_free),
        after,
        None if least is None else min(least, found.aim) - charged,
        list(_retimed(brief, found)),
        found.formulation.moves_of(found.times),
        [own for own in choice if isinstance(own, Skip)],
        pairings,
        found.conflicts,
        list(dict.fromkeys(brief.log.findings)),
        effort.was_interrupted,
    )


def _timing(train: Row, period_s: int) -> Timing:
    return Timing(train["departure_s"] % period_s, train["arrival_s"] - train["departure_s"])


def _retimed(brief: Brief, found: Found) -> Iterator[Retimed]:
    formulation = found.formulation
    for run, move in zip(formulation.runs, formulation.moves_of(found.times), strict=True):
        service = run.service
        if service.is_odd_train and move == Move():
            continue
        period_s = DAY_S if service.is_odd_train else service.period_s
        train = service.typical or service.trains[len(service.trains) // 2]
        new = found.tables("trains").filter(train_id=train).row(0, named=True)
        # By its time and not its id, as a pairing numbers the trains anew.
        left_s = new["departure_s"] - move.shift_s + service.present.shift_s
        alike = brief.base("trains").filter(
            *(pl.col(name).eq_missing(new[name]) for name in ("line", "origin", "destination"))
        )
        old = alike.sort((pl.col("departure_s") - left_s).abs()).head(1).to_dicts()
        before = _timing(old[0], period_s) if old else None
        after = _timing(new, period_s)
        ends = new["origin"], new["destination"]
        number = new["train"] if service.is_odd_train else None
        yield Retimed(service.line, *ends, period_s, before, after, dict(move.waits_s), number)
