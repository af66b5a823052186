"""Turns the steps into Dagster assets, and those into jobs."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from railcap.findings import Log
from railcap.orchestration import checks, previews, reuse
from railcap.orchestration.changes import write_history
from railcap.orchestration.step import Step
from railcap.orchestration.steps import DOWNLOAD, GATE, LAST, STEPS
from railcap.orchestration.workspace import Workspace
from railcap.tables import TABLES

PUBLISHED = "published_result"

_MAKER = {table.name: step for step in STEPS for table in step.outputs}
NAMES = (*_MAKER, PUBLISHED)
_CHECKED = [
    table.name
    for step in STEPS
    if step.function is not None and step.stage != "analysis"
    for table in step.outputs
]

STUDY_JOB = dg.define_asset_job(
    "study",
    config={"loggers": {"console": {"config": {"log_level": "WARNING"}}}},
    description="Builds a study and publishes its result.",
)
CHECK_JOB = dg.define_asset_job(
    "check",
    dg.AssetSelection.assets(*_CHECKED).upstream().required_multi_asset_neighbors(),
    description="Reads and validates a study, and publishes nothing.",
)


def all_assets(studies: dg.PartitionsDefinition[str] | None = None) -> list[dg.AssetsDefinition]:
    """With `studies` as partitions the assets are for the web UI, so they carry previews."""
    return [*(_asset(step, studies) for step in STEPS), _published_result(studies)]


def _last_tables(steps: list[Step]) -> list[str]:
    """The tables of these steps that none of them reads. To wait for those is to wait for all."""
    read = {name for step in steps for name in step.inputs}
    return [table.name for step in steps for table in step.outputs if table.name not in read]


def _upstream(step: Step) -> list[str]:
    """The tables that must be built and checked before a step."""
    if step is GATE:
        return _last_tables([other for other in STEPS if other.stage == "inputs"])
    if step is LAST:
        return _last_tables([other for other in STEPS if other is not LAST])
    tables = [*step.inputs, DOWNLOAD.name] if step.reads else list(step.inputs)
    reads_only_inputs = all(_MAKER[name].stage == "inputs" for name in tables)
    return [*tables, GATE.name] if step.stage != "inputs" and reads_only_inputs else tables


def _asset(step: Step, studies: dg.PartitionsDefinition[str] | None) -> dg.AssetsDefinition:
    stops_on_errors = step is GATE or (step.stage != "inputs" and step.function is not None)
    check_names = [(checks.FITS_DECLARATION, table) for table in step.outputs]
    check_names += [(checks.NO_INPUT_ERRORS, table) for table in step.outputs if stops_on_errors]

    @dg.multi_asset(
        name=step.name,
        specs=[
            dg.AssetSpec(
                table.name,
                deps=_upstream(step),
                description=table.grain,
                group_name=step.stage,
                partitions_def=studies,
                metadata=previews.columns(table) if studies else None,
            )
            for table in step.outputs
        ],
        check_specs=[
            dg.AssetCheckSpec(name, asset=table.name, blocking=True) for name, table in check_names
        ],
    )
    def build(workspace: dg.ResourceParam[Workspace]) -> Iterator[Any]:
        workspace.on_step(step.name)
        warehouse, log = workspace.warehouse, Log()
        frames, is_reused = reuse.build(step, workspace.study, warehouse, workspace.previous, log)
        errors = warehouse.findings("error") if step is GATE else log.errors
        if errors and stops_on_errors:
            dg.get_dagster_logger().error("\n".join(map(str, errors)))
        for table, frame in zip(step.outputs, frames, strict=True):
            results = [checks.fits_declaration(table, frame)]
            results += [checks.no_input_errors(table, errors)] if stops_on_errors else []
            metadata = {"dagster/row_count": frame.height, "reused": is_reused}
            yield dg.MaterializeResult(
                asset_key=table.name,
                metadata={**metadata, **(previews.first_rows(frame) if studies else {})},
                check_results=results,
            )

    return build


def _published_result(studies: dg.PartitionsDefinition[str] | None) -> dg.AssetsDefinition:
    @dg.asset(name=PUBLISHED, deps=[LAST.name], group_name="result", partitions_def=studies)
    def publish(workspace: dg.ResourceParam[Workspace]) -> dg.MaterializeResult[None]:
        """The result as one DuckDB file, swapped in only after every check has passed."""
        workspace.on_step(PUBLISHED)
        # Windows replaces no file that is open.
        if workspace.previous:
            workspace.previous.close()
        write_history(workspace.warehouse, workspace.out, workspace.keeps_changes)
        workspace.warehouse.publish(TABLES.values(), workspace.out)
        return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(workspace.out)})

    return publish
