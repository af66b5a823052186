"""Rows of bars along the hours, which both the platform plan and the rotation plan are."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from railcap.reporting.exports.documents.binder import Binder, Key, Page, batches
from railcap.reporting.exports.documents.paper import GREY, Align, Font, Pen, Text
from railcap.reporting.exports.documents.room import Room
from railcap.reporting.exports.documents.time_axis import LABEL_HEIGHT, TimeAxis
from railcap.reporting.views.diagram.traffic import TimeRange

BAR_WIDTH = 1.6

_ROW, _BAR_Y, _LEADING = 12.0, 5.9, 2.2
_NAME, _LABEL, _MINUTE = Font(7.5, bold=True), Font(6), Font(5, GREY)
_LONGEST_NAME, _SHORTEST_BAR = 34.0, 0.5
# The height that is not for the rows: heading, hours, legend and title block.
_SURROUND_MM = 66.0


@dataclass(frozen=True)
class Bar:
    """`above` is written over its middle. `before` and `after` stand under its two ends."""

    start_s: int
    end_s: int
    pen: Pen
    above: str = ""
    before: str = ""
    after: str = ""
    below: str = ""


class Lane(NamedTuple):
    """A row of the plan. `remark` stands under its name."""

    name: str
    remark: str
    bars: list[Bar]

    def within(self, span: TimeRange) -> "Lane":
        bars = [bar for bar in self.bars if bar.start_s < span.end_s and bar.end_s >= span.start_s]
        return self._replace(bars=bars)


def minute(time_s: int | None) -> str:
    """A raised 5 is half a minute more."""
    return "" if time_s is None else f"{time_s // 60 % 60:02d}" + "⁵" * (time_s % 60 >= 30)


def draw_rows(
    binder: Binder,
    subject: str,
    legend: Sequence[Key],
    rows: Sequence[Lane],
    parts: Sequence[TimeRange],
) -> None:
    """A band for each part of the day with bars."""
    widths = (max(_NAME.width(row.name), _LABEL.width(row.remark)) for row in rows)
    side = min(max(widths, default=0), _LONGEST_NAME) + 4
    page, y = None, 0.0
    for batch in batches(rows, int((binder.size[1] - _SURROUND_MM) / _ROW)):
        for part in parts:
            shown = [row.within(part) for row in batch]
            if not any(row.bars for row in shown):
                continue
            height = LABEL_HEIGHT + _ROW * len(shown)
            if page is None or y + height > page.bottom:
                page = binder.page(subject, legend=legend)
                y = page.top
            left = page.left + side
            right = left + (page.right - 2 - left) * part.length_s / parts[0].length_s
            _band(page, y + LABEL_HEIGHT, TimeAxis(part, left, right), shown)
            y += height + 3


def _band(page: Page, top: float, axis: TimeAxis, rows: Sequence[Lane]) -> None:
    sheet, room = page.sheet, Room(page.sheet)
    axis.grid(sheet, top, top + _ROW * len(rows), top - 1.2)
    for number, (name, remark, bars) in enumerate(rows):
        y = top + _ROW * number
        sheet.line(Pen(0.15), (page.left, y + _ROW), (axis.right, y + _ROW))
        for at, (line, font) in enumerate(((name, _NAME), (remark, _LABEL))):
            sheet.write(page.left, y + _BAR_Y + 1 + 3 * at, font.cut(line, _LONGEST_NAME), font)
        for bar in bars:
            _bar(page, room, y + _BAR_Y, axis, bar)


def _bar(page: Page, room: Room, y: float, axis: TimeAxis, bar: Bar) -> None:
    left, right = max(axis.x(bar.start_s), axis.left), min(axis.x(bar.end_s), axis.right)
    page.sheet.line(bar.pen, (left, y), (max(right, left + _SHORTEST_BAR), y))
    middle, over, under = (left + right) / 2, y - BAR_WIDTH / 2 - 0.5, y + BAR_WIDTH / 2 + 1.8

    def write(words: str, font: Font, x: float, align: Align, *baselines: float) -> None:
        words = font.cut(words, 40)
        if align == "center":
            reach = font.width(words) / 2 + 0.4
            x = min(max(x, axis.left + reach), axis.right - reach)
        choices = (
            Text(x + push, baseline, words, font, align, 0)
            for push in (0, 1, -1, 2)
            for baseline in baselines
        )
        if words:
            room.write(choices)

    # Under a short bar the two minutes stand side by side.
    both = _MINUTE.width(f"{bar.before} {bar.after}") if bar.before and bar.after else 0
    half = max(right - left, both) / 2
    write(bar.above, _LABEL, middle, "center", over, over - _LEADING)
    write(bar.before * axis.holds(bar.start_s), _MINUTE, middle - half, "left", under)
    write(bar.after * axis.holds(bar.end_s), _MINUTE, middle + half, "right", under)
    write(bar.below, _LABEL, middle, "center", under + _LEADING + 0.2)
