"""What a page is given: a result, a scenario, a window and a language."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb
import streamlit as st

from railcap.clock import DAY_S, format_time
from railcap.findings import InputError
from railcap.reporting import escape
from railcap.reporting.language import Language
from railcap.reporting.selection import Query, Selection
from railcap.settings import Window
from railcap.warehouse import Result, open_result

_DATE = Query("select date, date_source from scenarios where scenario = $scenario")


@dataclass(frozen=True)
class View(Selection):
    language: Language


def current() -> View:
    view: View = st.session_state["view"]
    return view


def window_label(language: Language, name: str, window: Window) -> str:
    end = "24:00" if window.end == DAY_S else format_time(window.end)
    return f"{language.optional(f'window.{name}') or name} {format_time(window.start)}–{end}"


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
            st.error(escape.markdown(str(error)))


def show(page: st.Page, view: View) -> None:
    language, day = view.language, view.one(_DATE)
    date = language.date(day["date"]) if day["date"] else language.text("view.daily")
    if day["date"] and day["date_source"] == "inferred":
        date = language.text("view.date_inferred", date=date)
    title = view.result.title
    st.caption(language.markdown("view.caption", title=title, scenario=view.scenario, date=date))
    st.session_state["view"] = view
    page.run()
