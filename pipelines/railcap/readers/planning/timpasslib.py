"""A TimPassLib instance: four files whose columns are known by their position."""

from pathlib import Path
from typing import NamedTuple

import polars as pl

from railcap.findings import InputError, Log
from railcap.readers.tabular.faults import report_rows
from railcap.readers.tabular.grid import read_grids
from railcap.readers.tabular.headers import Column, Layout
from railcap.readers.tabular.reader import typed
from railcap.study import InputFile

# A day in seconds. The search keeps a cost for every tick of the period.
_LONGEST_PERIOD = 86_400

_TEXT = Column("text", required=True)
_ID = Column("code", required=True)
_TICKS = Column("amount", required=True, whole=True)
_LAYOUTS = (
    Layout("Config", {"key": _TEXT, "value": Column("text")}),
    Layout("Events", {"event_id": _ID, "type": _TEXT, "stop_id": _ID}),
    Layout(
        "Activities",
        {
            "activity_index": _ID,
            "type": _TEXT,
            "from_event": _ID,
            "to_event": _ID,
            "lower_bound": _TICKS,
            "upper_bound": _TICKS,
        },
    ),
    Layout("OD", {"origin": _ID, "destination": _ID, "customers": Column("amount", required=True)}),
)
PASSENGER_ACTIVITIES = ("drive", "wait", "change")


class Instance(NamedTuple):
    period: int
    change_penalty: int
    events: pl.DataFrame
    activities: pl.DataFrame
    relations: pl.DataFrame
    files: list[Path]


def is_instance(folder: Path) -> bool:
    return any(_find(folder, name) for name in ("Events", "Activities"))


def read_instance(folder: Path) -> Instance:
    """Raises `InputError` with every fault found."""
    log, tables = Log(), []
    for layout in _LAYOUTS:
        with log.catching():
            tables.append(_read(folder, layout, log))
    if log.errors:
        raise InputError(log.errors)
    config, events, activities, relations = tables
    period = _setting(config, "period_length", 1, None, log)
    penalty = _setting(config, "ean_change_penalty", 0, 0, log)
    events, activities = (
        rows.with_columns(pl.col("type").str.to_lowercase()) for rows in (events, activities)
    )
    _check(events, activities, relations, log)
    if log.errors:
        raise InputError(log.errors)
    files = [path.resolve() for layout in _LAYOUTS if (path := _find(folder, layout.name))]
    return Instance(period, penalty, events, activities, relations, files)


def _find(folder: Path, name: str) -> Path | None:
    files = sorted(folder.iterdir()) if folder.is_dir() else []
    return next((path for path in files if path.name.lower() == f"{name.lower()}.csv"), None)


def _read(folder: Path, layout: Layout, log: Log) -> pl.DataFrame:
    label = f"{layout.name}.csv"
    if (path := _find(folder, layout.name)) is None:
        raise InputError.of("missing_file.timpasslib", file=label)
    grid = read_grids(InputFile(path, label), log)[0]
    rows = grid.cells.remove(pl.col("c0").str.starts_with("#"))
    if len(grid.columns) < len(layout.columns) or rows.is_empty():
        raise InputError.of("missing_column.timpasslib", names=list(layout.columns), file=label)
    # Some copies leave the `#` off the header.
    if not any(char.isdigit() for cell in rows.row(0)[2:] for char in cell or ""):
        rows = rows.slice(1)
    named = dict(zip(layout.columns, grid.columns, strict=False))
    # No digits are grouped here: with the comma as separator, `1.250` is a decimal number.
    return typed(rows.select("row_number", file=pl.lit(label), **named), layout, ",", log)


def _setting(config: pl.DataFrame, key: str, least: int, default: int | None, log: Log) -> int:
    given = config.filter(key=key)["value"].cast(pl.Float64, strict=False).to_list()
    value = given[-1] if given else default
    if value is None or value % 1 or not least <= value <= _LONGEST_PERIOD:
        log.error(
            "bad_value.timpasslib_setting",
            key=key,
            least=least,
            most=_LONGEST_PERIOD,
            file="Config.csv",
        )
        return least
    return int(value)


def _check(
    events: pl.DataFrame, activities: pl.DataFrame, relations: pl.DataFrame, log: Log
) -> None:
    def refuse(variant: str, rows: pl.DataFrame, wrong: pl.Expr, value: str) -> None:
        code = f"bad_value.timpasslib_{variant}"
        report_rows(log, "error", code, rows.filter(wrong), value=pl.col(value))

    refuse("repeated_event", events, ~pl.col("event_id").is_first_distinct(), "event_id")
    refuse("event_type", events, ~pl.col("type").is_in(["arrival", "departure"]), "type")
    for end in ("from_event", "to_event"):
        refuse("unknown_event", activities, ~pl.col(end).is_in(events["event_id"].implode()), end)
    lower = pl.col("lower_bound")
    refuse("bounds", activities, lower > pl.col("upper_bound"), "lower_bound")
    is_negative = pl.col("type").is_in(PASSENGER_ACTIVITIES) & (lower < 0)
    refuse("negative", activities, is_negative, "lower_bound")
    refuse("negative", relations, pl.col("customers") < 0, "customers")
