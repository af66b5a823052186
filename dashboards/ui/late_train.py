"""The choice of one late train in the train diagram, and what follows from it."""

import polars as pl
import streamlit as st

from railcap.delays.network.follow import follow, undisturbed
from railcap.delays.network.graph import EventGraph
from railcap.delays.network.railway import Railway
from railcap.reporting.views.diagram import late
from ui import address, parts
from ui.view import View

MINUTES, USUAL_MINUTES = (1, 2, 3, 5, 7, 10, 15, 20, 30, 45, 60, 90, 120), 15


@st.cache_resource(max_entries=2, show_spinner=False)
def _graph(_view: View, version: object) -> EventGraph:
    """Built once for each version of a result."""
    return undisturbed(Railway.read(_view))


def choose(view: View, legs: pl.DataFrame) -> pl.DataFrame | None:
    """The rows of `follow` for one of the trains of `legs`, if one is chosen."""
    language = view.language
    first, second, third = st.columns([4, 3, 3])
    with first:
        trains = {"": language.text("late.none")} | late.train_names(legs)
        train_id = parts.choose("late_train", "late.train", trains)
    if not train_id:
        return None
    with second:
        seq = parts.choose("late_at", "late.point", late.departures(legs, train_id))
    with third:
        options = {str(minutes): f"{minutes} min" for minutes in MINUTES}
        label = language.text("late.minutes")
        minutes = address.choose(language, "late_by", label, options, str(USUAL_MINUTES))
    with st.spinner():
        graph = _graph(view, view.version)
        return follow(graph, train_id, int(seq), int(minutes) * 60)


def explain(followed: pl.DataFrame) -> None:
    trains = late.by_train(followed)
    parts.heading("late.title")
    parts.say("late.summary", trains=max(trains.height - 1, 0))
    parts.table(trains, "late-trains")
