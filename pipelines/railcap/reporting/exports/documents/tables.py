"""Ruled tables, set one below another on as many sheets as they need."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from railcap.reporting.exports.documents.binder import Binder, Key, Page
from railcap.reporting.exports.documents.paper import GREY, SHADE, Align, Font, Pen

PLAIN, BOLD = Font(7), Font(7, bold=True)

_ROW, _TITLE, _PADDING = 3.7, 7.0, 0.8
_TITLE_FONT = Font(8.5, bold=True)


class Cell(NamedTuple):
    """`span` is the number of columns that it covers."""

    text: str = ""
    font: Font = PLAIN
    align: Align = "center"
    fill: str | None = None
    span: int = 1


@dataclass
class Table:
    """`head` is repeated on each sheet. A rule is drawn above the rows that `ruled` numbers."""

    title: str
    widths: Sequence[float]
    head: Sequence[Sequence[Cell]]
    body: Sequence[Sequence[Cell]]
    ruled: set[int] = field(default_factory=set)


def set_tables(
    binder: Binder, subject: str, legend: Sequence[Key], tables: Sequence[Table]
) -> None:
    """A table is split only if it is longer than a sheet."""
    page, y = None, 0.0
    for table in tables:
        done, above = 0, _TITLE + _ROW * len(table.head)
        while done < len(table.body):
            if page is None or y + above + _ROW * (len(table.body) - done) > page.bottom:
                page = binder.page(subject, legend=legend)
                y = page.top - 2
            rows = range(done, min(len(table.body), done + int((page.bottom - y - above) / _ROW)))
            _draw(page, y, table, rows)
            done, y = rows.stop, y + above + _ROW * len(rows) + 1


def _draw(page: Page, y: float, table: Table, rows: range) -> None:
    sheet, edges = page.sheet, list(accumulate(table.widths, initial=page.left))
    title = _TITLE_FONT.cut(table.title, page.right - page.left)
    sheet.write(page.left, y + _TITLE - 1.6, title, _TITLE_FONT)
    top = y = y + _TITLE
    sheet.fill(SHADE, page.left, top, edges[-1], top + _ROW * len(table.head))
    for cells in table.head:
        _row(page, y, edges, cells)
        y += _ROW
    for number in rows:
        if number == rows.start or number in table.ruled:
            pen = Pen(0.3) if number == rows.start else Pen(0.1, GREY)
            sheet.line(pen, (page.left, y), (edges[-1], y))
        _row(page, y, edges, table.body[number])
        y += _ROW
    sheet.frame(Pen(0.3), page.left, top, edges[-1], y)


def _row(page: Page, y: float, edges: Sequence[float], cells: Sequence[Cell]) -> None:
    column = 0
    for text, font, align, fill, span in cells:
        left, right = edges[column], edges[column + span]
        column += span
        if fill:
            page.sheet.fill(fill, left, y, right, y + _ROW)
        page.sheet.line(Pen(0.1, GREY), (right, y), (right, y + _ROW))
        x = {"left": left + _PADDING, "center": (left + right) / 2, "right": right - _PADDING}
        room = right - left - 1.5 * _PADDING
        own = font.fitted(text, room)
        page.sheet.write(x[align], y + (_ROW + own.height) / 2, own.cut(text, room), own, align)
