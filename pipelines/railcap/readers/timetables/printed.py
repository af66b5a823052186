"""Printed timetables: stations down the side and trains across, in blocks."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import polars as pl

from railcap import names
from railcap.categories import KIND_OF
from railcap.findings import Log, Where
from railcap.readers.tabular.cells import times
from railcap.readers.tabular.grid import Grid, GridRow
from railcap.readers.tabular.headers import fold, vocabulary
from railcap.readers.tabular.reader import TIME_FIX
from railcap.readers.timetables.layout import PRINTED_ROWS, TIMETABLE
from railcap.readers.timetables.pasted import pasted_rows
from railcap.readers.timetables.runs import FACTS, Call, Run, weekdays
from railcap.settings import Settings

_TRAIN = re.compile(r"(?:([^\W\d]{1,5}) )?([^\W\d]{0,4}\d{1,6}[a-zA-Z]?)")
_TIGHT_TRAIN = re.compile(rf"(?i)({'|'.join(KIND_OF)})(\d{{3,6}})")
_LIKE_TIME = re.compile(r"\(?x?\d{1,2}[:. ]\d\d\b|\d{4}-\d\d-\d\d |0\.\d")
_EVENTS = vocabulary(
    arrival="arr, a, příj, příjezd, an", departure="dep, d, odj, odjezd, ab", either="o, p"
)
_EVENT_SUFFIX = re.compile(
    r"(?i)[ ,]+\(?(arr|dep|arrival|departure|příj(?:ezd)?|odj(?:ezd)?)\.?\)?$"
)
_MOST_LISTED = 20

Cell = tuple[int | None, bool, bool, bool]  # seconds, passes, is_bad, on_request


@dataclass
class _Block:
    """A row of trains, by position, and the rows under it."""

    label: str
    row_number: int
    heading: list[str]
    trains: dict[int, str]
    rows: list[GridRow] = field(default_factory=list)


@dataclass(frozen=True)
class _RowLabel:
    """What stands to the left of a row's times: its name, `arr` or `dep`, and its km."""

    name: str
    event: str | None
    km: str

    @property
    def fact(self) -> str | None:
        """What the row says of each train, if it is not a station's. Z is a station, z is not."""
        return None if re.fullmatch("[A-Z]", self.name) else PRINTED_ROWS.get(fold(self.name))


def printed_columns(grids: Sequence[Grid], settings: Settings, log: Log) -> list[Run] | None:
    """A run for each column of each block. None if this is no printed timetable."""
    runs, own, is_printed = [], log.fork(), False
    for grid in grids:
        rows = grid.rows()
        blocks = _blocks(rows, grid.label, settings)
        if not blocks and grid.separator:
            rows = pasted_rows(grid.text, grid.label, own)
            blocks = _blocks(rows, grid.label, settings)
        is_printed |= bool(blocks)
        parsed = _parsed(blocks, from_sheet=grid.separator is None)
        above = [row for row in rows if not blocks or row[0] < blocks[0].row_number]
        for number, cells in above:
            if blocks and sum(bool(_LIKE_TIME.match(cell)) for cell in cells[1:]) > 1:
                own.error("missing_column.printed", file=grid.label, row_number=number)
                break
        skipped = [number for number, _ in above]
        for block in blocks:
            runs += _read_block(block, parsed, skipped, own)
        if skipped:
            code = "row_skipped.printed_many" if skipped[_MOST_LISTED:] else "row_skipped.printed"
            listed = [str(number) for number in skipped[:_MOST_LISTED]]
            own.info(code, rows=listed, file=grid.label, amount=len(skipped))
    if not is_printed:
        return None
    log.findings += own.findings
    return runs


def _blocks(rows: Sequence[GridRow], label: str, settings: Settings) -> list[_Block]:
    blocks: list[_Block] = []
    own = fold(settings.columns.get(TIMETABLE.name, {}).get("train", "train"))
    last = -1
    for number, cells in rows:
        follows_times = not blocks or any(
            _LIKE_TIME.match(cell) for _, above in blocks[-1].rows for cell in above[1:]
        )
        if trains := _trains(cells, own, may_be_bare=follows_times and number > last + 1):
            blocks.append(_Block(label, number, cells, trains))
        elif blocks:
            blocks[-1].rows.append((number, cells))
        last = number if blocks else -1
    return blocks


def _trains(cells: list[str], keyword: str, *, may_be_bare: bool) -> dict[int, str]:
    """The trains of a heading. One without the word "train" must follow an empty row."""
    filled = {at: cell for at, cell in enumerate(cells) if cell}
    for at, cell in filled.items():
        key, trains = fold(cell), {after: text for after, text in filled.items() if after > at}
        is_exact = key == keyword or TIMETABLE.known.get(key) == "train"
        if at > 3 or any(_LIKE_TIME.match(text) for text in trains.values()):
            continue
        numbered = [bool(_TRAIN.fullmatch(text)) for text in trains.values()]
        if is_exact and re.search(r"\d", "".join(trains.values())) and (any(numbered) or at == 0):
            # Headings such as "km" or "station" may stand between the word and the trains.
            start = next(after for after, text in trains.items() if not _is_label_heading(text))
            return {after: text for after, text in trains.items() if after >= start}
        if (
            {"vlak", "vlaky", "train", "trains"} & {*names.words(cell)}
            and numbered
            and all(numbered)
        ):
            return trains
    trains = {at: cell for at, cell in filled.items() if not _is_label_heading(cell)}
    is_titled = any(TIMETABLE.known.get(fold(cell)) == "point" for cell in filled.values())
    is_bare = (may_be_bare or is_titled) and 0 not in trains
    return trains if is_bare and all(map(_TRAIN.fullmatch, trains.values())) else {}


def _is_label_heading(text: str) -> bool:
    return fold(text) == "km" or TIMETABLE.known.get(fold(text)) == "point"


def _row_label(cells: Sequence[str]) -> _RowLabel:
    events = [_EVENTS[fold(cell)] for cell in cells[1:] if cell.islower() and fold(cell) in _EVENTS]
    worded = [cell for cell in cells if re.search(r"[^\W\d]", cell)]
    # A station may be called A or D, so a lone capital is a name.
    named = [cell for cell in worded if fold(cell) not in _EVENTS or re.fullmatch("[A-Z]", cell)]
    events += [_EVENTS[fold(cell)] for cell in worded if cell not in named]
    name = named[0] if named else ""
    if suffix := _EVENT_SUFFIX.search(name):
        name, events = name[: suffix.start()], [_EVENTS[fold(suffix[1])]]
    km = next((cell for cell in cells if re.fullmatch(r"\d+(?:[.,]\d+)?", cell)), "")
    return _RowLabel(name, events[0] if events else None, km)


def _parsed(blocks: Sequence[_Block], *, from_sheet: bool) -> dict[str, Cell]:
    texts = {
        cell
        for block in blocks
        for _, cells in block.rows
        if not _row_label(cells[: min(block.trains)]).fact
        for cell in cells[min(block.trains) :]
        if cell
    }
    series = pl.Series(sorted(texts), dtype=pl.String)
    return dict(zip(series, times(series, from_sheet=from_sheet).rows(), strict=True))


def _new_run(text: str) -> Run:
    text = re.sub(r"(?<=\d)[ ,.](?=\d{3}$)|(?<=\d)\.0$", "", text)
    match = _TIGHT_TRAIN.fullmatch(text) or _TRAIN.fullmatch(text)
    category, train = match.groups() if match else (None, text)
    return Run(train, "", dict.fromkeys(FACTS) | {"category": category})


def _read_block(block: _Block, parsed: dict[str, Cell], skipped: list[int], log: Log) -> list[Run]:
    start, file = min(block.trains), block.label
    runs = {at: _new_run(text) for at, text in block.trains.items()}
    labels = [_row_label(cells[:start]) for _, cells in block.rows]
    above: _RowLabel | None = None
    for index, (number, cells) in enumerate(block.rows):
        label = labels[index]
        filled = {at: cell for at, cell in enumerate(cells) if at >= start and cell}
        fact = label.fact
        is_timed = any(_LIKE_TIME.match(text) for text in filled.values())
        if fact == "other" and not is_timed:
            skipped.append(number)
            continue
        if fact and fact != "other":
            for at in filled.keys() & runs.keys():
                _set_fact(runs[at], fact, filled[at], log, Where(file=file, row_number=number))
            continue
        read = {at: parsed.get(text, (None, False, True, False)) for at, text in filled.items()}
        is_timed |= any(cell[0] is not None for cell in read.values())
        garbled = [filled[at] for at, cell in read.items() if cell[2]]
        if not is_timed and not (label.name and re.match(r"\(?x?\d", "".join(garbled[:1]))):
            if garbled or not filled:
                skipped.append(number)
            above = label if label.name and not garbled else above
            continue
        name = label.name or _name_from_above(label, above, labels[index + 1 :], file, number, log)
        above = label if label.name else None
        slipped = [
            cell
            for at, cell in enumerate(cells[:start])
            if label.name in cells[:at]
            and _LIKE_TIME.match(cell)
            and fold(block.heading[at]) != "km"
        ]
        slipped += [filled[at] for at, cell in read.items() if at not in runs and cell[0]]
        if slipped:
            log.invalid("unaligned_row.printed", text=slipped[0], file=file, row_number=number)
        for at in sorted(read.keys() & runs.keys()):
            seconds, passes, is_bad, on_request = read[at]
            runs[at].is_faulty |= is_bad or not name or bool(slipped)
            if is_bad:
                log.invalid(
                    "bad_time.printed",
                    train=runs[at].train,
                    text=filled[at],
                    point=name,
                    fix=TIME_FIX,
                    file=file,
                    row_number=number,
                )
            if name and (is_bad or seconds is not None):
                stop = "no" if passes else "yes"
                call = Call(name, seconds, seconds, stop, file, number, on_request=on_request)
                _add(runs[at], call, log)
    _add_distances(runs.values(), _kilometres(block, labels, log))
    for run in runs.values():
        if not run.calls and not run.is_faulty:
            log.warning(
                "empty_column.train", train=run.train, file=file, row_number=block.row_number
            )
    return [run for run in runs.values() if run.calls]


def _add_distances(runs: Iterable[Run], positions: Mapping[str, float]) -> None:
    for run in runs:
        for before, call in pairwise(run.calls):
            start_km, end_km = (positions.get(names.key(own.point)) for own in (before, call))
            if start_km is not None and end_km is not None and start_km != end_km:
                call.km_from = (before.point, round(abs(end_km - start_km), 3))


def _kilometres(block: _Block, labels: Sequence[_RowLabel], log: Log) -> dict[str, float]:
    """Each station's place along the line, from the block's one column headed km."""
    headed = [at for at, cell in enumerate(block.heading) if fold(cell) == "km"]
    if len(headed) != 1:
        return {}
    printed = [
        (names.key(label.name), float(label.km.replace(",", ".")))
        for label, (_, cells) in zip(labels, block.rows, strict=True)
        if label.name and not label.fact and label.km and label.km == cells[headed[0]]
    ]
    values = [km for _, km in printed]
    if values not in (sorted(values), sorted(values, reverse=True)):
        log.info("km_not_used", file=block.label, row_number=block.row_number)
        return {}
    by_station = defaultdict(set)
    for station, km in printed:
        by_station[station].add(km)
    # A station with two is where a ring closes, or another line's kilometres begin.
    return {station: min(own) for station, own in by_station.items() if len(own) == 1}


def _name_from_above(
    label: _RowLabel,
    above: _RowLabel | None,
    below: Sequence[_RowLabel],
    file: str,
    number: int,
    log: Log,
) -> str:
    """A row without a name is the departure from the station above, unless that is in doubt."""
    if above and (label.event or above.event or (label.km and label.km == above.km)):
        return above.name
    if above and not label.km and not (below and below[0].event):
        log.warning("unnamed_row", point=above.name, file=file, row_number=number)
        return above.name
    log.invalid("missing_value.station", file=file, row_number=number)
    return ""


def _set_fact(run: Run, fact: str, text: str, log: Log, where: Where) -> None:
    if text in ("-", "–", "...", "…"):
        return
    if fact == "days":
        run.days = weekdays(text) or ""
        if not run.days:
            log.invalid("bad_value.days", days=text, **where)
            run.is_faulty = True
    elif fact != "units":
        run.facts[fact] = text
    elif match := re.fullmatch(r"([1-9]\d?)(?:[.,]0+)?", text):
        run.facts[fact] = int(match[1])
    else:
        log.invalid("bad_value.printed_units", units=text, **where)
        run.is_faulty = True


def _add(run: Run, call: Call, log: Log) -> None:
    """A station's first time is the arrival and its next the departure."""
    last = run.calls[-1] if run.calls else None
    if last is None or names.key(last.point) != names.key(call.point):
        run.calls.append(call)
        return
    if last.arrival != last.departure != call.departure and not run.is_faulty:
        log.invalid("duplicate_key.three_times", train=run.train, point=call.point, **call.origin)
        run.is_faulty = True
    last.departure = call.departure
    last.on_request |= call.on_request
    if call.stop == "yes":
        last.stop = "yes"
