"""The space-time diagram. Like lines share a trace, so that a whole day stays quick."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go
import polars as pl

from railcap.categories import FREIGHT
from railcap.clock import format_time
from railcap.reporting.shared import charts, escape
from railcap.reporting.shared.corridor import Corridor
from railcap.reporting.shared.language import Language
from railcap.reporting.views.diagram import traffic
from railcap.reporting.views.diagram.sheet import LABEL_PX, px_per_km, sheet, strokes
from railcap.reporting.views.diagram.traffic import CONFLICT_COLUMNS, TimeRange

_GREEN, _SLATE, _BROWN = "#009E73", "#666666", "#A6761D"
# Colour and width by the kinds of `categories`. Later ones are drawn on top.
_STYLES = {
    ("Sv", "Lv"): (_BROWN, 1.0),
    FREIGHT: (charts.SKY, 1.5),
    ("Os",): (_SLATE, 1.1),
    ("Sp",): (_GREEN, 1.4),
    ("R",): (charts.BLUE, 1.8),
    ("Ex",): (charts.PURPLE, 1.8),
}
_MARKS = {
    "doubt": {"symbol": "circle-open", "size": 9, "color": charts.ORANGE, "line_width": 1.5},
    "conflict": {"symbol": "x", "size": 11, "color": charts.VERMILION},
}
# Red, green and blue, for trains down and up the sheet.
_BOX_COLOURS = {
    "occupations": ("86, 180, 233", "230, 159, 0"),
    "blocking_times": ("0, 114, 178", "213, 94, 0"),
}
_HALO = "1px 1px 1px white, -1px -1px 1px white, 1px -1px 1px white, -1px 1px 1px white"
# Above this many seconds across, lines are drawn thinner.
_WIDE_S = 6 * 3600
# The browser decides the width. Numbers are spaced for a laptop's.
_WIDTH_PX, _LETTER_PX = 700, 6


def diagram(
    language: Language,
    corridor: Corridor,
    span: TimeRange,
    legs: pl.DataFrame,
    *,
    layers: Mapping[str, pl.DataFrame] | None = None,
    conflicts: pl.DataFrame | None = None,
    extra: pl.DataFrame | None = None,
    extra_key: str = "diagram.extra",
) -> go.Figure:
    """`legs`, `layers` and `conflicts` come from `traffic`, already cut to the span.

    `extra` paths are highlighted: rows of path, point, arrival_s and departure_s in running order.
    `extra_key` is the text of their legend.
    """
    chart = sheet(language, corridor, span)
    for name, boxes in (layers or {}).items():
        _add_boxes(chart, language, corridor, name, boxes)
    thin = 0.55 if span.end_s - span.start_s > _WIDE_S else 1
    drawn = [
        (", ".join(kinds), colour, width * thin, legs.filter(pl.col("kind").is_in(kinds)))
        for kinds, (colour, width) in _STYLES.items()
    ]
    if extra is not None and extra.height:
        added = traffic.extra_legs(extra, corridor, span)
        drawn.append((language.text(extra_key), charts.ORANGE, 4, added))
    drawn = [group for group in drawn if group[-1].height]
    for name, colour, width, rows in drawn:
        _add_paths(chart, name, {"color": colour, "width": width}, rows)
    numbers = _Numbers(corridor, span)
    for name, colour, _, rows in reversed(drawn):
        font = {"color": colour, "size": 11, "shadow": _HALO}
        chart.add_scatter(**numbers.place(rows), textfont=font, legendgroup=name)
    if (legs["from_interpolated"] | legs["to_interpolated"]).any():
        _add_key(chart, language.text("diagram.interpolated"), {"color": _SLATE, "dash": "4px,3px"})
    if conflicts is not None:
        _add_conflicts(chart, language, conflicts)
    return chart


def _add_key(chart: go.Figure, name: str, line: Mapping[str, Any], group: str = "") -> None:
    chart.add_scatter(x=[None], y=[None], mode="lines", name=name, line=line, legendgroup=group)


def _add_paths(chart: go.Figure, name: str, line: Mapping[str, Any], legs: pl.DataFrame) -> None:
    unsure = pl.col("from_interpolated") | pl.col("to_interpolated")
    for rows, dash in ((legs.filter(~unsure), "solid"), (legs.filter(unsure), "4px,3px")):
        if rows.height:
            style = {**line, "dash": dash}
            chart.add_scatter(**_polylines(rows), line=style, name=name, legendgroup=name)
    _add_key(chart, name, line, name)


def _polylines(legs: pl.DataFrame) -> dict[str, Any]:
    """Legs joined into a line for as long as a train goes on from where it was."""
    corners: list[tuple[int | None, float | None, str]] = []
    last = None
    for leg in legs.iter_rows(named=True):
        train = " ".join(filter(None, (leg["category"], leg["train"])))
        ends = [("to", leg["end_s"]), ("to", leg["until_s"])]
        if last != (leg["train_id"], leg["from_km"], leg["start_s"]):
            corners.append((None, None, ""))
            ends = [("from", leg["since_s"]), ("from", leg["start_s"]), *ends]
        for end, time in dict.fromkeys(ends):
            about = "≈ " if leg[f"{end}_interpolated"] else ""
            place = f"{escape.chart(leg[f'{end}_point'])} {about}{format_time(time)}"
            corners.append((time, round(leg[f"{end}_km"], 3), f"{escape.chart(train)}<br>{place}"))
        last = (leg["train_id"], leg["to_km"], leg["until_s"])
    times, kms, text = zip(*corners[1:], strict=True)
    # Plotly checks and copies a list item by item, and an array at once.
    x, y = np.array([times, kms], dtype=float)
    return strokes([]) | {"x": x, "y": y, "hovertext": np.array(text), "hoverinfo": "text"}


class _Numbers:
    """Writes each train's number once on its path, where no other number is."""

    def __init__(self, corridor: Corridor, span: TimeRange) -> None:
        self.span = span
        self.per_s = _WIDTH_PX / (span.end_s - span.start_s)
        self.per_km = px_per_km(corridor)
        self.taken: list[tuple[float, float, float]] = []
        # More would hide the paths of a crowded sheet.
        self.left = 150

    def place(self, legs: pl.DataFrame) -> dict[str, Any]:
        longest_first = legs.sort(
            -(pl.col("to_km") - pl.col("from_km")).abs().round(3), "start_s", "train_id"
        )
        columns = ("train_id", "train", "start_s", "end_s", "from_km", "to_km")
        placed: dict[tuple[str, str], tuple[float, float]] = {}
        sides = []
        for train_id, train, start, end, top, bottom in longest_first.select(columns).rows():
            for share in (0.3, 0.7, 0.5):
                spot = start + share * (end - start), top + share * (bottom - top)
                # Beside the path, which would strike it out.
                side = 1 if bottom > top else -1
                if self.left and (train_id, train) not in placed and self._take(train, *spot, side):
                    placed[train_id, train] = spot
                    sides.append("top right" if side > 0 else "top left")
        return {
            "x": [time for time, _ in placed.values()],
            "y": [km for _, km in placed.values()],
            "text": [escape.chart(train) for _, train in placed],
            "mode": "text",
            "textposition": sides,
            "hoverinfo": "skip",
            "showlegend": False,
        }

    def _take(self, text: str, time: float, km: float, side: int) -> bool:
        x, y = (time - self.span.start_s) * self.per_s, km * self.per_km
        half = (len(text) + 1) * _LETTER_PX / 2
        x += side * half
        if not half <= x <= _WIDTH_PX - half or any(
            abs(y - other_y) < LABEL_PX and abs(x - other_x) < half + other_half
            for other_x, other_y, other_half in self.taken
        ):
            return False
        self.taken.append((x, y, half))
        self.left -= 1
        return True


def _add_boxes(
    chart: go.Figure, language: Language, corridor: Corridor, name: str, boxes: pl.DataFrame
) -> None:
    for down, colour in zip((True, False), _BOX_COLOURS[name], strict=True):
        rows = boxes.filter(down=down).select(
            "start_s", "end_s", pl.col("top_km", "bottom_km").round(3)
        )
        if rows.is_empty():
            continue
        outlines = (
            [(start, top), (end, top), (end, bottom), (start, bottom), (start, top)]
            for start, end, top, bottom in rows.rows()
        )
        towards = corridor.path[-1 if down else 0]
        chart.add_scatter(
            **strokes(outlines) | {"showlegend": True},
            name=escape.chart(language.text(f"diagram.key.{name}", towards=towards)),
            fill="toself",
            fillcolor=f"rgba({colour}, 0.16)",
            line={"color": f"rgba({colour}, 0.45)", "width": 0.5},
        )


def _add_conflicts(chart: go.Figure, language: Language, conflicts: pl.DataFrame) -> None:
    stretches = conflicts["mark_s", "double_from_km", "double_to_km"].drop_nulls().rows()
    if stretches:
        chart.add_scatter(
            **strokes([(time, one), (time, other)] for time, one, other in stretches)
            | {"showlegend": True},
            name=language.label("second_track").lower(),
            line={"color": "rgba(213, 94, 0, 0.3)", "width": 7},
        )
    for certainty, marker in _MARKS.items():
        rows = conflicts.filter(certainty=certainty)
        if rows.height:
            chart.add_scatter(
                x=rows["mark_s"].to_list(),
                y=rows["km"].to_list(),
                mode="markers",
                marker=marker,
                name=language.cell("certainty", certainty),
                hovertext=charts.hover(language, rows, "conflict_place", CONFLICT_COLUMNS[1:7]),
                hoverinfo="text",
            )
