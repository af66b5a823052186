"""Queries and charts of through running and platform plans."""

import plotly.graph_objects as go
import polars as pl

from railcap.capacity.platform_plan import PlatformPlan, named_plan, platform_plan
from railcap.clock import format_time
from railcap.reporting.shared import charts, escape
from railcap.reporting.shared.language import Language
from railcap.reporting.shared.queries import query
from railcap.reporting.views import stations
from railcap.selection import Query, Selection
from railcap.settings import Window

PAIRS = query("through_running/pairs")

PAIRINGS = query("through_running/pairings")

MISMATCHES = query("through_running/mismatches")

MATCHES = query("through_running/matches")

STATIONS = query("through_running/stations")


STAY_COLUMNS = [
    "track",
    "stay_kind",
    "train_line",
    "arriving_train",
    "arrival_s",
    "departing_train",
    "departure_s",
]
STAY_COLOURS = {
    "through": charts.SKY,
    "turns": charts.ORANGE,
    "ends": charts.PURPLE,
    "starts": charts.BLUE,
    "passes": "#666666",
}


def trains_at(station: str) -> Query:
    return query("through_running/trains_at", station=station)


def events_at(station: str) -> Query:
    """Every train at a station, and at the points just before and after it."""
    return query("through_running/events_at", station=station)


def station_plan(selection: Selection, station: str, window: Window) -> PlatformPlan:
    """On the station's own tracks where any is known, else on the fewest that will do."""
    placed = selection.rows(stations.stays(station))
    if (placed["track_source"] != "assumed").any():
        return named_plan(placed, window)
    events, trains = selection.rows(events_at(station)), selection.rows(trains_at(station))
    turns = selection.rows(stations.turns(station)) if selection.has("rotations") else None
    return platform_plan(
        events, trains, station, window, selection.result.settings.platforms, turns
    )


def matrix_chart(language: Language, cells: pl.DataFrame) -> go.Figure:
    """The mismatches of every pair, with the chosen ones framed."""
    firsts, seconds = (sorted(set(cells[name])) for name in ("first_line", "second_line"))
    cost = {(first, second): value for first, second, value, _ in cells.iter_rows()}
    chart = charts.figure(language, 70 + 34 * len(firsts))
    chart.add_heatmap(
        z=[[cost[first, second] for second in seconds] for first in firsts],
        colorscale=[[0, "#F2F8FC"], [1, charts.SKY]],
        texttemplate="%{z}",
        textfont={"color": "black", "size": 13},
        showscale=False,
        hoverinfo="skip",
    )
    for first, second, _, _ in cells.filter("is_chosen").iter_rows():
        x, y = seconds.index(second), firsts.index(first)
        frame = {"color": charts.VERMILION, "width": 2}
        chart.add_shape(type="rect", x0=x - 0.48, x1=x + 0.48, y0=y - 0.45, y1=y + 0.45, line=frame)
    for update, lines in ((chart.update_xaxes, seconds), (chart.update_yaxes, firsts)):
        labels = [escape.chart(line) for line in lines]
        update(tickvals=list(range(len(lines))), ticktext=labels, showgrid=False)
    return chart.update_xaxes(side="top").update_yaxes(autorange="reversed")


def named_stays(stays: pl.DataFrame) -> pl.DataFrame:
    """A plan's stays under the names that their columns are described by."""
    return stays.rename({"kind": "stay_kind", "line": "train_line"})


def platform_chart(
    language: Language, stays: pl.DataFrame, start_s: int, end_s: int, platforms: int | None
) -> go.Figure:
    """A row per track and a bar per stay, with the margin after it. Inferred stays are hatched."""
    rows = max(stays["track"].n_unique(), platforms or 0)
    chart = charts.figure(language, 130 + 28 * rows)
    stays = named_stays(stays).with_columns(
        name=pl.concat_str("arriving_train", "departing_train", separator=" → ", ignore_nulls=True)
    )

    def add(own: pl.DataFrame, since: str, until: str, **look: object) -> None:
        chart.add_bar(
            base=own[since].to_list(),
            # A stop of no length must still show.
            x=(own[until] - own[since]).clip(20 if since == "from_s" else 0).to_list(),
            y=own["track"].to_list(),
            orientation="h",
            width=0.7,
            **look,
        )

    margin = language.text("through_running.margin")
    add(stays, "until_s", "free_s", name=margin, marker_color="#CCCCCC", hoverinfo="skip")
    for kind, colour in STAY_COLOURS.items():
        if (own := stays.filter(stay_kind=kind)).height:
            add(
                own,
                "from_s",
                "until_s",
                name=language.cell("stay_kind", kind),
                marker=charts.marker(colour, [kind not in ("through", "passes")] * own.height),
                hovertext=charts.hover(language, own, "name", STAY_COLUMNS[1:]),
                hoverinfo="text",
            )
    if platforms is not None:
        line = {"color": charts.VERMILION, "dash": "dash", "width": 1.5}
        name = language.text("through_running.declared")
        chart.add_hline(platforms + 0.5, line=line, name=name, showlegend=True)
    step = next(step for step in (900, 1800, 3600, 7200) if end_s - start_s <= 12 * step)
    ticks = list(range(-(-start_s // step) * step, end_s + 1, step))
    chart.update_xaxes(
        range=[start_s, end_s], tickvals=ticks, ticktext=[format_time(tick) for tick in ticks]
    )
    if "station_track" in stays.columns:
        names = dict(stays["track", "station_track"].iter_rows())
        labels = [escape.chart(own or language.text("stations.no_track")) for own in names.values()]
        chart.update_yaxes(tickvals=list(names), ticktext=labels, tickmode="array")
    return charts.with_time_on_top(chart).update_yaxes(
        title=language.label("track"), range=[rows + 0.7, 0.4], dtick=1, showgrid=False
    )
