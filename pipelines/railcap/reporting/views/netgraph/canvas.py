"""What every drawing of a netgraph has: lines, their minutes, and labels. Lengths are pixels."""

import math
import textwrap
from collections import defaultdict
from typing import Any

import plotly.graph_objects as go

from railcap.arrays import Floats
from railcap.reporting.shared import charts, escape
from railcap.reporting.shared.language import Language
from railcap.reporting.views.netgraph.graph import Leg, Line

# The page's width on a laptop, and the distance between lines that run side by side.
WIDTH, LANE = 960, 18

_FONT, _LETTER, _ARRIVAL, _DEPARTURE = 12, 6.4, 14, 36
_LEGEND = 60
_INK, _NODE = "#222222", "#EEF1F4"
_COLOURS = (charts.BLUE, charts.VERMILION, "#009E73", charts.PURPLE, charts.ORANGE, charts.SKY)


def style(period_min: float) -> dict[str, Any]:
    """The more often, the thicker. Less than hourly is dashed."""
    width = 2 if period_min >= 60 else 4 if period_min >= 30 else 6 if period_min > 15 else 8
    dash = "solid" if period_min <= 60 else "7px,4px" if period_min <= 120 else "2px,3px"
    return {"width": width, "dash": dash}


class Canvas:
    def __init__(self) -> None:
        self._strokes: dict[tuple[str, float], list[Any]] = defaultdict(list)
        self._threads: list[Any] = []
        self._labels: list[dict[str, Any]] = []
        self._nodes: list[dict[str, Any]] = []

    def stroke(self, line: Line, start: Floats, end: Floats) -> None:
        self._strokes[line.category, line.period_min] += [start, end, (None, None)]

    def thread(self, *spots: Floats) -> None:
        """A hairline through a node."""
        self._threads += [*spots, (None, None)]

    def shape(self, kind: str, low: Floats, high: Floats, layer: str = "above") -> None:
        box = {"x0": low[0], "y0": low[1], "x1": high[0], "y1": high[1]}
        outline = {"color": charts.GREY, "width": 1}
        look = {"fillcolor": _NODE, "opacity": 1, "line": outline, "layer": layer}
        self._nodes.append({"type": kind, **box, **look})

    def node_name(self, spot: Floats, name: str, letters: int) -> None:
        rows = textwrap.wrap(name, letters, break_long_words=False)
        self._label(spot, f"<b>{'<br>'.join(map(escape.chart, rows))}</b>", bgcolor=_NODE)

    def minutes(
        self, name: str, leg: Leg | None, back: Leg | None, start: Floats, end: Floats
    ) -> None:
        """Arrivals stand next to the node and departures further out. Passing times are italic."""
        length = math.dist(start, end)
        along = (end - start) / (length or 1)
        angle = (90 - math.degrees(math.atan2(along[1], along[0]))) % 180 - 90
        for own, leaves, arrives, way in ((leg, start, end, along), (back, end, start, -along)):
            if own:
                departure, arrival = f"{own.departure % 60:02d}", f"{own.arrival % 60:02d}"
                departure = f"<b>{departure}</b>" if own.stops_at_start else f"<i>{departure}</i>"
                arrival = arrival if own.stops_at_end else f"<i>{arrival}</i>"
                self._label(leaves + way * _DEPARTURE, departure, textangle=angle)
                self._label(arrives - way * _ARRIVAL, arrival, textangle=angle)
        room = max(int((length - 2 * _DEPARTURE - 30) / _LETTER), 4)
        if name:
            short = escape.chart(name if len(name) <= room else name[: room - 1] + "…")
            self._label((start + end) / 2, short, textangle=angle, hovertext=escape.chart(name))

    def _label(self, spot: Floats, text: str, **look: object) -> None:
        self._labels.append({"x": spot[0], "y": spot[1], "text": text, **look})

    def chart(self, language: Language, low: Floats, high: Floats) -> go.Figure:
        """Shows the part between two corners."""
        chart = charts.figure(language, int(high[1] - low[1]) + _LEGEND)
        categories = sorted({category for category, _ in self._strokes})
        for (category, period), path in sorted(self._strokes.items()):
            x, y = zip(*path, strict=True)
            name = language.text("netgraph.key", category=category, period=f"{period:g}")
            colour = _COLOURS[categories.index(category) % len(_COLOURS)]
            chart.add_scatter(
                x=x,
                y=y,
                mode="lines",
                line={"color": colour, **style(period)},
                name=escape.chart(name.strip()),
                hoverinfo="skip",
            )
        if self._threads:
            x, y = zip(*self._threads, strict=True)
            hairline = {"color": charts.GREY, "width": 0.7}
            chart.add_scatter(
                x=x, y=y, mode="lines", line=hairline, showlegend=False, hoverinfo="skip"
            )
        # Said once in the template: Plotly checks every property of every label.
        chart.layout.template.layout.annotationdefaults = {
            "xanchor": "center",
            "yanchor": "middle",
            "showarrow": False,
            "bgcolor": "white",
            "borderpad": 0,
            "font": {"size": _FONT, "color": _INK},
        }
        chart.layout.annotations = self._labels
        chart.layout.shapes = self._nodes
        chart.update_layout(
            plot_bgcolor="white",
            showlegend=True,
            legend={"x": 0, "xanchor": "left", "y": 1, "itemclick": False},
            legend_itemdoubleclick=False,
            xaxis={"visible": False, "range": [low[0], high[0]]},
            yaxis={"visible": False, "range": [low[1], high[1]]},
        )
        return chart
