"""The dashboard on the whole country against a small study.

Timed is the server's share, from a choice to the finished page; a browser then draws it.
"""

import itertools
import logging
import os
from collections.abc import Callable, Iterator
from operator import attrgetter
from pathlib import Path
from unittest import mock

import polars as pl
import streamlit as st
from streamlit.testing.v1 import AppTest

import railcap
from benchmarks.inputs import SMALL, Inputs
from benchmarks.measure import Figure, Task, call, compare
from railcap import bundled
from railcap.warehouse import Parameters, Result

DASHBOARDS = bundled.folder("dashboards")
PAGES = sorted(path.stem for path in (DASHBOARDS / "app_pages").glob("[!_]*.py"))
TARGET = 3

Change = Callable[[AppTest], Callable[[], object]]


def figures(inputs: Inputs) -> Iterator[Figure]:
    small = railcap.run(bundled.folder("data_raw") / SMALL, inputs.folder / f"{SMALL}.duckdb")
    yield from measured(inputs.national_result(), small)


def measured(national: Path, small: Path) -> Iterator[Figure]:
    logging.getLogger("streamlit.runtime.scriptrunner_utils.script_run_context").disabled = True

    def figure(name: str, page: str, change: Change) -> Figure:
        ours, baseline = (_task(path, page, change) for path in (national, small))
        return compare(f"Dashboard, {name}", ours, f"the same on {SMALL}", baseline, TARGET)

    yield figure("another window on `overview`", "overview", _window)
    yield figure("another corridor on `diagram`", "diagram", _corridor)
    pages = [figure(f"opening `{page}`", page, _page(page)) for page in PAGES]
    worst = (max(pages, key=attrgetter(measure)) for measure in ("ratio", "seconds"))
    yield from dict.fromkeys(worst)
    yield max((_rows_read(national, page) for page in PAGES), key=lambda figure: figure.ratio)


def _run(app: AppTest, result: Path) -> AppTest:
    # Or a repeat would only time the answers that the dashboard has kept.
    st.cache_resource.clear()
    with mock.patch.dict(os.environ, RAILCAP_RESULTS=str(result)):
        app.run()
    if faults := [fault.value for fault in (*app.exception, *app.error)]:
        raise RuntimeError(f"The dashboard failed on {result.name}: {faults}")
    return app


def _opened(result: Path, page: str) -> AppTest:
    app = AppTest.from_file(DASHBOARDS / "app.py", default_timeout=120)
    return _run(app.switch_page(f"app_pages/{page}.py"), result)


def _task(result: Path, page: str, change: Change) -> Task:
    """The page has been open before, so imports are not timed."""
    app = _opened(result, page)
    choose = change(app)
    return call(lambda: (choose(), _run(app, result)))


def _window(app: AppTest) -> Callable[[], object]:
    """A study with one window chooses it again, which redraws the page all the same."""
    count = len(app.selectbox("window").options)
    windows = itertools.cycle(["pm_peak", "day", "daytime"] if count > 1 else ["afternoon"])
    return lambda: app.selectbox("window").set_value(next(windows))


def _corridor(app: AppTest) -> Callable[[], object]:
    """Lines from all over the list, whose first entry is no line."""
    lines = app.selectbox("corridor").options[1:]
    others = [line for line in lines if line != app.selectbox("corridor").value]
    chosen = itertools.cycle(others[:: max(len(others) // 3, 1)])
    return lambda: app.selectbox("corridor").set_value(next(chosen))


def _page(page: str) -> Change:
    return lambda app: lambda: app.switch_page(f"app_pages/{page}.py")


def _rows_read(result: Path, page: str) -> Figure:
    """The longest answer that a page fetches. A page that loads the timetable whole scores 1."""
    query, heights = Result.query, []

    def counted(self: Result, sql: str, parameters: Parameters = None) -> pl.DataFrame:
        rows = query(self, sql, parameters)
        heights.append(rows.height)
        return rows

    with mock.patch.object(Result, "query", counted):
        seconds = call(lambda: _opened(result, page))().seconds
    with railcap.open_result(result) as opened:
        whole = opened.query("select count(*) from train_events").item()
    name = f"Dashboard, most rows from one query (`{page}`: {max(heights):,})"
    return Figure(name, "the rows of `train_events`", max(heights) / whole, None, seconds, None)
