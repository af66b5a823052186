"""Which parts of a sheet are taken, so that a label goes where it can be read."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from railcap.reporting.exports.documents.paper import Sheet, Spot, Text

_CELLS_PER_MM = 4
_LINE, _TEXT = 1, 1000
# Keeps two numbers from reading as one.
_SIDE_GAP = 0.25

Cells = tuple[NDArray[np.intp], NDArray[np.intp]]


class Room:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        size = (round(sheet.width * _CELLS_PER_MM), round(sheet.height * _CELLS_PER_MM))
        self._taken = np.zeros(size, np.int32)

    def avoid(self, *corners: Spot) -> None:
        """A line that labels should keep off."""
        for start, end in pairwise(corners):
            x, y = np.linspace(start, end, _steps(math.dist(start, end))).T
            self._taken[self._cells(x, y)] = _LINE

    def write(self, choices: Iterable[Text]) -> Text | None:
        """Write the choice that crosses the fewest lines, and of those the first.

        If every one would lie on another text, the sheet counts the label as left out.
        """
        best, least = None, _TEXT
        for choice in choices:
            cells = self._under(choice)
            if (cost := int(self._taken[cells].sum())) < least:
                best, least = (choice, cells), cost
                if not cost:
                    break
        if best is None:
            self._sheet.left_out += 1
            return None
        self._taken[best[1]] = _TEXT
        self._sheet.write(*best[0])
        return best[0]

    def _under(self, text: Text) -> Cells:
        width, height = text.font.width(text.text), text.font.height
        x, y = text.start
        along = np.arange(_steps(width + _SIDE_GAP) - 1)[:, None] / _CELLS_PER_MM - _SIDE_GAP / 2
        up = np.arange(_steps(height) - 1) / _CELLS_PER_MM
        cos, sin = math.cos(math.radians(text.angle)), math.sin(math.radians(text.angle))
        return self._cells(x + along * cos - up * sin, y - along * sin - up * cos)

    def _cells(self, x: NDArray[np.float64], y: NDArray[np.float64]) -> Cells:
        columns, rows = self._taken.shape
        return (
            np.clip(x * _CELLS_PER_MM, 0, columns - 1).astype(np.intp),
            np.clip(y * _CELLS_PER_MM, 0, rows - 1).astype(np.intp),
        )


def _steps(length: float) -> int:
    return int(length * _CELLS_PER_MM) + 2
