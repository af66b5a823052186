"""The dashboard: `railcap dashboard`, or `streamlit run dashboards/app.py`."""

import streamlit as st

from ui import address, sidebar, view

# A page is app_pages/<name>.py, titled by the text `<name>.title`. The first one opens.
PAGES = {
    "occupancy": ":material/train:",
    "diagram": ":material/ssid_chart:",
    "reliability": ":material/schedule:",
    "paths": ":material/add_road:",
    "running": ":material/speed:",
    "relations": ":material/swap_horiz:",
    "loads": ":material/groups:",
    "forecast": ":material/trending_up:",
    "needs": ":material/priority_high:",
    "comparison": ":material/compare_arrows:",
    "hub": ":material/hub:",
    "clock_face": ":material/update:",
    "findings": ":material/fact_check:",
}

st.set_page_config(layout="wide", initial_sidebar_state=300)
st.html("<style>.stMainBlockContainer { padding: 3rem 2.5rem; }</style>")

with address.kept_in_url():
    language = sidebar.choose_language()
    page = st.navigation(
        [
            st.Page(f"app_pages/{name}.py", title=language.text(f"{name}.title"), icon=icon)
            for name, icon in PAGES.items()
        ]
    )
    st.set_page_config(page_title=f"{page.title} · railcap")
    st.header(page.title, anchor=False)
    if path := sidebar.choose_study(language):
        with view.opened(path, language) as result:
            if result:
                view.show(page, sidebar.choose_view(result, language))
    else:
        st.info(language.markdown("result.none"))
