"""Passenger counts per train, per station or per section, told apart by their columns."""

import re
from collections.abc import Iterator

import polars as pl

from railcap.findings import Log
from railcap.readers import layouts
from railcap.readers.grid import read_grids
from railcap.readers.headers import Layout, best_header, fold
from railcap.readers.tabular import name_key, read_rows, without_duplicates
from railcap.study import Study
from railcap.tables.counts import PERIOD, SECTION_COUNTS, STATION_COUNTS
from railcap.tables.demand import TRAIN_COUNTS

_LAYOUTS = (layouts.TRAIN_COUNTS, layouts.STATION_COUNTS, layouts.SECTION_COUNTS)
_EXCHANGE = ("boardings", "alightings")


def read_train_counts(study: Study, log: Log) -> pl.DataFrame:
    """Also reports the files that hold no kind of counts."""
    frames = [TRAIN_COUNTS.empty()]
    for rows in _files(study, layouts.TRAIN_COUNTS, log):
        blanks = rows.filter(~pl.col("is_faulty"), pl.any_horizontal(pl.col(_EXCHANGE).is_null()))
        if blanks.height:
            log.info(
                "blank_counts",
                f"{blanks.height} rows have an empty count, which was taken as 0.",
                file=blanks["file"][0],
                row_number=blanks["row_number"][0],
                amount=blanks.height,
            )
        rows = rows.with_columns(pl.col(_EXCHANGE).fill_null(0), pl.coalesce("point", "code"))
        frames.append(TRAIN_COUNTS.conform(rows))
    key = [pl.col("train"), name_key("point", study.settings)]
    return without_duplicates(pl.concat(frames), key, TRAIN_COUNTS.key, log)


def read_station_counts(study: Study, log: Log) -> pl.DataFrame:
    frames = [
        STATION_COUNTS.conform(rows.with_columns(pl.coalesce("point", "code")))
        for rows in _files(study, layouts.STATION_COUNTS, log)
    ]
    key = [name_key("point", study.settings), pl.col("code"), *map(pl.col, PERIOD)]
    rows = pl.concat([STATION_COUNTS.empty(), *frames])
    return without_duplicates(rows, key, STATION_COUNTS.key, log)


def read_section_counts(study: Study, log: Log) -> pl.DataFrame:
    frames = map(SECTION_COUNTS.conform, _files(study, layouts.SECTION_COUNTS, log))
    ends = [name_key(end, study.settings) for end in ("from_point", "to_point")]
    rows = pl.concat([SECTION_COUNTS.empty(), *frames])
    return without_duplicates(rows, [*ends, *map(pl.col, PERIOD)], SECTION_COUNTS.key, log)


def _files(study: Study, layout: Layout, log: Log) -> Iterator[pl.DataFrame]:
    for file in study.files("demand", "counts*"):
        # Three steps open each file, and the first alone says what is wrong with it as a whole.
        opening = log if layout is layouts.TRAIN_COUNTS else Log()
        header = None
        with opening.catching():
            header = best_header(read_grids(file, opening), _LAYOUTS, study.settings, opening)
        if header is None:
            continue
        if not header.is_complete:
            with opening.catching():
                read_rows(header, study.settings, opening)
        elif header.layout is layout:
            is_synthetic = bool(re.search("synthetic|syntetick", fold(file.path.name)))
            with log.catching():
                yield read_rows(header, study.settings, log).with_columns(is_synthetic=is_synthetic)
