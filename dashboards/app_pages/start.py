"""Starts a study from uploaded files. It is the one page that needs no result."""

import datetime as dt
from collections.abc import Sequence
from functools import partial
from itertools import cycle
from pathlib import Path

import streamlit as st
from streamlit.typing import UploadedFile

from railcap.authoring.new_study import Chosen, NewStudy
from railcap.authoring.recognition import ROLES, Recognised, recognise
from railcap.authoring.uploads import Uploads
from railcap.findings import InputError
from railcap.reporting.shared import escape
from railcap.reporting.shared.language import Language
from ui import sidebar, writing


def show(language: Language) -> None:
    if (studies := writing.studies_folder()) is None:
        st.info(language.markdown("writing.off"))
        return
    st.markdown(language.markdown("start.intro"))
    sent = st.file_uploader(
        language.text("start.upload"),
        accept_multiple_files=True,
        key="files",
        label_visibility="collapsed",
    )
    if not sent:
        st.markdown(language.markdown("start.what"))
        return
    st.subheader(language.text("start.files"), anchor=False)
    known = {file.file_id: own for file in sent if (own := look_at(file, language))}
    picked = [(own, choose_use(own, key, language)) for key, own in known.items()]
    used = [(own, chosen) for own, chosen in picked if chosen]
    if used:
        build(studies, used, language)


def look_at(file: UploadedFile, language: Language) -> Recognised | None:
    """Each upload is stored and recognised once. None after a refusal."""
    if "uploads" not in st.session_state:
        st.session_state["uploads"] = Uploads(st.get_option("server.maxUploadSize"))
    seen: dict[str, Recognised] = st.session_state.setdefault("recognised", {})
    try:
        if file.file_id not in seen:
            with st.spinner(language.markdown("start.looking", name=file.name)):
                kept = st.session_state["uploads"].keep(file.name, file.getvalue())
                seen[file.file_id] = recognise(kept)
    except InputError as error:
        st.error(escape.markdown(language.error(error)))
    return seen.get(file.file_id)


def choose_use(own: Recognised, key: str, language: Language) -> Chosen | None:
    with st.container(border=True):
        left, right = st.columns([3, 2], vertical_alignment="center")
        if own.role:
            what = {"role": language.text(f"start.role.{own.role}")}
            what["format"] = language.text(f"start.format.{own.format}")
            said = "start.guessed" if own.is_guess else "start.known"
            left.markdown(language.markdown(said, name=own.file.label, **what))
        elif own.fault:
            cause = language.cause(own.fault)
            left.markdown(language.markdown("start.unreadable", name=own.file.label, cause=cause))
        else:
            left.markdown(language.markdown("start.unknown", name=own.file.label))
        roles = ["none", *(role for role in ROLES if own.may_be(role))]
        role = right.selectbox(
            language.text("start.use_as"),
            roles,
            roles.index(own.role or "none"),
            lambda role: language.text(f"start.role.{role}"),
            key=f"role_{key}",
        )
        if role == "none":
            return None
        return Chosen(own.file, role, choose_headings(own, role, key, language))


def choose_headings(own: Recognised, role: str, key: str, language: Language) -> dict[str, str]:
    gaps = own.gaps(role)
    if not (names := [*gaps.required, *gaps.optional]):
        return {}
    st.caption(language.markdown("start.required" if gaps.required else "start.optional"))
    picked = {
        name: column.selectbox(
            language.text(f"start.column.{name}"),
            gaps.headings,
            None,
            placeholder=language.text("start.pick"),
            key=f"heading_{key}_{role}_{name}",
        )
        for name, column in zip(names, cycle(st.columns(4)))
    }
    return {name: heading for name, heading in picked.items() if heading}


def build(studies: Path, used: Sequence[tuple[Recognised, Chosen]], language: Language) -> None:
    text = language.text
    timetables = [own for own, chosen in used if chosen.role == "timetable"]
    st.subheader(text("start.study"), anchor=False)
    if len(timetables) != 1:
        st.info(language.markdown("start.several" if timetables else "start.no_timetable"))
    left, right = st.columns(2)
    first = timetables[0] if timetables else used[0][0]
    title = left.text_input(
        text("start.name"), first.file.path.stem, 100, key=f"title_{first.file.label}"
    )
    with right:
        date = choose_date(timetables[0], language) if timetables else None
    skips = st.checkbox(text("start.skip"), help=text("start.skip_help"), key="skip_invalid")
    study = NewStudy(title, [chosen for _, chosen in used], date, skips)
    lacking = [
        own.file.label
        for own, chosen in used
        if set(own.gaps(chosen.role).required) - chosen.headings.keys()
    ]
    if st.button(text("start.build"), type="primary", key="build", disabled=bool(lacking)):
        said = language.markdown("start.built", folder=(studies / study.name).resolve())
        # The scenario and window of another study would mean nothing in this one.
        st.session_state["remembered"] = {"lang": language.code}
        writing.start(partial(study.create, studies, sidebar.RESULTS), said, "overview")
    if lacking:
        st.caption(language.markdown("start.lacking", names=", ".join(lacking)))
    else:
        st.caption(language.markdown("start.where", folder=(studies / study.name).resolve()))


def choose_date(timetable: Recognised, language: Language) -> dt.date | None:
    text = language.text
    day = st.radio(
        text("start.day"),
        ["busiest", "own"],
        format_func=lambda option: text(f"start.day_{option}"),
        horizontal=True,
        key="day",
    )
    if day == "busiest":
        return None
    with st.spinner(language.markdown("start.looking", name=timetable.file.label)):
        first, busiest, last = timetable.days or (None, None, None)
    if first:
        st.caption(language.markdown("start.period", first=first, last=last))
    order = "DD.MM.YYYY" if language.code == "cs" else "YYYY-MM-DD"
    return st.date_input(
        text("start.date"), busiest, first, last, format=order, key=f"date_{first}_{last}"
    )


show(st.session_state["language"])
