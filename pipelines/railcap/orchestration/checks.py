"""The blocking checks: each table fits its declaration, and the input has no errors."""

import dagster as dg
import polars as pl
from pandera.errors import SchemaErrors

from railcap.findings import Finding
from railcap.tables import Table

FITS_DECLARATION = "fits_its_declaration"
NO_INPUT_ERRORS = "input_has_no_errors"


def fits_declaration(table: Table, frame: pl.DataFrame) -> dg.AssetCheckResult:
    try:
        if frame.height or frame.schema != table.dtypes:
            table.schema.validate(frame, lazy=True)
        problems = ""
    except SchemaErrors as error:
        cases = error.failure_cases.select("column", "check", "failure_case").head(20)
        problems = "\n".join(
            f"{table.name}.{c}: {check}: {case}" for c, check, case in cases.iter_rows()
        )
    return _result(table, FITS_DECLARATION, problems)


def no_input_errors(table: Table, errors: list[Finding]) -> dg.AssetCheckResult:
    return _result(table, NO_INPUT_ERRORS, "\n".join(map(str, errors[:100])))


def _result(table: Table, name: str, problems: str) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        passed=not problems, asset_key=table.name, check_name=name, description=problems or None
    )
