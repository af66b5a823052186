"""The layouts of all input tables, against which `[columns]` in study.toml is checked."""

from railcap.findings import Log
from railcap.readers.actuals.layout import ACTUALS
from railcap.readers.demand import census, forecast, section_counts, station_counts, train_counts
from railcap.readers.infrastructure import (
    background,
    intervals,
    measurements,
    network_files,
    signals,
    speeds,
    sr70,
    stations,
    track_numbers,
    vehicles,
)
from railcap.readers.infrastructure.layers import facts as layer_facts
from railcap.readers.planning import clock_face, connections, line_plans, through_running, works
from railcap.readers.timetables.layout import TIMETABLE
from railcap.settings import Settings
from railcap.settings.base import unknown_key
from railcap.study import SETTINGS_FILE

LAYOUTS = (
    network_files.POINTS,
    network_files.LINKS,
    network_files.HEADWAYS,
    census.PLACES,
    census.COMMUTING,
    census.MATRIX,
    train_counts.LAYOUT,
    station_counts.LAYOUT,
    section_counts.LAYOUT,
    section_counts.WIDE,
    TIMETABLE,
    sr70.SR70,
    clock_face.EDGES,
    forecast.GROWTH,
    forecast.EFFECTS,
    through_running.HUB_TRAINS,
    through_running.MISMATCHES,
    intervals.INTERVALS,
    stations.STATION_TRACKS,
    stations.ROUTES,
    measurements.DWELLS,
    measurements.TIMED_RUNS,
    line_plans.LINES,
    connections.REQUIRED_CONNECTIONS,
    works.WORKS,
    works.FRONTIER,
    vehicles.VEHICLES,
    vehicles.TRACTION,
    speeds.SPEEDS,
    signals.SIGNALS,
    track_numbers.TRACK_NUMBERS,
    layer_facts.LAYOUT,
    background.BACKGROUND,
    ACTUALS,
)


def check_column_settings(settings: Settings, log: Log) -> None:
    """Report tables and columns under `[columns]`, `[rows]` and `[sheets]` that we do not have."""
    known: dict[str, dict[str, object]] = {}
    for layout in LAYOUTS:
        known.setdefault(layout.name, {}).update(layout.columns)
    for setting, tables in (("rows", settings.rows), ("sheets", settings.sheets)):
        for table in sorted(tables.keys() - known.keys()):
            cause = unknown_key(table, list(known))
            log.error("bad_settings.value", setting=setting, cause=cause, file=SETTINGS_FILE)
    for table, columns in settings.columns.items():
        wrong = [key for key in columns if key not in known[table]] if table in known else [table]
        for key in wrong:
            cause = unknown_key(key, list(known.get(table, known)))
            log.error(
                "bad_settings.value", setting=f"columns.{table}", cause=cause, file=SETTINGS_FILE
            )
