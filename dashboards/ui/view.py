"""What a page is given: a result, a scenario, a window and a language."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar

import duckdb
import polars as pl
import streamlit as st

from railcap.findings import InputError
from railcap.reporting.shared import captions, escape
from railcap.reporting.shared.language import Language
from railcap.selection import Query, Selection
from railcap.warehouse import Result, open_result

T = TypeVar("T")


@dataclass(frozen=True)
class View(Selection):
    language: Language

    def kept(self, asked: object, work: Callable[[], T]) -> T:
        """Every click draws the page again, so an answer is kept until the result is replaced.

        `asked` must name all that the answer depends on, apart from the result and the scenario.
        """
        answer: T = _kept(repr((self.version, asked)), work)
        return answer

    def rows(self, query: Query, limit: int | None = None) -> pl.DataFrame:
        window = self.window if "$window" in query.sql else None
        return self.kept((query, limit, window), partial(super().rows, query, limit)).clone()

    @cached_property
    def version(self) -> tuple[object, ...]:
        """Differs for another result or scenario, and once a run has replaced the result."""
        path = self.result.path.resolve()
        return path, path.stat().st_mtime_ns, self.result.published_at, self.scenario


@st.cache_resource(max_entries=300, show_spinner=False)
def _kept(key: str, _work: Callable[[], Any]) -> Any:
    return _work()


def current() -> View:
    view: View = st.session_state["view"]
    return view


@contextmanager
def opened(path: Path, language: Language) -> Iterator[Result | None]:
    """The result, or None after a plain message.

    It is held only while a page is drawn, so that a run can replace it, on Windows too.
    """
    try:
        result = open_result(path)
    except InputError as error:
        key = f"result.{error.findings[0].code}"
        st.error(language.markdown(key, file=path))
        yield None
        return
    with result:
        try:
            yield result
        except (duckdb.CatalogException, duckdb.IOException):
            st.error(language.markdown("result.incomplete", file=path))
        except InputError as error:
            st.error(escape.markdown(language.error(error)))


def show(page: st.Page, view: View) -> None:
    language = view.language
    computed = language.moment(view.result.published_at)
    dated = language.text("view.computed", computed=computed)
    st.caption(escape.markdown(f"{captions.caption(view, language)} · {dated}"))
    if cause := view.result.later_failure():
        st.warning(language.markdown("view.failed", computed=computed))
        st.expander(language.text("view.failed_why")).text(cause)
    st.session_state["view"] = view
    page.run()
