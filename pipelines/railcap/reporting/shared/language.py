"""Texts, column labels and formats in English and Czech. `railcap.phrases` gives the syntax."""

import datetime as dt
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

import polars as pl
from babel import Locale, dates, numbers

from railcap.arithmetic import round_half_up
from railcap.clock import format_time
from railcap.findings import Finding, InputError
from railcap.phrases import Entry, Phrase, Wording, entries
from railcap.reporting.shared import escape

# The key of a text, and the values that fill it.
Sentence = tuple[str, dict[str, Any]]

LANGUAGES = {"en": "English", "cs": "Čeština"}
# The plural categories of each language, in the order in which a text lists its forms.
PLURAL_FORMS = {"en": ("one", "other"), "cs": ("one", "few", "other")}
NO_VALUE = "–"

_MINUS = "−"
# English takes ISO dates, which read the same on both sides of the Atlantic.
_DATE_PATTERNS = {"en": "y-MM-dd", "cs": "d. M. y"}
_PHRASE_SUFFIX = "_phrase"


@cache
def catalogue() -> dict[str, Entry]:
    return dict(entries())


@cache
def _locale(code: str) -> Locale:
    return Locale.parse(code)


@cache
def _pattern(decimals: int) -> numbers.NumberPattern:
    return numbers.parse_pattern(f"#,##0.{'0' * decimals}".rstrip("."))


# Tables and tooltips repeat their numbers, and Babel is slow to write each.
@lru_cache(maxsize=20_000)
def _written(value: float, decimals: int, code: str) -> str:
    rounded = round_half_up(abs(value), decimals)
    digits = _pattern(decimals).apply(Decimal(f"{rounded:.{decimals}f}"), _locale(code))
    return f"{_MINUS}{digits}" if value < 0 and rounded else digits


def _spelled_out(name: str) -> str:
    return name.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Language(Wording):
    code: str = "en"

    @property
    def separators(self) -> str:
        """The decimal mark, then the thousands mark."""
        locale = _locale(self.code)
        return numbers.get_decimal_symbol(locale) + numbers.get_group_symbol(locale)

    def text(self, key: str, /, **values: object) -> str:
        """A plain text, its placeholders filled in."""
        return self.fill(catalogue()[key][self.code], values)

    def markdown(self, key: str, /, **values: object) -> str:
        """A text for Markdown. What fills its placeholders stays plain text."""
        return self.fill(catalogue()[key][self.code], values, escape.markdown)

    def optional(self, key: str) -> str | None:
        return self.text(key) if key in catalogue() else None

    def fill(
        self, template: str, values: Mapping[str, object], escaped: Callable[[str], str] = str
    ) -> str:
        """Fill in a page's text. Numbers get two decimals at most, unless it gives a format."""
        pieces: list[str] = []
        for literal, name, spec, conversion in self.parse(template):
            # A name such as "Praha hl.n." brings the sentence's full stop with it.
            has_stop = bool(pieces) and pieces[-1].endswith(".")
            pieces.append(re.sub(r"^(\**)\.(?= |$)", r"\1", literal) if has_stop else literal)
            if name is not None:
                value = self.convert_field(values[name], conversion)
                if isinstance(value, float) and (not spec or "|" in spec):
                    value = self._plain(value)
                pieces.append(escaped(self.format_field(value, spec or "")))
        return "".join(pieces)

    def phrase(self, phrase: Phrase) -> str:
        return self.format_field(phrase, "")

    def stored(self, phrase: str | None, english: str) -> str:
        """A phrase that a result holds as JSON, or else the English stored beside it.

        A result of another version may have no phrase, or one whose key or values have changed.
        """
        try:
            return self.phrase(Phrase.from_json(phrase)) if phrase else english
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            return english

    def with_phrases(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Word each column `x` from its column `x_phrase`, which is dropped."""
        for column in [name for name in rows.columns if name.endswith(_PHRASE_SUFFIX)]:
            name = column.removesuffix(_PHRASE_SUFFIX)
            worded = [self.stored(*pair) for pair in rows[column, name].rows()]
            rows = rows.drop(column).with_columns(pl.Series(name, worded, pl.String))
        return rows

    def finding(self, found: Finding) -> str:
        """Its message, after its file and row."""
        message, place = self.stored(found.phrase, found.message), found.file
        if place and found.row_number is not None:
            place = self.text("findings.place", file=place, row=found.row_number)
        return f"{place}: {message}" if place else message

    def error(self, error: InputError) -> str:
        return "\n".join(map(self.finding, error.findings))

    def cause(self, error: InputError) -> str:
        """Its messages on one line, without their files."""
        return " ".join(self.stored(own.phrase, own.message) for own in error.findings)

    def format_field(self, value: object, format_spec: str) -> str:
        if isinstance(value, Phrase):
            # `shown` is the English for people, where the stored English is a code.
            entry = catalogue()[value.key]
            if self.code == "en" and "shown" in entry:
                return self.vformat(entry["shown"], (), value.values)
        return super().format_field(value, format_spec)

    def value(self, value: object, spec: str) -> str:
        """A number keeps the digits that `format` gives it, and takes this language's marks."""
        if isinstance(value, bool) or not isinstance(value, int | float):
            return format(value, spec) if spec and isinstance(value, str) else self._plain(value)
        written = format(value, spec or ".12g")
        if not math.isfinite(value) or (spec.endswith("d") and "," not in spec):
            return written
        digits = Decimal(written.replace(",", "").removesuffix("%"))
        decimals = max(-int(digits.as_tuple().exponent), 0)
        sign = "+" if written.startswith("+") else ""
        if written.endswith("%"):
            return sign + self.percent(float(digits) / 100, decimals)
        return sign + self.number(float(digits), decimals)

    def plural(self, count: float | str, forms: list[str]) -> str:
        """The form goes by the digits shown, so `count` may be a number that is already written."""
        locale, categories = _locale(self.code), PLURAL_FORMS[self.code]
        try:
            shown = numbers.parse_decimal(self.value(count, "").removeprefix(_MINUS), locale)
        except numbers.NumberFormatError:
            return forms[-1]
        return dict(zip(categories, forms, strict=True)).get(locale.plural_form(shown), forms[-1])

    def number(self, value: float, decimals: int = 0) -> str:
        """Rounded half up, as ratings are, so that 0.675 never reads 0.67 beside `overloaded`."""
        return _written(value, decimals, self.code)

    def percent(self, fraction: float, decimals: int = 0) -> str:
        sign: str = _locale(self.code).percent_formats[None].suffix[0]
        return self.number(fraction * 100, decimals) + sign

    def date(self, day: dt.date) -> str:
        return dates.format_date(day, _DATE_PATTERNS[self.code], _locale(self.code))

    def moment(self, utc: dt.datetime) -> str:
        return f"{self.date(utc.date())} {utc:%H:%M} UTC"

    def window(self, name: str) -> str:
        """A study may name its windows freely; the usual names are translated."""
        return self.optional(f"window.{name}") or name

    def label(self, column: str) -> str:
        """A column's heading, with its D24 symbol and unit."""
        entry = catalogue().get(f"column.{column}", {})
        words = [entry.get(self.code) or _spelled_out(column)]
        if "symbol" in entry:
            words.append(entry["symbol"])
        if "unit" in entry:
            words.append(f"[{entry['unit']}]")
        return " ".join(words)

    def help(self, column: str) -> str | None:
        return self.optional(f"help.{column}")

    def cell(self, column: str, value: object) -> str:
        """A value as people read it, by its column's entry in the catalogue."""
        entry = catalogue().get(f"column.{column}", {})
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            return NO_VALUE
        if isinstance(value, str) and "values" in entry:
            return self.optional(f"{entry['values']}.{value}") or _spelled_out(value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            return self._plain(value)
        match entry.get("format"):
            case "percent":
                return self.percent(value, entry.get("decimals", 0))
            case "time":
                return format_time(value)
            case "digits":
                return str(int(value))
        return self.number(value, entry["decimals"]) if "decimals" in entry else self._plain(value)

    def _plain(self, value: object) -> str:
        match value:
            case bool():
                return self.text("word.true" if value else "word.false")
            case int() | float():
                return self.number(value, next((n for n in (0, 1) if round(value, n) == value), 2))
            case dt.date():
                return self.date(value)
        return NO_VALUE if value is None else str(value)
