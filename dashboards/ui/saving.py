"""The parts of pages that save to the study in view."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from railcap.authoring.source import Changes, Source
from railcap.findings import InputError
from ui import parts, writing
from ui.view import View


def source_of(view: View) -> Source | None:
    """The study that may be written to, or None after a note that says why there is none."""
    if (studies := writing.studies_folder()) is None:
        parts.note("writing.off")
        return None
    if (source := Source.of(view.result, studies)) is None:
        parts.note("writing.no_study", name=view.result.path.stem)
    return source


def save(
    view: View,
    source: Source,
    changes: Changes,
    page: str,
    *,
    memo: object = None,
    **parameters: str,
) -> None:
    files = [path.relative_to(source.folder.parent).as_posix() for path in changes]
    said = view.language.markdown("writing.saved", files=", ".join(files))
    writing.start(partial(source.run_with, changes), said, page, memo=memo, **parameters)


def as_scenario(view: View, changes: Callable[[Source], Changes], name: str) -> None:
    """Offers to add the scenario `name`, which these changes declare, and then compares it."""
    if writing.studies_folder() and (source := source_of(view)):
        label = view.language.text("writing.as_scenario")
        if st.button(label, icon=":material/save:", key=f"save_{name}"):
            st.session_state["remembered"].pop("edits", None)
            try:
                save(
                    view,
                    source,
                    changes(source),
                    "comparison",
                    scenario=name,
                    against=view.scenario,
                )
            except InputError as error:
                writing.refuse(error, view.language)


def run_again(view: View) -> None:
    text = view.language.text
    source = source_of(view)
    if source and st.button(text("writing.again"), help=text("writing.again_help"), key="again"):
        writing.start(source.run, text("writing.ran"), "findings", show="changes")
