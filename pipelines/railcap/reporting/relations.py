"""Demand relations: what is asked of a result, and its chart."""

import plotly.graph_objects as go
import polars as pl

from railcap.reporting import charts
from railcap.reporting.language import Language
from railcap.reporting.selection import Query

VERDICT_COLOURS = {
    "met": charts.BLUE,
    "infrequent": charts.ORANGE,
    "transfer_only": charts.PURPLE,
    "no_rail": charts.GREY,
}

COLUMNS = (
    "origin",
    "destination",
    "commuters",
    "verdict",
    "reason",
    "direct_trains",
    "interval_min",
    "required_interval_min",
    "longest_gap_min",
    "is_backbone",
    "direct_trains_day",
)

PLACES = Query(
    """
    select origin as place from demand_relations where scenario = $scenario
    union
    select destination from demand_relations where scenario = $scenario
    order by place
    """
)

_CHOSEN = """
    from demand_relations where scenario = $scenario and $place in ('', origin, destination)
"""


def strongest(place: str = "") -> Query:
    """Relations from or to a place, or all of them, strongest first."""
    return Query(
        f"""
        with nearby as (
            select place from place_stations where scenario = $scenario and source = 'assumed'
        )
        select origin || ' → ' || destination as relation, {", ".join(COLUMNS)},
            origin in (from nearby) or destination in (from nearby) as is_assumed
        {_CHOSEN}
        order by commuters desc, origin, destination
        """,
        {"place": place},
    )


def totals(place: str = "") -> Query:
    """`unjudged` relations are `no_rail` for want of input, not for want of a railway."""
    return Query(
        f"""
        select
            count(*) as relations,
            count(*) filter (verdict = 'met') as met,
            count(*) filter (is_backbone) as backbone,
            count(*) filter (is_backbone and verdict = 'met') as backbone_met,
            count(*) filter (verdict = 'no_rail') as no_rail,
            count(*) filter (reason in ('no_timetable', 'unmatched_place', 'not_located'))
                as unjudged
        {_CHOSEN}
        """,
        {"place": place},
    )


def stations(place: str = "") -> Query:
    return Query(
        """
        select place, point, source as station_source, distance_km, calls
        from place_stations
        where scenario = $scenario and $place in ('', place)
        order by place, calls desc, point
        """,
        {"place": place},
    )


def ranking_chart(language: Language, rows: pl.DataFrame) -> go.Figure:
    """Rows of `strongest`, coloured by their verdict."""
    return charts.ranked_bars(
        language,
        rows,
        name="relation",
        value="commuters",
        details=COLUMNS[3:9],
        colour_by="verdict",
        colours=VERDICT_COLOURS,
        hatched=rows["is_assumed"].to_list(),
        hatching_means=language.text("relations.hatched"),
    )
