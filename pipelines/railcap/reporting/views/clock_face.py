"""Queries and the chart of the clock-face page."""

from collections.abc import Sequence

import plotly.graph_objects as go
import polars as pl

from railcap.planning.clock_face.nodes import connections_at
from railcap.reporting.shared import charts, escape
from railcap.reporting.shared.language import Language
from railcap.reporting.shared.queries import query
from railcap.selection import Query, Selection

SUMMARY = query("clock_face/summary")

SERVICES = query("clock_face/services")

NODES = query("clock_face/nodes")

DECLARED = query("clock_face/declared")

EDGES = query("clock_face/edges")

LOOPS = query("clock_face/loops")

# Someone who comes at random meets a gap in proportion to its length, and waits half of it.
REGULARITY = query("clock_face/regularity")


def trains_at(point: str) -> Query:
    """Each train there, just before and after, and where its passengers' ride begins and ends."""
    return query("clock_face/trains_at", point=point)


def connections(selection: Selection, point: str, minutes: Sequence[int]) -> pl.DataFrame:
    """A node's connections over the day, those that repeat to the minute as one row."""
    events = selection.rows(trains_at(point))
    found = connections_at(events, point, minutes, selection.result.settings.clock_face)
    trains = events.select("train_id", "takt_line", "origin", "destination").unique()
    return (
        found.join(trains, "train_id")
        .join(trains, left_on="train_id_out", right_on="train_id", suffix="_out")
        .group_by(
            takt_minute=pl.col("time") % 60,
            takt_from_line="takt_line",
            origin="origin",
            takt_arrival=pl.col("arrival_s") // 60 % 60,
            takt_to_line="takt_line_out",
            destination="destination_out",
            takt_departure=pl.col("departure_s") // 60 % 60,
        )
        .agg(takt_transfer=pl.col("transfer_s").mean() / 60, takt_count=pl.len())
        .sort(pl.all())
    )


def node_chart(language: Language, changes: pl.DataFrame, minutes: Sequence[int]) -> go.Figure:
    """The minutes at which each line's connecting trains arrive and leave."""
    lines = sorted({*changes["takt_from_line"], *changes["takt_to_line"]})
    chart = charts.figure(language, 130 + 30 * len(lines))
    # The hour is cut a quarter before the first node, so that no node is split.
    start = min(minutes) - 15
    for line, minute, place, colour, symbol in (
        ("takt_from_line", "takt_arrival", "origin", charts.BLUE, "circle"),
        ("takt_to_line", "takt_departure", "destination", charts.ORANGE, "triangle-right"),
    ):
        rows = changes.select(line, minute, place).unique(maintain_order=True)
        chart.add_scatter(
            x=[(value - start) % 60 + start for value in rows[minute]],
            y=[lines.index(name) for name in rows[line]],
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 13},
            name=language.label(minute),
            hovertext=charts.hover(language, rows, line, [place, minute]),
            hoverinfo="text",
        )
    for node in minutes:
        chart.add_vline(node, line={"color": charts.GREY, "dash": "dash", "width": 1})
    ticks = [tick for tick in range(start, start + 61) if tick % 5 == 0]
    chart.update_xaxes(
        range=[start - 1, start + 61],
        tickvals=ticks,
        ticktext=[f":{tick % 60:02d}" for tick in ticks],
        showgrid=False,
    )
    chart.update_yaxes(
        title=language.label("train_line"),
        tickvals=list(range(len(lines))),
        ticktext=[escape.chart(name) for name in lines],
        range=[len(lines) - 0.5, -0.5],
    )
    return charts.with_time_on_top(chart)
