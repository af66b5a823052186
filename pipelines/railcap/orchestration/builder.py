"""Runs steps and their checks. Dagster's assets, what-if and the tests all go through here."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict

import polars as pl

from railcap.findings import Finding, InputError, Log, PipelineError
from railcap.orchestration import checks, reads
from railcap.orchestration.ahead import Ahead
from railcap.orchestration.checks import Outcome
from railcap.orchestration.reuse import Cache
from railcap.orchestration.step import Step
from railcap.orchestration.steps import DOWNLOAD, GATE, LAST, in_order
from railcap.study import Study
from railcap.tables.history import STEP_FINDINGS
from railcap.warehouse import Warehouse


class Builder:
    """Builds the tables of one study in a warehouse. `on_step` is told each step's name."""

    def __init__(
        self,
        study: Study,
        warehouse: Warehouse,
        cache: Cache | None = None,
        on_step: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.study, self.warehouse, self.cache, self.on_step = study, warehouse, cache, on_step
        self.outcomes: dict[str, Outcome] = {}
        self._ahead: Ahead | None = None
        # Includes those of steps that have been worked on ahead, and are not yet in `outcomes`.
        self._input_errors: list[Finding] = []

    @contextmanager
    def working_ahead(self, steps: Iterable[Step]) -> Iterator[None]:
        """Meanwhile other threads work on these steps. Each still counts only once it is run."""
        # The last step reads the outcomes, and Ctrl+C could not stop a download in another thread.
        in_turn = {LAST.name, DOWNLOAD.name} if self.study.has_urls() else {LAST.name}
        early = [step for step in steps if step.name not in in_turn]
        with closing(Ahead(early, self._attempt)) as self._ahead:
            try:
                yield
            finally:
                self._ahead = None

    def run_step(self, step: Step) -> Outcome:
        """Run a step whose inputs are in the warehouse, and its checks, unless that is done."""
        if step.name not in self.outcomes:
            self.on_step(step.name)
            self.outcomes[step.name] = (
                self._ahead.outcome(step) if self._ahead else self._attempt(step)
            )
        return self.outcomes[step.name]

    def build(self, steps: Iterable[Step]) -> None:
        """Run steps and all that they wait for. Raises at the first check that fails."""
        for step in in_order(list(steps)):
            if self.run_step(step).problems:
                self.raise_for_failure()

    def raise_for_failure(self) -> None:
        """Raise `InputError` if the input has errors, else `PipelineError` if a check failed."""
        if errors := self.errors():
            raise InputError(errors)
        if problems := "\n".join(filter(None, (own.problems for own in self.outcomes.values()))):
            raise PipelineError(problems)

    def findings(self) -> list[Finding]:
        """What the steps have found so far, in the order of files and rows."""
        return _sorted(found for own in self.outcomes.values() for found in own.findings)

    def errors(self) -> list[Finding]:
        every = (found for own in self.outcomes.values() for found in own.findings)
        return _sorted(found for found in every if found.severity == "error")

    def _attempt(self, step: Step) -> Outcome:
        outcome = self._reused(step) or self._computed(step)
        if step.stage == "input":
            self._input_errors.extend([own for own in outcome.findings if own.severity == "error"])
        return outcome

    def _reused(self, step: Step) -> Outcome | None:
        """Only tables that have passed their checks are kept, so these need none again."""
        if not (self.cache and (found := self.cache.find(step))):
            return None
        self._write(step, found[0])
        return Outcome(found[1], checks.checks_of(step))

    def _computed(self, step: Step) -> Outcome:
        if step is LAST:
            self._write_step_findings()
        study, states = reads.recording(self.study) if self.cache else (self.study, {})
        log = Log(skip_invalid=study.settings.skip_invalid)
        frames = step.compute(study, self.warehouse, log)
        findings = list(dict.fromkeys(log.findings))
        done = []
        if checks.stops_on_errors(step):
            errors = [*_sorted(self._input_errors), *log.errors] if step is GATE else log.errors
            done.append(checks.no_input_errors(step, errors))
        done += map(checks.fits_declaration, step.outputs, frames)
        if not Outcome(findings, done).problems:
            frames = self._write(step, frames)
            done += [checks.holds(claim, self.warehouse) for claim in step.claims]
        outcome = Outcome(findings, done)
        if self.cache and not outcome.problems:
            self.cache.keep(step, (frames, findings), states)
        return outcome

    def _write(self, step: Step, frames: list[pl.DataFrame]) -> list[pl.DataFrame]:
        return [self.warehouse.write(*pair) for pair in zip(step.outputs, frames, strict=True)]

    def _write_step_findings(self) -> None:
        rows = (
            {"step": name, **asdict(found)}
            for name, outcome in self.outcomes.items()
            for found in outcome.findings
        )
        self.warehouse.write(STEP_FINDINGS, STEP_FINDINGS.rows(rows))


def _sorted(findings: Iterable[Finding]) -> list[Finding]:
    def place(found: Finding) -> list[tuple[bool, object]]:
        parts = (found.file, found.row_number, found.scenario, found.message)
        return [(part is None, part) for part in parts]

    return sorted(dict.fromkeys(findings), key=place)
