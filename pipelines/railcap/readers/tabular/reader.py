"""Reads any input table into typed, checked rows, each with its file and row number."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrors

from railcap.findings import Log
from railcap.phrases import Phrase, phrase
from railcap.readers.tabular import cells
from railcap.readers.tabular.faults import report_rows
from railcap.readers.tabular.grid import read_grids
from railcap.readers.tabular.headers import Column, Header, Layout, best_header, check_header, fold
from railcap.readers.tabular.rows import data_rows
from railcap.settings import Settings
from railcap.study import InputFile
from railcap.tables import Row

TIME_FIX = phrase("cell.time_fix")
_VALUE = pl.col("value")
_DTYPES = dict.fromkeys(("text", "code", "train"), pl.String)


def read_table(file: InputFile, layout: Layout, settings: Settings, log: Log) -> pl.DataFrame:
    """The rows of a file that can hold only one kind of table. See `read_rows`."""
    return read_rows(best_header(read_grids(file, log), [layout], settings, log), settings, log)


def read_rows(header: Header, settings: Settings, log: Log) -> pl.DataFrame:
    """Every column of the layout, with `file`, `row_number` and `is_faulty`.

    Each bad cell is reported as invalid. It becomes null and marks its row as faulty; a row that
    is skipped, or unusable without it, is dropped. A time column `t` comes with the flags
    `t_passes` and `t_on_request`.
    """
    check_header(header, settings, log)
    found = {name: f"c{positions[0]}" for name, positions in header.found.items()}
    text = data_rows(header, log).select("file", "row_number", **found)
    if text.is_empty():
        log.warning("no_rows.table", file=header.grid.label)
    return typed(text, header.layout, header.grid.separator, log)


def typed(text: pl.DataFrame, layout: Layout, separator: str | None, log: Log) -> pl.DataFrame:
    """Parse and check a frame of text cells that has `file` and `row_number`."""
    absent = [name for name in layout.columns if name not in text.columns]
    text = text.with_columns(pl.lit(None, pl.String).alias(name) for name in absent)
    values = text.select("file", "row_number")
    faults: dict[str, pl.Series] = {}
    for name, column in layout.columns.items():
        if name in absent and not column.required:
            dtype = pl.Int64 if column.whole else _DTYPES.get(column.kind, pl.Float64)
            values = values.with_columns(pl.lit(None, dtype).alias(column.stored_as or name))
            continue
        parsed = _parse(text[name], column, separator)
        if column.must_be_filled:
            blank = parsed["value"].is_null() & parsed["fault"].is_null()
            if column.instead:
                blank &= text[column.instead].is_null()
            fault = pl.when(blank).then(pl.lit("missing_value.cell"))
            parsed = parsed.with_columns(fault=pl.coalesce("fault", fault))
        values = values.with_columns(parsed["value"].alias(column.stored_as or name))
        if column.kind == "time":
            values = values.with_columns(
                parsed.select(pl.col("passes", "on_request").name.prefix(f"{name}_"))
            )
        faults[name] = parsed["fault"]
    _add_schema_faults(values, layout, faults)
    return _without_faults(values, text, faults, layout, log)


def _without_faults(
    values: pl.DataFrame, text: pl.DataFrame, faults: dict[str, pl.Series], layout: Layout, log: Log
) -> pl.DataFrame:
    """Report each bad cell and make it null. Drop the rows that cannot do without it."""
    faulty = unusable = pl.repeat(False, text.height, eager=True)
    skips = log.skip_invalid and not layout.keeps_faulty_rows
    for name in faults:
        column, failed = layout.columns[name], faults[name].is_not_null()
        if not failed.any():
            continue
        rows = text.select("file", "row_number", value=name, fault=faults[name]).filter(failed)
        for (code,), same in rows.group_by("fault", maintain_order=True):
            report_rows(
                log,
                "invalid",
                code,
                same,
                cell=partial(_describe_cell, name),
                fix=_fix(code, name, layout),
            )
        stored = column.stored_as or name
        values = values.with_columns(pl.when(~failed).then(stored).alias(stored))
        faulty |= failed
        if column.identifies or column.must_be_filled or skips:
            unusable |= failed
    return values.with_columns(is_faulty=faulty).filter(~unusable)


def _describe_cell(column: str, row: Row) -> Phrase:
    if row["value"] is None:
        return phrase("cell.is_empty", column=column)
    return phrase("cell.is", column=column, value=row["value"])


def _fix(code: str, name: str, layout: Layout) -> Phrase | str:
    """The advice for a fault, where its wording does not hold all of it."""
    column = layout.columns[name]
    if code == "bad_time.cell":
        return TIME_FIX
    if code == "bad_value.word":
        return phrase("cell.word_fix", words=list(dict.fromkeys(column.words.values())))
    if code == "bad_value.range" and layout.table:
        checks = layout.table.schema.columns[column.stored_as or name].checks
        bounds = [
            phrase(f"cell.bound.{check.name}", bound=bound)
            for check in checks
            for bound in check.statistics.values()
        ]
        return phrase("cell.range_fix", bounds=bounds)
    return ""


def _parse(text: pl.Series, column: Column, separator: str | None) -> pl.DataFrame:
    """`value`, and in `fault` the finding's code for each cell that cannot be read."""
    if column.kind == "train":
        text = cells.train_numbers(text)
    elif column.unit:
        text = text.str.replace(rf"(?i)(\d) ?(?:{column.unit})\.?$", "$1")
    if column.kind == "time":
        parsed = cells.times(text, from_sheet=separator is None).rename({"seconds": "value"})
        return parsed.with_columns(fault=pl.when("is_bad").then(pl.lit("bad_time.cell")))
    if column.words:
        parsed, fault = _parse_words(text, column.words)
    elif column.kind == "text" or column.kind == "code" or column.kind == "train":
        parsed, fault = _parse_texts(text, is_code=column.kind != "text")
    elif column.kind == "degrees":
        parsed = pl.DataFrame({"value": cells.degrees(text)})
        fault = pl.when(_is_unread(text)).then(pl.lit("bad_number.degrees"))
    else:
        parsed, fault = _parse_numbers(text, column.kind, separator, whole=column.whole)
    parsed = parsed.with_columns(fault=fault) if parsed.height else parsed.with_columns(fault=text)
    kept = pl.when(pl.col("fault").is_null()).then(_VALUE.abs() if column.unsigned else _VALUE)
    return parsed.with_columns(value=kept.cast(pl.Int64) if column.whole else kept)


def _is_unread(text: pl.Series) -> pl.Expr:
    """The cell holds something, and the parser made nothing of it."""
    cell = pl.lit(text)
    return cell.is_not_null() & ~cell.str.contains(cells.NO_VALUE) & _VALUE.is_null()


def _parse_words(text: pl.Series, words: Mapping[str, str]) -> tuple[pl.DataFrame, pl.Expr]:
    known = {word: words.get(fold(word)) for word in text.drop_nulls().unique()}
    parsed = pl.DataFrame({"value": text.replace_strict(known, default=None).cast(pl.String)})
    return parsed, pl.when(_is_unread(text), pl.lit(text) != "*").then(pl.lit("bad_value.word"))


def _parse_texts(text: pl.Series, *, is_code: bool) -> tuple[pl.DataFrame, pl.Expr]:
    is_lost = pl.lit(text).str.contains(cells.FORMULA_ERROR)
    if is_code:
        # Spreadsheets guard codes as ="007" or '007, and export whole numbers as 7.0.
        text = text.str.replace(r"""^(?:="(.*)"|'(\d+)|(\d+)\.0)$""", "$1$2$3")
    parsed = pl.DataFrame({"value": text.replace(["-", "–", "—"], None)})
    return parsed, pl.when(is_lost).then(pl.lit("bad_value.lost"))


def _parse_numbers(
    text: pl.Series, meaning: cells.Meaning, separator: str | None, *, whole: bool
) -> tuple[pl.DataFrame, pl.Expr]:
    parsed = cells.numbers(text, meaning, separator)
    if whole and meaning != "measure":
        # In a column of whole numbers, 1.395 can only be thousands.
        thousands = text.str.replace(r"[.,]", "").cast(pl.Float64, strict=False)
        parsed = parsed.select(
            value=pl.when("is_ambiguous").then(thousands).otherwise(_VALUE), is_ambiguous=False
        )
    return parsed, (
        pl.when("is_ambiguous")
        .then(pl.lit("ambiguous_number.cell"))
        .when(_is_unread(text))
        .then(pl.lit("bad_number.plain"))
        .when(pl.lit(whole), _VALUE.round() != _VALUE)
        .then(pl.lit("bad_number.whole"))
    )


def _add_schema_faults(values: pl.DataFrame, layout: Layout, faults: dict[str, pl.Series]) -> None:
    """Check the values against the ranges and lists that their table declares."""
    if layout.table is None:
        return
    ours = {column.stored_as or name: name for name, column in layout.columns.items()}
    checked = {
        name: pa.Column(declared.dtype, declared.checks, nullable=True)
        for name, declared in layout.table.schema.columns.items()
        if name in ours and declared.checks and values[name].count()
    }
    try:
        pa.DataFrameSchema(checked).validate(values, lazy=True)
    except SchemaErrors as errors:
        cases: Any = errors.failure_cases
        for (name,), failed in cases.group_by("column", maintain_order=True):
            faults[ours[name]].scatter(failed["index"].unique().sort(), "bad_value.range")
