"""network/station_tracks and network/routes: a station's tracks, and the ways to them."""

import polars as pl

from railcap.findings import Log
from railcap.readers.infrastructure.overrides import read_with_overrides
from railcap.readers.tabular.columns import POINT_HEADERS, YES_OR_NO
from railcap.readers.tabular.faults import refuse_rows
from railcap.readers.tabular.headers import Column, Layout
from railcap.readers.tabular.keys import joined_key, name_key, without_duplicates
from railcap.readers.tabular.reader import read_table
from railcap.study import InputFile, Study
from railcap.tables.stations import DECLARED_ROUTES, DECLARED_STATION_TRACKS

_POINT = Column("text", POINT_HEADERS, True)
_TRACK = Column(
    "code", "station track, kolej, staniční kolej, číslo koleje", True, stored_as="station_track"
)
STATION_TRACKS = Layout(
    "station_tracks",
    {
        "point": _POINT,
        "track": _TRACK,
        "length_m": Column("measure", "length, délka, užitečná délka, délka m", unit="m"),
        "platform": Column("code", "nástupiště"),
        "divided": Column("text", "dělená", words=YES_OR_NO),
        "lines": Column("text", "linky"),
    },
    DECLARED_STATION_TRACKS,
)
ROUTES = Layout(
    "routes",
    {
        "point": _POINT,
        "track": _TRACK,
        "towards": Column("text", "směr, zhlaví, ve směru", True),
        "line_track": Column("code", "traťová kolej"),
        "switches": Column("text", "výhybky"),
    },
    DECLARED_ROUTES,
)


def read_station_tracks(study: Study, log: Log) -> pl.DataFrame:
    def read(file: InputFile) -> pl.DataFrame:
        rows = read_table(file, STATION_TRACKS, study.settings, log).filter(~pl.col("is_faulty"))
        rows = refuse_rows(log, "bad_value.track_length", rows, pl.col("length_m").eq_missing(0))
        return _keyed(rows, ["point"], ["station_track"], study, log)

    return read_with_overrides(study, "station_tracks", DECLARED_STATION_TRACKS, read, log)


def read_routes(study: Study, log: Log) -> pl.DataFrame:
    def read(file: InputFile) -> pl.DataFrame:
        rows = read_table(file, ROUTES, study.settings, log).filter(~pl.col("is_faulty"))
        switches = pl.col("switches").str.extract_all(r"[^\s,;|+]+").list.join(" ")
        rows = rows.with_columns(switches.replace("", None))
        return _keyed(rows, ["point", "towards"], ["station_track", "line_track"], study, log)

    return read_with_overrides(study, "routes", DECLARED_ROUTES, read, log)


def _keyed(
    rows: pl.DataFrame, points: list[str], codes: list[str], study: Study, log: Log
) -> pl.DataFrame:
    parts = [*(name_key(name, study.settings) for name in points), *map(pl.col, codes)]
    rows = rows.with_columns(key=joined_key(parts))
    return without_duplicates(rows, [pl.col("key")], [*points, *codes], log)
