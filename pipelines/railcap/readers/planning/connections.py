"""planning/connections: the changes of train that a timetable must offer."""

import polars as pl

from railcap.findings import Log
from railcap.readers.tabular.headers import Column, Layout
from railcap.readers.tabular.reader import read_table
from railcap.study import Study
from railcap.tables import Row

REQUIRED_CONNECTIONS = Layout(
    "connections",
    {
        "point": Column("text", "station, stanice", True),
        "from_line": Column("code", "z linky", True),
        "to_line": Column("code", "na linku", True),
        "min_minutes": Column("measure", "nejméně minut", unit="min"),
        "max_minutes": Column("measure", "nejvýše minut", True, unit="min"),
        "coming_from": Column("text", "ze směru"),
        "towards": Column("text", "do směru"),
    },
)


def read_connections(study: Study, log: Log) -> list[Row]:
    """The valid rows, with names as written. The least time defaults to `demand.transfer_min`."""
    valid = []
    for file in study.files("planning", "connections"):
        rows = read_table(file, REQUIRED_CONNECTIONS, study.settings, log)
        least = pl.col("min_minutes").fill_null(study.settings.demand.transfer_min)
        for row in rows.filter(~pl.col("is_faulty")).with_columns(least).to_dicts():
            if 0 <= row["min_minutes"] <= row["max_minutes"]:
                valid.append(row)
            else:
                log.invalid("bad_value.connection_minutes", **row)
    return valid
