"""The step that simulates a scenario's days, and the tables that it makes of them."""

import numpy as np
import polars as pl

from railcap.delays.network.confidence import mean_figures
from railcap.delays.network.days import Measures, Tally, run_days, usual_days
from railcap.delays.network.events import CALL, IS_ARRIVAL
from railcap.delays.network.fit.parameters import Fitted
from railcap.delays.network.graph import EventGraph, build_graph
from railcap.delays.network.railway import Railway
from railcap.tables.punctuality import (
    MISSED_CONNECTIONS,
    PASSED_DELAYS,
    PUNCTUALITY,
    PUNCTUALITY_TOTALS,
    SIMULATED_DAYS,
    WAIT_CAUSES,
)

TABLES = (PUNCTUALITY, PUNCTUALITY_TOTALS, SIMULATED_DAYS, PASSED_DELAYS, MISSED_CONNECTIONS)
_IS_COUNTED = pl.col("serves_passengers") & (pl.col("service_day") == 0)


def simulate_network(
    railway: Railway,
    delay_parameters: pl.DataFrame,
    counted_calls: pl.DataFrame,
    modelled_runs: pl.DataFrame,
) -> tuple[pl.DataFrame, ...]:
    """The scenario's rows of `TABLES`."""
    if railway.train_events.is_empty():
        return tuple(table.empty() for table in TABLES)
    settings = railway.config.delays
    fitted = Fitted(delay_parameters)
    graph = build_graph(railway)
    graph = graph.with_delays(fitted.applied(graph.events), settings.network.primary_scale)
    stops = graph.calls.filter(IS_ARRIVAL).select(
        *CALL, "train", "point", "arrival", "arrival_s", is_counted=_IS_COUNTED
    )
    stops = _with_passengers(stops, counted_calls, modelled_runs)
    stops = stops.sort(~pl.col("is_counted"), "arrival")
    counted = stops.filter("is_counted")
    passengers = stops["alight"].fill_null(0).to_numpy()
    measures = Measures(stops["arrival"].to_numpy(), passengers, counted.height)
    days = settings.network.days or usual_days(graph)
    spread = fitted.day_spread(settings.network.day_spread)
    tally, figures = run_days(graph, measures, days, spread, settings)

    figures = figures.with_columns(
        day=pl.int_range(pl.len()),
        missed_connections=pl.when(graph.changes.height > 0).then("missed_connections"),
        lost_passenger_min=pl.when(counted["alight"].count() > 0).then("lost_passenger_min"),
    )
    totals = mean_figures(figures).with_columns(
        arrivals=counted.height,
        delays_source=pl.lit("assumed" if delay_parameters.is_empty() else "fitted"),
    )
    changes = graph.changes.with_columns(
        spare_min=pl.col("spare_s") / 60, missed_share=tally.missed / days
    )
    frames = _by_stop(stops, tally, days), totals, figures, _passed(graph, tally, days), changes
    return tuple(table.conform(frame) for table, frame in zip(TABLES, frames, strict=True))


def _with_passengers(
    stops: pl.DataFrame, counted_calls: pl.DataFrame, modelled_runs: pl.DataFrame
) -> pl.DataFrame:
    """Add those who `alight`: as counted, or else as modelled. Null where neither is known."""
    counts = (
        counted_calls.filter(status="loaded")
        .group_by("train_id", "point")
        .agg(counted=pl.sum("balanced_alightings"))
    )
    model = modelled_runs.select("train_id", pl.col("seq") + 1, modelled="alightings")
    calls_there = pl.len().over("train_id", "point") if counts.height else 1
    return (
        stops.join(counts, on=["train_id", "point"], how="left", maintain_order="left")
        .join(model, on=CALL, how="left", maintain_order="left")
        .with_columns(alight=pl.coalesce(pl.col("counted") / calls_there, "modelled"))
    )


def _by_stop(stops: pl.DataFrame, tally: Tally, days: int) -> pl.DataFrame:
    return stops.with_columns(
        mean_delay_min=tally.delay_s / days / 60,
        on_time_share=tally.on_time / days,
        lost_passenger_min=pl.col("alight") * pl.Series(tally.late_s / days / 60),
    ).sort(CALL)


def _passed(graph: EventGraph, tally: Tally, days: int) -> pl.DataFrame:
    calls = graph.calls
    arrivals, departures = calls["arrival"].to_numpy(), calls["departure"].to_numpy()
    passed_s = tally.passed_s[arrivals]
    passed_s += tally.passed_s[departures] * (departures != arrivals)[:, None]
    call, cause = np.nonzero(passed_s)
    return calls.select(*CALL, "train", "point")[call].with_columns(
        cause=pl.Series(WAIT_CAUSES).gather(cause), passed_min=passed_s[call, cause] / days / 60
    )
