"""The components that pages are made of. Each takes keys of texts, never texts."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import plotly.graph_objects as go
import polars as pl
import streamlit as st

from railcap.findings import InputError
from railcap.reporting.exports.formats import csv_bytes
from railcap.reporting.shared import line_names
from railcap.reporting.shared.language import Language
from railcap.selection import Query, Selection
from railcap.warehouse import open_result
from ui import address
from ui.view import View, current

TABLE_ROWS = 200
CHART_ROWS = 12

_LETTER_PX, _WIDEST_TEXT_PX = 6.2, 400
_DOUBTFUL = {"assumed", "synthetic"}
_DOUBTFUL_STYLE = "background-color: rgba(230, 159, 0, 0.2)"


def say(key: str, /, **values: object) -> None:
    st.markdown(current().language.markdown(key, **values))


def note(key: str, /, **values: object) -> None:
    st.caption(current().language.markdown(key, **values))


def notice(key: str, /, **values: object) -> None:
    """Says why there is nothing to show, and which file would change that."""
    st.info(current().language.markdown(key, **values))


def warn(key: str, /, **values: object) -> None:
    st.warning(current().language.markdown(key, **values))


def refusal(key: str, error: InputError) -> None:
    """A notice whose `{cause}` is the error's messages, without their files."""
    notice(key, cause=current().language.cause(error))


def some_of(some: int, total: int) -> str:
    return current().language.text("word.some_of", some=some, total=total)


def heading(key: str) -> None:
    st.subheader(current().language.text(key), anchor=False)


def cells(row: Mapping[str, Any]) -> dict[str, str]:
    """A row's values as people read them, to fill a text."""
    return {column: current().language.cell(column, value) for column, value in row.items()}


def figures(values: Mapping[str, int | str]) -> None:
    """A row of headline numbers, by the keys of their labels."""
    language = current().language
    for column, (key, value) in zip(st.columns(len(values)), values.items(), strict=True):
        column.metric(language.text(key), language.cell("", value), border=True)


def choose(name: str, label: str, options: Mapping[str, str]) -> str:
    """A select box that is kept in the URL as `name`. `label` is the key of its text."""
    language = current().language
    with st.container(width=620):
        return address.choose(language, name, language.text(label), options)


def chart(figure: go.Figure, name: str) -> None:
    st.plotly_chart(figure, key=f"chart_{name}", config={"displayModeBar": False})


def table(source: Query | pl.DataFrame, name: str, columns: Sequence[str] | None = None) -> None:
    """The first rows, readably, and a download of them all with raw names and unrounded values."""
    view = current()
    language = view.language
    rows = view.rows(source, TABLE_ROWS) if isinstance(source, Query) else source.head(TABLE_ROWS)
    if rows.is_empty():
        note("table.empty")
        return
    rows = line_names.named(view, language.with_phrases(rows))
    shown = list(columns or rows.columns)
    # A styler changes what is displayed only, so numbers still sort as numbers.
    styled = rows.select(shown).to_pandas().style
    styled.format({column: partial(language.cell, column) for column in shown}, na_rep="–")
    if sources := [column for column in shown if column.endswith("_source")]:
        styled.map(lambda value: _DOUBTFUL_STYLE if value in _DOUBTFUL else "", subset=sources)
    first = shown[0]
    config = {
        column: st.column_config.Column(
            language.label(column),
            help=language.help(column),
            pinned=column == first or None,
            width=_width(language, rows[column], is_pinned=column == first),
        )
        # A column of dashes would only push the others out of sight.
        if rows[column].count()
        else None
        for column in shown
    }
    st.dataframe(
        styled,
        width="content",
        hide_index=True,
        column_config=config,
        placeholder="–",
        key=f"table_{name}",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            language.text("table.download"),
            partial(download, view, source, shown),
            file_name=file_name(view.result.path.stem, view.scenario, name, ending=".csv"),
            mime="text/csv",
            key=f"download_{name}",
            on_click="ignore",
            icon=":material/download:",
        )
        if rows.height == TABLE_ROWS:
            total = view.count(source) if isinstance(source, Query) else source.height
            if total > TABLE_ROWS:
                note("table.cut", shown=TABLE_ROWS, total=total)


def _width(language: Language, values: pl.Series, *, is_pinned: bool) -> int | None:
    """Left to itself, the grid cuts off a text that is much longer than the others."""
    if not is_pinned and values.dtype != pl.String:
        return None
    lengths = [len(language.cell(values.name, value)) for value in values]
    longest = max(len(language.label(values.name)), *lengths)
    stands_out = max(lengths) == longest and longest > 1.5 * sum(lengths) / len(lengths)
    return min(30 + int(_LETTER_PX * longest), _WIDEST_TEXT_PX) if is_pinned or stands_out else None


def file_name(*words: str, ending: str) -> str:
    return re.sub(r"[^\w-]+", "_", "-".join(words)) + ending


def download(view: View, source: Query | pl.DataFrame, columns: Sequence[str]) -> bytes:
    """Runs on the click, when the page's own connection is long closed."""
    if isinstance(source, Query):
        with open_result(view.result.path) as result:
            source = Selection(result, view.scenario, view.window).rows(source)
    return csv_bytes(view.language.with_phrases(source).select(columns), view.language.code)
