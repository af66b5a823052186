"""Proposes a timetable under the cheapest works that it needs, and tries what more would buy."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations

from railcap.findings import InputError
from railcap.planning.optimiser.design.brief import Brief, Draft
from railcap.planning.optimiser.design.explanation import NothingFitsError
from railcap.planning.optimiser.design.formulation import Movable, formulate
from railcap.planning.optimiser.design.minutes import Effort
from railcap.planning.optimiser.design.proposal import Proposal, propose
from railcap.planning.optimiser.exact.solver import Solver
from railcap.planning.optimiser.solve import any_timetable
from railcap.planning.optimiser.works.cheapest import Chosen, cheapest_set
from railcap.planning.optimiser.works.frontier import Frontier, Option, unbeaten
from railcap.readers.planning.works import Work

# The proposal itself gets so many times the time of any other set of works.
_PROPOSAL_TURNS = 3
_COMBINING_SHARE = 0.3
# Of up to so many works, every set is tried.
_FEW_WORKS = 4


def propose_with_works(brief: Brief, effort: Effort, works: Sequence[Work]) -> Proposal:
    """As `propose`, with a `frontier`. If all the works together are too few, it says why."""
    if not (works := _unbuilt(brief, works)):
        return propose(brief, effort)
    choice = _Choice(brief, effort, works)
    choice.check_edits()
    cheapest, proposal = choice.cheapest()
    try:
        choice.explore(cheapest)
    except KeyboardInterrupt:
        effort.was_interrupted = True
    return replace(
        proposal, frontier=choice.frontier(cheapest), was_interrupted=effort.was_interrupted
    )


def _unbuilt(brief: Brief, works: Sequence[Work]) -> list[Work]:
    """Without those whose edits the base scenario already has, lest a track be laid twice."""
    made = set(brief.base("scenario_edits")["description"])
    built = [work for work in works if all(str(edit) in made for edit in work.edits)]
    for work in built:
        brief.log.info("work_already_built", work=work.name, file=work.file)
    return [work for work in works if work not in built]


def _minutes(proposal: Proposal) -> float:
    return proposal.after.passenger_min or proposal.after.train_min


class _Choice:
    """A set names optional works by their place. The required ones are in every draft."""

    def __init__(self, brief: Brief, effort: Effort, works: Sequence[Work]) -> None:
        self._brief, self._effort, self._works = brief, effort, works
        self._optional = [work for work in works if not work.is_required]
        self._variants = {
            name: frozenset(at for at, own in enumerate(self._optional) if name in own.variants)
            for work in works
            for name in work.variants
        }
        self._useful = [
            at
            for at, work in enumerate(self._optional)
            if any(edit.action != "other_work" for edit in work.edits)
        ]
        # None where no timetable was found.
        self._tried: dict[Chosen, Proposal | None] = {}
        self._impossible: set[Chosen] = set()
        self._is_proved = True
        self._turns = _PROPOSAL_TURNS + len(self._variants) + 2 * max(len(self._useful) - 1, 0)
        self._turns_taken = 0

    def check_edits(self) -> None:
        """Refuses a work that cannot be built, even if it would never be chosen."""
        try:
            self._brief.judge(self._draft(frozenset(range(len(self._optional)))))("trains")
        except InputError as error:
            file = self._works[0].file
            raise InputError(replace(found, file=file) for found in error.findings) from None

    def cheapest(self) -> tuple[Chosen, Proposal]:
        costs = [work.cost for work in self._optional]
        chosen = cheapest_set(costs, cache(self._could_fit), cache(self._fits))
        if chosen is None:
            # This says why nothing fits, or else which conflicts are left.
            chosen = frozenset(self._useful)
            self._tried[chosen] = propose(self._brief, self._effort, self._draft(chosen))
        proposal = self._tried[chosen]
        assert proposal is not None
        return chosen, proposal

    def explore(self, cheapest: Chosen) -> None:
        """Tries the variants, each further work alone, and then those together, best buy first."""
        for chosen in self._variants.values():
            self._try_in_time(chosen)
        others = [at for at in self._useful if at not in cheapest]
        before, value = self._option(cheapest).minutes or 0, {}
        # Under a time limit the cheap works come first, and time is kept back to combine them.
        kept_back = self._effort.seconds(_COMBINING_SHARE)
        for at in sorted(others, key=lambda own: self._optional[own].cost):
            if kept_back and (self._effort.seconds(1) or 0) < kept_back:
                break
            self._try_in_time(cheapest | {at})
            after = self._option(cheapest | {at}).minutes
            if after is not None and after < before:
                cost = self._optional[at].cost
                value[at] = (before - after) / cost if cost else math.inf
        ranked = sorted(value, key=value.__getitem__, reverse=True)
        self._turns = self._turns_taken + max(len(ranked), 1)
        for count in range(2, len(ranked) + 1):
            self._try_in_time(cheapest.union(ranked[:count]))
        # Some works pay only together, such as two halves of a second track.
        self._try_in_time(frozenset(self._useful))
        if len(self._useful) <= _FEW_WORKS:
            self._try_the_rest(cheapest)

    def _try_the_rest(self, cheapest: Chosen) -> None:
        """A dear work, such as a second track, may make one of the cheapest set needless."""
        sizes = range(1, len(self._useful))
        sets = (frozenset(own) for size in sizes for own in combinations(self._useful, size))
        least_cost = self._option(cheapest).cost
        for cost, chosen in sorted((self._option(own).cost, sorted(own)) for own in sets):
            found = [self._option(key) for key, own in self._tried.items() if own]
            if cost > unbeaten(found)[-1].cost:
                return
            if cost >= least_cost:
                self._try_in_time(frozenset(chosen))

    def frontier(self, cheapest: Chosen) -> Frontier:
        variants = [
            replace(self._option(chosen), variant=name)
            for name, chosen in self._variants.items()
            if chosen in self._tried
        ]
        found = [self._option(chosen) for chosen, own in self._tried.items() if own]
        first = self._option(cheapest)
        options = [first, *(option for option in unbeaten(found) if option != first)]
        return Frontier(options, variants, self._is_proved, self._brief.settings.costs.currency)

    def _could_fit(self, chosen: Chosen) -> bool:
        """False is a proof. Trains may wait wherever they pass, as if that lost them no time."""
        brief = self._brief
        if brief.settings.optimise.skip or brief.settings.optimise.pair_at:
            # Whether it fits depends on choices that only the whole search makes.
            return True
        formulation = formulate(brief, Movable(brief, self._draft(chosen)), may_stop=True)
        outcome = any_timetable(formulation.problem, Solver(self._effort.seed))
        return outcome.times is not None or not outcome.is_proved

    def _fits(self, chosen: Chosen) -> bool:
        if self._effort.was_interrupted:
            raise KeyboardInterrupt
        found = self._try(chosen, _PROPOSAL_TURNS)
        self._is_proved &= found is not None or chosen in self._impossible
        return found is not None

    def _try_in_time(self, chosen: Chosen) -> None:
        if chosen not in self._tried and not self._effort.is_spent:
            self._try(chosen, 1)

    def _try(self, chosen: Chosen, turns: int) -> Proposal | None:
        whole, taken = self._effort, self._turns_taken
        self._turns = total = max(self._turns, taken + turns)
        seconds = whole.seconds(turns / (total - taken))
        effort = Effort(
            whole.seed,
            None if seconds is None else time.monotonic() + seconds,
            lambda done: whole.progress((taken + turns * done) / total),
        )
        # The best timetable under some of these works is close to one under all of them.
        lesser = [
            own for key, own in self._tried.items() if own and key < chosen and not own.pairings
        ]
        start = min(lesser, key=_minutes).moves if lesser else None
        try:
            found: Proposal | None = propose(self._brief, effort, self._draft(chosen), start)
        except InputError as error:
            if error.findings[0].code != "no_timetable_fits":
                raise
            found = None
            if isinstance(error, NothingFitsError):
                self._impossible.add(chosen)
        self._tried[chosen] = found if found and found.conflicts.is_empty() else None
        self._turns_taken += turns
        whole.was_interrupted |= effort.was_interrupted
        return self._tried[chosen]

    def _built(self, chosen: Chosen) -> list[Work]:
        optional = [self._optional[at] for at in chosen]
        return [work for work in self._works if work.is_required or work in optional]

    def _draft(self, chosen: Chosen) -> Draft:
        edits = (edit for work in self._built(chosen) for edit in work.edits)
        return self._brief.draft.edited(*edits)

    def _option(self, chosen: Chosen) -> Option:
        works = self._built(chosen)
        spent = self._brief.base("scenario_edits")["cost"].drop_nulls()
        cost = math.fsum([*spent, *(work.cost for work in works)])
        option = Option(tuple(work.name for work in works), cost)
        if proposal := self._tried.get(chosen):
            after = proposal.after
            return replace(option, passenger_min=after.passenger_min, train_min=after.train_min)
        return option
