"""The dashboard: `railcap dashboard`, or `streamlit run dashboards/app.py`."""

import streamlit as st

from ui import address, navigation, sidebar, view, writing

# Without one of our own, the browser fetches each page's icon for its tab from the internet.
_ICON = "🚆"

st.set_page_config(page_icon=_ICON, layout="wide", initial_sidebar_state=280)
st.html("<style>.stMainBlockContainer { padding: 4rem 2.5rem 3rem; }</style>")

with address.kept_in_url():
    language = sidebar.choose_language()
    page = navigation.choose_page(language, has_results=bool(sidebar.result_paths()))
    st.set_page_config(page_title=f"{page.title} · railcap", page_icon=_ICON)
    st.header(page.title, anchor=False)
    writing.follow(language)
    if page.url_path == "start":
        st.session_state["language"] = language
        page.run()
    elif path := sidebar.choose_study(language):
        with view.opened(path, language) as result:
            if result:
                view.show(page, sidebar.choose_view(result, language))
    elif writing.studies_folder():
        st.switch_page(navigation.file_of("start"), query_params={"lang": language.code})
    else:
        st.info(language.markdown("result.none"))
