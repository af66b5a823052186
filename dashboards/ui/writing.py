"""Saving to a study and running it: whether this visitor may, the progress and the outcome."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import streamlit as st

from railcap.authoring import access
from railcap.authoring.jobs import Job, Work
from railcap.findings import InputError, PipelineError
from railcap.reporting.shared import escape
from railcap.reporting.shared.language import Language
from railcap.warehouse import open_result
from ui import links, navigation, sidebar

_MOST_ERRORS = 12
_PENDING, _DONE, _MEMO = "pending_run", "finished_run", "memo_of_run"


@dataclass(frozen=True)
class _Pending:
    """`said` is the sentence that tells, on `page`, what was saved."""

    job: Job
    said: str
    page: str
    parameters: Mapping[str, str]
    memo: object


def studies_folder() -> Path | None:
    """None where writing is off."""
    return access.studies_folder(st.context.headers.get("Host", ""))


def start(work: Work, said: str, page: str, *, memo: object = None, **parameters: str) -> NoReturn:
    """Leaves the page, so that the result is closed while `follow` waits for its successor."""
    st.session_state[_PENDING] = _Pending(Job(work), said, page, links.carried(**parameters), memo)
    st.rerun()


def last_memo() -> object:
    """What was handed to `start` with this visitor's last run that succeeded."""
    return st.session_state.get(_MEMO)


def follow(language: Language) -> None:
    """Shows a run until it ends, then opens its result or says why there is none."""
    # Always there, so that the page below keeps its place, and with it its uploads.
    with st.container():
        if done := st.session_state.pop(_DONE, None):
            st.success(done)
        if pending := st.session_state.get(_PENDING):
            st.dialog(language.text("writing.title"), width="medium")(_wait)(pending, language)


def _wait(pending: _Pending, language: Language) -> None:
    job, bar = pending.job, st.progress(0, language.text("writing.starting"))
    while not job.has_ended(within_s=0.3):
        steps = {"done": job.steps_done, "steps": job.steps}
        text = (
            language.text("writing.step", **steps)
            if job.steps
            else language.text("writing.starting")
        )
        bar.progress(job.steps_done / (job.steps or 1), text)
    bar.empty()
    try:
        _open(job.result(), pending, language)
    except InputError as error:
        refuse(error, language)
    except PipelineError as error:
        st.error(language.markdown("writing.fault"))
        st.text(str(error))
    finally:
        st.session_state.pop(_PENDING, None)


def _open(path: Path, pending: _Pending, language: Language) -> NoReturn:
    with open_result(path) as result:
        warnings = result.table("findings").filter(severity="warning").height
    more = [language.markdown("writing.warnings", warnings=warnings)] if warnings else []
    st.session_state[_DONE] = " ".join([pending.said, *more])
    st.session_state[_MEMO] = pending.memo
    parameters = {**pending.parameters, "study": sidebar.offer(path)}
    st.switch_page(navigation.file_of(pending.page), query_params=parameters)


def refuse(error: InputError, language: Language) -> None:
    found = [found for found in error.findings if found.severity == "error"]
    lines = [f"- {escape.markdown(language.finding(own))}" for own in found[:_MOST_ERRORS]]
    if more := len(found[_MOST_ERRORS:]):
        lines.append(f"- {language.markdown('writing.more', more=more)}")
    st.error("\n".join([language.markdown("writing.failed"), *lines]))
