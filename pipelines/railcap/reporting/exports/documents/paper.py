"""A sheet of paper and what is drawn on it, in millimetres from its upper left corner."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.textpath import text_to_path

Spot = tuple[float, float]
Align = Literal["left", "center", "right"]

A3_WIDE, A4_TALL = (420.0, 297.0), (210.0, 297.0)
MM_PER_POINT = 25.4 / 72
BLACK, GREY, PALE, SHADE = "#000000", "#666666", "#C8C8C8", "#EEF1F4"
# Grids are brown, as on graph paper, so that no train is taken for one of their lines.
GRID, FAINT_GRID = "#BC8A58", "#E6D0B8"
# It comes with Matplotlib, so a document is the same on every machine.
TYPEFACE = "DejaVu Sans"

_CAPITAL_HEIGHT = 0.73
# XML cannot hold most of these, and a line break would leave the text's place.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ufffe\uffff]")


@dataclass(frozen=True)
class Pen:
    """`dashes` are the lengths of a dash and a gap, in widths of the line."""

    width: float = 0.15
    colour: str = BLACK
    dashes: tuple[float, float] | None = None


@dataclass(frozen=True)
class Font:
    points: float = 7
    colour: str = BLACK
    bold: bool = False
    italic: bool = False

    @property
    def height(self) -> float:
        """Of a digit or a capital."""
        return self.points * MM_PER_POINT * _CAPITAL_HEIGHT

    @property
    def properties(self) -> FontProperties:
        return _properties(self.points, self.bold, self.italic)

    def width(self, text: str) -> float:
        return self.points * sum(_advance(letter, self.bold) for letter in _printable(text))

    def fitted(self, text: str, width: float) -> "Font":
        """Up to a fifth smaller, if the text is too wide."""
        share = min(max(width / (self.width(text) or 1), 0.8), 1)
        return replace(self, points=math.floor(self.points * share * 10) / 10)

    def cut(self, text: str, width: float) -> str:
        """Shortened in the middle, as names in one town differ at their ends."""
        shown, kept = text, min(len(text), int(width))
        while self.width(shown) > width and kept > 2:
            kept -= 1
            shown = f"{text[: kept - kept // 2]}…{text[-(kept // 2) :]}"
        return shown

    def wrap(self, text: str, width: float) -> list[str]:
        lines: list[str] = []
        for word in text.split(" "):
            if lines and self.width(f"{lines[-1]} {word}") <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(self.cut(word, width))
        return lines


class Text(NamedTuple):
    """`x` and `y` are on the baseline. `angle` is in degrees, anticlockwise."""

    x: float
    y: float
    text: str
    font: Font
    align: Align
    angle: float

    @property
    def start(self) -> Spot:
        """Where its first letter stands."""
        back = self.font.width(self.text) * {"left": 0, "center": 0.5, "right": 1}[self.align]
        angle = math.radians(self.angle)
        return self.x - back * math.cos(angle), self.y + back * math.sin(angle)


@dataclass
class Sheet:
    """Fills lie at the bottom, then the grid, then other lines from thin to thick, then texts.

    `left_out` counts the labels that found no room on it.
    """

    width: float
    height: float
    fills: dict[str, list[list[Spot]]] = field(default_factory=lambda: defaultdict(list))
    lines: dict[Pen, list[list[Spot]]] = field(default_factory=lambda: defaultdict(list))
    texts: list[Text] = field(default_factory=list)
    left_out: int = 0

    @property
    def pens(self) -> list[Pen]:
        return sorted(self.lines, key=lambda pen: (pen.colour not in (GRID, FAINT_GRID), pen.width))

    def line(self, pen: Pen, *corners: Spot) -> None:
        self.lines[pen].append(list(corners))

    def frame(self, pen: Pen, left: float, top: float, right: float, bottom: float) -> None:
        self.line(pen, (left, top), (right, top), (right, bottom), (left, bottom), (left, top))

    def fill(self, colour: str, left: float, top: float, right: float, bottom: float) -> None:
        self.fills[colour].append([(left, top), (right, top), (right, bottom), (left, bottom)])

    def write(
        self, x: float, y: float, text: str, font: Font, align: Align = "left", angle: float = 0
    ) -> None:
        if text:
            self.texts.append(Text(x, y, _printable(text), font, align, angle))


def _printable(text: str) -> str:
    return _CONTROLS.sub(" ", text)


@cache
def _properties(points: float, bold: bool, italic: bool) -> FontProperties:
    return FontProperties(
        family=[TYPEFACE, "sans-serif"],
        size=points,
        weight="bold" if bold else "normal",
        style="oblique" if italic else "normal",
    )


def can_print(letter: str) -> bool:
    return bool(get_font(findfont(Font().properties)).get_char_index(ord(letter)))


@lru_cache(maxsize=4096)
def _advance(letter: str, bold: bool) -> float:
    """The room that a letter takes at one point. Only ink is measured, so bars enclose it."""
    font = _properties(100, bold, False)
    enclosed, bars = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{letter if can_print(letter) else 'W'}|", "||")
    )
    return float(enclosed - bars) / 100 * MM_PER_POINT
