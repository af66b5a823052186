"""The form that corrects a section, and the section's figure before and after."""

from dataclasses import dataclass

import streamlit as st

from railcap.authoring import corrections
from railcap.authoring.source import Source
from railcap.findings import InputError
from railcap.reporting.views import occupancy, section
from railcap.tables import Row
from ui import parts, saving, writing
from ui.view import View


@dataclass(frozen=True)
class _Before:
    """A correction may join or split sections, so `points` finds this one's successors."""

    view: tuple[str, str]
    points: list[str]
    fullest: dict[str, Row]


def of_section(view: View, section_id: str) -> None:
    with st.expander(view.language.text("correction.title"), icon=":material/edit:"):
        if source := saving.source_of(view):
            _form(view, source, section_id)


def of_facts(view: View, limit: int | None = None) -> None:
    """The list of facts to check, and the form for any section in it."""
    facts = view.rows(occupancy.FACTS, limit)
    parts.heading("report.table.facts")
    parts.note("facts.note")
    parts.table(facts, "facts", occupancy.FACT_COLUMNS)
    with st.expander(view.language.text("correction.of_facts"), icon=":material/edit:"):
        if source := saving.source_of(view):
            listed = facts["section_id"].head(parts.TABLE_ROWS)
            _form(view, source, st.selectbox(view.language.label("section"), listed, key="fact"))


def _form(view: View, source: Source, section_id: str) -> None:
    language, now = view.language, view.one(section.tracks(section_id))
    has_matrix = corrections.is_matrix(corrections.declared_headways(view, section_id))
    cells = parts.cells(now)
    with st.form(f"correction_{section_id}", border=False, enter_to_submit=False):
        parts.say("correction.intro", section=section_id)
        left, middle, right = st.columns(3)
        tracks = left.number_input(
            language.text("correction.tracks"),
            1,
            8,
            None,
            placeholder=language.text("correction.now_tracks", **cells),
            key="correct_tracks",
        )
        speed = middle.number_input(
            language.text("correction.speed"),
            5,
            400,
            None,
            step=5,
            placeholder=language.text("correction.now", value=cells["max_speed_kmh"])
            if now["max_speed_kmh"]
            else language.text("correction.unknown"),
            key="correct_speed",
        )
        headway = right.number_input(
            language.text("correction.headway"),
            0.5,
            120.0,
            None,
            step=0.5,
            format="%g",
            help=language.text("correction.headway_help"),
            placeholder=language.text("correction.matrix") if has_matrix else None,
            disabled=has_matrix,
            key="correct_headway",
        )
        is_sent = st.form_submit_button(
            language.text("correction.save"), type="primary", key="correct"
        )
    if is_sent and (tracks or speed or headway):
        _save(view, source, corrections.Correction(section_id, tracks, speed, headway))
    elif is_sent:
        parts.warn("correction.empty")


def _save(view: View, source: Source, correction: corrections.Correction) -> None:
    section_id = correction.section_id
    try:
        changes = corrections.changes_for(correction, view, source)
    except InputError as error:
        writing.refuse(error, view.language)
        return
    links = view.table("links", "from_point, to_point", section_id=section_id)
    before = _Before(
        (str(view.result.path), view.scenario),
        [*links["from_point"], *links["to_point"]],
        section.fullest_tracks(view, section_id),
    )
    # Without a section to remember, the section page opens on the corrected one.
    st.session_state["remembered"].pop("section", None)
    saving.save(view, source, changes, "section", memo=before)


def _before(view: View) -> _Before | None:
    memo = writing.last_memo()
    if isinstance(memo, _Before) and memo.view == (str(view.result.path), view.scenario):
        return memo
    return None


def corrected_section(view: View) -> str | None:
    """The section that was last corrected, or its fullest part if it is now split."""
    if not (before := _before(view)):
        return None
    found = view.table("links", "section_id", from_point=before.points, to_point=before.points)
    ids = found["section_id"].unique().sort().to_list()
    return max(ids, key=lambda own: view.one(section.tracks(own))["occupancy"] or 0, default=None)


def show_outcome(view: View, section_id: str) -> None:
    if not (before := _before(view)) or section_id != corrected_section(view):
        return
    sides = {"before": before.fullest[view.window], "after": view.one(section.tracks(section_id))}
    for column, (side, row) in zip(st.columns(2, border=True), sides.items(), strict=True):
        with column:
            figure = section.figure(view.language, row)
            st.metric(view.language.text(f"correction.{side}"), figure)
            parts.note("correction.facts", **parts.cells(row))
