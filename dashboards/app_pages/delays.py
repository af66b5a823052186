"""Whether it will run on time."""

import streamlit as st

from railcap.reporting.shared import line_names
from railcap.reporting.views import punctuality
from railcap.tables.actuals import GROUPINGS
from ui import links, parts, switch
from ui.tabs import section_delays
from ui.view import View, current

MOST_BARS = 31


def show(view: View) -> None:
    language = view.language
    if not view.has("trains"):
        parts.notice("needs.timetable")
        return
    if answer := punctuality.answer(view, language):
        st.markdown(" ".join(language.markdown(key, **values) for key, values in answer))
    for key, values in punctuality.trust(view, language):
        parts.say(key, **values)
    views = {"network": show_simulated} if punctuality.totals(view) else {}
    switch.show_one(
        "punctuality.view", views | {"sections": section_delays.show, "records": show_observed}
    )


def show_simulated(view: View) -> None:
    language, totals = view.language, punctuality.totals(view) or {}
    cells = parts.cells(totals)
    shown = ("on_time_share", "mean_delay_min", "missed_connections", "lost_passenger_min")
    parts.figures(
        {f"punctuality.figure.{name}": cells[name] for name in shown if totals[name] is not None}
    )
    ends = {end: totals[f"on_time_share_{end}"] for end in ("low", "high")}
    if None not in ends.values():
        shares = {end: language.percent(share, 1) for end, share in ends.items()}
        parts.note("punctuality.days_note", days=totals["days"], **shares)

    if view.has("passed_delays"):
        for column, by in zip(st.columns(2), ("places", "trains"), strict=True):
            with column:
                parts.heading(f"punctuality.passing_on.{by}")
                passing_on = punctuality.passing_on(by_train=by == "trains")
                rows = view.rows(passing_on, parts.CHART_ROWS)
                parts.chart(punctuality.passing_on_chart(language, rows), f"passing_on_{by}")
                with st.expander(language.text("punctuality.all")):
                    parts.table(passing_on, f"passing-on-{by}")
        parts.note("punctuality.passing_on.note")
        links.to_page("diagram")

    for name, rows_of in (("stations", punctuality.STATIONS), ("trains", punctuality.TRAINS)):
        parts.heading(f"punctuality.{name}")
        parts.table(rows_of, f"punctuality-{name}")
    if view.has("missed_connections"):
        parts.heading("punctuality.connections")
        parts.table(punctuality.CONNECTIONS, "missed-connections")
    if view.count(punctuality.FIT):
        parts.heading("punctuality.fit")
        parts.table(punctuality.FIT, "delay-fit", punctuality.FIT_COLUMNS)


def show_observed(view: View) -> None:
    language = view.language
    if not view.has("observed_totals"):
        parts.notice("punctuality.no_records")
        return
    parts.note("punctuality.records_note")
    options = {name: language.text(f"punctuality.by.{name}") for name in GROUPINGS[1:]}
    grouping = parts.choose("by", "punctuality.by.label", options)
    observed = punctuality.observed(grouping)
    rows = view.rows(observed, MOST_BARS if grouping in ("hour", "date") else parts.CHART_ROWS)
    lines = ["observed_group"] if grouping == "line" else []
    rows = line_names.named(view, rows, *lines)
    parts.chart(punctuality.observed_chart(language, rows), "observed")
    parts.table(line_names.named(view, view.rows(observed), *lines), f"observed-by-{grouping}")
    for name in ("gained", "recovered"):
        parts.heading(f"punctuality.{name}")
        parts.table(punctuality.changes(gained=name == "gained"), f"delay-{name}")
    parts.note("punctuality.changes_note")


show(current())
