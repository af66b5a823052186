"""What all charts share: colours, hatching, layout and the ranked bar chart."""

from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go
import polars as pl

from railcap.reporting.shared import escape
from railcap.reporting.shared.language import Language

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, SKY, ORANGE, VERMILION, PURPLE = "#0072B2", "#56B4E9", "#E69F00", "#D55E00", "#CC79A7"
GREY = "#808080"

_HATCHING = {"fillmode": "replace", "solidity": 0.75, "size": 7}
_LONGEST_LABEL = 64


def figure(language: Language, height: int) -> go.Figure:
    return go.Figure(
        layout={
            "template": "none",
            "height": height,
            "separators": language.separators,
            "barmode": "overlay",
            "dragmode": False,
            "margin": {"l": 10, "r": 10, "t": 40, "b": 10},
            "legend": {
                "orientation": "h",
                "x": 1,
                "xanchor": "right",
                "y": 1.02,
                "yanchor": "bottom",
            },
            "xaxis": {"automargin": True, "zeroline": False},
            "yaxis": {"automargin": True, "zeroline": False},
            "hoverlabel": {"align": "left"},
        }
    )


def with_time_on_top(chart: go.Figure) -> go.Figure:
    """For a chart that may be taller than the screen. The legend moves up out of the way."""
    legend = {"yref": "container", "y": 1, "yanchor": "top"}
    return chart.update_layout(xaxis_side="top", legend=legend, margin_t=60)


def axis(language: Language, column: str) -> dict[str, Any]:
    """A value axis, titled as its column."""
    tickformat = ".0%" if language.cell(column, 0).endswith("%") else ",~f"
    return {"title": language.label(column), "tickformat": tickformat, "rangemode": "tozero"}


def hover(language: Language, rows: pl.DataFrame, name: str, columns: Sequence[str]) -> list[str]:
    """For each row, its name and then a line per column."""
    lines = [[escape.chart(str(value)) for value in rows[name]]]
    for column in columns:
        label, values = language.label(column), rows[column].to_list()
        # Most values repeat, so each is worded once.
        worded = {v: escape.chart(f"{label}: {language.cell(column, v)}") for v in set(values)}
        lines.append([worded[value] for value in values])
    return ["<br>".join(row) for row in zip(*lines, strict=True)]


def marker(colours: str | Sequence[str], hatched: Sequence[bool]) -> dict[str, Any]:
    """Hatching marks a bar that rests on something assumed or synthetic."""
    return {
        "color": colours,
        "pattern": {**_HATCHING, "shape": ["/" if h else "" for h in hatched]},
    }


def add_key(chart: go.Figure, name: str, colour: str, *, hatched: bool = False) -> None:
    """A legend entry with no data of its own."""
    pattern = {**_HATCHING, "shape": "/" if hatched else ""}
    orientation = chart.data[0].orientation if chart.data else None
    chart.add_bar(
        x=[None],
        y=[None],
        name=escape.chart(name),
        orientation=orientation,
        marker={"color": colour, "pattern": pattern},
    )
    chart.update_layout(showlegend=True, legend={"itemclick": False, "itemdoubleclick": False})


def add_limit(chart: go.Figure, value: float, name: str, dash: str = "dash") -> None:
    """An upright line at a threshold, named in the legend."""
    line = {"color": GREY, "dash": dash, "width": 1}
    chart.add_vline(value, line=line, layer="below", name=name, showlegend=True)


def ranked_bars(
    language: Language,
    rows: pl.DataFrame,
    *,
    name: str,
    value: str,
    details: Sequence[str],
    colour_by: str | None = None,
    colours: Mapping[str, str] | None = None,
    hatched: Sequence[bool] = (),
    hatching_means: str = "",
) -> go.Figure:
    """A bar per row, the first on top. `name`, `value`, `details` and `colour_by` are columns."""
    chart = figure(language, 110 + 26 * rows.height)
    palette = colours or {}
    # Rows are placed by position: two with one name must not share a bar.
    places = list(range(rows.height))
    chart.add_bar(
        x=rows[value].to_list(),
        y=places,
        orientation="h",
        marker=marker(
            [palette.get(k, GREY) for k in rows[colour_by]] if colour_by else BLUE, hatched
        ),
        text=[language.cell(value, number) for number in rows[value]],
        textposition="outside",
        textfont={"shadow": "auto"},
        cliponaxis=False,
        hovertext=hover(language, rows, name, details),
        hoverinfo="text",
        showlegend=False,
    )
    for kind, colour in palette.items():
        if colour_by and kind in rows[colour_by]:
            add_key(chart, language.cell(colour_by, kind), colour)
    if any(hatched):
        add_key(chart, hatching_means, GREY, hatched=True)
    chart.update_layout(margin_r=45, xaxis=axis(language, value))
    chart.update_yaxes(
        tickvals=places,
        ticktext=[escape.chart(_shortened(label)) for label in rows[name]],
        range=[rows.height - 0.5, -0.5],
        showgrid=False,
        ticklabelstandoff=6,
    )
    return chart


def _shortened(label: str) -> str:
    """Cut in the middle, so that both ends of a section can still be told."""
    half = _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[:half]}…{label[1 - half :]}"
