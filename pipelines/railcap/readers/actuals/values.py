"""The cells of records as values. Each distinct cell is parsed once."""

from collections.abc import Callable

import polars as pl

from railcap.findings import InputError, Log
from railcap.readers.actuals.layout import ACTUALS
from railcap.readers.tabular import cells
from railcap.readers.tabular.headers import Layout
from railcap.readers.tabular.reader import typed

_DATE = r"[0-9]{1,4}[-./] ?[0-9]{1,2}[-./] ?[0-9]{1,4}|[0-9]{1,2}[- ]?\p{L}{3}[- ]?[0-9]{4}"
_MOMENT = (
    rf"^(?:(?<date>{_DATE})(?:T|,? ))?(?<clock>.*?)"
    r"(?: ?(?<utc>Z|UTC)| ?(?<sign>[+-])(?<hours>[01][0-9]):?(?<minutes>[0-5][0-9])?)?$"
)
_DATE_FORMATS = ("%Y-%m-%d", "%Y%m%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y", "%d%b%Y")
_DURATION = r"^([+-]?)([0-9]+):([0-5][0-9]):([0-5][0-9])$"


def parsed(text: pl.DataFrame, label: str, log: Log) -> pl.DataFrame:
    """Each column as its values. A time is a struct of `day`, `clock_s` and `offset_s`.

    A cell that cannot be read is null, with a warning. If no cell of a column can, it is an error.
    """
    rows = text.select("row_number")
    for name in text.columns[1:]:
        column = text[name]
        distinct = column.unique().drop_nulls()
        written = _as_text(distinct)
        values = _parser(name, label)(written)
        lookup = pl.DataFrame({"cell": distinct, "value": values, "written": written})
        own = column.to_frame("cell").join(lookup, on="cell", how="left", maintain_order="left")
        rows = rows.with_columns(own["value"].alias(name))
        if (written.is_not_null() & values.is_null()).any():
            unread = own.with_columns(text["row_number"]).filter(
                pl.col("written").is_not_null(), pl.col("value").is_null()
            )
            about = {"column": name, "value": unread["written"][0], "amount": unread.height}
            report = log.warning if values.count() else log.error
            report("actuals_unread", file=label, row_number=unread["row_number"][0], **about)
    return rows


def _as_text(column: pl.Series) -> pl.Series:
    """Parquet has types of its own. Blanks and words for "no value" become null."""
    if column.dtype == pl.Duration:
        seconds = column.dt.total_seconds()
        parts = (seconds.abs() // 3600, seconds.abs() // 60 % 60, seconds.abs() % 60)
        hours, minutes, rest = (part.cast(pl.String).str.zfill(2) for part in parts)
        sign = (seconds < 0).replace_strict({True: "-", False: ""})
        column = sign + hours + ":" + minutes + ":" + rest
    text = column.cast(pl.String).str.replace_all(r"\s+", " ").str.strip_chars()
    is_blank = (text == "") | text.str.contains(cells.NO_VALUE)
    return pl.select(pl.when(~is_blank).then(text)).to_series()


def _parser(name: str, label: str) -> Callable[[pl.Series], pl.Series]:
    if name == "date":
        return lambda text: _dates(text.str.extract(rf"^({_DATE}|[0-9]{{8}})(?:$|[T ,.])"), label)
    if ACTUALS.columns[name].kind == "time":
        return lambda text: _moments(text, label)
    if "delay" in name:
        return lambda text: _delays_s(text, 1 if name.endswith("_s") else 60)
    return lambda text: _plain(text, name)


def _plain(text: pl.Series, name: str) -> pl.Series:
    """As in any other input table."""
    rows = text.to_frame(name).with_row_index("row_number").with_columns(file=pl.lit(""))
    values = typed(rows, Layout(ACTUALS.name, {name: ACTUALS.columns[name]}), ",", Log())
    return rows.select("row_number").join(values, "row_number", "left", maintain_order="left")[name]


def _delays_s(text: pl.Series, unit_s: int) -> pl.Series:
    number = cells.numbers(text.str.replace(r"(?i) ?min\.?$", ""), "measure", ",")["value"]
    sign, *parts = (text.str.extract(_DURATION, group) for group in range(1, 5))
    hours, minutes, seconds = (part.cast(pl.Float64) for part in parts)
    duration = (hours * 3600 + minutes * 60 + seconds) * (1 - 2 * (sign == "-").cast(pl.Int8))
    return (number * unit_s).fill_null(duration).round().cast(pl.Int64, strict=False)


def _dates(text: pl.Series, label: str) -> pl.Series:
    """By the format that reads most of them. Only slashes leave day and month in doubt."""
    distinct = text.unique().drop_nulls().sort()
    plain = distinct.str.replace_all(r"[-./] ?", "-").str.replace(r"[- ](\p{L}{3})[- ]", "$1")
    has_slashes = distinct.str.contains("/").any()
    readings = []
    for form in _DATE_FORMATS:
        if has_slashes or not form.startswith("%m"):
            dates = plain.str.to_date(form, strict=False)
            readings.append(pl.select(pl.when(dates.dt.year() > 1900).then(dates)).to_series())
    best, second, *_ = sorted(readings, key=lambda dates: -dates.count())
    if best.count() == second.count() and (differ := distinct.filter(best != second)).len():
        raise InputError.of("bad_value.day_or_month", value=differ[0], file=label)
    return text.replace_strict(distinct, best, default=None, return_dtype=pl.Date)


def _moments(text: pl.Series, label: str) -> pl.Series:
    parts = text.str.extract_groups(_MOMENT).struct.unnest()
    clocks = parts["clock"].unique().drop_nulls()
    seconds = cells.times(clocks.str.replace(r"^([0-9]{1,2})([0-5][0-9])$", "$1:$2"))["seconds"]
    ahead = pl.col("hours").cast(int) * 3600 + pl.col("minutes").cast(int).fill_null(0) * 60
    clock_s = pl.col("clock").replace_strict(clocks, seconds, default=None, return_dtype=pl.Int64)
    moments = parts.select(
        day=_dates(parts["date"], label),
        clock_s=clock_s,
        offset_s=pl.when(pl.col("utc").is_not_null())
        .then(0)
        .otherwise(pl.when(sign="-").then(-ahead).otherwise(ahead)),
    )
    return moments.select(
        pl.when(pl.col("clock_s").is_not_null()).then(pl.struct(pl.all()))
    ).to_series()
