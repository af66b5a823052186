"""Excel workbooks: D24 tables and the main results, or one table as it is stored."""

import datetime as dt
import io
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import polars as pl

from railcap.clock import DAY_S
from railcap.findings import InputError
from railcap.reporting.exports.report import tables
from railcap.reporting.exports.report.tables import INDICATORS, LISTINGS
from railcap.reporting.exports.request import Request
from railcap.reporting.shared import captions, line_names
from railcap.reporting.shared.language import Language, catalogue
from railcap.selection import Selection
from railcap.tables import Row

MOST_ROWS, _MOST_LETTERS, _LONGEST_NAME = 1_048_576, 32_767, 31
_HEADING = {"bold": True, "bottom": 1, "bg_color": "#E8EEF4", "text_wrap": True, "valign": "top"}
_MARKED = {"italic": True, "bg_color": "#FFF3D6"}
_LINE_PT, _NOTE_LETTERS, _TRACK_LETTERS, _BLOCKS_ON_A_PAGE = 15, 110, 22, 2


def _height(text: str, letters: int) -> int:
    """Of a row whose text wraps. Not every program makes such a row taller by itself."""
    return _LINE_PT * len(textwrap.wrap(text, letters))


class _Book:
    def __init__(self, workbook: Any, request: Request) -> None:
        self.workbook, self.request = workbook, request
        self.language = Language(request.language)
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}
        self.shortened = 0

    def sheet(self, title: str) -> Any:
        """A sheet under the nearest name that Excel allows."""
        name = stem = re.sub(r"[\[\]:*?/\\']", " ", title)[:_LONGEST_NAME]
        taken = [sheet.name.lower() for sheet in self.workbook.worksheets()]
        if name.lower() in taken:
            name = f"{stem[: _LONGEST_NAME - 4]} {len(taken)}"
        sheet = self.workbook.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&R&P / &N")  # the sheet's name, and the page
        return sheet

    def put(self, sheet: Any, row: int, column: int, value: object, /, **style: object) -> None:
        if row >= MOST_ROWS:
            raise InputError.of(
                "too_many_rows.sheet", sheet=sheet.name, file=str(self.request.result.path)
            )
        if isinstance(value, dt.date):
            style["num_format"] = "yyyy-mm-dd"
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(style)
        if isinstance(value, str) or (isinstance(value, float) and not math.isfinite(value)):
            text = str(value)
            self.shortened += len(text) > _MOST_LETTERS
            # XlsxWriter would take this for its own rich-text markup.
            if text.startswith("<r>") and text.endswith("</r>"):
                sheet.write_rich_string(row, column, "<", "r", text[2:], self._formats[key])
            else:  # never `write`, which takes some names for formulas or links
                sheet.write_string(row, column, text[:_MOST_LETTERS], self._formats[key])
        else:
            sheet.write(row, column, value, self._formats[key])

    def figure(self, sheet: Any, at: tuple[int, int], row: Row, name: str, **style: object) -> None:
        """A value for people: words translated, numbers unrounded under a format."""
        value, entry = row[name], catalogue().get(f"column.{name}", {})
        if isinstance(value, str | bool):
            value = self.language.cell(name, value)
            # Set off from a number that ends the cell before.
            style = style or {"align": "left", "indent": 1}
        elif value is not None:
            places = f"0.{'0' * entry.get('decimals', 0)}".rstrip(".")
            if entry.get("format") == "time":
                # Excel cannot show a time before midnight of the day.
                value = value / DAY_S if value >= 0 else self.language.cell(name, value)
                style["num_format"] = "[h]:mm:ss"
            elif entry.get("format") == "percent":
                style["num_format"] = f"{places}%"
            elif "decimals" in entry:
                style["num_format"] = places
        if tables.is_marked(row, name):
            style |= _MARKED
        self.put(sheet, at[0], at[1], value, **style)

    def headings(self, sheet: Any, labels: Sequence[str], rows: pl.DataFrame) -> None:
        """Each column is as wide as its texts in `rows`."""
        height = _LINE_PT
        for n, (label, values) in enumerate(zip(labels, rows, strict=True)):
            self.put(sheet, 0, n, label, **_HEADING)
            texts = values.head(500).drop_nulls().to_list() if values.dtype == pl.String else []
            width = min(max(max(map(len, [*label.split(), *texts])) + 4, 12), 70)
            sheet.set_column(n, n, width)
            height = max(height, _height(label, width - 2))
        sheet.set_row(0, height)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, min(rows.height, MOST_ROWS - 1), rows.width - 1)


@contextmanager
def _opened(content: io.BytesIO, request: Request) -> Iterator[_Book]:
    import xlsxwriter

    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        # A fixed date, so that the same result gives the same file.
        workbook.set_properties({"created": dt.datetime(2000, 1, 1)})
        book = _Book(workbook, request)
        yield book
    request.note_count("export.long_texts", book.shortened)


def one_table(request: Request, rows: pl.DataFrame) -> bytes:
    """Column names and values as they are stored."""
    if rows.height >= MOST_ROWS:
        raise InputError.of("too_many_rows.export", rows=rows.height, file=str(request.result.path))
    content = io.BytesIO()
    with _opened(content, request) as book:
        sheet = book.sheet(request.table or "")
        book.headings(sheet, rows.columns, rows)
        for number, row in enumerate(rows.iter_rows(), 1):
            for column, value in enumerate(row):
                book.put(sheet, number, column, value)
    return content.getvalue()


def workbook(request: Request) -> bytes:
    content, selection = io.BytesIO(), request.selection
    windows = tables.each_window(selection)
    with _opened(content, request) as book:
        _about(book, selection)
        for window in windows if selection.has("trains") else []:
            _d24(book, window)
        for name, listing in LISTINGS.items():
            _listing(book, name, windows if listing.is_by_window else [selection])
    return content.getvalue()


def _about(book: _Book, selection: Selection) -> None:
    language = book.language
    sheet = book.sheet(language.text("report.about"))
    sheet.set_column(0, 0, _NOTE_LETTERS)
    book.put(sheet, 0, 0, captions.caption(selection, language), bold=True, font_size=13)
    book.put(sheet, 2, 0, language.text("report.marked"), **_MARKED)
    keys = ["report.d24_note", "report.delays_note"] if selection.has("trains") else []
    for number, key in enumerate(keys or ["report.no_timetable"], 3):
        note = re.sub(r"[`*]", "", language.text(key))
        book.put(sheet, number, 0, note, text_wrap=True, valign="top")
        sheet.set_row(number, _height(note, _NOTE_LETTERS))


def _d24(book: _Book, window: Selection) -> None:
    language = book.language
    sheet = book.sheet(f"D24 {language.window(window.window)}")
    sheet.set_column(0, 0, 28)
    sheet.set_column(1, 1, 8)
    sheet.freeze_panes(0, 2)
    period = captions.period(window, language)
    top, widest, tops = 0, 1, []
    for block in tables.blocks(window):
        tops.append(top)
        indicators = [n for n in INDICATORS if any(track[n] is not None for track in block.tracks)]
        book.put(sheet, top, 0, f"{block.title(language)} · {period}", bold=True)
        sections = [track["section"] for track in block.tracks]
        sheet.set_row(top + 1, max(_height(name, _TRACK_LETTERS - 4) for name in sections))
        for column, text in enumerate(["", "", *sections]):
            book.put(sheet, top + 1, column, text, **_HEADING, align="right")
        for number, name in enumerate(indicators, top + 2):
            entry = catalogue()[f"column.{name}"]
            unit = f" [{entry['unit']}]" if "unit" in entry else ""
            book.put(sheet, number, 0, entry[language.code] + unit)
            book.put(sheet, number, 1, entry.get("symbol"), italic=True)
            for column, track in enumerate(block.tracks, 2):
                style = {"align": "right", "bold": name == "occupancy"}
                book.figure(sheet, (number, column), track, name, **style)
        top, widest = top + len(indicators) + 3, max(widest, len(block.tracks))
    sheet.set_column(2, widest + 1, _TRACK_LETTERS)
    sheet.set_h_pagebreaks(tops[_BLOCKS_ON_A_PAGE::_BLOCKS_ON_A_PAGE])


def _listing(book: _Book, name: str, selections: Iterable[Selection]) -> None:
    language, listing = book.language, LISTINGS[name]
    rows = pl.concat(
        line_names.named(each, each.rows(listing.query)).with_columns(
            window=pl.lit(language.window(each.window))
        )
        for each in selections
    )
    if rows.is_empty():
        return
    rows = language.with_phrases(rows)
    columns = ["window"] * listing.is_by_window + [*listing.columns]
    labels = [language.text("view.window") if c == "window" else language.label(c) for c in columns]
    sheet = book.sheet(language.text(f"report.table.{name}"))
    worded = rows[columns].with_columns(
        pl.col(c).map_elements(partial(language.cell, c), pl.String)
        for c in columns
        if rows[c].dtype == pl.String
    )
    book.headings(sheet, labels, worded)
    for number, row in enumerate(rows.iter_rows(named=True), 1):
        for column, key in enumerate(columns):
            book.figure(sheet, (number, column), row, key)
