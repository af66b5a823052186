"""What people call a line of trains. A result keeps CZPTT's code, such as 1007 for S7."""

import re

import polars as pl

from railcap.reporting.shared.queries import query
from railcap.selection import Selection

# A code's last two digits are the line's number, and its range gives the letter.
_CZPTT_RANGES = (
    (1, 7, "Ex"),  # long-distance
    (8, 31, "R"),
    (32, 32, "Ex"),
    (33, 33, "R"),
    (1001, 1099, "S"),  # Prague and Central Bohemia
    (1101, 1199, "R"),
    (3101, 3199, "S"),  # South Bohemia
    (3201, 3299, "P"),  # Plzeň
    (4001, 4099, "U"),  # Ústí nad Labem
    (5001, 5099, "L"),  # Liberec
    (5201, 5299, "V"),  # Hradec Králové
    (6001, 6099, "S"),  # South Moravia
    (8001, 8059, "S"),  # Moravia-Silesia
    (8060, 8099, "R"),
)
# The columns of pages and reports that hold a line of trains, or several. A plain `line` is
# a railway line.
_COLUMNS = frozenset(
    (
        "train_line",
        "takt_line",
        "takt_lines",
        "takt_from_line",
        "takt_to_line",
        "first_line",
        "second_line",
        "joined_lines",
        "unpaired_lines",
        "paired_line",
        "paired_with",
    )
)
_BETWEEN_LINES = re.compile("(, | – )")


def of_czptt(code: str) -> str:
    """A code outside the known ranges stays as it is."""
    number = int(code) if code.isdecimal() else 0
    letters = (letter for first, last, letter in _CZPTT_RANGES if first <= number <= last)
    return next((f"{letter}{number % 100}" for letter in letters), code)


def by_code(selection: Selection) -> dict[str, str]:
    """Only the lines that have a code. Several regions may use one name."""
    return {code: of_czptt(code) for code in selection.values(query("line_names/coded"))}


def name(selection: Selection, line: str) -> str:
    return by_code(selection).get(line, line)


def named(selection: Selection, rows: pl.DataFrame, *also: str) -> pl.DataFrame:
    """The rows with names for codes, in the usual columns of lines and in those of `also`."""
    columns = [c for c in rows.columns if (c in _COLUMNS or c in also) and rows[c].count()]
    if not columns or not (names := by_code(selection)):
        return rows

    def reworded(lines: str) -> str:
        return "".join(names.get(piece, piece) for piece in _BETWEEN_LINES.split(lines))

    return rows.with_columns(pl.col(columns).map_elements(reworded, pl.String))


def with_ends(line: str | None, start: str, end: str) -> str:
    """A line that is named after its ends says them once."""
    is_named = line and not (start in line and end in line)
    return f"{line}: {start} – {end}" if is_named else f"{start} – {end}"


def labels(selection: Selection) -> dict[str, str]:
    """Each passenger line's name and ends, which tell Prague's S2 from Brno's."""
    names = by_code(selection)
    return {
        line: with_ends(names.get(line, line), start, end)
        for line, start, end in selection.rows(query("line_names/ends")).rows()
    }
