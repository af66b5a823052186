"""The corridor picker: a railway line, a line of trains, or any two points.

Kept in the URL as `corridor`, `from` and `to`.
"""

import streamlit as st

from railcap.reporting.shared import corridor, line_names
from railcap.reporting.shared.corridor import Corridor
from ui import address, parts
from ui.view import current

TWO_POINTS = "*"
_SERVICE = "service:"


def choose_corridor() -> Corridor | None:
    """The corridor, or None after a plain message."""
    view = current()
    language = view.language
    lines = view.rows(corridor.LINES)
    if lines.is_empty():
        parts.notice("corridor.no_network")
        return None
    busiest, first, last = lines.row(0)
    options = {TWO_POINTS: language.text("corridor.two_points")}
    for service, label in line_names.labels(view).items():
        options[_SERVICE + service] = language.text("corridor.service", line=label)
    options |= corridor.line_labels(view)
    left, middle, right = st.columns([2, 1, 1])
    with left:
        line = address.choose(
            language, "corridor", language.text("corridor.label"), options, busiest
        )
    if line.startswith(_SERVICE):
        if (found := corridor.of_service(view, line.removeprefix(_SERVICE))) is None:
            parts.notice("corridor.turns_back")
        return found
    if line != TWO_POINTS:
        return corridor.of_line(view, line)
    points = {point: point for point in view.values(corridor.POINTS)}
    with middle:
        start = address.choose(language, "from", language.label("from_point"), points, first)
    with right:
        end = address.choose(language, "to", language.label("to_point"), points, last)
    found = corridor.between(view, start, end)
    if found is None:
        key = "corridor.same_point" if start == end else "corridor.no_route"
        parts.notice(key, start=start, end=end)
    return found
