"""network/intervals: the operating intervals of stations."""

import re

import polars as pl

from railcap.findings import Log
from railcap.readers import layouts
from railcap.readers.headers import Column, Layout, vocabulary
from railcap.readers.network_files import keyed, layered
from railcap.readers.rows import report
from railcap.readers.tabular import read_table
from railcap.study import InputFile, Study
from railcap.tables.intervals import DECLARED_INTERVALS

_PART = r"[+-]?(?:\d+(?:\.\d+)?|\.\d+)"


_INTERVAL_KINDS = vocabulary(
    arrival_departure="crossing, křižování, vjezd odjezd, postupný vjezd a odjezd, "
    "postupného vjezdu a odjezdu",
    departure_departure="odjezd odjezd, postupné odjezdy, postupných odjezdů",
    departure_arrival="odjezd vjezd, postupný odjezd a vjezd, postupného odjezdu a vjezdu",
    arrival_arrival="vjezd vjezd, postupné vjezdy, postupných vjezdů",
    pass_arrival="průjezd vjezd, postupný průjezd a vjezd",
    platform="nástupištní, nástupiště",
)
INTERVALS = Layout(
    "intervals",
    {
        "station": Column("text", f"point, {layouts.POINT_HEADERS}", True),
        "kind": Column("text", "type, druh, typ", True, words=_INTERVAL_KINDS),
        "towards": Column("text", "směr, zhlaví, ve směru"),
        "interval_min": Column(
            "measure", "interval, minutes, min, minuty", True, instead="parts_min", unit="min"
        ),
        "parts_min": Column("text", "parts, složky, složky min, dílčí doby"),
    },
    DECLARED_INTERVALS,
)


def read_intervals(study: Study, log: Log) -> pl.DataFrame:
    def read(file: InputFile) -> pl.DataFrame:
        rows = read_table(file, INTERVALS, study.settings, log)
        parts = pl.Series([_parts(text) for text in rows["parts_min"]], dtype=pl.String)
        report(
            log,
            "error",
            "bad_number",
            rows.filter(pl.col("parts_min").is_not_null(), parts.is_null()),
            lambda row: f"parts_min is {row['parts_min']!r}. Write minutes such as 0.1 0.25 0.3.",
        )
        rows = rows.with_columns(parts_min=parts)
        rows = rows.filter(pl.any_horizontal(pl.col("interval_min", "parts_min").is_not_null()))
        return keyed(rows, ["station", "kind", "towards"], study, log)

    either = ["interval_min", "parts_min"]
    return layered(study, "intervals", DECLARED_INTERVALS, read, log, together=either)


def _parts(text: str | None) -> str | None:
    spaced = re.sub(r"[+;]|, ", " ", (text or "").replace("−", "-"))
    parts = spaced.replace(",", ".").split()
    return " ".join(parts) if parts and all(re.fullmatch(_PART, part) for part in parts) else None
