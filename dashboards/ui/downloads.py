"""Buttons for the files of `railcap export`. A file is built only when its button is pressed."""

from functools import partial

import streamlit as st

from railcap.reporting.exports import formats
from railcap.reporting.exports.request import Request, Subject
from railcap.reporting.shared.corridor import Corridor
from railcap.warehouse import open_result
from ui.parts import file_name
from ui.view import View, current


def report() -> None:
    with st.container(horizontal=True):
        button("report", ".html", Subject())
        button("workbook", ".xlsx", Subject())


def documents(*subjects: Subject) -> None:
    """Each document as PDF, and as SVG."""
    with st.container(horizontal=True):
        for subject in subjects:
            with st.container(horizontal=True, width="content", gap="xsmall"):
                button(subject.document or "", ".pdf", subject)
                button(subject.document or "", ".svg", subject)


def of_corridor(corridor: Corridor, *names: str) -> None:
    line = corridor.line or corridor.service
    between = None if line else (corridor.path[0], corridor.path[-1])
    documents(*(Subject(name, between, line) for name in names))


def button(name: str, ending: str, subject: Subject) -> None:
    view = current()
    about = (subject.line, subject.station, *(subject.between or ()))
    words = (view.result.path.stem, view.scenario, name, *filter(None, about))
    kind = ending.removeprefix(".").upper()
    is_second = ending == ".svg"
    st.download_button(
        kind if is_second else f"{view.language.text(f'document.{name}')} ({kind})",
        partial(build, view, ending, subject),
        file_name=file_name(*words, ending=ending),
        key=f"download_{name}_{kind.lower()}",
        on_click="ignore",
        type="tertiary" if is_second else "secondary",
        icon=None if is_second else ":material/download:",
    )


def build(view: View, ending: str, subject: Subject) -> bytes:
    """Runs on the click, when the page's own connection is long closed."""
    with open_result(view.result.path) as result:
        request = Request(result, None, view.language.code, view.scenario, subject)
        return formats.WRITERS[ending](request)
