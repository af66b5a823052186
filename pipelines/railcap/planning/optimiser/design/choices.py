"""Tries the stops that may be skipped and the lines that may pair, each with its best minutes."""

from collections.abc import Iterator, Sequence
from itertools import islice

from railcap.findings import InputError
from railcap.planning.optimiser.design.brief import Brief, Draft
from railcap.planning.optimiser.design.explanation import NothingFitsError
from railcap.planning.optimiser.design.figures import overload
from railcap.planning.optimiser.design.formulation import Movable
from railcap.planning.optimiser.design.minutes import Effort, Found, best_minutes
from railcap.planning.optimiser.design.pairings import Pairing, possible_pairings
from railcap.planning.optimiser.design.services import Move
from railcap.planning.optimiser.design.skips import Skip, possible_skips

Option = Skip | Pairing
Choice = tuple[Option, ...]

# Up to so many choices are all tried. Beyond that, the best option is added while one gains.
_MOST_CHOICES = 32


class ChoiceSearch:
    """`found` has the best timetable of each choice that has one."""

    def __init__(
        self, brief: Brief, draft: Draft, effort: Effort, start: Sequence[Move] | None
    ) -> None:
        self._brief, self._draft, self._effort, self._start = brief, draft, effort, start
        self.found: dict[Choice, Found] = {}
        self._costs: dict[Choice, float] = {}
        self._least: list[float] = []
        self._refusals: list[InputError] = []
        self._is_whole = False

    def run(self) -> None:
        options = self._options()
        choices = list(islice(self._choices((), options), _MOST_CHOICES + 1))
        if len(choices) <= _MOST_CHOICES:
            self._is_whole = self._try(choices, 0)
            return
        chosen: Choice = ()
        self._try([chosen], 2 * len(options))
        while more := [(*chosen, own) for own in options if self._goes_with(chosen, own)]:
            if not (self._try(more, len(more) // 2) and self.found) or self.best()[0] == chosen:
                return
            chosen = self.best()[0]

    def best(self) -> tuple[Choice, Found]:
        """Raises the first refusal, that of the service as it is, if no choice has a timetable."""
        if not self.found:
            raise self._refusals[0]
        choice = min(self._costs, key=lambda own: (self._costs[own], len(own)))
        return choice, self.found[choice]

    def least_aim(self) -> float | None:
        """None unless every choice was searched, or proved impossible."""
        return min(self._least) if self._is_whole else None

    def _options(self) -> list[Option]:
        brief, settings = self._brief, self._brief.settings.optimise
        if not (settings.skip or settings.pair_at):
            return []
        services = Movable(brief, self._draft).services
        skips = dict.fromkeys(possible_skips(brief, services))
        return [*skips, *possible_pairings(brief, self._draft, services)]

    def _choices(self, chosen: Choice, options: Sequence[Option]) -> Iterator[Choice]:
        yield chosen
        for at, option in enumerate(options):
            if self._goes_with(chosen, option):
                yield from self._choices((*chosen, option), options[at + 1 :])

    def _goes_with(self, chosen: Choice, option: Option) -> bool:
        """A line is paired once and then skips nothing, and it skips each stop once."""
        skips = [own for own in (*chosen, option) if isinstance(own, Skip)]
        pairings = [own for own in (*chosen, option) if isinstance(own, Pairing)]
        passed = [(own.line, point) for own in skips for point in own.points]
        rows = [position for own in pairings for position in own.positions]
        return (
            len(skips) <= self._brief.settings.optimise.max_skips
            and len(set(passed)) == len(passed)
            and len(set(rows)) == len(rows)
            and not any(skip.line in own.lines for skip in skips for own in pairings)
        )

    def _try(self, choices: Sequence[Choice], later: int) -> bool:
        """Whether each was settled. The time left is shared with so many later choices."""
        is_settled = True
        for done, choice in enumerate(choices):
            if self.found and self._effort.is_spent:
                return False
            draft = self._draft
            for option in choice:
                draft = option.applied(draft)
            # A pairing changes the services, so that the given moves are not theirs.
            start = None if any(isinstance(own, Pairing) for own in choice) else self._start
            try:
                share = 1 / (len(choices) - done + later)
                found = best_minutes(self._brief, draft, self._effort, share, start)
                self._least.append(found.least_aim)
                if not self._has_room(found):
                    continue
            except InputError as error:
                if error.findings[0].code != "no_timetable_fits":
                    raise
                self._refusals.append(error)
                is_settled &= isinstance(error, NothingFitsError)
                continue
            self._costs[choice], self.found[choice] = found.cost, found
        return is_settled

    def _has_room(self, found: Found) -> bool:
        if refusal := overload(self._brief, found.tables):
            self._refusals.append(refusal)
        return refusal is None
