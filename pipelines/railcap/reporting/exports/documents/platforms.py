"""A station's platform plan: which train stands on which track, and when."""

import polars as pl

from railcap.reporting.exports.documents import subjects
from railcap.reporting.exports.documents.bars import BAR_WIDTH, Bar, Lane, draw_rows, minute
from railcap.reporting.exports.documents.binder import Binder, Key
from railcap.reporting.exports.documents.paper import A3_WIDE, Pen
from railcap.reporting.exports.documents.time_axis import HOUR_S
from railcap.reporting.exports.request import Request
from railcap.reporting.shared.language import Language
from railcap.reporting.views import through_running
from railcap.reporting.views.diagram.traffic import TimeRange
from railcap.tables import Row

# A track with more stays in an hour needs a wider hour for their numbers.
_BUSY_STAYS = 3


def lay_out(request: Request) -> Binder:
    selection, language = request.selection, request.words
    binder = Binder(selection, language, "platforms", A3_WIDE)
    declared = dict(selection.rows(through_running.STATIONS).iter_rows())
    if not declared:
        return binder
    if request.subject.station:
        station = subjects.known(request, "unknown_point", request.subject.station, list(declared))
    else:
        station = next(iter(declared))
        request.note("export.chosen.station", name=station)
    plan = through_running.station_plan(selection, station, request.window)
    pens = {kind: Pen(BAR_WIDTH, colour) for kind, colour in through_running.STAY_COLOURS.items()}
    rows = []
    for _, stays in plan.stays.sort("track", "from_s").group_by("track", maintain_order=True):
        bars = [_bar(stay, pens[stay["kind"]]) for stay in stays.to_dicts()]
        name, remark = _track(language, stays.row(0, named=True), declared[station])
        first, *others = _apart(bars)
        rows.append(Lane(name, remark, first))
        rows += [Lane(name, language.text("platforms.at_once"), own) for own in others]

    rules = request.result.settings.platforms
    used = set(plan.stays["kind"])
    legend = [Key(language.cell("stay_kind", k), pen) for k, pen in pens.items() if k in used]
    notes = ["labels", "named" if plan.has_named_tracks else "fewest", "assumed"]
    legend += [Key(language.text(f"platforms.key.{name}", **rules.model_dump())) for name in notes]
    hourly = plan.stays.group_by("track", pl.col("from_s") // HOUR_S).len()["len"]
    hours = 3 if max(hourly, default=0) > _BUSY_STAYS else 6
    parts = TimeRange.of(request.window).parts(hours * HOUR_S)
    draw_rows(binder, station, legend, rows, parts)
    return binder


def _track(language: Language, stay: Row, platforms: int | None) -> tuple[str, str]:
    """Its name, and a remark if the station has no such track."""
    if "station_track" in stay:
        return stay["station_track"] or language.text("stations.no_track"), ""
    is_lacking = platforms is not None and stay["track"] > platforms
    return f"({stay['track']})", language.text("platforms.lacking") if is_lacking else ""


def _apart(bars: list[Bar]) -> list[list[Bar]]:
    """A timetable may put two trains on one track at once. Neither may hide the other."""
    lanes: list[list[Bar]] = []
    for bar in bars:
        if free := next((own for own in lanes if own[-1].end_s <= bar.start_s), None):
            free.append(bar)
        else:
            lanes.append([bar])
    return lanes


def _bar(stay: Row, pen: Pen) -> Bar:
    trains = dict.fromkeys(filter(None, (stay["arriving_train"], stay["departing_train"])))
    arrival, departure = minute(stay["arrival_s"]), minute(stay["departure_s"])
    return Bar(
        stay["from_s"],
        stay["until_s"],
        pen,
        above=" → ".join(trains),
        before="" if stay["arrival_s"] == stay["departure_s"] else arrival,
        after=departure,
    )
