"""A line's public timetable: stations down, trains across, in whole minutes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from railcap.clock import DAY_S, in_window
from railcap.reporting.exports.documents import subjects
from railcap.reporting.exports.documents.binder import MARGIN, Binder, Key, batches
from railcap.reporting.exports.documents.paper import A4_TALL, Font
from railcap.reporting.exports.documents.tables import BOLD, PLAIN, Cell, Table, set_tables
from railcap.reporting.exports.request import Request
from railcap.reporting.shared import corridor, line_names
from railcap.reporting.shared.corridor import Corridor
from railcap.reporting.shared.language import Language
from railcap.reporting.views.diagram import traffic
from railcap.tables import Row

# A stop this long gets a row for the arrival too.
_LONG_STOP_S = 120
_KM, _LONGEST_NAME, _EVENT, _TRAIN = 9.5, 46.0, 6.5, 12.0
_SMALL = Font(5)
_PASSES = "|"
_MARKS = {"on_request": "x", "set_down": "◖", "pick_up": "◗", "interpolated": "≈"}


@dataclass(frozen=True)
class Column:
    """A train's calls by their kilometre, from its first stop on the line to its last."""

    train: Row
    calls: dict[float, Row]

    @property
    def ends(self) -> tuple[float, float]:
        return next(iter(self.calls)), next(reversed(self.calls))


def lay_out(request: Request) -> Binder:
    language = request.words
    binder = Binder(request.selection, language, "timetable", A4_TALL)
    named = line_names.named(request.selection, request.trains(), "line")
    trains = named.rows_by_key("train_id", named=True, unique=True)
    for way in subjects.corridors(request):
        columns = list(_columns(request, way, trains))
        tables = [
            table for down in (True, False) for table in _tables(language, way, columns, down=down)
        ]
        marks = {mark for own in columns for at in own.calls for mark in _marks(own, at)}
        keys = ["passes", "minutes", *(name for name in _MARKS if name in marks)]
        keys += ["rough_lengths"] * subjects.has_rough_lengths(way)
        legend = [Key(language.text(f"timetable.key.{name}")) for name in keys]
        set_tables(binder, corridor.title(request.selection, way), legend, tables)
    return binder


def _columns(request: Request, way: Corridor, trains: dict[str, Row]) -> Iterator[Column]:
    """The trains that a passenger can ride along the line, and that set out on it in the window."""
    window = request.window
    for run in traffic.runs(traffic.legs(request.selection, way, with_coupled=True)):
        calls = [_call(run[0], "from"), *(_call(leg, "to") for leg in run)]
        served = [at for at, call in enumerate(calls) if call["serves"]]
        if len(served) < 2:
            continue
        start_s, first = calls[served[0]]["departure_s"], run[served[0]]
        if 0 <= start_s < DAY_S and in_window(start_s, window.start, window.length_s):
            train = trains[first["train_id"]] | {k: first[k] for k in ("train", "category", "kind")}
            yield Column(train, {call["km"]: call for call in calls[served[0] : served[-1] + 1]})


def _call(leg: Row, end: str) -> Row:
    arrival, departure = ("since_s", "start_s") if end == "from" else ("end_s", "until_s")
    facts = {k.removeprefix(f"{end}_"): v for k, v in leg.items() if k.startswith(f"{end}_")}
    return facts | {"arrival_s": leg[arrival], "departure_s": leg[departure]}


def _tables(
    language: Language, way: Corridor, every: Sequence[Column], *, down: bool
) -> Iterator[Table]:
    columns = [own for own in every if (own.ends[0] < own.ends[1]) == down]
    if not columns:
        return
    served = {km for own in every for km, call in own.calls.items() if call["serves"]}
    labels = subjects.kilometres(language, way, min(served) if down else max(served))
    points = way.points.with_columns(label=pl.Series(labels))
    stations = points.filter(pl.col("km").is_in(served)).sort("km", descending=not down).to_dicts()
    name_width = min(max(BOLD.width(own["point"]) for own in stations) + 2, _LONGEST_NAME)
    sides = [_KM, max(name_width, 22), _EVENT]
    room = A4_TALL[0] - 2 * MARGIN - sum(sides)
    across = int(room / _TRAIN)
    rows = [(own, event) for own in stations for event in _events(own["km"], columns)]
    for batch in batches(_in_order(columns), across):
        body = [_row(language, station, event, batch) for station, event in rows]
        origins, destinations = (_beyond(language, batch, end) for end in (0, 1))
        ruled = {len(origins), len(origins) + len(body)}
        ruled |= {
            len(origins) + at + 1 for at, (_, event) in enumerate(rows) if event == "arrival_s"
        }
        yield Table(
            f"{stations[0]['point']} → {stations[-1]['point']}",
            [*sides, *[room / across] * len(batch)],
            _head(language, batch),
            [*origins, *body, *destinations],
            ruled,
        )


def _in_order(columns: Sequence[Column]) -> list[Column]:
    """Each train goes after the last that is ahead of it where the two first share a point."""
    ordered: list[Column] = []
    for column in sorted(columns, key=lambda own: own.calls[own.ends[0]]["departure_s"]):
        behind = (at for at, other in enumerate(ordered) if _is_ahead(column, other))
        ordered.insert(next(behind, len(ordered)), column)
    return ordered


def _is_ahead(one: Column, other: Column) -> bool:
    km = next((km for km in one.calls if km in other.calls), None)
    return km is not None and one.calls[km]["departure_s"] < other.calls[km]["departure_s"]


def _events(km: float, columns: Sequence[Column]) -> list[str]:
    """A station has an arrival row where a train ends or waits, and else just the departure."""
    calls = [(own.calls[km], own.ends) for own in columns if km in own.calls]
    arrives = any(
        km == last or (km != first and call["serves"] and _dwell_s(call) >= _LONG_STOP_S)
        for call, (first, last) in calls
    )
    leaves = not arrives or any(km != last for _, (_, last) in calls)
    return ["arrival_s"] * arrives + ["departure_s"] * leaves


def _dwell_s(call: Row) -> int:
    return int(call["departure_s"] - call["arrival_s"])


def _head(language: Language, columns: Sequence[Column]) -> list[list[Cell]]:
    def row(corner: str, label: str, fact: str, font: Font) -> list[Cell]:
        name = Cell(language.text(f"timetable.{label}") if label else "", PLAIN, "left", span=2)
        return [Cell(corner), name, *(Cell(own.train[fact] or "", font) for own in columns)]

    rows = [row("", "", "category", PLAIN), row("km", "train", "train", BOLD)]
    lines = {own.train["line"] for own in columns} - {None}
    # A line that is named by its route says nothing new, and would not fit.
    if lines and all(PLAIN.width(line) < _TRAIN - 1 for line in lines):
        rows.append(row("", "line", "line", PLAIN))
    return rows


def _beyond(language: Language, columns: Sequence[Column], end: int) -> list[list[Cell]]:
    """Two rows for where trains come from, or go on to, if any does."""
    fact = ("origin", "destination")[end]
    names = [
        "" if own.train[fact] == own.calls[own.ends[end]]["point"] else own.train[fact]
        for own in columns
    ]
    if not any(names):
        return []
    wrapped = [_SMALL.wrap(name.replace("-", "- "), _TRAIN - 1) for name in names]
    return [
        [Cell(), Cell(label, Font(6.5, italic=True), "left", span=2)]
        + [Cell(" ".join(lines[part]).replace("- ", "-"), _SMALL) for lines in wrapped]
        for label, part in ((language.text(f"timetable.{fact}"), slice(1)), ("", slice(1, None)))
    ]


def _row(language: Language, station: Row, event: str, columns: Sequence[Column]) -> list[Cell]:
    font = BOLD if station["kind"] == "station" else PLAIN
    return [
        Cell(station["label"], align="right"),
        Cell(station["point"], font, "left"),
        Cell(language.text("timetable.arrival") if event == "arrival_s" else "", Font(6)),
        *(_time(own, station["km"], event) for own in columns),
    ]


def _time(column: Column, km: float, event: str) -> Cell:
    first, last = column.ends
    if km not in column.calls or km == (first if event == "arrival_s" else last):
        return Cell()
    call = column.calls[km]
    if not call["serves"]:
        return Cell(_PASSES)
    # Nobody should miss a train, or count on a change, for the sake of half a minute.
    minute = call["departure_s"] // 60
    if event == "arrival_s":
        arrival = -(-call["arrival_s"] // 60)
        minute = arrival if km == last else min(arrival, minute)
    marks = "".join(_MARKS[name] for name in _marks(column, km))
    font = replace(PLAIN, points=6.5, bold=column.train["kind"] in ("R", "Ex"))
    return Cell(f"{marks}{minute // 60 % 24}.{minute % 60:02d}", font, "right")


def _marks(column: Column, km: float) -> list[str]:
    call = column.calls[km]
    is_between = km not in column.ends
    applies = {
        "on_request": call["on_request"],
        "set_down": is_between and not call["may_board"],
        "pick_up": is_between and not call["may_alight"],
        "interpolated": call["interpolated"],
    }
    return [name for name in _MARKS if call["serves"] and applies[name]]
