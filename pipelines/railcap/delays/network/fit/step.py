"""The step that fits the simulation: which records it uses, and when they are too few."""

import polars as pl

from railcap.delays.network.events import CALL
from railcap.delays.network.fit.held_out import judge
from railcap.delays.network.graph import EventGraph, build_graph
from railcap.delays.network.railway import Railway
from railcap.findings import Log
from railcap.study import SETTINGS_FILE, Study
from railcap.tables.punctuality import DELAY_FIT, DELAY_PARAMETERS


def fit_delays(
    railway: Railway,
    study: Study,
    observed_events: pl.DataFrame,
    actual_days: pl.DataFrame,
    log: Log,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The parameters from all the days, and how a fit to the earlier ones foresees the later.

    As a step that takes the study, it is not run again for a what-if, which keeps the parameters.
    """
    if observed_events.is_empty():
        return DELAY_PARAMETERS.empty(), DELAY_FIT.empty()
    settings = railway.config.delays
    observed = _usable(observed_events, study, actual_days)
    dates = observed["date"].unique().sort()
    if len(dates) < settings.network.least_fit_days:
        log.warning(
            "delay_fit_too_few_days",
            days=len(dates),
            recorded=actual_days.height,
            least=settings.network.least_fit_days,
        )
        return DELAY_PARAMETERS.empty(), DELAY_FIT.empty()

    # It imports scipy, which is slow.
    from railcap.delays.network.fit.estimation import estimate

    scenario = observed["scenario"][0]
    graph = build_graph(railway.only(scenario))
    readings = _readings(graph, observed)
    cut = settings.network.held_out_from or dates[len(dates) // 2]
    earlier, later = readings.filter(pl.col("date") < cut), readings.filter(pl.col("date") >= cut)
    verdict = pl.DataFrame()
    if earlier.height and later.height:
        verdict = judge(graph, estimate(graph, earlier, settings), earlier, later, settings)
    parameters = estimate(graph, readings, settings).rows
    if verdict.is_empty():
        log.warning("delay_fit_untested", date=cut.isoformat(), file=SETTINGS_FILE)
        return parameters, DELAY_FIT.empty()
    verdict = verdict.with_columns(
        scenario=pl.lit(scenario),
        fitted_days=earlier["date"].n_unique(),
        held_out_days=later["date"].n_unique(),
        held_out_from=later["date"].min(),
    )
    return parameters, DELAY_FIT.conform(verdict)


def _usable(observed_events: pl.DataFrame, study: Study, actual_days: pl.DataFrame) -> pl.DataFrame:
    """The records of complete days, for the scenario and the type of day that have most."""
    # An arrival at the origin is no event of the simulation.
    is_event = (pl.col("seq") > 0) | pl.col("departure_delay_s").is_not_null()
    observed = observed_events.filter(is_event).join(
        actual_days.filter("is_complete")["date", "day_type"], on="date"
    )
    # The trains ran on the railway as it is, not as an edit would make it.
    names = [own.name for own in sorted(study.scenarios, key=lambda own: len(own.edits))]
    best = (
        observed.group_by("scenario", "day_type")
        .len()
        .sort(-pl.col("len").cast(pl.Int64), pl.col("scenario").cast(pl.Enum(names)), "day_type")
    )
    return observed.join(best.head(1), on=["scenario", "day_type"], how="semi")


def _readings(graph: EventGraph, observed: pl.DataFrame) -> pl.DataFrame:
    """Each recorded delay with its date, and its `row` in `graph.events`."""
    events = graph.events.select(*CALL, "kind", "event", row=pl.int_range(pl.len()))
    events = events.join(graph.calls.select(*CALL, "departure"), on=CALL)
    leaves = pl.col("event") == pl.col("departure")
    delay_s = pl.coalesce(
        pl.when(kind="run").then("arrival_delay_s"), pl.when(leaves).then("departure_delay_s")
    )
    readings = observed.join(events, on=CALL).select("date", "row", delay_s=delay_s)
    return readings.drop_nulls().sort("date", "row")
