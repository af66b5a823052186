"""Section occupancy: queries and charts."""

import plotly.graph_objects as go
import polars as pl

from railcap.clock import DAY_S
from railcap.reporting.shared import charts
from railcap.reporting.shared.language import Language
from railcap.reporting.shared.queries import query
from railcap.reporting.shared.ranges import has_range, range_text
from railcap.selection import Query
from railcap.settings import CapacitySettings, Window
from railcap.tables import Row

RATING_COLOURS = {
    "spare": charts.SKY,
    "adequate": charts.BLUE,
    "overloaded": charts.VERMILION,
    "unknown": charts.PURPLE,
    "more_tracks_likely": charts.GREY,
}

D24_COLUMNS = (
    "section",
    "track_number",
    "track_use",
    "occupancy",
    "occupancy_low",
    "occupancy_high",
    "rating",
    "headway_source",
    "trains",
    "practical_capacity",
    "reserve",
    "utilisation",
    "maximum_capacity",
    "occupied_min",
    "mean_occupation_min",
    "buffer_min",
    "buffer_column",
    "window_min",
    "maintenance_min",
    "fixed_min",
    "tracks_source",
    "maintenance_source",
)

# Each count of `totals` that rests on an assumption, and the total that it is a part of.
ASSUMPTIONS = {
    "assumed_headways": "headways",
    "assumed_tracks": "sections",
    "inferred_tracks": "sections",
    "unknown_rating": "tracks",
    "more_tracks_likely": "tracks",
    "assumed_maintenance": "sections",
}

FACTS = query("occupancy/facts")
FACT_COLUMNS = (
    "checked_section", "fact", "settles", "fact_file", "section_trains", "occupancy_low",
    "occupancy_high",
)  # fmt: skip
FACTS_SHOWN = 5


def tracks(line: str = "", *, with_trains: bool = False) -> Query:
    """Tracks of one line or of all, ranked by the occupancy that is sure."""
    return query("occupancy/tracks", line=line, with_trains=with_trains)


def busiest_unrated(line: str = "") -> Query:
    """Tracks without a rating, by their trains. The ranking puts them low, however busy."""
    ranked = tracks(line, with_trains=True)
    return Query(
        f"from ({ranked.sql}) where is_unrated(rating) order by trains desc, section_id, track",
        ranked.parameters,
    )


def range_key(row: Row) -> str | None:
    """The text that gives a track's range and its cause, if it has one."""
    return (
        f"occupancy.range.{row['range_cause']}" if row["range_cause"] and has_range(row) else None
    )


def unrated_key(row: Row) -> str:
    """The text that names a row of `busiest_unrated`."""
    return f"occupancy.unrated.{'range' if has_range(row) else 'plain'}"


def totals(line: str = "") -> Query:
    """How many tracks with trains have each rating, and how many rest on each assumption."""
    return query("occupancy/totals", line=line)


def limiting_sections(line: str = "") -> Query:
    return query("occupancy/limiting_sections", line=line)


def hours(section_id: str, track: int) -> Query:
    return query("occupancy/hours", section_id=section_id, track=track)


def track_names(language: Language, rows: pl.DataFrame) -> list[str]:
    """Names for rows of `tracks`: the direction, with the railway's number or the track's use."""

    def name(section: str, number: str | None, use: str | None) -> str:
        if number:
            return language.text("occupancy.numbered_track", section=section, track=number)
        return f"{section} ({language.cell('track_use', use)})" if use else section

    return [name(*row) for row in rows["section", "track_number", "track_use"].iter_rows()]


def ranking_chart(language: Language, rows: pl.DataFrame, limits: CapacitySettings) -> go.Figure:
    """Rows of `tracks` against the study's two thresholds."""
    chart = charts.ranked_bars(
        language,
        rows.with_columns(section=pl.Series(track_names(language, rows), dtype=pl.String)),
        name="section",
        value="occupancy",
        details=D24_COLUMNS[3:11],
        colour_by="rating",
        colours=RATING_COLOURS,
        hatched=rows["is_assumed"].to_list(),
        hatching_means=language.text("occupancy.hatched"),
    )
    if any(map(has_range, rows.to_dicts())):
        _add_ranges(chart, language, rows)
    for key, dash in (("adequate_from", "dot"), ("overloaded_above", "dash")):
        limit = getattr(limits, key)
        name = language.text(f"occupancy.{key}", limit=language.cell("occupancy", limit))
        charts.add_limit(chart, limit, name, dash)
    return chart


def _add_ranges(chart: go.Figure, language: Language, rows: pl.DataFrame) -> None:
    """A whisker on each bar. The figures move past its end."""
    tracks = rows.to_dicts()
    chart.update_traces(text=None, selector=0)
    chart.add_scatter(
        x=rows["occupancy_high"].to_list(),
        y=list(range(rows.height)),
        error_x={
            "array": [0] * rows.height,
            "arrayminus": (rows["occupancy_high"] - rows["occupancy_low"]).to_list(),
            "color": "black",
            "thickness": 1.5,
        },
        mode="text",
        text=[
            f"  {language.cell('occupancy', row['occupancy'])}"
            + f" ({range_text(language, row)})" * has_range(row)
            for row in tracks
        ],
        textposition="middle right",
        cliponaxis=False,
        hoverinfo="skip",
        showlegend=False,
    )
    chart.update_layout(margin_r=110)


def hourly_chart(language: Language, rows: pl.DataFrame, window: Window) -> go.Figure:
    """Rows of `hours` over the whole day, the window shaded."""
    chart = charts.figure(language, 280)
    chart.add_bar(
        x=(rows["hour"] + 0.5).to_list(),
        y=rows["occupancy"].to_list(),
        width=0.85,
        marker=charts.marker(charts.BLUE, rows["is_assumed"].to_list()),
        text=[language.cell("occupancy", value) for value in rows["occupancy"]],
        textposition="outside",
        cliponaxis=False,
        hovertext=charts.hover(language, rows, "period", ["occupancy", "trains", "occupied_min"]),
        hoverinfo="text",
        showlegend=False,
    )
    if rows["is_assumed"].any():
        charts.add_key(chart, language.text("occupancy.hatched"), charts.BLUE, hatched=True)
    if window.length_s < DAY_S:
        # Drawn a day earlier too, for a window that runs past midnight.
        for start in (window.start, window.start - DAY_S):
            chart.add_vrect(
                start / 3600,
                (start + window.length_s) / 3600,
                fillcolor=charts.GREY,
                opacity=0.15,
                line_width=0,
                layer="below",
                name=language.text("view.window"),
                showlegend=start == window.start,
            )
    chart.update_layout(
        showlegend=True,
        xaxis={"title": language.label("hour"), "range": [0, 24], "dtick": 1, "showgrid": False},
        yaxis=charts.axis(language, "occupancy"),
    )
    return chart
