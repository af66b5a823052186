"""Writes a result as a file, in the format that the file's ending asks for."""

import io
import os
from collections.abc import Callable
from pathlib import Path

import duckdb
import polars as pl

from railcap.findings import InputError
from railcap.replacing import replacing
from railcap.reporting.exports import geojson, gtfs, netgraph, printed
from railcap.reporting.exports.request import Request, Subject
from railcap.warehouse import Result

DEFAULT_TABLE = "section_occupancy"
PRINTED = "printed"


def csv_bytes(frame: pl.DataFrame, language: str = "en", *, header: bool = True) -> bytes:
    """CSV that a spreadsheet opens as it is. Czech ones want semicolons and decimal commas.

    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    safe = frame.with_columns(pl.col(pl.String).str.replace(r"^([=+\-@\t\r])", "'$1"))
    czech = language == "cs"
    text = safe.write_csv(
        separator=";" if czech else ",", decimal_comma=czech, include_header=header
    )
    return text.encode("utf-8-sig" if czech else "utf-8")


def table_rows(request: Request) -> pl.DataFrame:
    """The table asked for. Rows that concern every scenario stay when one is chosen."""
    name = request.table or DEFAULT_TABLE
    rows = request.result.table(name)
    if request.scenario is not None:
        scenario = request.selection.scenario
        if "scenario" in rows.columns:
            rows = rows.filter(pl.col("scenario").fill_null(scenario) == scenario)
    if rows.is_empty():
        request.note("export.empty_table", name=name)
    return rows


def _csv(request: Request) -> bytes:
    if request.table == PRINTED:
        return csv_bytes(printed.grid(request), request.language, header=False)
    return csv_bytes(table_rows(request), request.language)


def _parquet(request: Request) -> bytes:
    content = io.BytesIO()
    table_rows(request).write_parquet(content)
    return content.getvalue()


def _workbook(request: Request) -> bytes:
    from railcap.reporting.exports import workbook

    if request.table == PRINTED:
        return printed.workbook(request)
    if request.table:
        return workbook.one_table(request, table_rows(request))
    return workbook.workbook(request)


def _report(request: Request) -> bytes:
    from railcap.reporting.exports.report.document import document

    return document(request)


def _pdf(request: Request) -> bytes:
    from railcap.reporting.exports.documents import contents

    return contents.pdf(request)


def _svg(request: Request) -> bytes:
    from railcap.reporting.exports.documents import contents

    return contents.svg(request)


WRITERS: dict[str, Callable[[Request], bytes]] = {
    ".csv": _csv,
    ".parquet": _parquet,
    ".xlsx": _workbook,
    ".html": _report,
    ".geojson": geojson.collection,
    ".zip": gtfs.feed,
    ".json": netgraph.document,
    ".pdf": _pdf,
    ".svg": _svg,
}
_TAKE_A_TABLE = (".csv", ".parquet", ".xlsx")
_TAKE_A_SUBJECT = (".pdf", ".svg")


def export(
    result: Result,
    target: Path,
    table: str | None = None,
    language: str = "en",
    scenario: str | None = None,
    subject: Subject | None = None,
) -> list[str]:
    """Write the file. Returns notes on what its format could not hold."""
    ending = target.suffix.lower()
    if ending not in WRITERS:
        raise InputError.of("unknown_format.ending", endings=list(WRITERS), file=str(target))
    if table and ending not in _TAKE_A_TABLE:
        raise InputError.of(
            "unknown_format.takes_no_table", endings=_TAKE_A_TABLE, ending=ending, file=str(target)
        )
    subject = subject or Subject()
    if subject.given and ending not in _TAKE_A_SUBJECT:
        option, file = subject.given[0], str(target)
        raise InputError.of(
            "unknown_format.takes_no_document", option=option, ending=ending, file=file
        )
    if os.path.exists(target) and target.samefile(result.path):  # noqa: PTH110 (never raises)
        raise InputError.of("cannot_write.export_over_result", file=str(target))
    request = Request(result, table, language, scenario, subject)
    try:
        content = WRITERS[ending](request)
    except (duckdb.CatalogException, duckdb.BinderException, duckdb.IOException):
        raise InputError.of("damaged_result.export", file=str(result.path)) from None
    write_whole(target, content)
    return request.notes


def write_whole(target: Path, content: bytes) -> None:
    """Raises `InputError` if it cannot, and then leaves any old file as it was."""
    try:
        with replacing(target) as draft:
            draft.write_bytes(content)
    except OSError as error:
        raise InputError.of("cannot_write.export", cause=error.strerror, file=str(target)) from None
