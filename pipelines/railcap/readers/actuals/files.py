"""Which of a study's files hold records, and their cells under our column names.

Records run to millions of rows, so only the top of a text file goes through `tabular`, to find
its header. Polars reads the rest.
"""

import gzip
import zlib

import polars as pl

from railcap.findings import InputError, Log
from railcap.readers.actuals.layout import ACTUALS, READINGS, SIDES
from railcap.readers.files import limits
from railcap.readers.files.decoding import decode
from railcap.readers.tabular.grid import Grid, parse_grids, read_grids
from railcap.readers.tabular.headers import HEADER_ROWS, Header, best_header, check_header
from railcap.readers.tabular.rows import data_rows
from railcap.settings import Settings
from railcap.study import ACTUALS_FOLDER, InputFile, Study

SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".parquet", ".xlsx", ".xls")
_TOP_BYTES = 1 << 16


def record_files(study: Study) -> list[InputFile]:
    """The files of actuals/, or else the records that are given in place of a timetable."""
    if files := study.files(ACTUALS_FOLDER, "*"):
        return [file for file in files if file.path.suffix.lower() in SUFFIXES]
    timetables = dict.fromkeys(file for own in study.scenarios for file in own.timetables)
    return [file for file in timetables if holds_records(file, study.settings)]


def gives_records(timetable: InputFile, settings: Settings) -> bool:
    """Whether a scenario's timetable is to be taken from the records."""
    return timetable.label == ACTUALS_FOLDER or holds_records(timetable, settings)


def read_cells(file: InputFile, settings: Settings, log: Log) -> pl.DataFrame:
    """The columns of `ACTUALS` that the file has, unparsed, and `row_number`."""
    limits.check_file(file)
    if _is_workbook(file):
        return _from_grid(_checked(read_grids(file, log), settings, log), log)
    if _is_parquet(file):
        header = _checked(_top(file, log), settings, log)
        columns = {name: pl.nth(at[0]) for name, at in header.found.items()}
        try:
            cells = pl.scan_parquet(file.path, glob=False).select(**columns).collect()
        except pl.exceptions.PolarsError as error:
            raise _damaged(file, error) from None
        return cells.with_row_index("row_number", 1)
    data = decode(_unpacked(file, limits.MAX_FILE_BYTES + 1), file.label, log).encode()
    limits.check_rows(data.count(b"\n"), file.label)
    header = _checked(parse_grids(_first_lines(data), file.label, log), settings, log)
    try:
        return _from_text(data, header)
    except pl.exceptions.PolarsError:
        # The slow way names the row that is too wide, or whose quote is not closed.
        grids = parse_grids(data, file.label, log)
        return _from_grid(best_header(grids, [ACTUALS], settings, log.fork()), log)


def holds_records(file: InputFile, settings: Settings) -> bool:
    """Judged by its header, which tells records from a timetable."""
    if file.path.suffix.lower() not in SUFFIXES or not file.path.is_file():
        return False
    try:
        header = best_header(_top(file, Log()), [ACTUALS], settings, Log())
    except InputError:
        return _is_parquet(file)
    # A timetable may well have a column of delays, but it has no dates and no planned times.
    is_told_apart = any(name.startswith(("date", "planned")) for name in header.found)
    return header.is_complete and is_told_apart and not READINGS.isdisjoint(header.found)


def _top(file: InputFile, log: Log) -> list[Grid]:
    if _is_workbook(file):
        return read_grids(file, log)
    if not _is_parquet(file):
        return parse_grids(_first_lines(_unpacked(file, _TOP_BYTES)), file.label, log)
    try:
        names = pl.scan_parquet(file.path, glob=False).collect_schema().names()
    except pl.exceptions.PolarsError as error:
        raise _damaged(file, error) from None
    return parse_grids(pl.DataFrame(schema=names).write_csv().encode(), file.label, log)


def _first_lines(data: bytes) -> bytes:
    return b"\n".join(data[:_TOP_BYTES].split(b"\n")[:HEADER_ROWS])


def _is_workbook(file: InputFile) -> bool:
    return file.path.suffix.lower() in (".xlsx", ".xls")


def _is_parquet(file: InputFile) -> bool:
    return file.path.suffix.lower() == ".parquet"


def _unpacked(file: InputFile, most_bytes: int) -> bytes:
    try:
        with file.path.open("rb") as raw:
            is_packed = raw.peek(2).startswith(b"\x1f\x8b")
            data = (gzip.GzipFile(fileobj=raw) if is_packed else raw).read(most_bytes)
    except (OSError, EOFError, zlib.error) as error:
        raise _damaged(file, error) from None
    limits.check_size(len(data), file.label)
    return data


def _damaged(file: InputFile, error: Exception) -> InputError:
    return InputError.of("not_a_table.records", cause=str(error).split("\n")[0], file=file.label)


def _checked(grids: list[Grid], settings: Settings, log: Log) -> Header:
    header = best_header(grids, [ACTUALS], settings, log)
    check_header(header, settings, log)
    found = header.found.keys()
    # A bare `arrival` is the actual time beside a planned one.
    has_plan = any(name.startswith("planned") for name in found)
    if not (found & {name for name in READINGS if "delay" in name}) and not (
        (has_plan and found & {*READINGS, *SIDES}) or (found & set(SIDES) and found & READINGS)
    ):
        listed = ", ".join(filter(None, header.cells))[:200]
        raise InputError.of("missing_column.readings", header=listed, **header.where)
    return header


def _from_grid(header: Header, log: Log) -> pl.DataFrame:
    columns = {name: f"c{at[0]}" for name, at in header.found.items()}
    return data_rows(header, log).select("row_number", **columns)


def _from_text(data: bytes, header: Header) -> pl.DataFrame:
    cells = pl.read_csv(
        data,
        has_header=False,
        skip_lines=header.row_number - 1,
        separator=header.grid.separator or ",",
        infer_schema=False,
    )
    columns = {name: pl.nth(at[0]) for name, at in header.found.items()}
    cells = cells.select(**columns).with_row_index("row_number", header.row_number)
    is_heading = pl.col("train") == pl.col("train").first()
    is_blank = pl.all_horizontal(pl.col(list(columns)).str.strip_chars().fill_null("") == "")
    return cells.remove(is_heading | is_blank)
