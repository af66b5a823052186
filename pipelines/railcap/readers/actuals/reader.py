"""Reads the records of real running, and reports their gaps and absurd values."""

import polars as pl

from railcap.findings import Log
from railcap.readers.actuals import clocks
from railcap.readers.actuals.calls import DELAYS, first_of, in_running_order, merged_calls
from railcap.readers.actuals.ends import with_destinations, with_origins
from railcap.readers.actuals.files import gives_records, read_cells, record_files
from railcap.readers.actuals.rows import uniform_rows
from railcap.readers.actuals.values import parsed
from railcap.readers.aliases import name_keys
from railcap.readers.timetables.feed import examples
from railcap.readers.timetables.time_zones import point_zones
from railcap.settings.actuals import ActualsSettings
from railcap.study import Study
from railcap.tables.actuals import ACTUAL_CALLS, ACTUAL_DAYS

_READINGS = pl.sum_horizontal(pl.col(DELAYS).is_not_null()).sum()


def read_actuals(study: Study, log: Log) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Rows of `actual_calls` and `actual_days`."""
    settings, parts = study.settings, []
    for file in record_files(study):
        with log.catching():
            cells = read_cells(file, settings, log)
            if cells.is_empty():
                log.warning("no_rows.table", file=file.label)
            else:
                parts.append(uniform_rows(parsed(cells, file.label, log), file.label, log))
    if not any(part.height for part in parts):
        timetables = (file for own in study.scenarios for file in own.timetables)
        source = next((file for file in timetables if gives_records(file, settings)), None)
        if source and not log.errors:
            log.error("no_trains.records", file=source.label)
        return ACTUAL_CALLS.empty(), ACTUAL_DAYS.empty()
    rows = _with_one_spelling(pl.concat(parts, how="vertical_relaxed"), study)
    zones = point_zones(rows["stop"].unique(), study, log)
    rows = clocks.past_midnight(clocks.in_one_zone(rows, zones, settings.timezone, log))
    calls = in_running_order(merged_calls(with_destinations(rows, log), log), log)
    calls = _without_absurd_delays(with_origins(calls, log), settings.actuals, log)
    calls = _without_cancelled_delays(calls, log)
    _report_silent_stops(calls, log)
    calls = calls.with_columns(position=pl.int_range(pl.len()).over("run"))
    calls = ACTUAL_CALLS.conform(calls).sort(ACTUAL_CALLS.key)
    return calls, _days(calls, settings.actuals, log)


def day_type(date: pl.Expr) -> pl.Expr:
    return date.dt.weekday().replace_strict({6: "saturday", 7: "sunday"}, default="weekday")


def _with_one_spelling(rows: pl.DataFrame, study: Study) -> pl.DataFrame:
    key, first = name_keys(study.settings.aliases), dict[str, str]()
    columns = ("stop", "origin", "destination")
    names = pl.concat(rows[column].unique(maintain_order=True) for column in columns)
    spelling = {name: first.setdefault(key(name), name) for name in names.drop_nulls()}
    return rows.with_columns(pl.col(columns).replace(spelling))


def _without_absurd_delays(
    calls: pl.DataFrame, settings: ActualsSettings, log: Log
) -> pl.DataFrame:
    # A train that runs for a day and a night can really be many hours late.
    journey_s = (clocks.FIRST_TIME.max() - clocks.FIRST_TIME.min()).over("run")
    calls = calls.with_columns(latest_s=pl.max_horizontal(journey_s, settings.max_delay_min * 60))
    is_absurd = ~pl.col(DELAYS).is_between(-settings.max_early_min * 60, pl.col("latest_s"))
    absurd = calls.filter(pl.any_horizontal(is_absurd)).sort("file", "row_number")
    if absurd.height:
        absurd = absurd.with_columns(pl.when(is_absurd).then(pl.col(DELAYS)))
        log.warning(
            "actuals_absurd",
            minutes=round(absurd.select(pl.coalesce(DELAYS))[0, 0] / 60),
            early=settings.max_early_min,
            late=settings.max_delay_min,
            amount=absurd.select(_READINGS).item(),
            **first_of(absurd),
        )
    return calls.with_columns(pl.when(~is_absurd).then(pl.col(DELAYS)))


def _without_cancelled_delays(calls: pl.DataFrame, log: Log) -> pl.DataFrame:
    if (cancelled := calls.filter("is_cancelled").sort("file", "row_number")).height:
        log.info("actuals_cancelled", amount=cancelled.height, **first_of(cancelled))
    return calls.with_columns(pl.when(~pl.col("is_cancelled")).then(pl.col(DELAYS)))


def _report_silent_stops(calls: pl.DataFrame, log: Log) -> None:
    silent = calls.group_by("stop").agg(readings=_READINGS).filter(readings=0)["stop"].sort()
    if silent.len():
        log.warning("actuals_gap.stops", examples=examples(silent), amount=silent.len())


def _days(calls: pl.DataFrame, settings: ActualsSettings, log: Log) -> pl.DataFrame:
    readings = pl.col("readings")
    days = (
        calls.group_by("date")
        .agg(trains=pl.col("train").n_unique(), readings=_READINGS)
        .with_columns(day_type=day_type(pl.col("date")))
        .with_columns(usual=readings.median().over("day_type"))
        .with_columns(
            is_complete=(readings > 0) & (readings >= settings.complete_share * pl.col("usual"))
        )
        .sort("date")
    )
    thin = days.remove("is_complete")["date"]
    # A weekday without records is a gap only if other weeks have it.
    every = pl.date_range(days["date"][0], days["date"][-1], eager=True)
    is_usual = every.dt.weekday().is_in(days["date"].dt.weekday().implode())
    absent = every.filter(is_usual & ~every.is_in(days["date"].implode()))
    for code, dates in (("actuals_gap.thin", thin), ("actuals_gap.absent", absent)):
        if dates.len():
            log.warning(code, dates=examples(dates.cast(pl.String), most=8), amount=dates.len())
    return ACTUAL_DAYS.conform(days)
