"""Turns the steps into Dagster assets, and those into the one job."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import dagster as dg

from railcap.findings import Log
from railcap.orchestration import checks, reuse
from railcap.orchestration.changes import write_history
from railcap.orchestration.step import Step
from railcap.orchestration.steps import GATE, LAST, STEPS
from railcap.orchestration.workspace import Workspace
from railcap.tables.history import CHANGES, LEDGERS, RUN

PUBLISHED = "published_result"

_MAKER = {table.name: step for step in STEPS for table in step.outputs}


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
    tables = list(step.inputs)
    reads_only_inputs = all(_MAKER[name].stage == "inputs" for name in tables)
    return [*tables, GATE.name] if step.stage != "inputs" and reads_only_inputs else tables


def _asset(step: Step) -> dg.AssetsDefinition:
    first = step.outputs[0]
    stops_on_errors = step is GATE or (step.stage != "inputs" and step.function is not None)
    check_names = [(checks.FITS_DECLARATION, table) for table in step.outputs]
    check_names += [(checks.NO_INPUT_ERRORS, table) for table in step.outputs if stops_on_errors]

    @dg.multi_asset(
        name=first.name,
        specs=[
            dg.AssetSpec(
                table.name, deps=_upstream(step), description=table.grain, group_name=step.stage
            )
            for table in step.outputs
        ],
        check_specs=[
            dg.AssetCheckSpec(name, asset=table.name, blocking=True) for name, table in check_names
        ],
    )
    def build(workspace: Workspace) -> Iterator[Any]:
        warehouse, log = workspace.warehouse, Log()
        frames, is_reused = reuse.build(step, workspace.study, warehouse, workspace.previous, log)
        errors = warehouse.findings("error") if step is GATE else log.errors
        for table, frame in zip(step.outputs, frames, strict=True):
            results = [checks.fits_declaration(table, frame)]
            results += [checks.no_input_errors(table, errors)] if stops_on_errors else []
            yield dg.MaterializeResult(
                asset_key=table.name,
                metadata={"dagster/row_count": frame.height, "reused": is_reused},
                check_results=results,
            )

    return build


@dg.asset(name=PUBLISHED, deps=[LAST.name], group_name="result")
def _published_result(workspace: Workspace) -> dg.MaterializeResult[None]:
    """The result as one DuckDB file, swapped in only after every check has passed."""
    warehouse = workspace.warehouse
    workspace.close_previous()
    write_history(warehouse, Path(workspace.out))
    tables = [*(table for step in STEPS for table in step.outputs), *LEDGERS, RUN, CHANGES]
    warehouse.publish(tables, Path(workspace.out))
    return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(workspace.out)})


@cache
def definitions() -> dg.Definitions:
    """The assets, the job `study` that publishes a result, and the job `check` that does not."""
    checked = [step for step in STEPS if step.function is not None and step.stage != "analysis"]
    selection = dg.AssetSelection.assets(
        *(table.name for step in checked for table in step.outputs)
    )
    return dg.Definitions(
        assets=[*map(_asset, STEPS), _published_result],
        jobs=[
            dg.define_asset_job("study"),
            dg.define_asset_job("check", selection.upstream().required_multi_asset_neighbors()),
        ],
        resources={"workspace": Workspace.configure_at_launch()},
    )
