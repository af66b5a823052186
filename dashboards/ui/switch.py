"""A row of tabs of which only the chosen one is drawn. Kept in the URL as `show`."""

from collections.abc import Callable, Mapping

import streamlit as st

from ui import address
from ui.view import View, current

_NAME = "show"


def show_one(group: str, views: Mapping[str, Callable[[View], None]]) -> None:
    """`views` are labelled by the texts `<group>.<name>`. The first one opens."""
    view, first = current(), next(iter(views))
    asked = address.wanted(_NAME) or first
    st.session_state.get("picked", {}).pop(_NAME, None)
    name = st.session_state[group] = asked if asked in views else first
    st.segmented_control(
        view.language.text("switch.label"),
        list(views),
        format_func=lambda option: view.language.text(f"{group}.{option}"),
        key=group,
        required=True,
        on_change=_pick,
        args=[group],
        label_visibility="collapsed",
    )
    if name != first:
        st.session_state["shown"][_NAME] = name
    views[name](view)


def _pick(group: str) -> None:
    st.session_state.setdefault("picked", {})[_NAME] = st.session_state[group]
