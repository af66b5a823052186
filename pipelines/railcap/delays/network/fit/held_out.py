"""Judges a fit on the later days, which it has not seen, beside two plain forecasts."""

import numpy as np
import polars as pl

from railcap.delays.network.days import Measures, run_days, usual_days
from railcap.delays.network.events import IS_ARRIVAL
from railcap.delays.network.fit.parameters import Fitted
from railcap.delays.network.graph import EventGraph
from railcap.delays.on_time import is_on_time
from railcap.settings.delays import DelaySettings
from railcap.tables.punctuality import FORECASTS


def judge(
    graph: EventGraph,
    fitted: Fitted,
    earlier: pl.DataFrame,
    later: pl.DataFrame,
    settings: DelaySettings,
) -> pl.DataFrame:
    """A row for each of `FORECASTS`, or none if nothing can be compared.

    An arrival is compared if it was seen on half of the earlier days and half of the later ones.
    """
    stops = graph.events.with_row_index("row").filter(IS_ARRIVAL, kind="run")
    pairs = (
        stops.select(pl.col("row").cast(pl.Int64), "event")
        .join(_means(later, settings), on="row")
        .join(_means(earlier, settings), on="row", suffix="_history")
        .sort("row")
    )
    if pairs.is_empty():
        return pl.DataFrame()
    days, spread = usual_days(graph), fitted.day_spread(settings.network.day_spread)
    graph = graph.with_delays(fitted.applied(graph.events), 1)
    events = pairs["event"].to_numpy()
    tally, _ = run_days(
        graph, Measures(events, np.zeros(len(events)), len(events)), days, spread, settings
    )
    pairs = pairs.with_columns(
        delay_s_simulation=tally.delay_s / days,
        on_time_simulation=tally.on_time / days,
        delay_s_constant=pl.mean("delay_s_history"),
        on_time_constant=pl.mean("on_time_history"),
    )

    def share(column: str) -> pl.Expr:
        return pl.col(column).dot("days") / pl.sum("days")

    return pl.concat(
        pairs.select(
            forecast=pl.lit(name),
            error_min=(pl.col(f"delay_s_{name}") - pl.col("delay_s")).abs().mean() / 60,
            correlation=pl.when(pl.col(f"delay_s_{name}").n_unique() > 1).then(
                pl.corr(f"delay_s_{name}", "delay_s").fill_nan(None)
            ),
            on_time_share=share(f"on_time_{name}").clip(0, 1),
            observed_on_time_share=share("on_time").clip(0, 1),
            calls=pl.len(),
        )
        for name in FORECASTS
    )


def _means(readings: pl.DataFrame, settings: DelaySettings) -> pl.DataFrame:
    on_time = is_on_time(pl.col("delay_s"), settings)
    means = readings.group_by("row").agg(pl.mean("delay_s"), on_time=on_time.mean(), days=pl.len())
    return means.filter(pl.col("days") * 2 >= readings["date"].n_unique())
