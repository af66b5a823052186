"""Runs the optimiser on the scenario in view, shows what it gains, and offers to save that."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

import railcap
from railcap.authoring.source import Changes, Source
from railcap.findings import InputError
from railcap.reporting.shared import escape
from railcap.reporting.views import what_if
from ui import parts, saving
from ui.view import View

# The solvers load only when asked for, as the page must not wait for them.
if TYPE_CHECKING:
    from railcap.planning.optimiser.design.proposal import Proposal

# With 0 the search ends by itself.
SECONDS = (0, 60, 300)
_FOUND = "best_minutes"


def show(view: View) -> None:
    text = view.language.text
    parts.heading("what_if.best.title")
    parts.say("what_if.best.intro")
    with st.container(border=True, horizontal=True, vertical_alignment="bottom"):
        free = st.multiselect(
            text("what_if.best.free"),
            view.values(what_if.MOVABLE),
            key="best_free",
            placeholder=text("what_if.best.as_settings"),
        )
        seconds = st.selectbox(
            text("what_if.best.seconds"),
            SECONDS,
            format_func=lambda own: str(own or text("what_if.best.no_limit")),
            key="best_seconds",
            width=160,
        )
        is_asked = st.button(text("what_if.best.find"), key="best_find")
    asked = (view.version, free)
    if is_asked:
        st.session_state[_FOUND] = (asked, _search(view, free, seconds))
    answered, proposal = st.session_state.get(_FOUND, (None, None))
    if proposal and answered == asked:
        _show_proposal(view, proposal)


def _search(view: View, free: Sequence[str], seconds: int) -> "Proposal | None":
    text = view.language.text
    bar = st.progress(0, text("what_if.best.preparing"))

    def advance(_step: str, done: int, total: int) -> None:
        bar.progress(done / total, text("what_if.best.searching"))

    try:
        return railcap.optimise(
            view.result, view.scenario, free=free or None, seconds=seconds or None, progress=advance
        )
    except InputError as error:
        parts.refusal("what_if.best.cannot", error)
        return None
    finally:
        bar.empty()


def _show_proposal(view: View, proposal: "Proposal") -> None:
    from railcap.reporting.views import proposal as words

    language = view.language
    _table(words.figure_headers(language), words.figure_rows(proposal, language))
    for remark in (*words.remarks(proposal, language), *map(language.finding, proposal.findings)):
        st.caption(escape.markdown(remark))
    name = what_if.free_name(view.result)
    saving.as_scenario(view, partial(_files, view.scenario, proposal, name), name)
    _table(words.service_headers(language), words.service_rows(proposal, language))


def _table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    columns = {header: [row[at] for row in rows] for at, header in enumerate(headers)}
    st.dataframe(columns, width="content", hide_index=True)


def _files(scenario: str, proposal: "Proposal", name: str, source: Source) -> Changes:
    from railcap.orchestration.optimising import base_scenario
    from railcap.reporting.exports.scenarios.proposal import proposal_files

    study = source.study()
    return proposal_files(study, base_scenario(study, scenario), proposal.draft, name)
