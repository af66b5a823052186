"""A timetable in a table: a row per train and point, or printed with trains across."""

from collections.abc import Sequence

import polars as pl

from railcap import names
from railcap.findings import Log
from railcap.readers.tabular.faults import origin, report_rows
from railcap.readers.tabular.grid import read_grids
from railcap.readers.tabular.headers import best_header, find_header
from railcap.readers.tabular.reader import read_rows
from railcap.readers.timetables.feed import Feed
from railcap.readers.timetables.joining import join_columns
from railcap.readers.timetables.layout import TIMETABLE
from railcap.readers.timetables.printed import printed_columns
from railcap.readers.timetables.runs import (
    DAILY,
    FACTS,
    Call,
    Run,
    after,
    build_feed,
    category_in,
    weekdays,
)
from railcap.readers.timetables.time_zones import from_local_times
from railcap.settings import Settings
from railcap.study import InputFile, Study
from railcap.tables import Row


def read_table_timetable(
    file: InputFile, settings: Settings, log: Log, study: Study | None = None
) -> Feed:
    """Trains with errors are reported and left out; their points stay among the stops."""

    def on_one_clock(runs: Sequence[Run]) -> Sequence[Run]:
        if study:
            from_local_times(runs, file, study, log)
        return runs

    grids = read_grids(file, log)
    is_long = any(find_header(grid, TIMETABLE, settings).is_complete for grid in grids)
    if not is_long and (columns := printed_columns(grids, settings, log)) is not None:
        return build_feed(
            join_columns(on_one_clock(columns), settings, log), "printed", file.label, log
        )
    header = best_header(grids, [TIMETABLE], settings, log)
    rows = read_rows(header, settings, log)
    return build_feed(on_one_clock(_runs(rows, log)), "table", file.label, log)


def _runs(rows: pl.DataFrame, log: Log) -> list[Run]:
    # What holds for a whole train is often written on its first row only.
    rows = rows.with_columns(pl.col("days").forward_fill().over(pl.col("train").rle_id()))
    known = {text: weekdays(text) for text in rows["days"].unique()}
    bad = rows.filter(pl.col("days").is_in([text for text, days in known.items() if not days]))
    bad = bad.unique(["train", "days"], keep="first", maintain_order=True)
    report_rows(log, "invalid", "bad_value.days", bad, days=pl.col("days"))
    no_units = rows.filter(pl.col("units") < 1)
    report_rows(
        log, "invalid", "bad_value.no_units", no_units, units=pl.col("units").cast(pl.String)
    )
    rows = rows.with_columns(pl.col("is_faulty") | (pl.col("units") < 1).fill_null(False))
    trains: dict[tuple[str, str], list[Row]] = {}
    for row in rows.with_row_index().iter_rows(named=True):
        trains.setdefault((row["train"], known[row["days"]] or row["days"]), []).append(row)
    return [_run(own, known[own[0]["days"]], log) for own in trains.values()]


def _run(rows: list[Row], days: str | None, log: Log) -> Run:
    train = rows[0]["train"]
    facts = {name: next(filter(None, (row[name] for row in rows)), None) for name in FACTS}
    facts["category"] = facts["category"] or category_in(train)
    run = Run(train, days or DAILY, facts, is_faulty=not days or any(r["is_faulty"] for r in rows))
    for name in FACTS[1:]:
        if other := next((row for row in rows if row[name] not in (None, 0, facts[name])), None):
            log.warning(
                "fact_changes",
                train=train,
                column=name,
                other=other[name],
                used=facts[name],
                **origin(other),
            )
    visited: dict[str, Row] = {}
    category = facts["category"]
    for last, row in zip([None, *rows], rows, strict=False):
        key = names.key(row["point"])
        if last and _is_second_half(last, row):
            run.calls[-1].departure = row["departure"]
            run.calls[-1].track = run.calls[-1].track or row["track"]
            continue
        if last and not run.is_faulty and _starts_again(last, row, visited.get(key), rows[0]):
            log.invalid(
                "duplicate_key.train_repeated",
                train=train,
                point=row["point"],
                first_row=visited.get(key, rows[0])["row_number"],
                **origin(row),
            )
            run.is_faulty = True
        visited[key] = row
        category = row["category"] or category
        passes = row["arrival_passes"] or row["departure_passes"]
        stop = row["stop"] or ("no" if passes else "yes")
        run.calls.append(
            Call(
                *(row["point"], row["arrival"], row["departure"]),
                *("yes" if stop == "request" else stop, row["file"], row["row_number"]),
                category=None if category == facts["category"] else category,
                track=row["track"],
                on_request=stop == "request"
                or row["arrival_on_request"]
                or row["departure_on_request"],
            )
        )
    return run


def _is_second_half(last: Row, row: Row) -> bool:
    """Arrival on one row and departure on the next."""
    halves = last["arrival"] is not None and row["departure"] is not None
    return halves and _is_break(last, row) and names.key(last["point"]) == names.key(row["point"])


def _is_break(last: Row, row: Row) -> bool:
    return last["departure"] is None and row["arrival"] is None


def _starts_again(last: Row, row: Row, visit: Row | None, first: Row) -> bool:
    """Whether the row begins the train anew. A train may well reverse, or run in a ring."""
    apart = row["index"] != last["index"] + 1
    ended = _is_break(last, row) and None not in (last["arrival"], row["departure"])
    if visit is None:
        return ended and (apart or row["category"] not in (None, last["category"]))
    before, now = (
        [time for time in (own["arrival"], own["departure"]) if time is not None]
        for own in (last, row)
    )
    backwards = bool(before and now) and after(now[0], before[-1]) is None
    return visit is last or ended or backwards or (apart and visit is first)
