"""Writes a result as a file, in the format that the file's ending asks for."""

from collections.abc import Callable
from pathlib import Path

import polars as pl

from railcap.findings import InputError
from railcap.reporting import export_gtfs, export_printed, netgraph_json
from railcap.reporting.export_request import Request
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
    rows = request.result.table(request.table or DEFAULT_TABLE)
    if request.scenario is None:
        return rows
    scenario = request.selection.scenario
    if "scenario" not in rows.columns:
        return rows
    return rows.filter(pl.col("scenario").fill_null(scenario) == scenario)


def _csv(request: Request) -> bytes:
    if request.table == PRINTED:
        return csv_bytes(export_printed.grid(request), request.language, header=False)
    return csv_bytes(table_rows(request), request.language)


def _workbook(request: Request) -> bytes:
    if request.table != PRINTED:
        message = "A workbook holds the printed timetable. Add --table printed, or write a .csv."
        raise InputError.of("unknown_format", message)
    return export_printed.workbook(request)


WRITERS: dict[str, Callable[[Request], bytes]] = {
    ".csv": _csv,
    ".xlsx": _workbook,
    ".zip": export_gtfs.feed,
    ".json": netgraph_json.document,
}
_TAKE_A_TABLE = (".csv", ".xlsx")


def export(
    result: Result,
    target: Path,
    table: str | None = None,
    language: str = "en",
    scenario: str | None = None,
) -> list[str]:
    """Write the file. Returns notes on what its format could not hold."""
    ending = target.suffix.lower()
    if ending not in WRITERS:
        message = f"Give a name ending in one of {', '.join(WRITERS)}."
        raise InputError.of("unknown_format", message, file=str(target))
    if table and ending not in _TAKE_A_TABLE:
        message = f"--table goes with {', '.join(_TAKE_A_TABLE)}. Leave it out for {ending}."
        raise InputError.of("unknown_format", message, file=str(target))
    request = Request(result, table, language, scenario)
    write_whole(target, WRITERS[ending](request))
    return request.notes


def write_whole(target: Path, content: bytes) -> None:
    """Write a file under another name first, so that a failure leaves the old one."""
    draft = target.with_name(f".{target.name}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        if draft.is_file():
            draft.unlink()
        raise InputError.of(
            "cannot_write", f"Cannot write it: {error.strerror}.", file=str(target)
        ) from None
