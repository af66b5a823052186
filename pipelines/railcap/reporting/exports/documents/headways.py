"""Headway matrices: for each track, the least time from one kind of train to the next."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from railcap.reporting.exports.documents import subjects
from railcap.reporting.exports.documents.binder import MARGIN, Binder, Key, batches
from railcap.reporting.exports.documents.paper import A4_TALL, SHADE, Font, Pen
from railcap.reporting.exports.documents.tables import BOLD, PLAIN, Cell, Table, set_tables
from railcap.reporting.exports.request import Request
from railcap.reporting.shared import corridor
from railcap.reporting.shared.corridor import Corridor
from railcap.reporting.shared.language import Language
from railcap.selection import Selection
from railcap.separation.gaps import HEADWAY_SOURCES, Separation
from railcap.tables import Row

# Letters, so that the source can be told in black and white. A declared value has none.
_SOURCE_MARKS = dict(zip(HEADWAY_SOURCES, ("", "ᵃ", "ᵇ", "ᶜ", "ᵈ"), strict=True))
_ASSUMED_FILL = "#FFF3D6"
_SIDES, _COLUMN = (36.0, 12.0, 12.0, 15.0), 16.0
_SMALL = Font(6)


def lay_out(request: Request) -> Binder:
    language = request.words
    binder = Binder(request.selection, language, "headways", A4_TALL)
    for way in subjects.corridors(request):
        matrices = list(of_corridor(request.selection, way))
        tables = [table for own in matrices for table in _tables(language, *own)]
        sources = {source for *_, cells in matrices for row in cells for _, source in row}
        legend = [Key(language.text(f"headways.key.{name}")) for name in ("cell", "pattern", "run")]
        legend += [
            Key(
                f"{mark} {language.text(f'headways.source.{source}')}".strip(),
                Pen(2.4, _ASSUMED_FILL) if source == "assumed" else None,
            )
            for source, mark in _SOURCE_MARKS.items()
            if source in sources
        ]
        set_tables(binder, corridor.title(request.selection, way), legend, tables)
    return binder


def of_corridor(
    selection: Selection, way: Corridor
) -> Iterator[tuple[list[Row], list[list[tuple[float, str]]]]]:
    """For each track, its typical runs, and the minutes and their source from each to each.

    A typical run is the one of median running time among those of a class, pattern and direction.
    """
    sections = way.sections.unique("section_id", keep="first", maintain_order=True)
    ids = sections["section_id"]
    runs = selection.table("occupations", section_id=ids)
    separation = Separation(
        runs,
        selection.table("links", section_id=ids),
        selection.table("headways"),
        selection.table("operating_intervals"),
        selection.table("blocking_times", section_id=ids),
        selection.table("observed_gaps", section_id=ids),
        selection.result.settings.capacity,
    )
    kind = ["section_id", "track", "forward", "headway_class", "pattern"]
    freight_last = ~pl.col("headway_class").is_in(["fast", "stopping"])
    typical = (
        runs.with_row_index("row")
        .filter("is_through")
        .join(sections.with_row_index("place"), on="section_id")
        .join(selection.table("sections", "section_id, tracks", section_id=ids), on="section_id")
        .with_columns(run_s=pl.col("exit_s") - pl.col("entry_s"), trains=pl.len().over(kind))
        .sort("run_s", "train_id", "seq")
        .filter(pl.int_range(pl.len()).over(kind) == pl.col("trains") // 2)
        .sort("place", "track", pl.col("forward") != pl.col("along"), freight_last, *kind[3:])
    )
    for _, own in typical.group_by("place", "track", maintain_order=True):
        rows = own["row"].to_numpy().astype(np.int64)
        gaps = separation.between(np.repeat(rows, len(rows)), np.tile(rows, len(rows)))
        cells = [
            (float(seconds) / 60, HEADWAY_SOURCES[source])
            for seconds, source in zip(gaps.seconds, gaps.source, strict=True)
        ]
        yield own.to_dicts(), [list(row) for row in batches(cells, len(rows))]


def _tables(
    language: Language, runs: Sequence[Row], cells: Sequence[Sequence[tuple[float, str]]]
) -> Iterator[Table]:
    first = runs[0]
    is_two_way = any(run["forward"] != first["forward"] for run in runs)
    title = language.text(
        "headways.both_ways" if is_two_way else "headways.one_way",
        start=first["entry_point"],
        end=first["exit_point"],
    )
    # On one or two tracks the direction says enough, and our numbers are not the railway's.
    if first["tracks"] > 2:
        title += f" ({first['track']}/{first['tracks']})"

    def name(run: Row) -> str:
        return language.optional(f"headways.class.{run['headway_class']}") or run["headway_class"]

    def pattern(run: Row) -> str:
        arrow = " →" if run["forward"] == first["forward"] else " ←"
        return str(run["pattern"] + arrow * is_two_way)

    def label(key: str, span: int = 1) -> Cell:
        return Cell(language.text(f"headways.{key}"), _SMALL, span=span)

    across = int((A4_TALL[0] - 2 * MARGIN - sum(_SIDES)) / _COLUMN)
    for shown in batches(range(len(runs)), -(-len(runs) // -(-len(runs) // across))):
        head = [
            [label("first", 4), label("second" if len(shown) > 1 else "second_short", len(shown))],
            [label("kind", 2), label("trains"), label("run")]
            + [Cell(name(runs[at]), _SMALL) for at in shown],
            [Cell(span=2), Cell(), Cell("min", _SMALL)]
            + [Cell(pattern(runs[at]), BOLD) for at in shown],
        ]
        body = [
            [
                Cell(name(run), PLAIN, "left", SHADE),
                Cell(pattern(run), BOLD, fill=SHADE),
                Cell(language.number(run["trains"]), align="right"),
                Cell(language.number(run["run_s"] / 60, 1), align="right"),
                *(_headway(language, *row[at]) for at in shown),
            ]
            for run, row in zip(runs, cells, strict=True)
        ]
        yield Table(title, [*_SIDES, *[_COLUMN] * len(shown)], head, body, set(range(len(body))))


def _headway(language: Language, minutes: float, source: str) -> Cell:
    is_assumed = source == "assumed"
    return Cell(
        language.number(minutes, 1) + _SOURCE_MARKS[source],
        Font(7, italic=is_assumed),
        fill=_ASSUMED_FILL if is_assumed else None,
    )
