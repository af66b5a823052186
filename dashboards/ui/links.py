"""Links between pages. They carry the language, study, scenario and window along."""

import streamlit as st

from railcap.reporting.shared import escape
from railcap.reporting.views import section
from ui.navigation import file_of
from ui.view import current

_SHARED = ("lang", "study", "scenario", "window")
_SECTION = file_of("section")


def carried(**more: str) -> dict[str, str]:
    shown = st.session_state["shown"]
    return {name: shown[name] for name in _SHARED if name in shown} | more


def to_page(name: str) -> None:
    label = current().language.text(f"{name}.title")
    st.page_link(
        file_of(name), label=label, icon=":material/arrow_forward:", query_params=carried()
    )


def to_section(section_id: str, track: int | None = None, *, named: bool = False) -> None:
    """Labelled as the page is, or else `named` by the section."""
    chosen = {"track": f"{section_id}/{track}"} if track else {}
    st.page_link(
        _SECTION,
        label=escape.markdown(section_id) if named else current().language.text("section.title"),
        icon=":material/arrow_forward:",
        query_params=carried(section=section_id, **chosen),
    )


def open_section(section_id: str) -> None:
    """Names the fullest track too: the page adding it would be a step of the browser's history."""
    track = current().one(section.tracks(section_id))["track"]
    st.switch_page(
        _SECTION, query_params=carried(section=section_id, track=f"{section_id}/{track}")
    )
