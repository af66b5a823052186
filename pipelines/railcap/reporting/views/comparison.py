"""A comparison of two scenarios in sentences, tables and a chart."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import polars as pl
from rich.console import RenderableType
from rich.text import Text

from railcap.arithmetic import round_half_up
from railcap.planning.comparison.scenarios import Comparison
from railcap.reporting.shared.language import Language, Sentence
from railcap.reporting.summary import text_table
from railcap.reporting.views import money, punctuality_changes

if TYPE_CHECKING:
    import plotly.graph_objects as go


_DECIMALS = {
    "occupancy": 2, "overloaded": 0, "unrated": 0, "knock_on": 1, "conflicts": 0, "doubts": 0,
    "journey": 1, "mean_journey": 1, "train_km": 0, "trainsets": 0, "cost": 1, "passengers": 0,
    "yearly_train_km": 0, "yearly_cost": 0, "passenger_min": 1, "train_min": 1,
}  # fmt: skip
_COLUMNS = {
    "sections": [
        "section_before", "section_after", "occupancy_before", "occupancy_after",
        "occupancy_change", "trains_before", "trains_after", "knock_on_before", "knock_on_after",
        "basis_source", "occupancy_low_before", "occupancy_high_before", "occupancy_low_after",
        "occupancy_high_after",
    ],
    "journeys": [
        "origin", "destination", "commuters", "route_change", "journey_before", "journey_after",
        "journey_change", "connections_before", "connections_after", "mean_journey_before",
        "mean_journey_after",
    ],
}  # fmt: skip
_PRINTED = {
    "sections": 5,
    "punctuality": 4,
    "stops": 12,
    "passengers": 6,
    "crowding": 6,
    "trainsets": 3,
    "costs": 6,
    "edits": 4,
}
_PRINTED_ROWS = 10


def totals(found: Comparison) -> pl.DataFrame:
    """A row per measure that either scenario has, unrounded."""
    rows = [(name, *found.totals[name]) for name in _DECIMALS if found.totals[name] != (None, None)]
    schema = {"measure": pl.String, "total_before": pl.Float64, "total_after": pl.Float64}
    return pl.DataFrame(rows, schema=schema, orient="row").with_columns(
        total_change=pl.col("total_after") - pl.col("total_before")
    )


def tables(found: Comparison, language: Language) -> dict[str, pl.DataFrame]:
    """The tables that have rows, with their columns as they are shown."""
    frames = {
        "totals": totals(found),
        "sections": found.sections,
        "punctuality": punctuality_changes.table(found.punctuality, language)
        if found.punctuality
        else None,
        "stops": found.stops,
        "journeys": found.journeys,
        "passengers": found.passengers.relations if found.passengers else None,
        "crowding": found.crowding,
        "conflicts": found.conflicts,
        "trainsets": found.trainsets,
        "costs": found.money.costs if found.money and found.money.change is not None else None,
        "edits": found.edits,
    }
    return {
        name: frame.select(_COLUMNS.get(name, frame.columns))
        for name, frame in frames.items()
        if frame is not None and frame.height
    }


def changed_sections(found: Comparison) -> pl.DataFrame:
    """The tracks whose occupancy changes, including used tracks that only one scenario has."""
    change = pl.coalesce("occupancy_change", "occupancy_after", "occupancy_before")
    return found.sections.filter(change != 0)


def headlines(found: Comparison, language: Language) -> list[Sentence]:
    """What differs most. A measure that one scenario lacks gets no sentence."""

    def figures(*names: str) -> dict[str, object]:
        return {
            f"{name}_{side}": language.number(value, _DECIMALS[name])
            for name in names
            for side, value in zip(("before", "after"), found.totals[name], strict=True)
            if value is not None
        }

    def is_known(name: str) -> bool:
        return None not in found.totals[name]

    said: list[Sentence] = []
    changed = changed_sections(found)
    if changed.is_empty():
        said.append(("no_change", {}))
    for row in changed.drop_nulls("occupancy_change").head(1).iter_rows(named=True):
        cells: dict[str, object] = {name: language.cell(name, value) for name, value in row.items()}
        shows = cells["occupancy_before"] != cells["occupancy_after"]
        said.append(("most", cells) if shows else ("slight", {}))
    if is_known("occupancy"):
        said.append(("occupancy", figures("occupancy", "overloaded")))
    said.append(("conflicts", figures("conflicts", "doubts")))
    if is_known("knock_on"):
        said.append(("knock_on", figures("knock_on")))
    if found.punctuality:
        said += punctuality_changes.sentences(found.punctuality, language)
    if found.journeys is not None:
        routes = {
            f"{kind}{suffix}": value
            for kind in ("kept", "gained", "lost")
            for own in [found.journeys.filter(route_change=kind)["commuters"]]
            for suffix, value in (("", len(own)), ("_commuters", language.number(math.fsum(own))))
        }
        if is_known("journey"):
            window = language.window(found.journey_window or "")
            said.append(("journey", figures("journey") | routes | {"window": window}))
        if routes["gained"] or routes["lost"]:
            said.append(("routes", dict(routes)))
        elif is_known("passenger_min"):
            # The total is over routed commuters, so it compares only if they are the same.
            said.append(("passenger_min", figures("passenger_min")))
    said += _passengers(found, language)
    said += _stops(found.stops, language)
    if is_known("train_km"):
        said.append(("train_km", figures("train_km")))
    said.append(("trainsets", figures("trainsets") | {"turnaround": found.turnaround_min}))
    if is_known("cost") and found.money and found.money.currency:
        was, now = (
            money.amount(language, own or 0, found.money.currency) for own in found.totals["cost"]
        )
        said.append(("works", {"before": was, "after": now}))
    elif is_known("cost"):
        said.append(("cost", figures("cost")))
    if found.money:
        said += money.sentences(found.money, language)
    return [(f"comparison.says.{key}", values) for key, values in said]


def _passengers(found: Comparison, language: Language) -> Iterator[Sentence]:
    if (own := found.passengers) and own.relations.height:
        names = ("before", "after", "gained", "lost")
        figures = {name: language.number(getattr(own, name), 0) for name in names}
        yield "passengers", {**figures, "source": language.cell("share_source", own.source)}
        if own.minutes_saved is not None:
            yield "minutes_saved", {"minutes": _signed(language, own.minutes_saved, 0)}
    if found.crowding is not None and found.crowding.height:
        new = found.crowding.filter(crowding_change="new").height
        yield "crowding", {"new": new, "relieved": found.crowding.height - new}


def _stops(stops: pl.DataFrame, language: Language) -> Iterator[Sentence]:
    for kind in ("skipped", "added"):
        own = stops.filter(stop_change=kind)
        if own.is_empty():
            continue
        calls = own["changed_calls"].sum()
        if own["net_gain_min"].null_count():
            stranded = own["users_without_train"]
            total = None if stranded.has_nulls() else math.fsum(stranded)
            values = {
                "unvalued": own["unvalued_calls"].sum(),
                "stranded": language.text("comparison.unknown")
                if total is None
                else language.number(total),
            }
            yield f"{kind}_open", {"calls": calls, **values}
            continue
        sources = sorted({*own["through_source"], *own["users_source"]})
        minutes = {
            name: _signed(language, math.fsum(own[f"{name}_gain_min"]), 0)
            for name in ("through", "users", "net")
        }
        source = ", ".join(language.cell("users_source", source) for source in sources)
        yield kind, {"calls": calls, "source": source, **minutes}


def cautions(found: Comparison) -> list[Sentence]:
    """What the figures rest on, and what they leave out."""
    changed = changed_sections(found)
    counts = {
        "assumed": changed["basis_source"].count(),
        "other_headways": changed.filter(
            pl.col("headway_source_before") != pl.col("headway_source_after")
        ).height,
        "unmatched": changed["occupancy_change"].null_count(),
        "split": changed.filter(pl.col("section_before") != pl.col("section_after")).height,
        "uncosted": found.edits["edit_cost"].null_count(),
        "service_windows": found.journeys is None,
        "other_model": found.passengers is not None and not found.passengers.has_one_model,
    }
    said: list[Sentence] = [(key, {"count": count}) for key, count in counts.items() if count]
    for key in ("unmeasured", "inferred"):
        before, after = found.totals[f"{key}_runs"]
        if before or after:
            said.append((key, {"before": before, "after": after}))
    if any(outside := found.totals["outside_units"]):
        said.append(("outside_units", {"before": outside[0], "after": outside[1]}))
    if found.punctuality:
        said += punctuality_changes.cautions(found.punctuality)
    if found.money:
        said += money.cautions(found.money)
    return [(f"comparison.caution.{key}", values) for key, values in said]


def _signed(language: Language, value: float, decimals: int) -> str:
    text = language.number(value, decimals)
    return f"+{text}" if value > 0 and text != language.number(0, decimals) else text


def change_chart(language: Language, sections: pl.DataFrame) -> "go.Figure":
    """Occupancy before and after, as a pair of bars for each row of `sections`."""
    from railcap.reporting.shared import charts, escape

    rows = sections.with_columns(section=pl.coalesce("section_after", "section_before"))
    places = list(range(rows.height))
    chart = charts.figure(language, 110 + 40 * rows.height)
    hatched = rows["basis_source"].is_not_null().to_list()
    colours = {"before": charts.GREY, "after": charts.BLUE}
    for side, colour in colours.items():
        column = f"occupancy_{side}"
        details = [f"section_{side}", column, f"trains_{side}"]
        chart.add_bar(
            x=rows[column].to_list(),
            y=places,
            orientation="h",
            marker=charts.marker(colour, hatched),
            text=[language.cell(column, value) for value in rows[column]],
            textposition="outside",
            cliponaxis=False,
            hovertext=charts.hover(language, rows, "section", details),
            hoverinfo="text",
            showlegend=False,
            offsetgroup=side,
        )
    for side, colour in colours.items():
        charts.add_key(chart, language.text(f"edit_side.{side}"), colour)
    if any(hatched):
        charts.add_key(chart, language.text("comparison.hatching"), charts.GREY, hatched=True)
    # The legend's empty bars must not take a place in each group.
    chart.update_traces(offsetgroup="after", selector=lambda bar: bar.offsetgroup is None)
    chart.update_layout(barmode="group", margin_r=45, xaxis=charts.axis(language, "occupancy"))
    chart.update_yaxes(
        tickvals=places,
        ticktext=[escape.chart(name) for name in rows["section"]],
        range=[rows.height - 0.5, -0.5],
        showgrid=False,
        ticklabelstandoff=6,
    )
    return chart


def _as_printed(sections: pl.DataFrame) -> pl.DataFrame:
    """With the change between the rounded figures, so that a printed row adds up."""
    before, after = (
        round_half_up(pl.col(f"occupancy_{side}") * 100) for side in ("before", "after")
    )
    return sections.with_columns(occupancy_change=(after - before) / 100).select(
        _COLUMNS["sections"]
    )


def describe(found: Comparison, before: str, after: str) -> Iterator[RenderableType]:
    """For the terminal. `before` and `after` name the scenarios."""
    language = Language()
    yield Text(f"From {before} to {after}, in {found.window}", "bold")
    for key, values in headlines(found, language):
        yield Text("- " + language.text(key, **values))
    shown = tables(found, language) | {"sections": _as_printed(changed_sections(found))}
    for name, width in _PRINTED.items():
        if name not in shown:
            continue
        frame = shown[name].select(shown[name].columns[:width])
        yield from text_table(
            [language.label(column) for column in frame.columns],
            [">" if kind.is_numeric() else "" for kind in frame.dtypes],
            (
                [language.cell(column, value) for column, value in row.items()]
                for row in frame.head(_PRINTED_ROWS).iter_rows(named=True)
            ),
        )
        if frame.height > _PRINTED_ROWS:
            yield Text(
                f"The first {_PRINTED_ROWS} of {frame.height:,}. The dashboard has them all."
            )
    yield Text()
    yield from (Text(language.text(key, **values)) for key, values in cautions(found))
