"""The checks of a step. Any that fails stops the run, so nothing is built on a faulty table."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl
from pandera.errors import SchemaErrors

from railcap.findings import Finding
from railcap.orchestration.step import Claim, Step
from railcap.orchestration.steps import GATE
from railcap.tables import Table
from railcap.warehouse import Warehouse

FITS_DECLARATION = "fits_its_declaration"
NO_INPUT_ERRORS = "input_has_no_errors"


@dataclass(frozen=True)
class Check:
    """A check of a table. It has passed if it has no `problems`."""

    table: str
    name: str
    problems: str = ""


@dataclass(frozen=True)
class Outcome:
    """What a step found, and the checks that ran. After one fails, the rest do not."""

    findings: list[Finding]
    checks: list[Check]

    @property
    def problems(self) -> str:
        return "\n".join(check.problems for check in self.checks if check.problems)


def stops_on_errors(step: Step) -> bool:
    """Input steps go on after an error, and leave it to the last of them to stop the run."""
    return step is GATE or (step.stage != "input" and "log" in step.parameters)


def checks_of(step: Step) -> list[Check]:
    """All the checks that a step has, as they are when they pass."""
    found = [Check(table.name, FITS_DECLARATION) for table in step.outputs]
    found += [Check(step.name, NO_INPUT_ERRORS)] if stops_on_errors(step) else []
    return found + [Check(claim.table.name, claim.name) for claim in step.claims]


def fits_declaration(table: Table, frame: pl.DataFrame) -> Check:
    try:
        table.validate(frame)
    except SchemaErrors as error:
        cases = error.failure_cases.select("column", "check", "failure_case").head(20)
        lines = (f"{table.name}.{column}: {rule}: {case}" for column, rule, case in cases.rows())
        return Check(table.name, FITS_DECLARATION, "\n".join(lines))
    return Check(table.name, FITS_DECLARATION)


def no_input_errors(step: Step, errors: Sequence[Finding]) -> Check:
    return Check(step.name, NO_INPUT_ERRORS, "\n".join(map(str, errors[:100])))


def holds(claim: Claim, warehouse: Warehouse) -> Check:
    rows = warehouse.query(claim.sql)
    lines = [f"{claim.table.name}: it is not true that {claim.name.replace('_', ' ')}:"]
    lines += map(str, rows.head(20).to_dicts())
    return Check(claim.table.name, claim.name, "\n".join(lines) if rows.height else "")
