"""Changes cells of a user's CSV file. Its other lines, headings, encoding and separator stay."""

import csv
import io
import re
from collections.abc import Mapping
from contextlib import suppress

from railcap.findings import InputError, Log
from railcap.readers.files.decoding import encoding_of
from railcap.readers.tabular.grid import parse_grids
from railcap.readers.tabular.headers import Layout, best_header
from railcap.readers.tabular.reader import read_rows
from railcap.settings import Settings
from railcap.study import InputFile

Cells = Mapping[str, str | float]
# With a byte-order mark, by which Excel reads accents rightly.
_UTF_8 = "utf-8-sig"


class TableFile:
    """`rows` are those that a run reads. A file that is not there starts as a bare header."""

    def __init__(self, file: InputFile, layout: Layout, settings: Settings) -> None:
        self.file, log = file, Log(skip_invalid=True)
        required = ",".join(name for name, column in layout.columns.items() if column.required)
        self._data = (
            file.path.read_bytes() if file.path.exists() else f"{required}\n".encode(_UTF_8)
        )
        self._header = best_header(
            parse_grids(self._data, file.label, log), [layout], settings, log
        )
        self.rows = read_rows(self._header, settings, log).to_dicts()
        self._changed: dict[int, Cells] = {}
        self._added: list[Cells] = []

    @property
    def is_changed(self) -> bool:
        return bool(self._changed or self._added)

    def has(self, column: str) -> bool:
        return column in self._header.found

    def change(self, row_number: int, cells: Cells) -> None:
        self._changed[row_number] = {**self._changed.get(row_number, {}), **cells}

    def add(self, cells: Cells) -> None:
        self._added.append(cells)

    def content(self) -> bytes:
        """The file with the changes. A column that it lacks is added on the right."""
        header = self._header
        if header.grid.separator is None:
            raise InputError.of("cannot_write.workbook", file=self.file.label)
        encoding = encoding_of(self._data, self.file.label, Log())
        text = _Lines(self._data.decode(encoding), header.grid.separator)
        at = {name: positions[0] for name, positions in header.found.items()}
        given = (name for cells in (*self._changed.values(), *self._added) for name in cells)
        new = [name for name in dict.fromkeys(given) if name not in at]
        at |= {name: len(header.grid.columns) + index for index, name in enumerate(new)}
        width = max(len(header.grid.columns), max(at.values()) + 1)

        numbers = [header.row_number, *(row["row_number"] for row in self.rows)]
        changed = {**self._changed, header.row_number: {name: name for name in new}}
        for number in numbers:
            if (cells := changed.get(number, {})) or new:
                text.change(number, {at[name]: value for name, value in cells.items()}, width)
        for cells in self._added:
            # Under the last row of data, and so above a total or a footnote.
            text.add(max(numbers), {at[name]: value for name, value in cells.items()}, width)
        with suppress(UnicodeEncodeError):
            return str(text).encode(encoding)
        return str(text).encode(_UTF_8)


class _Lines:
    """A CSV text whose records are reached by the number of their first line."""

    def __init__(self, text: str, separator: str) -> None:
        self._separator = separator
        self._end = "\r\n" if "\r\n" in text else "\n"
        ended = text if text.endswith(("\n", "\r")) else text + self._end
        self._lines = re.findall(r"[^\r\n]*(?:\r*\n|\r)", ended)
        # The records that are rewritten or added to, with the number of lines that each took.
        self._records: dict[int, tuple[str, int]] = {}

    def change(self, number: int, cells: Mapping[int, str | float], width: int) -> None:
        fields, span = self._read(number)
        self._records[number] = self._written(fields, cells, width), span

    def add(self, below: int, cells: Mapping[int, str | float], width: int) -> None:
        span = self._read(below)[1]
        above, _ = self._records.get(below, ("".join(self._lines[below - 1 :][:span]), span))
        self._records[below] = above + self._written([], cells, width), span

    def __str__(self) -> str:
        lines = list(self._lines)
        for number, (text, span) in sorted(self._records.items(), reverse=True):
            lines[number - 1 : number - 1 + span] = [text]
        return "".join(lines)

    def _read(self, number: int) -> tuple[list[str], int]:
        lines = self._lines[number - 1 :]
        reader = csv.reader(lines, delimiter=self._separator, skipinitialspace=True)
        return next(reader), reader.line_num

    def _written(self, fields: list[str], cells: Mapping[int, str | float], width: int) -> str:
        fields = fields + [""] * (width - len(fields))
        for position, value in cells.items():
            fields[position] = value if isinstance(value, str) else self._number(value)
        line = io.StringIO()
        csv.writer(line, delimiter=self._separator, lineterminator=self._end).writerow(fields)
        return line.getvalue()

    def _number(self, value: float) -> str:
        """Where Excel separates by semicolons, it expects decimal commas."""
        digits = f"{round(value, 2):g}"
        return digits.replace(".", ",") if self._separator == ";" else digits
