"""Punctuality, simulated and observed: sentences, queries and charts."""

from typing import TYPE_CHECKING

import polars as pl

from railcap.reporting.shared.language import Language, Sentence
from railcap.reporting.shared.queries import query
from railcap.selection import Query, Selection
from railcap.tables import Row

if TYPE_CHECKING:
    import plotly.graph_objects as go


STATIONS = query("punctuality/stations")
TRAINS = query("punctuality/trains")
CONNECTIONS = query("punctuality/connections")
FIT = query("punctuality/fit")
STATION_COLUMNS = (
    "point", "arrivals", "on_time_share", "observed_on_time_share", "mean_delay_min",
    "lost_passenger_min",
)  # fmt: skip
OBSERVED_COLUMNS = (
    "observed_group", "recorded_days", "arrivals", "on_time_share", "mean_delay_min",
    "high_delay_min", "late_arrivals",
)  # fmt: skip
FIT_COLUMNS = (
    "delay_forecast", "forecast_error_min", "forecast_correlation", "on_time_share",
    "observed_on_time_share",
)  # fmt: skip


def observed(grouping: str) -> Query:
    return query("punctuality/observed", grouping=grouping)


def passing_on(*, by_train: bool) -> Query:
    return query("punctuality/passing_on", by_train=by_train)


def changes(*, gained: bool) -> Query:
    return query("punctuality/changes", sign=1 if gained else -1)


def totals(selection: Selection) -> Row | None:
    """The scenario's row of `punctuality_totals`, if any arrival was simulated."""
    rows = selection.table("punctuality_totals").filter(pl.col("arrivals") > 0)
    return next(rows.iter_rows(named=True), None)


def answer(selection: Selection, language: Language) -> list[Sentence]:
    """How many trains are on time, in the simulation and in the records."""
    limit = {"limit": selection.result.settings.delays.on_time_min}
    said: list[Sentence] = []
    if row := totals(selection):
        share = language.percent(row["on_time_share"])
        said.append((f"punctuality.simulated.{row['delays_source']}", {"share": share, **limit}))
    for row in selection.rows(observed("network")).to_dicts():
        share = language.percent(row["on_time_share"])
        said.append(
            ("punctuality.observed", {"share": share, "days": row["recorded_days"], **limit})
        )
    return said


def trust(selection: Selection, language: Language) -> list[Sentence]:
    """How well the simulation forecast the days that it had not seen, beside its baselines."""
    rows = {row["delay_forecast"]: row for row in selection.rows(FIT).to_dicts()}
    if not (ours := rows.get("simulation")):
        row = totals(selection)
        return [(f"punctuality.untested.{row['delays_source']}", {})] if row else []
    errors = {name: language.number(row["forecast_error_min"], 2) for name, row in rows.items()}
    cells = {name: language.cell(name, value) for name, value in ours.items()}
    return [("punctuality.held_out", cells | errors)]


def observed_chart(language: Language, rows: pl.DataFrame) -> "go.Figure":
    """The share on time of rows of `observed`."""
    from railcap.reporting.shared import charts

    return charts.ranked_bars(
        language, rows, name="observed_group", value="on_time_share", details=OBSERVED_COLUMNS[1:]
    )


def passing_on_chart(language: Language, rows: pl.DataFrame) -> "go.Figure":
    from railcap.reporting.shared import charts

    details = ["passed_min", "wait_cause"]
    return charts.ranked_bars(language, rows, name="holder", value="passed_min", details=details)
