"""Turns the steps into Dagster assets, and those into jobs.

Each table is an asset. Dagster's cost is per op, so the tables of a subject share one, and any
subset of them can be selected. An op first brings unselected upstream tables up to date, which
means reusing them if they are current. So no selection can give a stale table.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dagster as dg

from railcap.findings import InputError
from railcap.orchestration import checks, previews
from railcap.orchestration.resources import Studies, StudiesInFolder
from railcap.orchestration.serve.study_folder import StudyFolder
from railcap.orchestration.step import Step
from railcap.orchestration.steps import LAST, STEPS, in_order, upstream
from railcap.orchestration.workspace import PUBLISHED, Workspace
from railcap.tables import Table

Partitions = dg.PartitionsDefinition[str] | None

# What `railcap check` runs: every step that can find fault with the input.
CHECKED = in_order([step for step in STEPS if step.function and step.stage != "analysis"])

STUDY_JOB = dg.define_asset_job(
    "study",
    config={"loggers": {"console": {"config": {"log_level": "WARNING"}}}},
    description="Builds a study and publishes its result.",
)
CHECK_JOB = dg.define_asset_job(
    "check",
    dg.AssetSelection.assets(*(table.name for step in CHECKED for table in step.outputs)),
    description="Reads and validates a study, and publishes nothing.",
)


def build_definitions(studies: Studies, partitions: Partitions, **more: Any) -> dg.Definitions:
    """The assets and jobs, with a partition for each study. `more` goes to `Definitions`.

    Without `partitions` they are for one run that leaves no history, and do not describe their
    columns. Dagster takes long over both.
    """
    ops: dict[str, list[Step]] = {}
    for step in in_order(STEPS):
        ops.setdefault("inputs" if step.stage == "input" else step.subject, []).append(step)
    return dg.Definitions(
        assets=[
            *(_tables(name, steps, partitions) for name, steps in ops.items()),
            _published_result(partitions),
        ],
        jobs=[STUDY_JOB, CHECK_JOB],
        resources={"studies": studies},
        **{"executor": dg.in_process_executor, **more},
    )


def folder_definitions(folder: Path, results: Path) -> dg.Definitions:
    """The definitions for the studies that a folder holds now. Nothing runs by itself."""
    if not folder.is_dir():
        raise InputError.of("missing_file.studies", file=str(folder))
    studies = StudyFolder(folder.resolve(), results.resolve())
    return build_definitions(
        StudiesInFolder(folder=str(studies.folder), results=str(studies.results)),
        dg.StaticPartitionsDefinition(list(studies.studies())),
    )


def _tables(name: str, steps: list[Step], partitions: Partitions) -> dg.AssetsDefinition:
    @dg.multi_asset(
        name=name,
        specs=[
            dg.AssetSpec(
                table.name,
                deps=upstream(step),
                description=table.grain,
                group_name=step.subject,
                partitions_def=partitions,
                metadata=previews.columns(table) if partitions else None,
                skippable=True,
            )
            for step in steps
            for table in step.outputs
        ],
        check_specs=[
            dg.AssetCheckSpec(check.name, asset=check.table, blocking=True)
            for step in steps
            for check in checks.checks_of(step)
        ],
        can_subset=True,
    )
    def build(context: dg.AssetExecutionContext, studies: Studies) -> Iterator[Any]:
        yield from _materialise(steps, context, studies.workspace(context))

    return build


def _materialise(
    steps: list[Step], context: dg.AssetExecutionContext, workspace: Workspace
) -> Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]:
    tables = {key.path[0] for key in context.selected_asset_keys}
    selected_checks = {
        (key.asset_key.path[0], key.name) for key in context.selected_asset_check_keys
    }
    named = tables | {table for table, _ in selected_checks}
    selected = [step for step in steps if any(table.name in named for table in step.outputs)]
    builder = workspace.builder
    for step in in_order(selected):
        outcome = builder.run_step(step)
        if not outcome.problems:
            yield from (_described(t, step, workspace) for t in step.outputs if t.name in tables)
        for check in outcome.checks:
            if (check.table, check.name) in selected_checks:
                yield dg.AssetCheckResult(
                    passed=not check.problems,
                    asset_key=check.table,
                    check_name=check.name,
                    description=check.problems or None,
                )
        if outcome.problems:
            raise dg.Failure(outcome.problems)
    # Only a selection of input tables gets here with errors, having left out the step that stops.
    if errors := builder.errors():
        raise dg.Failure("\n".join(map(str, errors)))


def _described(table: Table, step: Step, workspace: Workspace) -> dg.MaterializeResult[None]:
    frame = workspace.builder.warehouse.read(table.name)
    metadata: dict[str, Any] = {
        "dagster/row_count": frame.height,
        "reused": workspace.cache.is_reused(step),
    }
    if path := workspace.cache.path(table):
        metadata |= {"path": dg.MetadataValue.path(path), **previews.first_rows(frame)}
    return dg.MaterializeResult(asset_key=table.name, metadata=metadata)


def _published_result(partitions: Partitions) -> dg.AssetsDefinition:
    @dg.asset(name=PUBLISHED, deps=[LAST.name], group_name="result", partitions_def=partitions)
    def publish(context: dg.AssetExecutionContext, studies: Studies) -> dg.MaterializeResult[None]:
        """The result as one DuckDB file, swapped in only after every check has passed."""
        workspace = studies.workspace(context)
        workspace.publish(keeps_changes=studies.keeps_changes)
        return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(workspace.out)})

    return publish
