"""Two scenarios side by side, for any page that has a before and an after."""

import streamlit as st

from railcap.planning.comparison.scenarios import compare
from railcap.reporting.views import comparison
from railcap.warehouse import Result
from ui import frontier, parts
from ui.view import current


def show(before: tuple[Result, str], after: tuple[Result, str], name: str = "comparison") -> None:
    """In the view's window. `name` tells downloads apart, and two of these on one page."""
    view = current()
    language = view.language
    found = compare(before, after, view.window)
    sentences = comparison.headlines(found, language)
    st.markdown("\n".join(f"- {language.markdown(key, **values)}" for key, values in sentences))
    for key, values in comparison.cautions(found):
        parts.note(key, **values)

    changed = comparison.changed_sections(found).head(parts.CHART_ROWS)
    if changed.height:
        parts.heading("comparison.chart")
        parts.chart(comparison.change_chart(language, changed), name)

    frontier.show(before, after, found, name)

    tables = comparison.tables(found, language)
    tabs = st.tabs([language.text(f"comparison.table.{table}") for table in tables])
    for tab, (table, rows) in zip(tabs, tables.items(), strict=True):
        with tab:
            parts.table(rows, f"{name}-{view.window}-{table}")
