"""The pages, in menus named by the questions that they answer."""

from functools import partial

import streamlit as st

from railcap.reporting.shared.language import Language

# A page is app_pages/<name>.py, titled by the text `<name>.title`, with its icon. A menu is
# titled by the text `menu.<name>`. The first page opens.
MENUS = {
    "": {"overview": "map"},
    "demand": {"relations": "swap_horiz"},
    "fullness": {
        "occupancy": "train",
        "section": "calculate",
        "diagram": "ssid_chart",
        "loads": "groups",
    },
    "punctuality": {"delays": "schedule"},
    "what_if": {"what_if": "science", "paths": "add_road", "comparison": "compare_arrows"},
    "plans": {
        "needs": "priority_high",
        "clock_face": "update",
        "running": "speed",
        "through_running": "hub",
    },
    "data": {"findings": "fact_check", "start": "upload_file"},
}
# Saved links must keep working. These addresses are older than their pages' names,
ROUTES = {"delays": "reliability", "through_running": "hub"}
# and these are now tabs of the same name on another page.
TABS = {"forecast": "loads", "netgraph": "clock_face", "changes": "findings"}


def file_of(page: str) -> str:
    return f"app_pages/{page}.py"


def choose_page(language: Language, *, has_results: bool) -> st.Page:
    menus = {
        menu and language.text(f"menu.{menu}"): [
            st.Page(
                file_of(name),
                title=language.text(f"{name}.title"),
                icon=f":material/{icon}:",
                url_path=ROUTES.get(name),
            )
            for name, icon in pages.items()
        ]
        for menu, pages in MENUS.items()
    }
    menus[""] += [
        st.Page(partial(_open_tab, tab), title=tab, url_path=tab, visibility="hidden")
        for tab in TABS
    ]
    page = st.navigation(menus, position="top" if has_results else "hidden")
    if page.url_path in TABS:
        page.run()
    return page


def _open_tab(tab: str) -> None:
    st.switch_page(file_of(TABS[tab]), query_params={**st.query_params, "show": tab})
