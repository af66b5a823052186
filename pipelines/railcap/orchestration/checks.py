"""The blocking checks: each table fits its declaration, and the input has no errors."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

import dagster as dg
import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaError, SchemaErrors

from railcap.findings import Finding
from railcap.tables import TABLES, Table

FITS_DECLARATION = "fits_its_declaration"
NO_INPUT_ERRORS = "input_has_no_errors"

_RULES: dict[str, Callable[..., pl.Expr]] = {
    "greater_than_or_equal_to": pl.Expr.ge,
    "greater_than": pl.Expr.gt,
    "less_than_or_equal_to": pl.Expr.le,
    "isin": lambda column, allowed: column.is_in(list(allowed)),
}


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
    """pandera takes a millisecond for each rule, so it first tries all of a table's as one.

    Only a table that fails goes through them one by one, to name the column and the value.
    """
    if frame.schema == table.dtypes:
        with suppress(SchemaError):
            if frame.height:
                _as_one_rule(table.name).validate(frame)
            return
    table.schema.validate(frame, lazy=True)


@cache
def _as_one_rule(table_name: str) -> pa.DataFrameSchema:
    table = TABLES[table_name]
    rules = [pl.struct(table.key).is_unique()] if table.key else []
    for name, column in table.schema.columns.items():
        rules += [] if column.nullable else [_value(name, table).is_not_null()]
        rules += [
            _RULES[check.name](pl.col(name), *check.statistics.values()).fill_null(True)
            for check in column.checks
        ]
    holds = pl.all_horizontal(True, *rules).all()
    return pa.DataFrameSchema(
        checks=pa.Check(lambda data: data.lazyframe.select(holds).collect().item())
    )


def _value(name: str, table: Table) -> pl.Expr:
    """To pandera, NaN is a missing value."""
    return pl.col(name).fill_nan(None) if table.dtypes[name].is_float() else pl.col(name)


def no_input_errors(table: Table, errors: list[Finding]) -> dg.AssetCheckResult:
    return _result(table, NO_INPUT_ERRORS, "\n".join(map(str, errors[:100])))


def _result(table: Table, name: str, problems: str) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        passed=not problems, asset_key=table.name, check_name=name, description=problems or None
    )
