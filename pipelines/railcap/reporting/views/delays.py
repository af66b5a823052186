"""Knock-on delays: queries and charts."""

import plotly.graph_objects as go
import polars as pl

from railcap.delays.parameters import DEFAULTS
from railcap.reporting.shared import charts, escape
from railcap.reporting.shared.language import Language
from railcap.reporting.shared.queries import query
from railcap.reporting.views import occupancy
from railcap.selection import Query

# A fill, and a text colour that can be read on it.
RATING_COLOURS = {
    "premium": (charts.SKY, "black"),
    "optimal": (charts.BLUE, "white"),
    "risky": (charts.ORANGE, "black"),
    "poor": (charts.VERMILION, "white"),
}

CELL_COLUMNS = (
    "section",
    "track_number",
    "track_use",
    "category",
    "trains",
    "balance",
    "balance_low",
    "balance_high",
    "rating",
    "total_min",
    "timetable_min",
    "per_train_min",
    "headway_source",
    "tracks_source",
)
_PASSAGE = ("train", "category", "section", "entry_s")
TRAIN_COLUMNS = {
    "causing": (*_PASSAGE, "caused_min", "headway_source"),
    "suffering": (*_PASSAGE, "suffered_min", "timetable_min", "main_cause_train", "headway_source"),
}


def totals(line: str = "") -> Query:
    return query("delays/totals", line=line)


def tracks(line: str = "") -> Query:
    """Tracks of one line or of all, the most delay first."""
    return query("delays/tracks", line=line)


def cells(line: str = "") -> Query:
    """Each category on each track, in the order of `tracks`."""
    return query("delays/cells", line=line)


def trains(line: str = "", *, causing: bool) -> Query:
    """Each train on each track that it enters in the window, by the delay it causes or suffers."""
    return query("delays/trains", line=line, causing=causing)


def heat_map(language: Language, shown: pl.DataFrame, rows: pl.DataFrame) -> go.Figure:
    """The balances in `rows` of `cells`, for the rows of `tracks` that are `shown`."""
    places = shown.select("section_id", "track").with_row_index("place")
    rows = rows.join(places, on=["section_id", "track"], maintain_order="left")
    present = set(rows["category"])
    categories = [name for name in DEFAULTS if name in present] + sorted(present - set(DEFAULTS))
    chart = charts.figure(language, 90 + 28 * shown.height)
    for rating, (fill, ink) in RATING_COLOURS.items():
        own = rows.filter(rating=rating)
        chart.add_bar(
            x=[0.98] * own.height,
            base=[categories.index(name) - 0.49 for name in own["category"]],
            y=own["place"].to_list(),
            width=0.92,
            orientation="h",
            name=language.cell("rating", rating),
            marker_color=fill,
            text=[
                language.cell("balance", balance) + "*" * (short > 0) + "?" * (not settled)
                for balance, short, settled in own.select(
                    "balance", "timetable_min", "rating_is_settled"
                ).rows()
            ],
            textposition="inside",
            insidetextanchor="middle",
            textfont_color=ink,
            hovertext=charts.hover(language, own, "section", CELL_COLUMNS[2:]),
            hoverinfo="text",
        )
    chart.update_layout(showlegend=True, legend={"y": 0, "yanchor": "top"})
    chart.update_xaxes(
        tickvals=list(range(len(categories))),
        ticktext=[escape.chart(name) for name in categories],
        range=[-0.5, len(categories) - 0.5],
        side="top",
        showgrid=False,
    )
    chart.update_yaxes(
        tickvals=list(range(shown.height)),
        ticktext=[escape.chart(name) for name in occupancy.track_names(language, shown)],
        range=[shown.height - 0.5, -0.5],
        showgrid=False,
        ticklabelstandoff=6,
    )
    return chart


def totals_chart(language: Language, rows: pl.DataFrame) -> go.Figure:
    """Rows of `tracks` with their intervals, and the wait that the timetable itself holds."""
    total = rows["track_total_min"]
    chart = charts.ranked_bars(
        language,
        rows.with_columns(section=pl.Series(occupancy.track_names(language, rows))),
        name="section",
        value="track_total_min",
        details=[*rows.select("^track_total.*$").columns, "timetable_min", "trains"],
        hatched=rows["is_assumed"].to_list(),
        hatching_means=language.text("occupancy.hatched"),
    )
    interval = {
        "array": (rows["track_total_high_min"] - total).to_list(),
        "arrayminus": (total - rows["track_total_low_min"]).to_list(),
        "color": charts.GREY,
    }
    chart.update_traces(textposition="none", error_x=interval, selector=0)
    if (rows["timetable_min"] > 0).any():
        chart.add_bar(
            x=rows["timetable_min"].to_list(),
            y=list(range(rows.height)),
            orientation="h",
            width=0.35,
            name=language.label("timetable_min"),
            marker_color=charts.ORANGE,
            hoverinfo="skip",
        )
        chart.update_layout(showlegend=True)
    return chart
