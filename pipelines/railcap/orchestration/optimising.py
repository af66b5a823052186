"""Runs the optimiser on a study or a result, with the pipeline's own steps as its judge."""

import tempfile
import time
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path

from railcap.findings import Finding, InputError, Log
from railcap.names import Matcher
from railcap.orchestration.changes import write_history
from railcap.orchestration.steps import MAKER, in_order
from railcap.orchestration.what_if import Rerun
from railcap.orchestration.workspace import open_workspace
from railcap.phrases import phrase
from railcap.planning.optimiser.design.brief import Brief, Draft, Tables
from railcap.planning.optimiser.design.minutes import Effort
from railcap.planning.optimiser.design.proposal import Proposal, propose
from railcap.planning.optimiser.works.choice import propose_with_works
from railcap.progress import Progress
from railcap.readers.planning.works import read_works
from railcap.readers.study_tables import warn_of_unread_files
from railcap.reporting.exports.frontier import save_frontier
from railcap.reporting.exports.scenarios.proposal import save_proposal
from railcap.reporting.exports.scenarios.study_toml import check_name
from railcap.selection import Selection
from railcap.study import Scenario, Source, Study, open_study
from railcap.tables import TABLES
from railcap.warehouse import Result, open_result

# What the optimiser reads, with all that these are built from.
_READ = (
    *("settings", "scenarios", "line_plans", "connections", "trains", "conflicts", "fleet"),
    *("demand_journeys", "section_occupancy"),
)
# The tables of so many drafts are kept.
_KEPT_DRAFTS = 6


def optimise(
    source: Source | Result,
    scenario: str | None = None,
    *,
    free: Sequence[str] | None = None,
    save: str | None = None,
    seconds: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Proposal:
    """Design the timetable of a study's scenario, or of a result's. By default it is the first.

    `free` takes the place of that setting. `save` adds the proposal to the study, as a scenario of
    that name. Without `seconds`, the same seed gives the same proposal. Raises `InputError`, which
    says why if nothing fits.
    """
    told = progress or (lambda *_: None)
    deadline = None if seconds is None else time.monotonic() + seconds
    effort = Effort(seed, deadline, lambda done: told("searching", round(100 * done), 100))
    if isinstance(source, Result):
        if save is not None:
            raise InputError.of("cannot_write.scenario_without_study", file=str(source.path))
        return propose(brief_of(source, scenario, free), effort)
    study = open_study(source)
    base = base_scenario(study, scenario)
    if save is not None:
        check_name(study, save)
    log = Log(skip_invalid=study.settings.skip_invalid)
    warn_of_unread_files(study, log)
    works = read_works(study, log)
    if log.errors:
        raise InputError(log.errors)
    with _built(study, base, told, log) as result:
        brief = brief_of(result, base.name, free)
        brief.log.findings += log.findings
        proposal = propose_with_works(brief, effort, works) if works else propose(brief, effort)
    if save is not None:
        save_proposal(study, base, proposal.draft, save)
        if proposal.frontier:
            save_frontier(study, base.name, proposal.frontier)
    return proposal


def brief_of(
    result: Result, scenario: str | None = None, free: Sequence[str] | None = None
) -> Brief:
    name = Selection.of(result, scenario).scenario
    recent: OrderedDict[object, Tables] = OrderedDict()

    def judge(draft: Draft) -> Tables:
        key = (*draft.plans.rows(), *(edit.model_dump_json() for edit in draft.edits))
        if key not in recent:
            recent[key] = cache(Rerun(result, name, draft.edits, draft.plans).table)
        recent.move_to_end(key)
        if len(recent) > _KEPT_DRAFTS:
            recent.popitem(last=False)
        return recent[key]

    settings = result.settings
    if free is not None:
        options = settings.optimise.model_copy(update={"free": list(free)})
        settings = settings.model_copy(update={"optimise": options})
    return Brief(cache(Rerun(result, name, []).published), judge, settings)


def _bears_on_proposal(found: Finding) -> bool:
    """The old crossings no longer matter, and other scenarios' files only seem to be unread."""
    is_moot = found.code in ("crossing_not_placed", "file_not_read")
    return found.severity == "warning" and not is_moot


def base_scenario(study: Study, name: str | None) -> Scenario:
    """By default the first that has a line plan, or else the first."""
    known = {own.name: own for own in study.scenarios}
    if name is None:
        planned = (
            own
            for own in study.scenarios
            if study.line_plans(own) or any(edit.plan for _, edit in own.edits)
        )
        is_left_to_plans = study.settings.optimise.free is None
        return next(planned if is_left_to_plans else iter(()), study.scenarios[0])
    if name not in known:
        hint = Matcher(known).hint(name) or phrase("hint.one_of", names=list(known))
        raise InputError.of("unknown_scenario.in_result", name=name, hint=hint, file=study.name)
    return known[name]


@contextmanager
def _built(study: Study, scenario: Scenario, progress: Progress, log: Log) -> Iterator[Result]:
    """A temporary result with one scenario, and just the tables that the optimiser needs."""
    steps = in_order([MAKER[name] for name in _READ])
    with tempfile.TemporaryDirectory(prefix="railcap-", ignore_cleanup_errors=True) as folder:
        target = Path(folder) / f"{study.name}.duckdb"
        with open_workspace(replace(study, scenarios=(scenario,)), target, fresh=True) as workspace:
            builder = workspace.builder
            builder.on_step = lambda name: progress(name, len(builder.outcomes), len(steps))
            builder.build(steps)
            log.findings += filter(_bears_on_proposal, builder.findings())
            write_history(builder.warehouse, target, keeps_changes=False)
            built = [table for step in steps for table in step.outputs]
            builder.warehouse.publish([*built, TABLES["run"], TABLES["changes"]], target)
        with open_result(target) as result:
            yield result
