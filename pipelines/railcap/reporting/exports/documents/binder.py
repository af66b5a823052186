"""A document's sheets, each with a heading, a legend and a title block."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from railcap.phrases import phrase
from railcap.reporting.exports.documents.paper import GREY, Font, Pen, Sheet
from railcap.reporting.shared import captions
from railcap.reporting.shared.language import Language
from railcap.selection import Selection

MARGIN = 10.0

_HEADING_HEIGHT, _BLOCK_WIDTH, _BLOCK_HEIGHT = 13.0, 78.0, 17.0
_Item = TypeVar("_Item")
_LEADING, _SAMPLE, _KEY_GAP = 3.1, 7.5, 4.5
_KIND, _SUBJECT, _SMALL = Font(8, GREY), Font(13, bold=True), Font(6.5)


class Key(NamedTuple):
    """An entry of a legend, after a sample of a line if it has a pen."""

    text: str
    pen: Pen | None = None


class Page(NamedTuple):
    """A sheet, and the edges of what is left free on it."""

    sheet: Sheet
    left: float
    top: float
    right: float
    bottom: float


class Binder:
    """`name` is the document's key among the texts."""

    def __init__(
        self, selection: Selection, language: Language, name: str, size: tuple[float, float]
    ) -> None:
        self.language, self.size = language, size
        self.title = language.text(f"document.{name}")
        self.selection = selection
        self._caption = captions.caption(selection, language)
        computed = language.date(selection.result.published_at.date())
        self._computed = language.text("paper.computed", date=computed)
        self._sheets: list[Sheet] = []

    def page(self, subject: str, aside: str = "", legend: Sequence[Key] = ()) -> Page:
        """A new sheet. `aside` stands at the right of its heading."""
        sheet = Sheet(*self.size)
        self._sheets.append(sheet)
        right = sheet.width - MARGIN
        sheet.write(MARGIN, MARGIN + 2, self.title.upper(), _KIND)
        room = right - MARGIN - _SUBJECT.width(aside) - 4
        sheet.write(MARGIN, MARGIN + 8.5, _SUBJECT.cut(subject, room), _SUBJECT)
        sheet.write(right, MARGIN + 8.5, aside, Font(13), "right")
        return Page(sheet, MARGIN, MARGIN + _HEADING_HEIGHT, right, _legend(sheet, legend) - 3)

    def close(self) -> list[Sheet]:
        """The sheets with their title blocks, which count them."""
        for number, sheet in enumerate(self._sheets, start=1):
            right, bottom = sheet.width - MARGIN, sheet.height - MARGIN
            left, top, rule = right - _BLOCK_WIDTH, bottom - _BLOCK_HEIGHT, bottom - 4.6
            sheet.frame(Pen(0.3), left, top, right, bottom)
            for row, words in enumerate(_SMALL.wrap(self._caption, _BLOCK_WIDTH - 3)[:4]):
                sheet.write(left + 1.5, top + 3 + 2.8 * row, words, _SMALL)
            sheet.line(Pen(), (left, rule), (right, rule))
            sheet.write(left + 1.5, bottom - 1.5, self._computed, _SMALL)
            count = self.language.text("paper.sheet", number=number, total=len(self._sheets))
            sheet.write(right - 1.5, bottom - 1.5, count, Font(6.5, bold=True), "right")
            if sheet.left_out:
                lost = self.language.phrase(phrase("export.crowded", count=sheet.left_out))
                sheet.write(right, MARGIN + 2, lost, _SMALL, "right")
        return self._sheets


def batches(items: Sequence[_Item], size: int) -> list[Sequence[_Item]]:
    return [items[at : at + size] for at in range(0, len(items), size)]


def _legend(sheet: Sheet, keys: Sequence[Key]) -> float:
    """Set the keys in lines beside the title block. Returns where the two begin."""
    room = sheet.width - 2 * MARGIN - _BLOCK_WIDTH - 4
    placed, row, x = [], 0, 0.0
    for key in keys:
        indent = _SAMPLE if key.pen else 0
        for words in _SMALL.wrap(key.text, room - indent):
            width = indent + _SMALL.width(words)
            if x and x + width > room:
                row, x = row + 1, 0
            placed.append((MARGIN + x, row, words, key.pen))
            x += width + _KEY_GAP
    top = sheet.height - MARGIN - max(_BLOCK_HEIGHT, (row + 1) * _LEADING)
    for x, row, words, pen in placed:
        y = top + 2 + row * _LEADING
        if pen:
            middle = y - _SMALL.height / 2
            sheet.line(pen, (x, middle), (x + _SAMPLE - 1.5, middle))
        sheet.write(x + (_SAMPLE if pen else 0), y, words, _SMALL)
    return top
