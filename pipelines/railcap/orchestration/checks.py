"""The blocking checks: each table fits its declaration, and the input has no errors."""

import dagster as dg
import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrors

from railcap.findings import Finding
from railcap.tables import Table

FITS_DECLARATION = "fits_its_declaration"
NO_INPUT_ERRORS = "input_has_no_errors"


def fits_declaration(table: Table, frame: pl.DataFrame) -> dg.AssetCheckResult:
    try:
        _validate(table, frame)
        problems = ""
    except SchemaErrors as error:
        cases = error.failure_cases.select("column", "check", "failure_case").head(20)
        problems = "\n".join(
            f"{table.name}.{c}: {check}: {case}" for c, check, case in cases.iter_rows()
        )
    return _result(table, FITS_DECLARATION, problems)


def _validate(table: Table, frame: pl.DataFrame) -> None:
    """pandera takes a millisecond a column, so it is spared the columns that cannot fail."""
    if frame.schema != table.dtypes:
        table.schema.validate(frame, lazy=True)
    elif frame.height:
        nulls = frame.null_count().row(0, named=True)
        columns = {
            name: column
            for name, column in table.schema.columns.items()
            if (column.checks and nulls[name] < frame.height)
            or (nulls[name] and not column.nullable)
        }
        pa.DataFrameSchema(columns, unique=table.schema.unique).validate(frame, lazy=True)


def no_input_errors(table: Table, errors: list[Finding]) -> dg.AssetCheckResult:
    return _result(table, NO_INPUT_ERRORS, "\n".join(map(str, errors[:100])))


def _result(table: Table, name: str, problems: str) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        passed=not problems, asset_key=table.name, check_name=name, description=problems or None
    )
