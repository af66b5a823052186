"""Every step of the pipeline, listed by subject. A subject reads only from those before it."""

from dataclasses import replace

from railcap.orchestration.step import Step
from railcap.orchestration.steps import (
    capacity,
    delays,
    demand,
    network,
    planning,
    result,
    rotations,
    running,
    separation,
    study,
)

_BY_SUBJECT = {
    "study": study.STEPS,
    "network": network.STEPS,
    "running": running.STEPS,
    "rotations": rotations.STEPS,
    "separation": separation.STEPS,
    "capacity": capacity.STEPS,
    "demand": demand.STEPS,
    "planning": planning.STEPS,
    "delays": delays.STEPS,
    "result": result.STEPS,
}

STEPS = [replace(step, subject=name) for name, steps in _BY_SUBJECT.items() for step in steps]
# The step that fills each table.
MAKER = {table.name: step for step in STEPS for table in step.outputs}

# Comes before every step that reads the study's files.
DOWNLOAD = MAKER["downloads"]
# Comes after all the input steps, and stops the run if any of them found an error.
GATE = MAKER["input_files"]
# Comes after every other step, as any of them may have findings.
LAST = MAKER["findings"]


def upstream(step: Step) -> list[str]:
    """The tables that a run builds before a step: those that it reads, and those it waits for."""
    if step is GATE:
        return _last_tables(
            [other for other in STEPS if other.stage == "input" and other is not GATE]
        )
    if step is LAST:
        return _last_tables([other for other in STEPS if other is not LAST])
    if "study" in step.parameters and step is not DOWNLOAD:
        return [*step.inputs, DOWNLOAD.name]
    if step.stage != "input" and all(MAKER[name].stage == "input" for name in step.inputs):
        return [*step.inputs, GATE.name]
    return list(step.inputs)


def _last_tables(steps: list[Step]) -> list[str]:
    """The tables of these steps that none of them reads. To wait for those is to wait for all."""
    read = {name for step in steps for name in step.inputs}
    return [table.name for step in steps for table in step.outputs if table.name not in read]


def in_order(steps: list[Step]) -> list[Step]:
    """These steps and all that they wait for, each after its upstream."""
    ordered: dict[str, Step] = {}

    def visit(step: Step) -> None:
        if step.name not in ordered:
            for name in upstream(step):
                visit(MAKER[name])
            ordered[step.name] = step

    for step in steps:
        visit(step)
    return list(ordered.values())
