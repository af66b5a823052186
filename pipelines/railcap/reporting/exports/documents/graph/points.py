"""The points down the side of a train graph: where each lies, its name, kilometre and tracks."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import polars as pl

from railcap.reporting.exports.documents.paper import FAINT_GRID, GREY, GRID, Font, Pen, Sheet
from railcap.reporting.exports.documents.time_axis import TimeAxis
from railcap.reporting.shared.corridor import Corridor
from railcap.reporting.shared.language import Language

# Two rows of minute digits must fit between neighbours.
LEAST_GAP = 4.6
TRACK, ASSUMED_TRACK = Pen(0.3), Pen(0.3, dashes=(1.5, 1.5))

_STATION, _HALT = Font(7, bold=True), Font(6.5)
_HEAD = Font(5.5, GREY)
_LONGEST_NAME, _KM_WIDTH, _TRACKS_WIDTH = 44.0, 10.0, 9.0


@dataclass(frozen=True)
class Stretch:
    """The part of a corridor on one sheet. `points` has a `label` for each kilometre too."""

    points: pl.DataFrame
    links: pl.DataFrame

    @property
    def names_width(self) -> float:
        return min(max(map(_STATION.width, self.points["point"])), _LONGEST_NAME) + 2

    @property
    def side_width(self) -> float:
        return self.names_width + _KM_WIDTH + _TRACKS_WIDTH

    def rows(self, top: float, bottom: float) -> dict[float, float]:
        """How far down each kilometre lies: to scale, but close neighbours are moved apart."""
        lengths = np.diff(self.points["km"].to_numpy())
        least, is_close = min(LEAST_GAP, (bottom - top) / len(lengths)), lengths <= 0
        gaps = np.full(len(lengths), least)
        while not is_close.all():
            scale = (bottom - top - least * is_close.sum()) / lengths[~is_close].sum()
            gaps = np.where(is_close, least, lengths * scale)
            if not (gaps < least).any():
                break
            is_close |= gaps < least
        every = [self.links["from_km"][0], *self.links["to_km"]]
        down = np.interp(every, self.points["km"], top + np.append(0, gaps.cumsum()))
        return dict(zip(every, down.tolist(), strict=True))


def stretches(way: Corridor, labels: list[str], most_links: int) -> list[Stretch]:
    """As few as will hold the corridor, of about one size, and cut at stations where possible."""
    points = way.points.with_columns(
        label=pl.Series(labels), is_station=pl.col("kind").is_in(["station", "junction"])
    )
    # Timetables also list boundaries and switches, which would only crowd the sheet.
    is_end = pl.col("km").is_in([0.0, way.length_km])
    points = points.filter(
        pl.any_horizontal("is_station", is_end, pl.col("calls") > 0, pl.col("kind") == "block")
    )
    cuts, last = [0], points.height - 1
    while (left := last - cuts[-1]) > most_links:
        even = cuts[-1] + left // -(-left // most_links)
        reach = range(cuts[-1] + most_links // 2, cuts[-1] + most_links + 1)
        cuts.append(min((not points["is_station"][at], abs(at - even), at) for at in reach)[-1])
    return [
        Stretch(
            points[start : end + 1],
            way.links.filter(
                pl.col("from_km") >= points["km"][start], pl.col("to_km") <= points["km"][end]
            ),
        )
        for start, end in pairwise([*cuts, last])
    ]


def draw(
    sheet: Sheet,
    language: Language,
    stretch: Stretch,
    rows: dict[float, float],
    axis: TimeAxis,
    *,
    on_both_sides: bool,
) -> None:
    left, km_x = axis.left - stretch.side_width, axis.left - _TRACKS_WIDTH - 1
    tracks_x, head_y = axis.left - _TRACKS_WIDTH / 2 - 0.5, min(rows.values()) - 3
    sheet.write(km_x, head_y, "km", _HEAD, "right")
    sheet.write(tracks_x, head_y, language.text("graph.tracks"), _HEAD, "center")
    for point, km, label, is_station in stretch.points["point", "km", "label", "is_station"].rows():
        font, y = (_STATION if is_station else _HALT).fitted(point, _LONGEST_NAME), rows[km]
        name, baseline = font.cut(point, _LONGEST_NAME), y + font.height / 2
        rule = Pen(0.2, GRID) if is_station else Pen(0.12, FAINT_GRID)
        sheet.line(rule, (axis.left, y), (axis.right, y))
        sheet.write(left, baseline, name, font)
        sheet.write(km_x, baseline, label, _HALT, "right")
        if on_both_sides:
            sheet.write(axis.right + 4, baseline, name, font)
        if is_station:
            sheet.line(Pen(0.5), (tracks_x - 2, y), (tracks_x + 2, y))
    for tracks, source, top, bottom in stretch.links.select(
        "tracks", "tracks_source", "from_km", "to_km"
    ).rows():
        for track in range(tracks):
            x = tracks_x + (track - (tracks - 1) / 2) * min(1, 4 / tracks)
            pen = ASSUMED_TRACK if source == "assumed" else TRACK
            sheet.line(pen, (x, rows[top]), (x, rows[bottom]))
