"""Trains on a train graph: their paths, the minutes at each point, and their numbers."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from railcap.categories import FREIGHT, NO_SEATS
from railcap.reporting.exports.documents.paper import BLACK, GREY, Font, Pen, Sheet, Spot, Text
from railcap.reporting.exports.documents.room import Room
from railcap.reporting.exports.documents.time_axis import TimeAxis
from railcap.tables import Row

# Blue is kept for freight, as on Czech graphs. Weights tell the rest apart in black and white.
PENS = {
    "Ex": Pen(0.55, "#8A1C7C"),
    "R": Pen(0.45, "#C4161C"),
    "Sp": Pen(0.35, "#00753A"),
    "Os": Pen(0.24, BLACK),
    **dict.fromkeys(FREIGHT, Pen(0.28, "#0057C2")),
    **dict.fromkeys(("Sv", "Lv"), Pen(0.16, GREY)),
}
OPERATIONAL_STOP, BRIEF_STOP = "+", "▴"

_DIGIT_POINTS, _NUMBER_POINTS = 5.5, 6.5
# After a wait this long, a train's path is hard to follow without its number.
_LONG_WAIT_S = 8 * 60
_CLEARANCE, _FARTHEST_DIGIT = 0.4, 3.0
# How far a digit may move along the point's line, when its own place is taken.
_PUSHES = (0, 0.5, 1, -0.5, 1.5, 2, 2.5)


@dataclass
class Paths:
    """`rows` gives how far down each kilometre lies."""

    sheet: Sheet
    axis: TimeAxis
    rows: Mapping[float, float]
    stations: set[str]
    _room: Room = field(init=False)

    def draw(self, runs: Sequence[Sequence[Row]]) -> None:
        """Each run is a train's consecutive legs."""
        self._room = Room(self.sheet)
        runs = [self._straightened(run) for run in runs]
        for run in runs:
            for leg in run:
                self._path(leg)
        for run in runs:
            for leg in run:
                self._minutes(leg, is_last=leg is run[-1])
        for run in runs:
            for legs in _numbered_apart(run):
                self._number(legs)

    def _straightened(self, run: Sequence[Row]) -> list[Row]:
        """One stroke from each station or stop to the next, past the points between."""
        legs = [run[0]]
        for leg in run[1:]:
            if self._is_timed(leg, "from") or leg["train"] != legs[-1]["train"]:
                legs.append(leg)
            else:
                onward = [name for name in leg if name.startswith(("to_", "end_", "until_"))]
                legs[-1] = legs[-1] | {name: leg[name] for name in onward}
        return legs

    def _path(self, leg: Row) -> None:
        top, bottom = self.rows[leg["from_km"]], self.rows[leg["to_km"]]
        pen = PENS[leg["kind"]]
        for piece in (
            self._cut(leg["since_s"], top, leg["start_s"], top),
            self._moving(leg),
            self._cut(leg["end_s"], bottom, leg["until_s"], bottom),
        ):
            if piece:
                self.sheet.line(pen, *piece)
                self._room.avoid(*piece)

    def _moving(self, leg: Row) -> tuple[Spot, Spot] | None:
        top, bottom = self.rows[leg["from_km"]], self.rows[leg["to_km"]]
        return self._cut(leg["start_s"], top, leg["end_s"], bottom)

    def _cut(self, start_s: int, top: float, end_s: int, bottom: float) -> tuple[Spot, Spot] | None:
        """The part of a stroke that lies within the sheet's hours."""
        first_s, last_s = max(start_s, self.axis.span.start_s), min(end_s, self.axis.span.end_s)
        if start_s == end_s and top != bottom and self.axis.holds(start_s):
            return (self.axis.x(start_s), top), (self.axis.x(end_s), bottom)
        if first_s >= last_s:
            return None
        fall = (bottom - top) / (end_s - start_s)
        return (
            (self.axis.x(first_s), top + (first_s - start_s) * fall),
            (self.axis.x(last_s), top + (last_s - start_s) * fall),
        )

    def _minutes(self, leg: Row, *, is_last: bool) -> None:
        """A pass, or a stop of no length, has only its departure."""
        if self._is_timed(leg, "from"):
            is_brief = leg["from_stops"] and leg["since_s"] == leg["start_s"] and leg["seq"] > 0
            is_marked = is_brief and leg["from_point"] in self.stations
            self._digit(leg, "from", BRIEF_STOP * is_marked)
        if self._is_timed(leg, "to") and (is_last or leg["end_s"] != leg["until_s"]):
            is_operational = (
                leg["to_stops"] and leg["kind"] not in NO_SEATS and not leg["to_serves"]
            )
            self._digit(leg, "to", OPERATIONAL_STOP * (is_operational and not is_last))

    def _is_timed(self, leg: Row, end: str) -> bool:
        return bool(leg[f"{end}_stops"] or leg[f"{end}_point"] in self.stations)

    def _digit(self, leg: Row, end: str, mark: str) -> None:
        """The minute's last digit, in the acute angle between the path and the point's line."""
        leaves = end == "from"
        time_s = leg["start_s" if leaves else "end_s"]
        # The digit goes on the sheet that has its stroke.
        if not self.axis.holds(time_s + (1 if leaves else -1)):
            return
        pen = PENS[leg["kind"]]
        font = Font(_DIGIT_POINTS, pen.colour, italic=leg[f"{end}_interpolated"])
        y, other_y = self.rows[leg[f"{end}_km"]], self.rows[leg["to_km" if leaves else "from_km"]]
        lean = (self.axis.x(leg["end_s"]) - self.axis.x(leg["start_s"])) / abs(other_y - y)
        aside = min(lean * (font.height + 2 * _CLEARANCE), _FARTHEST_DIGIT) + pen.width / 2 + 0.25
        baseline = y + _CLEARANCE + font.height if other_y > y else y - 1.6 * _CLEARANCE
        digit, side = str(time_s // 60 % 10), 1 if leaves else -1
        words = digit + mark if leaves else mark + digit
        if font.italic:
            words = f"({words})"
        written = self._room.write(
            Text(x, baseline, words, font, "left" if leaves else "right", 0)
            for x in (self.axis.x(time_s) + side * (aside + push) for push in _PUSHES)
        )
        if written and time_s % 60 >= 30 and not font.italic:
            under = baseline + 0.28
            self.sheet.line(
                Pen(0.14, pen.colour),
                (written.x, under),
                (written.x + side * font.width(digit), under),
            )

    def _number(self, legs: Sequence[Row]) -> None:
        strokes = [(leg, stroke) for leg in legs if (stroke := self._moving(leg))]
        strokes.sort(key=lambda own: -round(math.dist(*own[1])))
        if strokes:
            self._room.write(text for leg, stroke in strokes for text in _along(leg, *stroke))


def _numbered_apart(run: Sequence[Row]) -> list[list[Row]]:
    """The run, cut where the train waits long or changes its number."""
    parts = [[run[0]]]
    for before, leg in pairwise(run):
        if leg["train"] != before["train"] or leg["start_s"] - leg["since_s"] >= _LONG_WAIT_S:
            parts.append([])
        parts[-1].append(leg)
    return parts


def _along(leg: Row, start: Spot, end: Spot) -> Iterator[Text]:
    """Places for the train's number on its path: above it, or else below."""
    pen = PENS[leg["kind"]]
    font = Font(_NUMBER_POINTS, pen.colour, bold=pen.width > PENS["Sp"].width)
    slope = math.atan2(start[1] - end[1], end[0] - start[0])
    for lift in (pen.width / 2 + 0.5, -pen.width / 2 - 0.5 - font.height):
        for share in (0.5, 0.35, 0.65, 0.2, 0.8):
            x = start[0] + share * (end[0] - start[0]) - lift * math.sin(slope)
            y = start[1] + share * (end[1] - start[1]) - lift * math.cos(slope)
            yield Text(x, y, font.cut(leg["train"], 20), font, "center", math.degrees(slope))
