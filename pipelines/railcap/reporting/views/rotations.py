"""The rotation plan, the fleet, and train-kilometres with their cost."""

from typing import Literal

import plotly.graph_objects as go
import polars as pl

from railcap.clock import format_time
from railcap.reporting.shared import charts, escape
from railcap.reporting.shared.language import Language
from railcap.reporting.shared.queries import query
from railcap.selection import Query, Selection

FLEET = query("rotations/fleet")
LINES = query("rotations/lines")
COSTS = query("rotations/costs")
CHART_ROTATIONS = 40

_DETAILS = ["train_line", "origin", "departure_s", "destination", "arrival_s", "turnaround_min"]
# Light enough for black numbers.
COLOURS = (
    charts.SKY, charts.ORANGE, charts.PURPLE, "#2FB894", "#F0E442",
    "#C4E4F7", "#F7DCA0", "#EDCFE0", "#AEE5D5", "#C8C8C8",
)  # fmt: skip


def plan(line: str) -> Query:
    """The whole of every rotation that works the line, or all of them for no line."""
    return query("rotations/plan", line=line)


def kilometres(selection: Selection, by: Literal["train_line", "authority"]) -> pl.DataFrame:
    rows = selection.rows(query("rotations/kilometres", by_authority=by == "authority"))
    return rows.rename({"grouped_by": by})


def plan_chart(language: Language, rows: pl.DataFrame) -> go.Figure:
    """A row per unit and a bar per train, coloured by line. A thin grey bar is an empty run."""
    units = rows.unique("rotation", keep="first", maintain_order=True).head(CHART_ROTATIONS)
    shown = rows.join(
        units.select("rotation").with_row_index("place"), on="rotation", maintain_order="left"
    )
    shown = shown.with_columns(pl.col("train_line").fill_null(""))
    chart = charts.figure(language, 130 + 28 * units.height)
    for index, ((line,), own) in enumerate(shown.group_by("train_line", maintain_order=True)):
        chart.add_bar(
            base=own["departure_s"].to_list(),
            x=(own["arrival_s"] - own["departure_s"]).to_list(),
            y=own["place"].to_list(),
            orientation="h",
            width=0.7,
            name=escape.chart(line),
            showlegend=bool(line),
            marker={"color": COLOURS[index % len(COLOURS)]},
            text=[escape.chart(train) for train in own["train"]],
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            textfont={"color": "black", "size": 11},
            hovertext=charts.hover(language, own, "train", _DETAILS),
            hoverinfo="text",
        )
    empty = shown.filter(pl.col("empty_km") > 0).drop_nulls("turnaround_min")
    if empty.height:
        chart.add_bar(
            base=empty["arrival_s"].to_list(),
            x=(empty["turnaround_min"] * 60).to_list(),
            y=empty["place"].to_list(),
            orientation="h",
            width=0.15,
            name=language.text("rotations.empty_run"),
            marker={"color": charts.GREY},
            hovertext=charts.hover(language, empty, "train", ["empty_km"]),
            hoverinfo="text",
        )
    start_s, end_s = min(shown["departure_s"]) // 3600 * 3600, max(shown["arrival_s"]) + 600
    ticks = list(range(start_s, end_s, 3600 if end_s - start_s <= 12 * 3600 else 7200))
    chart.update_xaxes(
        tickvals=ticks, ticktext=[format_time(tick) for tick in ticks], range=[start_s, end_s]
    )
    names = units.select(pl.concat_str("rotation", "vehicle", separator=" · ", ignore_nulls=True))
    return charts.with_time_on_top(chart).update_yaxes(
        tickvals=list(range(units.height)),
        ticktext=[escape.chart(name) for name in names.to_series()],
        range=[units.height - 0.5, -0.5],
        showgrid=False,
        ticklabelstandoff=6,
    )
