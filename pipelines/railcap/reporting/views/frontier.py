"""The frontier of the cost of works against time, as a table and a chart."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import polars as pl
from rich.console import RenderableType
from rich.text import Text

from railcap.planning.optimiser.works.frontier import Frontier
from railcap.reporting.shared.language import Language
from railcap.reporting.summary import text_table
from railcap.reporting.views.money import amount
from railcap.selection import Selection

if TYPE_CHECKING:
    import plotly.graph_objects as go


def describe(frontier: Frontier) -> Iterator[RenderableType]:
    """For the terminal."""
    language, chosen = Language(), frontier.options[0]
    cost = amount(language, chosen.cost, frontier.currency)
    yield Text()
    if chosen.works:
        key = "frontier.cheapest" if frontier.is_proved else "frontier.cheapest_found"
        yield Text(language.text(key, cost=cost, works="; ".join(chosen.works)))
    else:
        yield Text(language.text("frontier.no_works"))
    aim = "train_min" if chosen.passenger_min is None else "passenger_min"
    yield from text_table(
        [language.label(column) for column in ("works_cost", aim, "further_works")],
        [">", ">", ""],
        (
            [
                amount(language, option.cost, frontier.currency),
                language.cell(aim, option.minutes),
                language.text("frontier.variant", name=option.variant)
                if option.variant
                else "; ".join(work for work in option.works if work not in chosen.works),
            ]
            for option in (*frontier.options, *frontier.variants)
        ),
    )


def options(*sides: Selection) -> pl.DataFrame:
    """The saved sets of works of the first side that has any, from the cheapest up."""
    tables = [side.table("works_frontier") for side in sides]
    rows = next((table for table in tables if table.height), tables[0])
    return rows.sort("cost", "row_number").select(
        "variant", "works", "passenger_min", "train_min", works_cost="cost"
    )


def aim_of(rows: pl.DataFrame) -> str:
    return "passenger_min" if rows["passenger_min"].count() else "train_min"


def chart(
    language: Language,
    rows: pl.DataFrame,
    scenarios: Mapping[str, tuple[float, float]],
    currency: str | None,
) -> "go.Figure":
    """`scenarios` are drawn as well, each with its cost and minutes."""
    from railcap.reporting.shared import charts, escape

    aim, figure = aim_of(rows), charts.figure(language, 420)
    rows = rows.drop_nulls(aim)
    size, unit = _unit(rows["works_cost"].to_list(), language, currency)

    def add(own: pl.DataFrame, key: str, colour: str, symbol: str, **style: object) -> None:
        hover = [
            "<br>".join(map(escape.chart, [amount(language, cost, currency), *works.split(" | ")]))
            for cost, works in own.select("works_cost", pl.col("works").fill_null("")).iter_rows()
        ]
        figure.add_scatter(
            x=(own["works_cost"] / size).to_list(),
            y=own[aim].to_list(),
            name=language.text(f"frontier.key.{key}"),
            marker={"color": colour, "symbol": symbol, "size": 11},
            text=[escape.chart(name or "") for name in own["variant"]],
            hovertext=hover,
            hoverinfo="text+y",
            cliponaxis=False,
            **style,
        )

    is_named = pl.col("variant").is_not_null()
    line = {"shape": "hv", "color": charts.BLUE}
    add(rows.filter(~is_named), "found", charts.BLUE, "circle", mode="lines+markers", line=line)
    named = rows.filter(is_named)
    add(
        named, "variants", charts.ORANGE, "diamond", mode="markers+text", textposition="bottom left"
    )
    compared = pl.DataFrame(
        [(name, name, *point) for name, point in scenarios.items()],
        {"variant": pl.String, "works": pl.String, "works_cost": pl.Float64, aim: pl.Float64},
        orient="row",
    )
    add(compared, "compared", charts.GREY, "square", mode="markers+text", textposition="top center")
    figure.update_layout(
        xaxis=charts.axis(language, "works_cost") | {"title": unit},
        yaxis=charts.axis(language, aim) | {"rangemode": "normal"},
    )
    return figure


def _unit(costs: list[float], language: Language, currency: str | None) -> tuple[float, str]:
    """What costs are divided by on the axis, and its title."""
    title = language.label("works_cost")
    if currency is None:
        return 1, title
    if max(costs, default=0) < 1e7:
        return 1, f"{title} [{currency}]"
    return 1e6, f"{title} [{language.text('frontier.millions', currency=currency)}]"
