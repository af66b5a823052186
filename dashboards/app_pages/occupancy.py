"""How full the track is."""

import polars as pl

from railcap.reporting.shared import corridor
from railcap.reporting.shared.ranges import has_range
from railcap.reporting.views import occupancy
from ui import correction, links, parts
from ui.view import View, current


def show(view: View) -> None:
    language, settings = view.language, view.result.settings
    if not view.has("trains"):
        parts.notice("needs.timetable")
        return
    limit = language.cell("occupancy", settings.capacity.overloaded_above)
    parts.say("occupancy.intro", limit=limit)
    lines = corridor.line_labels(view)
    line = parts.choose("line", "column.line", {"": language.text("occupancy.all_lines"), **lines})
    totals = view.one(occupancy.totals(line))
    if not totals["tracks"]:
        parts.notice("occupancy.no_trains")
        return
    tracks = view.rows(occupancy.tracks(line), parts.TABLE_ROWS).filter(pl.col("trains") > 0)

    first = tracks.row(0, named=True)
    lead = "occupancy.surely_fullest" if has_range(first) else "occupancy.fullest"
    parts.say(lead, **parts.cells(first))
    if key := occupancy.range_key(first):
        parts.say(key, **parts.cells(first))
    if tracks["tracks_source"][0] == "assumed":
        parts.warn("occupancy.fullest_assumed")
    links.to_section(tracks["section_id"][0], tracks["track"][0])
    for row in view.rows(occupancy.busiest_unrated(line), 1).to_dicts():
        parts.say(occupancy.unrated_key(row), **parts.cells(row | totals))
    assumed = language.percent(totals["assumed_share"])
    ratings = {f"occupancy.{name}": totals[name] for name in ("overloaded", "adequate", "spare")}
    if totals["unrated"]:
        ratings["occupancy.not_rated"] = totals["unrated"]
    parts.figures({**ratings, "occupancy.assumed_headways": assumed})

    parts.heading("occupancy.ranking")
    fullest = tracks.head(parts.CHART_ROWS)
    parts.chart(occupancy.ranking_chart(language, fullest, settings.capacity), "ranking")
    if totals["with_range"]:
        parts.note("occupancy.ranking_note")

    parts.heading("assumption.title")
    made = [name for name in occupancy.ASSUMPTIONS if totals[name]]
    for name in made:
        counts = {"some": totals[name], "total": totals[occupancy.ASSUMPTIONS[name]]}
        parts.say(f"assumption.{name}", **counts, **settings.capacity.model_dump())
    if not made:
        parts.say("assumption.none")

    if view.has("facts_to_check") and not line:
        correction.of_facts(view)

    parts.heading("occupancy.indicators")
    parts.note("occupancy.indicators_note")
    parts.table(occupancy.tracks(line), f"{view.window}-d24", occupancy.D24_COLUMNS)

    parts.heading("occupancy.hourly")
    keys = {f"{id_}/{track}": (id_, track) for id_, track in tracks["section_id", "track"].rows()}
    names = dict(zip(keys, occupancy.track_names(language, tracks), strict=True))
    chosen = keys[parts.choose("track", "column.section", names)]
    links.to_section(*chosen)
    hours = view.rows(occupancy.hours(*chosen))
    parts.chart(occupancy.hourly_chart(language, hours, settings.windows[view.window]), "hours")
    parts.note("occupancy.hourly_note")

    parts.heading("occupancy.limiting")
    parts.note("occupancy.limiting_note")
    parts.table(occupancy.limiting_sections(line), f"{view.window}-limiting")


show(current())
