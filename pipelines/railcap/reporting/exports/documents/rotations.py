"""The rotation plan: a row for each unit, with the trains that it works through the day."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count, pairwise

import polars as pl

from railcap.categories import KIND_OF
from railcap.names import key
from railcap.reporting.exports.documents import subjects
from railcap.reporting.exports.documents.bars import BAR_WIDTH, Bar, Lane, draw_rows, minute
from railcap.reporting.exports.documents.binder import Binder, Key
from railcap.reporting.exports.documents.paper import A3_WIDE, GREY, PALE, Pen
from railcap.reporting.exports.documents.time_axis import HOUR_S, whole_hours
from railcap.reporting.exports.request import Request
from railcap.reporting.shared import line_names
from railcap.reporting.views import rotations
from railcap.tables import Row

# With more units than this, only one line's are drawn.
MOST_UNITS = 80

_STANDS, _RUNS_EMPTY = Pen(0.15, GREY), Pen(0.7, GREY, (1.5, 1))
_OTHER_LINES = Pen(BAR_WIDTH, PALE)
# A day of trains shorter than this is drawn in two halves, so that their labels fit.
_SHORT_TRAIN_S = 25 * 60


def lay_out(request: Request) -> Binder:
    selection, language = request.selection, request.words
    binder = Binder(selection, language, "rotations", A3_WIDE)
    line = _line(request)
    plan = line_names.named(selection, selection.rows(rotations.plan(line)))
    if plan.is_empty():
        return binder
    lines = plan["train_line"].drop_nulls().value_counts().sort("count", "train_line").reverse()
    pens = {
        name: Pen(BAR_WIDTH, colour)
        for name, colour in zip(lines["train_line"], rotations.COLOURS[:-1], strict=False)
    }
    places = pl.concat([plan["origin"], plan["destination"]]).alias("place").value_counts()
    short = abbreviations(places.sort("count", "place", descending=[True, False])["place"])
    rows = [
        Lane(str(number), own["vehicle"][0] or "", list(_bars(own.to_dicts(), pens, short)))
        for (number,), own in plan.group_by("rotation", maintain_order=True)
    ]
    legend = [Key(name, pen) for name, pen in sorted(pens.items())]
    if not set(plan["train_line"]) <= pens.keys():
        legend.append(Key(language.text("rotation_plan.other_lines"), _OTHER_LINES))
    if (plan["empty_km"] > 0).any():
        legend.append(Key(language.text("rotations.empty_run"), _RUNS_EMPTY))
    legend.append(Key(language.text("rotation_plan.key")))
    legend += [Key(f"{short[place]} = {place}") for place in sorted(short, key=short.__getitem__)]

    span = whole_hours(min(plan["departure_s"]) - 600, max(plan["arrival_s"]) + 600)
    are_short = ((plan["arrival_s"] - plan["departure_s"]) < _SHORT_TRAIN_S).sum() > plan.height / 4
    hours = span.length_s // HOUR_S
    parts = span.parts((-(-hours // 2) if are_short and hours > 12 else hours) * HOUR_S)
    units = language.text("rotation_plan.units", units=len(rows))
    subject = f"{line_names.name(selection, line) or language.text('rotation_plan.all')}: {units}"
    draw_rows(binder, subject, legend, rows, parts)
    return binder


def _line(request: Request) -> str:
    """Empty for every line."""
    every = request.selection.rows(rotations.plan(""))
    lines = every["train_line"].drop_nulls()
    if request.subject.line:
        return subjects.known_line(request, request.subject.line, lines.to_list())
    if every["rotation"].n_unique() <= MOST_UNITS or lines.is_empty():
        return ""
    named = lines.filter(~lines.is_in(list(KIND_OF)))
    busiest = str((lines if named.is_empty() else named).mode().min())
    request.note("export.chosen.line", name=line_names.name(request.selection, busiest))
    return busiest


def _bars(
    trains: Sequence[Row], pens: Mapping[str, Pen], short: Mapping[str, str]
) -> Iterator[Bar]:
    """The unit's trains, and between them where it stands."""
    first, last = trains[0], trains[-1]
    yield Bar(
        first["departure_s"] - 300, first["departure_s"], _STANDS, below=short[first["origin"]]
    )
    for train in trains:
        start_s, end_s = train["departure_s"], train["arrival_s"]
        pen = pens.get(train["train_line"], _OTHER_LINES)
        yield Bar(start_s, end_s, pen, train["train"], minute(start_s), minute(end_s))
    for before, after in pairwise(trains):
        places = dict.fromkeys((short[before["destination"]], short[after["origin"]]))
        pen = _RUNS_EMPTY if before["empty_km"] else _STANDS
        yield Bar(before["arrival_s"], after["departure_s"], pen, below="→".join(places))
    yield Bar(last["arrival_s"], last["arrival_s"] + 300, _STANDS, below=short[last["destination"]])


def abbreviations(names: Iterable[str]) -> dict[str, str]:
    """A few letters for each, all different. Earlier names get the plainer ones."""
    short: dict[str, str] = {}
    for name in names:
        first, *rest = [word.capitalize() for word in re.findall(r"[^\W_]+", name)] or ["?"]
        # `key` shortens the words that many names share, such as "hlavní nádraží".
        second = next((word for word in reversed(rest) if len(key(word)) > 3), "")
        choices = chain(
            (first[0] + second[:n] if second else first[: n + 1] for n in (1, 2, 3)),
            (f"{first[:2]}{number}" for number in count(2)),
        )
        short[name] = next(choice for choice in choices if choice not in short.values())
    return short
