"""A scenario as a printed timetable: stations down, trains across, a block per line and way."""

import datetime as dt
import io
from collections import defaultdict
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import pairwise

import polars as pl

from railcap.clock import DAY_S, format_time
from railcap.reporting.exports.request import Request
from railcap.tables import Row

Cells = list[str | None]

_FACTS = ("category", "line", "headway_class", "vehicle", "units")
# The reader of printed timetables must know these words, so they are not among the pages' texts.
_CZECH = {
    "train": "vlak",
    "category": "druh",
    "line": "linka",
    "headway_class": "třída",
    "vehicle": "vozidlo",
    "units": "jednotky",
    "note": "poznámka",
    "arr": "příj.",
    "dep": "odj.",
    "No passengers at": "Bez nástupu a výstupu:",
}
_LABEL_COLUMNS = 2


@dataclass
class _Block:
    points: list[str] = field(default_factory=list)
    links: set[tuple[str, str]] = field(default_factory=set)
    trains: list[Row] = field(default_factory=list)

    def runs_along(self, route: tuple[str, ...]) -> bool:
        links = set(pairwise(route))
        return len(self.links & links) > len(self.links & {(b, a) for a, b in links})

    def add(self, route: tuple[str, ...], trains: list[Row]) -> None:
        """Rows are added so that every train's points still read downwards."""
        matcher = SequenceMatcher(None, self.points, route, autojunk=False)
        self.points = [
            point
            for change, start, end, first, last in matcher.get_opcodes()
            for point in (*self.points[start:end], *(route[first:last] * (change != "equal")))
        ]
        self.links |= set(pairwise(route))
        self.trains += trains


def grid(request: Request) -> pl.DataFrame:
    """Every cell as text, with no header."""
    rows = [row for block in _tables(request) for row in (*block, [])][:-1]
    width = max(map(len, rows))
    padded = [row + [None] * (width - len(row)) for row in rows]
    return pl.DataFrame(padded, schema={str(n): pl.String for n in range(width)}, orient="row")


def workbook(request: Request) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": dt.datetime(2000, 1, 1)})
        sheet = book.add_worksheet("Jízdní řád" if request.language == "cs" else "Timetable")
        title = book.add_format({"bold": True, "font_size": 13})
        heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
        plain = book.add_format({"num_format": "@", "shrink": True})
        number = 0
        for block in _tables(request):
            for place, row in enumerate(block):
                style = (title, heading, plain)[min(place, 2)]
                for column, cell in enumerate(row):
                    # As a string, a name that looks like a formula is never run.
                    if cell:
                        sheet.write_string(number + place, column, cell, style)
            number += len(block) + 1
        sheet.set_column(0, 0, 32)
        sheet.set_column(1, 1, 5)
        sheet.freeze_panes(0, _LABEL_COLUMNS)
        sheet.set_landscape()
        sheet.repeat_columns(0, _LABEL_COLUMNS - 1)
    return content.getvalue()


def _tables(request: Request) -> list[list[Cells]]:
    lines: dict[str, dict[tuple[str, ...], list[Row]]] = defaultdict(lambda: defaultdict(list))
    for train in _trains(request):
        route = tuple(call["point"] for call in train["calls"])
        lines[train["line"] or ""][route].append(train)
    tables = []
    for line, routes in sorted(lines.items()):
        blocks: list[_Block] = []
        for route in sorted(routes, key=lambda route: (-len(route), route)):
            block = next((block for block in blocks if block.runs_along(route)), None)
            if block is None:
                blocks.append(block := _Block())
            block.add(route, routes[route])
        tables += [_table(line, block, request.language) for block in blocks]
    return tables or [[[request.result.title]]]


def _trains(request: Request) -> list[Row]:
    """The trains that set out on the day, each with its `calls`."""
    listed = request.trains()
    trains = listed.filter(pl.col("departure_s").is_between(0, DAY_S, closed="left"))
    others = listed.join(trains, on="train", how="anti")
    request.note_count("export.printed.other_day", others.height)
    # Columns with one number would be read as one train.
    turn = pl.int_range(1, pl.len() + 1).over("train")
    request.note_count("export.printed.repeated", trains.filter(turn > 1).height)
    events = request.rows("train_events", "train_id, seq").join(
        trains["train_id", "train"], on="train_id", maintain_order="left"
    )
    stops = pl.col("stops")
    lost = {
        "operational": stops & ~pl.col("serves_passengers"),
        "interpolated": stops & pl.col("is_interpolated"),
        "coupled": pl.col("coupled_to").is_not_null(),
        "renumbered": pl.col("train") != pl.col("train_right"),
    }
    for name, which in lost.items():
        request.note_count(f"export.printed.{name}", events.filter(which)["train_id"].n_unique())
    call = pl.struct(
        "point",
        "arrival_s",
        "departure_s",
        "stops",
        "serves_passengers",
        "is_interpolated",
        "on_request",
    )
    return (
        trains.with_columns(
            train=pl.when(turn > 1).then(pl.format("{}/{}", "train", turn)).otherwise("train")
        )
        .join(events.group_by("train_id").agg(calls=call), on="train_id", maintain_order="left")
        .to_dicts()
    )


def _column(train: Row, points: list[str]) -> dict[int, Row]:
    """The train's calls by their row."""
    column, at = {}, -1
    for call in train["calls"]:
        at = points.index(call["point"], at + 1)
        column[at] = call
    return column


def _table(line: str, block: _Block, language: str) -> list[Cells]:
    def word(text: str) -> str:
        return _CZECH[text] if language == "cs" else text

    columns = [(train, _column(train, block.points)) for train in block.trains]
    # Trains stand in the order in which they reach the row that most of them share.
    busiest = max(range(len(block.points)), key=lambda at: sum(at in own for _, own in columns))
    columns.sort(key=lambda c: (c[1].get(busiest, c[0])["departure_s"], c[0]["train"]))
    trains = [train for train, _ in columns]
    way = f"{block.points[0]} → {block.points[-1]}"
    rows: list[Cells] = [
        [f"{line}: {way}" if line else way],
        [word("train"), None, *(train["train"] for train in trains)],
    ]
    for fact in _FACTS:
        if any(train[fact] for train in trains):
            rows.append([word(fact), None, *(t[fact] and str(t[fact]) for t in trains)])
    spans = [(own, min(own), max(own)) for _, own in columns]
    for at, point in enumerate(block.points):
        shown = [
            own[at]
            if at in own and (own[at]["stops"] or not own[at]["is_interpolated"] or at in ends)
            else None
            for own, *ends in spans
        ]
        if not any(shown):
            continue
        waits = any(call and call["arrival_s"] != call["departure_s"] for call in shown)
        events = {"arrival_s": word("arr"), "departure_s": word("dep")}
        for event, label in events.items() if waits else [("departure_s", None)]:
            cells = (
                _time(call, event) if call else "|" if at in own else None
                for call, (own, _, _) in zip(shown, spans, strict=True)
            )
            rows.append([point, label, *cells])
    closed = [
        ", ".join(c["point"] for c in train["calls"] if c["stops"] and not c["serves_passengers"])
        for train in trains
    ]
    if any(closed):
        notes = (f"{word('No passengers at')} {own}" if own else None for own in closed)
        rows.append([word("note"), None, *notes])
    return rows


def _time(call: Row, event: str) -> str:
    time = format_time(call[event])
    if not call["stops"]:
        return f"({time})"
    return f"x{time}" if call["on_request"] else time
