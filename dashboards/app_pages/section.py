"""Why this number? One track's occupancy, traced to its trains."""

import polars as pl
import streamlit as st

from railcap.reporting.views import occupancy, section
from railcap.tables import Row
from ui import address, correction, parts
from ui.view import View, current


def show(view: View) -> None:
    if not view.has("trains") or not view.has("sections"):
        parts.notice("needs.timetable")
        return
    row = choose_track(view)
    track = row["section_id"], row["track"]
    correction.show_outcome(view, row["section_id"])
    if row["trains"]:
        show_answer(view, row)
    else:
        parts.notice("section.no_trains")
    correction.of_section(view, row["section_id"])
    if row["trains"]:
        show_trains(view, row)
        show_background(view, row)
        show_formulas(view, row)
    show_tracks(view, row)

    hours = view.rows(occupancy.hours(*track))
    if hours.height:
        parts.heading("occupancy.hourly")
        window = view.result.settings.windows[view.window]
        parts.chart(occupancy.hourly_chart(view.language, hours, window), "hours")
        parts.note("occupancy.hourly_note")
    if row["trains"]:
        show_conflicts(view, *track)
        show_delays(view, *track)


def choose_track(view: View) -> Row:
    language = view.language
    sections = {name: name for name in view.values(section.SECTIONS)}
    first = correction.corrected_section(view) or view.one(occupancy.tracks())["section_id"]
    left, right = st.columns(2)
    with left:
        chosen = address.choose(language, "section", language.label("section"), sections, first)
    tracks = view.rows(section.tracks(chosen))
    rows = {f"{chosen}/{row['track']}": row for row in tracks.to_dicts()}
    names = dict(zip(rows, occupancy.track_names(language, tracks), strict=True))
    with right:
        return rows[address.choose(language, "track", language.label("track"), names)]


def show_answer(view: View, row: Row) -> None:
    available = max(row["window_min"] - row["maintenance_min"] - row["fixed_min"], 0)
    cells = parts.cells(row)
    parts.say("section.answer", **cells, available=view.language.cell("occupied_min", available))
    if key_of_range := occupancy.range_key(row):
        parts.say(key_of_range, **cells)
        parts.note("section.range_note")
    if row["rating"] == "more_tracks_likely":
        parts.warn("section.more_tracks")
    elif row["rating"] == "unknown":
        parts.warn("section.unknown")
    elif row["reserve"] is not None:
        key = "section.room" if row["reserve"] >= 0 else "section.excess"
        parts.say(key, **cells, count=abs(row["reserve"]))
        if not key_of_range and (row["reserve"] < 0) != (row["rating"] == "overloaded"):
            parts.note("section.two_tests")
    doubts = {
        "headways": row["assumed_headways"] > 0,
        "tracks": row["tracks_source"] == "assumed",
        "maintenance": row["maintenance_source"] == "assumed" and row["maintenance_min"] > 0,
    }
    made = [view.language.markdown(f"section.doubt.{k}", **cells) for k in doubts if doubts[k]]
    if made:
        st.warning(" ".join([view.language.text("section.doubt.lead"), *made]))


def show_trains(view: View, row: Row) -> None:
    trains = section.trains(view, view.language, row["section_id"], row["track"])
    if trains.is_empty():
        return
    parts.heading("section.trains")
    own_min = row["occupied_min"] - (row["background_min"] or 0)
    parts.say("section.trains_intro", **parts.cells(row | {"occupied_min": own_min}))
    parts.table(trains, f"{view.window}-{row['section']}-trains")
    if row["assumed_headways"]:
        parts.note("section.trains_note")
    for source in ("derived", "observed"):
        if source in trains["charged_source"]:
            parts.note(f"section.about.{source}")


def show_background(view: View, row: Row) -> None:
    if row["background_trains"]:
        parts.heading("section.background")
        parts.say("section.background_intro", **parts.cells(row))
        counts = view.rows(section.background(row["section_id"], row["track"]))
        parts.table(counts, f"{view.window}-{row['section']}-background")


def show_formulas(view: View, row: Row) -> None:
    limits = view.result.settings.capacity
    parts.heading("section.formulas")
    parts.say("section.inputs", **parts.cells(row))
    if row["maintenance_source"]:
        parts.say(f"section.maintenance.{row['maintenance_source']}", **row)
    parts.table(section.formulas(view.language, row), f"{view.window}-{row['section']}-d24")
    parts.note(
        "section.formulas_note",
        column=row["buffer_column"],
        low=view.language.cell("occupancy", limits.adequate_from),
        high=view.language.cell("occupancy", limits.overloaded_above),
    )


def show_tracks(view: View, row: Row) -> None:
    parts.heading("section.tracks")
    tell = parts.warn if row["tracks_source"] == "assumed" else parts.say
    source = row["tracks_source"]
    tell(
        f"section.count.{source if source in ('mapped', 'inferred', 'assumed') else 'declared'}",
        **row,
    )
    if row["tracks_low"] != row["tracks_high"]:
        parts.say("section.count.range", **row)
    if row["tracks_evidence"]:
        evidence = view.language.stored(row["tracks_evidence_phrase"], row["tracks_evidence"])
        parts.say("section.seen", evidence=evidence)


def show_conflicts(view: View, section_id: str, track: int) -> None:
    parts.heading("section.conflicts")
    found = view.rows(section.conflicts(section_id, track))
    if found.is_empty():
        parts.say("section.no_conflicts")
        return
    certain = found.filter(pl.col("certainty") == "conflict").height
    parts.say("section.some_conflicts", certain=certain, doubts=found.height - certain)
    parts.table(found, f"{view.window}-{section_id}-conflicts")


def show_delays(view: View, section_id: str, track: int) -> None:
    parts.heading("section.delays")
    found = view.rows(section.delays(section_id, track))
    if found.is_empty():
        parts.say("section.no_delays")
        return
    mean = found.select(pl.sum("total_min") / pl.sum("trains")).item()
    parts.say("section.some_delays", mean=view.language.cell("per_train_min", mean))
    parts.table(found, f"{view.window}-{section_id}-delays")


show(current())
