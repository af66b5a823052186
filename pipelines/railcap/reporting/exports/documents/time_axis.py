"""Time across a sheet, and its ten-minute grid."""

from dataclasses import dataclass

from railcap.reporting.exports.documents.paper import FAINT_GRID, GREY, GRID, Font, Pen, Sheet
from railcap.reporting.views.diagram.traffic import TimeRange

HOUR_S = 3600
LABEL_HEIGHT = 4.5

_HOUR, _HALF_HOUR, _TEN_MINUTES = Pen(0.25, GRID), Pen(0.12, GRID, (10, 7)), Pen(0.1, FAINT_GRID)
# Millimetres an hour from which ten-minute lines are drawn, and from which they are labelled.
_RULED_FROM, _LABELLED_FROM = 20, 36


@dataclass(frozen=True)
class TimeAxis:
    span: TimeRange
    left: float
    right: float

    def x(self, time_s: float) -> float:
        share = (time_s - self.span.start_s) / (self.span.end_s - self.span.start_s)
        return self.left + share * (self.right - self.left)

    def holds(self, time_s: float) -> bool:
        return self.span.start_s <= time_s <= self.span.end_s

    def grid(self, sheet: Sheet, top: float, bottom: float, *baselines: float) -> None:
        """Its labels are written on each of the baselines."""
        hour_mm = self.x(HOUR_S) - self.x(0)
        step_s = 600 if hour_mm >= _RULED_FROM else 1800
        for time_s in range(-(-self.span.start_s // step_s) * step_s, self.span.end_s + 1, step_s):
            x, minute = self.x(time_s), time_s // 60 % 60
            sheet.line({0: _HOUR, 30: _HALF_HOUR}.get(minute, _TEN_MINUTES), (x, top), (x, bottom))
            for y in baselines:
                if not minute:
                    sheet.write(x, y, str(_hour(time_s)), Font(9, bold=True), "center")
                elif hour_mm >= _LABELLED_FROM:
                    sheet.write(x, y, str(minute), Font(5, GREY), "center")
        sheet.frame(Pen(0.3), self.left, top, self.right, bottom)


def whole_hours(start_s: int, end_s: int) -> TimeRange:
    start_s = start_s // HOUR_S * HOUR_S
    return TimeRange(start_s, max(-(-end_s // HOUR_S) * HOUR_S, start_s + HOUR_S))


def hours_label(span: TimeRange) -> str:
    return "–".join(f"{_hour(s)}:{s // 60 % 60:02d}" for s in (span.start_s, span.end_s))


def _hour(time_s: int) -> int:
    """The day ends at 24, and the next goes on with 1."""
    hour = time_s // HOUR_S
    return hour if hour == 24 else hour % 24
