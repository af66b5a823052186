"""A file's rows in one form: a planned time and a delay for the arrival and for the departure."""

import polars as pl

from railcap.clock import DAY_S
from railcap.findings import InputError, Log
from railcap.readers.actuals.layout import ACTUALS, SIDES

_MOMENT = pl.Struct({"day": pl.Date, "clock_s": pl.Int64, "offset_s": pl.Int64})
# Between two times without dates, a train is taken to be late rather than earlier than this.
_EARLIEST_S = -6 * 3600


def uniform_rows(values: pl.DataFrame, label: str, log: Log) -> pl.DataFrame:
    """Planned times count from the midnight of `date`, on the clock that they were written in.

    `is_dated` says whether they came with dates, and `offset_s` is their offset from UTC, if given.
    """
    rows = _by_side(_with_all_columns(_with_bare_times_named(values)))
    planned = pl.coalesce(f"planned_{side}" for side in reversed(SIDES))
    actual = pl.coalesce(f"actual_{side}" for side in reversed(SIDES))
    moment = pl.coalesce(planned, actual).struct
    if "date" not in values.columns:
        rows = rows.with_columns(date=moment["day"])
        if rows.height and not rows["date"].count():
            raise InputError.of("missing_column.date", file=label)
    rows = rows.select(
        *("date", "train", "sequence", "line", "category", "origin", "destination", "row_number"),
        *(column for side in SIDES for column in _plan_and_delay(side)),
        stop="point",
        origin_departure_s=pl.col("origin_departure").struct["clock_s"],
        offset_s=moment["offset_s"],
        is_dated=moment["day"].is_not_null(),
        stops=pl.col("stops").ne_missing("no") & pl.col("event").ne_missing("passing"),
        is_cancelled=pl.col("cancelled").eq_missing("yes")
        | pl.col("event").eq_missing("cancelled"),
        file=pl.lit(label),
    )
    is_nameless = pl.any_horizontal(pl.col("date", "train", "stop").is_null())
    if (nameless := rows.filter(is_nameless)).height:
        first = nameless["row_number"][0]
        log.warning("actuals_unread.row", file=label, row_number=first, amount=nameless.height)
    return rows.remove(is_nameless)


def _with_bare_times_named(values: pl.DataFrame) -> pl.DataFrame:
    """A column `arrival` is the planned time, or the actual one if another is the planned."""
    for side in SIDES:
        absent = [name for name in (f"planned_{side}", f"actual_{side}") if name not in values]
        if absent and side in values:
            values = values.rename({side: absent[0]})
    return values


def _with_all_columns(values: pl.DataFrame) -> pl.DataFrame:
    dtypes: dict[str, pl.DataType] = {"time": _MOMENT, "measure": pl.Int64()}
    rows = values.with_columns(
        pl.lit(None, pl.Date if name == "date" else dtypes.get(column.kind, pl.String)).alias(name)
        for name, column in ACTUALS.columns.items()
        if name not in values
    ).cast({"sequence": pl.Float64})
    if "event" in values:
        return rows
    # A row's only reading is that of its arrival, or at an origin that of its departure.
    only_leaves = pl.col("planned_arrival").is_null() & pl.col("planned_departure").is_not_null()
    return rows.with_columns(
        event=pl.when(only_leaves).then(pl.lit("departure")).otherwise(pl.lit("arrival"))
    )


def _by_side(rows: pl.DataFrame) -> pl.DataFrame:
    """Move what a row says of its one event to the columns of that side."""
    for side, events in (("arrival", ["arrival"]), ("departure", ["departure", "passing"])):
        is_own = pl.col("event").is_in(events)
        rows = rows.with_columns(
            pl.coalesce(f"planned_{side}", pl.when(is_own).then("planned")),
            pl.coalesce(f"actual_{side}", pl.when(is_own).then("actual")),
            pl.coalesce(
                f"{side}_delay_s",
                f"{side}_delay",
                pl.when(is_own).then(pl.coalesce("delay_s", "delay")),
            ),
        )
    return rows


def _plan_and_delay(side: str) -> tuple[pl.Expr, pl.Expr]:
    planned, actual = (pl.col(f"{kind}_{side}").struct for kind in ("planned", "actual"))
    planned_s, actual_s = (
        (own["day"] - pl.col("date")).dt.total_seconds().fill_null(0) + own["clock_s"]
        for own in (planned, actual)
    )
    late_s = actual_s - planned_s - (actual["offset_s"] - planned["offset_s"]).fill_null(0)
    late_s = (
        pl.when(planned["day"].is_not_null(), actual["day"].is_not_null())
        .then(late_s)
        .otherwise((late_s - _EARLIEST_S) % DAY_S + _EARLIEST_S)
    )
    given = pl.col(f"{side}_delay_s")
    return (
        pl.coalesce(planned_s, actual_s - given).alias(f"planned_{side}_s"),
        pl.coalesce(late_s, given).alias(f"{side}_delay_s"),
    )
