"""Where the trains are and when, where they clash, and how tightly they could run."""

import polars as pl
import streamlit as st

from railcap.clock import format_time
from railcap.reporting.shared.corridor import Corridor
from railcap.reporting.views.diagram import compressed, late, traffic
from railcap.reporting.views.diagram.chart import diagram
from railcap.reporting.views.diagram.traffic import TimeRange
from ui import downloads, late_train, parts
from ui.corridor import choose_corridor
from ui.view import View, current

LAYERS = {"occupations": traffic.occupations, "blocking_times": traffic.blocking_times}
PART_S = 2 * 3600


def show(view: View) -> None:
    if not view.has("trains"):
        parts.notice("needs.timetable")
        return
    parts.say("diagram.intro")
    corridor = choose_corridor()
    if corridor is None:
        return
    left, right, _ = st.columns([4, 3, 3])
    with left:
        layers = choose_layers(view, corridor)
    with right:
        span = choose_span(view)
    if "blocking_times" in layers and layers["blocking_times"].is_empty():
        parts.notice("diagram.no_blocking_times")
    legs = traffic.legs(view, corridor)
    shown = traffic.within(legs, span)
    followed = late_train.choose(view, shown)
    conflicts = traffic.conflicts(view, corridor, span, legs)
    parts.say(
        "diagram.summary",
        trains=shown["train_id"].n_unique(),
        conflicts=conflicts.filter(certainty="conflict").height,
        doubts=conflicts.filter(certainty="doubt").height,
    )
    boxes = {name: traffic.within(rows, span) for name, rows in layers.items()}
    chart = diagram(
        view.language,
        corridor,
        span,
        shown,
        layers=boxes,
        conflicts=conflicts,
        extra=None if followed is None else late.paths(followed),
        extra_key="late.path",
    )
    parts.chart(chart, "diagram")
    downloads.of_corridor(corridor, "graph", "timetable", "headways")
    parts.note("diagram.note")
    if (
        guessed := corridor.links.height
        - corridor.links["length_source"].is_in(["declared", "mapped"]).sum()
    ):
        parts.note("diagram.lengths", some=guessed, total=corridor.links.height)

    if followed is not None:
        late_train.explain(followed)

    parts.heading("diagram.conflicts")
    parts.note("diagram.conflicts_note")
    certain_first = conflicts.sort("certainty", maintain_order=True)
    parts.table(certain_first, f"{view.window}-conflicts", traffic.CONFLICT_COLUMNS)

    parts.heading("compressed.title")
    show_compressed(view, corridor, legs, layers)


def choose_layers(view: View, corridor: Corridor) -> dict[str, pl.DataFrame]:
    names = ("none", *LAYERS, "both")
    options = {name: view.language.text(f"diagram.layer.{name}") for name in names}
    chosen = parts.choose("layer", "diagram.layers", options)
    return {name: read(view, corridor) for name, read in LAYERS.items() if chosen in (name, "both")}


def choose_span(view: View) -> TimeRange:
    whole = TimeRange.of(view.result.settings.windows[view.window])
    spans = {format_time(part.start_s): part for part in whole.parts(PART_S)}
    if len(spans) == 1:
        return whole
    options = {"": view.language.text("diagram.whole_window")}
    options |= {start: f"{start}–{format_time(part.end_s)}" for start, part in spans.items()}
    return spans.get(parts.choose("hours", "diagram.hours", options), whole)


def show_compressed(
    view: View, corridor: Corridor, legs: pl.DataFrame, layers: dict[str, pl.DataFrame]
) -> None:
    if corridor.line is None:
        parts.notice("compressed.needs_line")
        return
    figures = view.rows(compressed.figures(corridor.line))
    if figures.is_empty():
        parts.notice("compressed.no_trains")
        return
    parts.say("compressed.intro")
    rows = {row["compressed_run"]: row for row in figures.iter_rows(named=True)}
    row = rows[parts.choose("direction", "column.compressed_run", {name: name for name in rows})]
    cells = parts.cells(row)
    names = ("line_occupancy", "consumption", "occupancy")
    parts.figures({f"compressed.{name}": cells[name] for name in names})
    parts.say("compressed.summary", **cells)
    if row["headway_source"] == "assumed":
        parts.warn("compressed.assumed")
    chart = compressed.compressed_chart(view.language, view, corridor, row, legs, layers)
    parts.chart(chart, "compressed")
    parts.note("compressed.note")
    parts.table(figures, f"{view.window}-compressed", compressed.COLUMNS)


show(current())
