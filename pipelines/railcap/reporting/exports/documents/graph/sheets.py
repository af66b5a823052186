"""Divides a corridor's day into sheets that can be read, and draws each."""

from collections import defaultdict

import polars as pl

from railcap.reporting.exports.documents import subjects
from railcap.reporting.exports.documents.binder import MARGIN, Binder, Key, Page
from railcap.reporting.exports.documents.graph import paths, points
from railcap.reporting.exports.documents.graph.points import Stretch
from railcap.reporting.exports.documents.paper import A3_WIDE, Pen
from railcap.reporting.exports.documents.time_axis import (
    HOUR_S,
    LABEL_HEIGHT,
    TimeAxis,
    hours_label,
)
from railcap.reporting.exports.request import Request
from railcap.reporting.shared import corridor
from railcap.reporting.shared.corridor import Corridor
from railcap.reporting.shared.language import Language
from railcap.reporting.views.diagram import traffic
from railcap.reporting.views.diagram.traffic import TimeRange

_HOURS_ON_A_SHEET = (6, 4, 3, 2)
# The width that a train needs for its two minutes at a point.
_TRAIN_MM = 6.0
# The height that is not for the points: heading, hours, legend and title block.
_SURROUND_MM = 75.0
_WIDEST_GAP_MM, _PADDING_MM = 30.0, 3.5


def lay_out(request: Request) -> Binder:
    binder = Binder(request.selection, request.words, "graph", A3_WIDE)
    span = TimeRange.of(request.window)
    for way in subjects.corridors(request):
        draw(binder, way, traffic.legs(request.selection, way), span)
    return binder


def draw(
    binder: Binder,
    way: Corridor,
    legs: pl.DataFrame,
    span: TimeRange,
    *,
    only_busiest: bool = False,
) -> None:
    """Add a sheet for each part of the span with trains, or only for the busiest part."""
    width, height = binder.size
    labels = subjects.kilometres(binder.language, way)
    for stretch in points.stretches(way, labels, int((height - _SURROUND_MM) / points.LEAST_GAP)):
        first, last = stretch.points["km"][0], stretch.points["km"][-1]
        own = legs.filter(pl.all_horizontal(pl.col("from_km", "to_km").is_between(first, last)))
        right_side = stretch.names_width + 2 if width > height else 0
        left, right = MARGIN + stretch.side_width, width - MARGIN - right_side
        parts = span.parts(_hours(traffic.within(own, span), right - left) * HOUR_S)
        shown = [(part, rows) for part in parts if (rows := traffic.within(own, part)).height]
        if only_busiest:
            shown = sorted(shown, key=lambda own: -own[1].height)[:1]
        for part, rows in shown:
            legend = _legend(binder.language, way, stretch, rows)
            page = binder.page(corridor.title(binder.selection, way), hours_label(part), legend)
            # A last, shorter part keeps the scale of the others.
            end = left + (right - left) * part.length_s / parts[0].length_s
            _sheet(page, binder.language, stretch, TimeAxis(part, left, end), rows)


def _hours(legs: pl.DataFrame, width: float) -> int:
    """The most that leave room for the trains of the busiest link's busiest hour."""
    link = pl.min_horizontal("from_km", "to_km")
    busiest = max(legs.group_by(link, pl.col("start_s") // HOUR_S).len()["len"], default=0)
    fitting = (hours for hours in _HOURS_ON_A_SHEET if width / hours >= busiest * _TRAIN_MM)
    return next(fitting, _HOURS_ON_A_SHEET[-1])


def _sheet(
    page: Page, language: Language, stretch: Stretch, axis: TimeAxis, legs: pl.DataFrame
) -> None:
    top = page.top + LABEL_HEIGHT
    bottom = min(
        page.bottom - LABEL_HEIGHT, top + 40 + _WIDEST_GAP_MM * (stretch.points.height - 1)
    )
    axis.grid(page.sheet, top, bottom, top - 1.2, bottom + 3.4)
    rows = stretch.rows(top + _PADDING_MM, bottom - _PADDING_MM)
    is_wide = page.sheet.width > page.sheet.height
    points.draw(page.sheet, language, stretch, rows, axis, on_both_sides=is_wide)
    drawn = paths.Paths(page.sheet, axis, rows, set(stretch.points.filter("is_station")["point"]))
    drawn.draw(traffic.runs(legs))


def _legend(language: Language, way: Corridor, stretch: Stretch, legs: pl.DataFrame) -> list[Key]:
    categories: dict[Pen, dict[str, None]] = defaultdict(dict)
    named = legs.select("kind", pl.coalesce("category", "kind").alias("name")).unique().sort("name")
    for kind, pen in paths.PENS.items():
        for name in named.filter(kind=kind)["name"]:
            categories[pen][name] = None
    keys = [Key(", ".join(names), pen) for pen, names in categories.items()]
    applies = {
        "digits": True,
        "half": True,
        "brief": True,
        "operational": True,
        "interpolated": (legs["from_interpolated"] | legs["to_interpolated"]).any(),
        "points": True,
        "assumed_tracks": "assumed" in stretch.links["tracks_source"],
        "rough_lengths": subjects.has_rough_lengths(way),
    }
    return keys + [Key(language.text(f"graph.key.{name}")) for name in applies if applies[name]]
