"""Opens the dashboard's pages without a browser."""

import base64
import json
import os
from unittest import mock

import numpy as np
from streamlit.testing.v1 import AppTest

from railcap import bundled
from railcap.reporting.shared.language import catalogue

DASHBOARDS = bundled.folder("dashboards")
PAGES = sorted(path.stem for path in (DASHBOARDS / "app_pages").glob("[!_]*.py"))
ROUTES = {"delays": "reliability", "through_running": "hub"}


def app_on(page, /, **parameters):
    """The app on a page, or on the one it opens with, showing what RAILCAP_RESULTS names."""
    app = AppTest.from_file(DASHBOARDS / "app.py", default_timeout=120)
    # Each new app searches every installed package for components, which takes longer than
    # drawing a page. The dashboard uses none.
    with mock.patch("importlib.metadata.distributions", return_value=[]):
        if page in ROUTES:
            # AppTest learns of an address that is not the file's name only by running.
            with mock.patch.dict(os.environ, RAILCAP_RESULTS=os.devnull):
                app.run()
            app.session_state["remembered"] = {}
        if page:
            app.switch_page(f"app_pages/{page}.py")
        app.query_params = parameters
        app.run()
    assert not app.exception, [fault.value for fault in app.exception]
    return app


def views(page, lang, **parameters):
    """The app on a page, then on each further view that the page switches between."""
    app = app_on(page, lang=lang, **parameters)
    yield app
    for switch in app.main.button_group:
        if (switch.key or "").endswith(".view"):
            for label in switch.options[1:]:
                yield app.button_group(switch.key).set_value(_value(switch.key, label, lang)).run()


def _value(group, label, lang):
    return next(
        key.removeprefix(f"{group}.")
        for key, entry in catalogue().items()
        if key.startswith(f"{group}.") and entry[lang] == label
    )


def first_figure(app):
    """The page's first chart as plain data. Plotly sends an array of numbers as bytes."""

    def unpacked(value):
        if "bdata" not in value:
            return value
        return np.frombuffer(base64.b64decode(value["bdata"]), value["dtype"]).tolist()

    return json.loads(app.get("plotly_chart")[0].proto.spec, object_hook=unpacked)
