"""Passenger counts per train, per station or per section, told apart by their columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from railcap.findings import InputError, Log
from railcap.readers.demand import (
    ride,
    section_counts,
    station_counts,
    station_totals,
    train_counts,
)
from railcap.readers.demand.breakdown import added_up, part_columns
from railcap.readers.demand.columns import EXCHANGE
from railcap.readers.files.archive import open_archive
from railcap.readers.tabular.grid import Grid, parse_grids, read_grids
from railcap.readers.tabular.headers import (
    Header,
    Layout,
    best_header,
    check_header,
    chosen_rows,
    find_header,
    fold,
)
from railcap.readers.tabular.keys import (
    end_keys,
    name_key,
    without_duplicates,
)
from railcap.readers.tabular.reader import read_rows
from railcap.settings import Settings
from railcap.study import InputFile, Study
from railcap.tables.loads import PERIOD, SECTION_COUNTS, STATION_COUNTS, TRAIN_COUNTS

_LAYOUTS = (train_counts.LAYOUT, station_counts.LAYOUT, section_counts.LAYOUT)


def read_train_counts(study: Study, log: Log) -> pl.DataFrame:
    """Also reports the faults of whole files, for all three kinds of counts."""
    frames = [TRAIN_COUNTS.empty()]
    for rows in train_counts.latest_year(list(_files(study, train_counts.LAYOUT, log)), log):
        rows = train_counts.with_blanks_filled(train_counts.without_total_train(rows, log), log)
        frames.append(TRAIN_COUNTS.conform(train_counts.mean_of_days(rows, study.settings, log)))
    key = train_counts.call_key(study.settings)
    return without_duplicates(pl.concat(frames), key, ["train", "point"], log)


def read_station_counts(study: Study, log: Log) -> pl.DataFrame:
    frames = [
        STATION_COUNTS.conform(station_counts.without_subtotals(rows, log))
        for rows in _files(study, station_counts.LAYOUT, log)
    ]
    rows = pl.concat([STATION_COUNTS.empty(), *frames])
    return without_duplicates(rows, _station_key(study.settings), STATION_COUNTS.key, log)


def read_section_counts(study: Study, log: Log) -> pl.DataFrame:
    frames = map(SECTION_COUNTS.conform, _files(study, section_counts.LAYOUT, log))
    rows = pl.concat([SECTION_COUNTS.empty(), *frames])
    return without_duplicates(rows, _section_key(study.settings), SECTION_COUNTS.key, log)


def _station_key(settings: Settings) -> list[pl.Expr]:
    return [name_key("point", settings), pl.col("code"), *map(pl.col, PERIOD)]


def _section_key(settings: Settings) -> list[pl.Expr]:
    return [*end_keys(settings), *map(pl.col, PERIOD)]


def is_synthetic(file: InputFile) -> bool:
    return bool(re.search("synthetic|syntetick", fold(file.path.name)))


def _files(study: Study, layout: Layout, log: Log) -> Iterator[pl.DataFrame]:
    for file in study.files("demand", "counts*"):
        # Each file is opened once per kind of counts. Report a fault of the whole file only once.
        file_log = log if layout is train_counts.LAYOUT else log.fork()
        with file_log.catching():
            if (rows := _read(file, layout, study.settings, file_log, log)) is not None:
                yield rows.with_columns(is_synthetic=is_synthetic(file))


def _read(
    file: InputFile, layout: Layout, settings: Settings, file_log: Log, log: Log
) -> pl.DataFrame | None:
    """The file's rows, if it holds this kind of counts."""
    with open_archive(file) as members:
        unread = [name for name in ride.OTHER_FILES if ride.member(members, name)]
        if counts := ride.member(members, ride.COUNTS_FILE):
            if layout is not train_counts.LAYOUT:
                return None
            if unread:
                log.info("file_not_read.ride", names=unread, file=file.label)
            grids = parse_grids(counts.read(), counts.label, log)
            rows = read_rows(best_header(grids, [ride.LAYOUT], settings, log), settings, log)
            return ride.with_feed_names(rows, members, log)
        if unread:
            raise InputError.of("missing_file.ride", names=unread, file=file.label)
    header = counts_header(read_grids(file, file_log), settings, file_log)
    if not header.is_complete:
        check_header(header, settings, file_log)
    kinds = (
        (train_counts.LAYOUT, train_counts.LAYOUT, _read_trains),
        (station_counts.LAYOUT, station_totals.WIDE, _read_stations),
        (section_counts.LAYOUT, section_counts.WIDE, _read_sections),
    )
    for long, wide, read in kinds:
        if long is layout and header.layout in (long, wide):
            with log.catching():
                return read(header, settings, log)
    return None


def counts_header(grids: Sequence[Grid], settings: Settings, log: Log) -> Header:
    """The file's header, under the layout of its kind of counts."""
    header = best_header(grids, _LAYOUTS, settings, log)
    if not header.is_complete:
        wide = station_totals.wide_header(header.grid, settings)
        if wide := wide or section_counts.wide_header(header.grid):
            return chosen_rows(wide, settings, log)
    if header.layout is station_counts.LAYOUT and header.is_complete:
        of_trains = find_header(header.grid, train_counts.LAYOUT, settings)
        if "train" in of_trains.found or _lacks_trains(header):
            header = of_trains
    return header


def _lacks_trains(header: Header) -> bool:
    """Whether these are counts per train without a train column: stations repeat in a period."""
    named = {at[0] for name, at in header.found.items() if name not in station_counts.FIGURES}
    keys = [f"c{at}" for at in named.union(part_columns(header))]
    rows = header.grid.cells.filter(pl.col("row_number") > header.row_number).select(keys)
    return "turnover" not in header.found and 0 < rows.n_unique() <= rows.height * 2 / 3


def _read_trains(header: Header, settings: Settings, log: Log) -> pl.DataFrame:
    rows = read_rows(header, settings, log).with_columns(
        pl.coalesce("point", "code"),
        trip_id=pl.lit(None, pl.String),
        other_trips=pl.lit(None, pl.String),
    )
    key = [*train_counts.call_key(settings), *map(pl.col, ("date", "month", "year"))]
    return added_up(rows, header, key, [*EXCHANGE, "load_count"], log)


def _read_stations(header: Header, settings: Settings, log: Log) -> pl.DataFrame:
    if header.layout is station_totals.WIDE:
        rows = station_totals.read_wide(header, settings, log)
    elif header.found.keys() & EXCHANGE.keys():
        found = {name: at for name, at in header.found.items() if name != "turnover"}
        header = replace(header, found=found)
        rows = read_rows(header, settings, log).with_columns(is_yearly=False)
        if settings.counts.totals_per == "year":
            rows = station_totals.with_span(rows, "", settings, log)
    else:
        heading = header.cells[header.found["turnover"][0]]
        rows = station_totals.with_span(read_rows(header, settings, log), heading, settings, log)
    rows = station_totals.with_namesakes_apart(rows)
    return added_up(rows, header, _station_key(settings), station_counts.FIGURES, log)


def _read_sections(header: Header, settings: Settings, log: Log) -> pl.DataFrame:
    rows = section_counts.read_sections(header, settings, log)
    if header.layout is section_counts.WIDE:
        return rows
    return added_up(rows, header, _section_key(settings), ["passengers"], log)
