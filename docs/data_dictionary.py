"""Writes docs/manual/data-dictionary.md from the tables' declarations. `make docs` runs it."""

from collections.abc import Iterator
from pathlib import Path

import pandera.polars as pa
import polars as pl

from railcap.tables import TABLES, Table

PAGE = Path(__file__).parent / "manual" / "data-dictionary.md"

_INTRODUCTION = """\
# Data dictionary

Every table of a result, with its columns. This page is generated, and the result file carries the
same descriptions as comments.

- A time of day ending in `_s` is in whole seconds from midnight of the scenario's date. It is
  negative on the day before, and 86,400 or more on the day after.
- Ratios are fractions, not percent. Values are stored unrounded.
- A table whose input is missing exists and is empty.
- The [Python API](commands.md#python) and `railcap export` take a table's bare name. Other DuckDB
  clients need its schema too, as in `inputs.windows`.
"""
_SCHEMAS = {
    "main": "Results.",
    "inputs": "The cleaned inputs, and the working tables between them and the results.",
    "study": "Results that are the same in every scenario.",
    "history": "How the result came about. Only these tables depend on the run before.",
}
_TYPES: dict[object, str] = {
    pl.String: "text",
    pl.Int64: "integer",
    pl.Float64: "number",
    pl.Boolean: "boolean",
    pl.Date: "date",
}
_BOUNDS = {"greater_than_or_equal_to": "≥", "greater_than": ">", "less_than_or_equal_to": "≤"}


def _names(names: list[str] | tuple[str, ...]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _allowed(column: pa.Column) -> str:
    rules = []
    for check in column.checks:
        (value,) = check.statistics.values()
        rules.append(_names(value) if check.name == "isin" else f"{_BOUNDS[check.name]} {value:g}")
    return ", ".join(rules)


def _table(table: Table) -> Iterator[str]:
    key = f"Key: {_names(table.key)}." if table.key else "No key."
    yield f"### {table.name}\n\n{table.grain} {key}\n"
    yield "| Column | Type | May be null | Allowed | Meaning |\n|---|---|---|---|---|"
    for name, column in table.schema.columns.items():
        cells = [
            f"`{name}`",
            _TYPES[table.dtypes[name].base_type()],
            "yes" if column.nullable else "",
            _allowed(column),
            column.description.replace("|", r"\|"),
        ]
        yield f"| {' | '.join(cells)} |"
    yield ""


def page() -> str:
    by_schema: dict[str, list[Table]] = {schema: [] for schema in _SCHEMAS}
    for name in sorted(TABLES):
        by_schema[TABLES[name].namespace].append(TABLES[name])
    lines = [_INTRODUCTION, "| Schema | Tables |\n|---|---|"]
    for schema, tables in by_schema.items():
        links = ", ".join(f"[{table.name}](#{table.name})" for table in tables)
        lines.append(f"| `{schema}` | {links} |")
    lines.append("")
    for schema, tables in by_schema.items():
        lines.append(f"## Schema {schema}\n\n{_SCHEMAS[schema]}\n")
        lines += [line for table in tables for line in _table(table)]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
