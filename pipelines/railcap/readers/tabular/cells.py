"""Numbers and times as people write them. Each parser gives null where it cannot read a cell."""

import re
import unicodedata
from typing import Literal

import polars as pl

from railcap.clock import DAY_S

# Whether `1,395` or `1.395` is a fraction or thousands depends on what the column holds.
# A `measure` is never in the thousands, `people` are whole, and an `amount` may be either.
Meaning = Literal["measure", "people", "amount"]

NO_VALUE = r"(?i)^(?:[-–—.…]+|n/?a|null|none|nan)$"
FORMULA_ERROR = r"^#(?:ERROR|N/A|NENÍ_K_DISPOZICI|[\p{Lu}/_0]+[!?]|#+)$"
PASSES = r"^[|│¦‖<>{}~⁞]+$"
_PLAIN = r"^[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?$"
_FULL_WIDTH = {chr(0xFF10 + digit): str(digit) for digit in range(10)}
_DOUBTFUL = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
# What is cast to a number is matched as [0-9], for \d takes the digits of every script.
_CLOCK = (
    r"(?i)^(?:(?<date>[0-9]{4}-[0-9]{2}-[0-9]{2})[ T])?"
    r"(?:x ?)?(?<h>[0-9]{1,2})[:. ](?<m>[0-5][0-9])"
    r"(?:[:.](?<s>[0-5][0-9](?:[.,][0-9]+)?)|[.,](?<tenths>[0-9])|(?<half> ?½| 5|⁵))?"
    r" ?(?:(?<noon>[ap])\.?m\.?|x)?$"
)
# Excel stores a time past 24:00 as a date just after its epoch. These are the days to add.
_EXCEL_DAYS = {"1900-01-01": 1, "1900-01-02": 2, "1904-01-02": 1, "1904-01-03": 2}


def numbers(text: pl.Series, meaning: Meaning, separator: str | None) -> pl.DataFrame:
    """`value`, and `is_ambiguous` where a comma or point could mark decimals or thousands."""
    text = text.str.replace(r"^[−–]", "-").str.strip_chars_start("'")
    text = text.str.replace_many(_FULL_WIDTH)
    spaced = text.str.contains(r"^[+-]?\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?$")
    text = text.str.replace_all(r"[ '’]", "").zip_with(spaced.fill_null(False), text)
    cell = pl.col("text")
    doubtful = cell.str.contains(_DOUBTFUL)
    plain, ambiguous = cell, pl.lit(False)
    for mark, other in (",.", ".,"):
        grouped = rf"^[+-]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{other}]\d+)?$"
        role = _role_of_mark(text, mark, grouped, meaning, separator)
        is_grouped = cell.str.contains(grouped) & (~doubtful | pl.lit(role == "thousands"))
        bare = cell.str.replace_all(mark, "", literal=True)
        plain = pl.when(is_grouped).then(bare).otherwise(plain)
        if role is None:
            ambiguous |= doubtful & cell.str.contains(mark, literal=True)
    written = plain.str.replace(",", ".", literal=True)
    value = written.cast(pl.Float64, strict=False)
    return pl.DataFrame({"text": text}).select(
        value=pl.when(written.str.contains(_PLAIN), ~ambiguous, value.abs() < 1e15).then(value),
        is_ambiguous=ambiguous & cell.is_not_null(),
    )


def _role_of_mark(
    text: pl.Series, mark: str, grouped: str, meaning: Meaning, separator: str | None
) -> Literal["decimals", "thousands"] | None:
    """What `mark` means before three digits, judged by the other cells. None if they do not say."""
    if meaning == "measure" or (separator is None and mark == "."):
        return "decimals"
    clear = text.filter(~text.str.contains(_DOUBTFUL))
    other = "." if mark == "," else ","
    decimals = clear.str.contains(rf"^[+-]?[\d{other}]*[{mark}]\d+$").any()
    thousands = clear.str.contains(grouped).any()
    if decimals != thousands:
        return "decimals" if decimals else "thousands"
    if decimals:
        return None
    if meaning == "people":
        return "thousands" if mark == "," or separator == ";" else None
    if separator == ",":
        return "thousands" if mark == "," else None
    return None


def train_numbers(text: pl.Series) -> pl.Series:
    """Undo what a spreadsheet's number format does to a train's number: `5 199`, `5.199E+03`."""
    plain = {}
    for cell in text.drop_nulls().unique():
        written = unicodedata.normalize("NFKC", cell)
        if re.fullmatch(r"[1-9]\d{0,2}[ ,.']\d{3}(?:[.,]0+)?", written):
            written = "".join(re.split(r"\D", written)[:2])
        elif exact := re.fullmatch(r"(\d)[.,](\d+)[eE]\+0?(\d)", written):
            # With fewer decimals than its exponent, the number was rounded and cannot be restored.
            is_whole = len(exact[2]) >= int(exact[3])
            written = exact[1] + exact[2][: int(exact[3])] if is_whole else "#ERROR"
        plain[cell] = written
    return text.replace(plain)


def degrees(text: pl.Series) -> pl.Series:
    """Decimal degrees from `50.01`, `N50,014327°`, `75.2 W` or `N50°00'51,578"`."""
    number = r"[0-9]+(?:[.,][0-9]+)?"
    # Fixed-width exports pad with blanks where there are no decimals, or no degrees.
    text = text.str.replace(r'[.,] ?("|″)', "$1").str.replace(r"^([NSEW]) ?°", "${1}0°")
    parts = text.str.extract_groups(
        rf"^(?<before>[NSEW+−-])? ?(?<d>{number}(?:[eE][+-]?[0-9]+)?) ?°? ?"
        rf"(?:(?<m>{number}) ?['′] ?)?"
        rf"(?:(?<s>{number}) ?(?:\"|″|'') ?)?(?<after>[NSEW])?$"
    ).struct.unnest()
    d, m, s = (pl.col(name).str.replace(",", ".").cast(pl.Float64) for name in "dms")
    negative = pl.any_horizontal(pl.col("before", "after").is_in(["S", "W", "-", "−"]))
    value = d + m.fill_null(0) / 60 + s.fill_null(0) / 3600
    return parts.select(pl.when(negative).then(-value).otherwise(value)).to_series()


def times(text: pl.Series, *, from_sheet: bool = False) -> pl.DataFrame:
    """`seconds`; `passes` for `|` or a time in round brackets; `is_bad` for any other text.

    `on_request` is for a time with an x.
    """
    bracketed = text.str.contains(r"^\(.*\)$")
    bare = text.str.replace(r"^\( ?(.*?) ?\)$", "$1")
    # An unformatted Excel time is a fraction of a day. Beside a 0.2535, 0.25 is one as well.
    are_fractions = bool(bare.str.contains(r"^[01][.,]\d{4,}$").any())
    fraction = bare.str.extract(r"^([01](?:[.,][0-9]+)?)$").str.replace(",", ".").cast(pl.Float64)
    if from_sheet:
        # Excel takes a typed 6.10 for a number, and drops its last zero.
        bare = bare.str.replace(r"^(\d{1,2}\.[0-5])$", "${1}0")
        if bare.str.contains(r"^(?:[2-9]|\d\d)\.\d\d$").any():
            bare = bare.str.replace(r"^(\d{1,2})$", "${1}.00")
        elif not are_fractions and not bare.str.contains(r"^\d+[: ]\d\d").any():
            bare = bare.str.replace(r"^0\.\d\d$", "?")
    hour = pl.col("h").cast(pl.Int64)
    afternoon = (pl.col("noon").str.to_lowercase() == "p").cast(pl.Int64)
    clock = (
        pl.col("date").replace_strict(_EXCEL_DAYS, default=0) * DAY_S
        + pl.coalesce(hour % 12 + 12 * afternoon, hour) * 3600
        + pl.col("m").cast(pl.Int64) * 60
        + pl.coalesce(
            pl.col("s").str.replace(",", ".").cast(pl.Float64),
            pl.col("tenths").cast(pl.Int64) * 6,
            pl.col("half").is_not_null().cast(pl.Int64) * 30,
        )
    )
    seconds = pl.coalesce(pl.when(are_fractions).then(pl.col("fraction") * DAY_S), clock)
    cell = pl.col("text")
    parts = bare.str.extract_groups(_CLOCK).struct.unnest()
    return (
        parts.with_columns(text=text, fraction=fraction, bracketed=bracketed)
        .with_columns(seconds=pl.when(seconds < 3 * DAY_S).then(seconds).round().cast(pl.Int64))
        .select(
            "seconds",
            passes=(pl.col("bracketed") | cell.str.contains(PASSES)).fill_null(False),
            is_bad=cell.is_not_null()
            & pl.col("seconds").is_null()
            & ~cell.str.contains(rf"{PASSES}|^[. ]+$|{NO_VALUE}"),
            on_request=pl.col("seconds").is_not_null() & cell.str.contains("(?i)x"),
        )
    )
