"""The empty sheet of a space-time diagram: points down the side, tracks, and the time grid."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
import polars as pl

from railcap.clock import DAY_S, format_time
from railcap.reporting.shared import charts, escape
from railcap.reporting.shared.corridor import Corridor
from railcap.reporting.shared.language import Language
from railcap.reporting.views.diagram.traffic import TimeRange

LABEL_PX = 13
_TOP_PX, _BOTTOM_PX = 30, 80
_PADDING_PX = 10
_LONGEST_NAME = 34
_RANKS = {"station": 1, "junction": 2, "halt": 3, "block": 4}
# Seconds between labelled lines, and between the faint ones.
_GRIDS = ((300, 60), (600, 120), (1800, 600), (3600, 600), (7200, 1800), (21600, 3600))
_STRONG, _FAINT = "rgba(128, 128, 128, 0.55)", "rgba(128, 128, 128, 0.16)"


def height_px(corridor: Corridor) -> int:
    """From the first point to the last."""
    return min(max(24 * corridor.points.height, 440), 900)


def px_per_km(corridor: Corridor) -> float:
    return height_px(corridor) / corridor.length_km


def strokes(lines: Iterable[Sequence[tuple[float, float]]]) -> dict[str, Any]:
    """Many lines as the data of one trace."""
    corners = [corner for line in lines for corner in (*line, (None, None))]
    x, y = np.array(corners, dtype=float).reshape(-1, 2).T
    return {"x": x, "y": y, "mode": "lines", "hoverinfo": "skip", "showlegend": False}


def labelled_points(corridor: Corridor) -> pl.DataFrame:
    """Those whose names fit: the ends, then stations before halts, the most served first."""
    rank = pl.col("kind").replace_strict(_RANKS, default=len(_RANKS) + 1)
    is_inner = pl.col("km").is_between(0, corridor.length_km, closed="none")
    ranked = corridor.points.sort(is_inner, rank, -pl.col("calls"), "km")
    room_km = LABEL_PX / px_per_km(corridor)
    taken: list[float] = []
    for km in ranked["km"]:
        if all(abs(km - other) >= room_km for other in taken):
            taken.append(km)
    return corridor.points.filter(pl.col("km").is_in(taken))


def sheet(language: Language, corridor: Corridor, span: TimeRange) -> go.Figure:
    height = height_px(corridor) + 2 * _PADDING_PX + _TOP_PX + _BOTTOM_PX
    chart = charts.figure(language, height)
    named = labelled_points(corridor)
    padding = _PADDING_PX / px_per_km(corridor)
    length = span.end_s - span.start_s
    step, fine = next((grid for grid in _GRIDS if length <= 14 * grid[0]), _GRIDS[-1])
    ticks = list(range(-(-span.start_s // step) * step, span.end_s + 1, step))
    chart.update_layout(
        dragmode="zoom",
        hovermode="closest",
        showlegend=True,
        margin={"t": _TOP_PX, "b": _BOTTOM_PX, "r": 25},
        legend={"x": 0, "xanchor": "left", "y": -0.01, "yanchor": "top", "font_size": 11},
        xaxis={
            "domain": [0.04, 1],
            "side": "top",
            "range": [span.start_s, span.end_s],
            "tickvals": ticks,
            "ticktext": ["24:00" if s == span.end_s == DAY_S else format_time(s) for s in ticks],
            "showgrid": True,
            "gridcolor": "rgba(128, 128, 128, 0.35)",
            "minor": {"dtick": fine, "tick0": 0, "showgrid": True, "gridcolor": _FAINT},
        },
        xaxis2={"domain": [0, 0.035], "range": [-2, 2], "visible": False, "fixedrange": True},
        yaxis={
            "anchor": "x2",
            "range": [corridor.length_km + padding, -padding],
            "fixedrange": True,
            "showgrid": False,
            "tickvals": named["km"].to_list(),
            "ticktext": [_name(language, *row) for row in named["point", "kind", "km"].rows()],
            "tickfont": {"size": 11},
        },
    )
    is_station = pl.col("kind").is_in(["station", "junction"])
    for chosen, colour in ((is_station, _STRONG), (~is_station, _FAINT)):
        rules = ([(span.start_s, y), (span.end_s, y)] for y in corridor.points.filter(chosen)["km"])
        chart.add_scatter(**strokes(rules), line={"color": colour, "width": 1})
    _add_tracks(chart, language, corridor)
    return chart


def _name(language: Language, point: str, kind: str, km: float) -> str:
    half = _LONGEST_NAME // 2
    name = escape.chart(point if len(point) <= _LONGEST_NAME else f"{point[:half]}…{point[-half:]}")
    styled = f"<b>{name}</b>" if kind == "station" else name
    return f"{styled} · {language.number(km, 1)}"


def _add_tracks(chart: go.Figure, language: Language, corridor: Corridor) -> None:
    """A strip with a line per track, dotted where their number is assumed."""
    links = corridor.links
    for assumed in (False, True):
        chosen = links.filter((pl.col("tracks_source") == "assumed") == assumed)
        lines = [
            [(x, top), (x, bottom)]
            for tracks, top, bottom in chosen["tracks", "from_km", "to_km"].rows()
            for x in (track - (tracks - 1) / 2 for track in range(tracks))
        ]
        style = {"color": charts.GREY, "width": 2, "dash": "2px,2px" if assumed else "solid"}
        chart.add_scatter(**strokes(lines), xaxis="x2", line=style)
    described = links.with_columns(link=pl.format("{} – {}", "from_point", "to_point"))
    chart.add_scatter(
        x=[0] * links.height,
        y=((links["from_km"] + links["to_km"]) / 2).to_list(),
        xaxis="x2",
        mode="markers",
        marker={"opacity": 0, "color": charts.GREY},
        hovertext=charts.hover(
            language,
            described.rename({"tracks": "running_tracks"}),
            "link",
            ["running_tracks", "tracks_source"],
        ),
        hoverinfo="text",
        showlegend=False,
    )
