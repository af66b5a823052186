"""Names that look like HTML, Markdown or a formula stay text on every page."""

import csv
import io
import json
import re

import pytest
import streamlit as st
from playwright.sync_api import expect

from browser_support import serving, settle
from page_support import PAGES, ROUTES, views
from railcap.reporting.shared.language import Language
from support import clock, run, write_study

SCRIPT, FORMULA, BOLD = NAMES = ("<script>alert(1)</script>", "=1+1", "O'Neil **x**")
# Kinds of element whose text Streamlit reads as Markdown.
PROSE = {"markdown", "caption", "info", "warning", "success", "error", "header", "subheader"}
# These have nothing to say of a station in this study.
NAMELESS = {"findings", "start"}
# Changes the page as the browser's Forward button does, without loading the app again.
TURN_TO = """path => {
    history.pushState({}, "", path);
    dispatchEvent(new PopStateEvent("popstate"));
}"""


def study():
    """A crowded hourly train each way on a single track, and a scenario that doubles it."""
    times = ["train,category,line,point,arrival,departure,vehicle"]
    counts = ["train,point,boardings,alightings"]
    for hour in range(5, 21):
        for back, way in enumerate([NAMES, NAMES[::-1]]):
            train = 2 * hour + back
            for n, (point, change) in enumerate(zip(way, ["150,0", "20,60", "0,110"], strict=True)):
                at = hour * 3600 + back * 1800 + n * 600
                times.append(f"{train},Os,S1,{point},{clock(at)},{clock(at + 60)},unit")
                counts.append(f"{train},{point},{change}")
    return {
        "study.toml": f"""
            title = "{SCRIPT} {BOLD}"
            scenarios.today = {{ timetable = "timetables/t.csv" }}
            scenarios.doubled = {{ timetable = "timetables/t.csv", network = "network/doubled" }}
        """,
        "timetables/t.csv": "\n".join(times),
        "demand/counts.csv": "\n".join(counts),
        "network/points.csv": f"""
            point,kind,lat,lon,place,platforms
            {SCRIPT},station,50.0,15.0,{SCRIPT},1
            {FORMULA},station,50.05,15.1,{FORMULA},2
            {BOLD},station,50.0,15.2,{BOLD},1
        """,
        "network/links.csv": f"""
            from,to,length_km,tracks,max_speed_kmh
            {SCRIPT},{FORMULA},9,1,100
            {FORMULA},{BOLD},9,1,100
        """,
        "network/doubled/links.csv": f"from,to,tracks\n{SCRIPT},{FORMULA},2\n{FORMULA},{BOLD},2\n",
        "network/vehicles.csv": """
            vehicle,seats,standing,length_m,max_speed_kmh,acceleration_ms2,braking_ms2
            unit,80,40,44,120,0.6,0.6
        """,
        "demand/places.csv": f"place,population\n{SCRIPT},9000\n{FORMULA},5000\n{BOLD},7000\n",
        "demand/commuting.csv": f"""
            origin,destination,commuters
            {SCRIPT},{BOLD},900
            {BOLD},{FORMULA},500
            {FORMULA},{SCRIPT},300
        """,
    }


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    with run(write_study(tmp_path_factory.mktemp("odd"), study())) as result:
        assert set(result.table("points")["point"]) == set(NAMES)
        return result.path


def drawn(part):
    """The texts of a chart. `customdata` carries ids back to Python."""
    if isinstance(part, dict):
        part = [value for key, value in part.items() if key != "customdata"]
    if isinstance(part, list):
        return [text for inner in part for text in drawn(inner)]
    return [part] if isinstance(part, str) else []


@pytest.mark.parametrize("page", PAGES)
def test_names_are_escaped_in_prose_charts_and_downloads(odd, monkeypatch, page):
    monkeypatch.setenv("RAILCAP_RESULTS", str(odd))
    offered, everything = {}, []
    monkeypatch.setattr(
        st,
        "download_button",
        lambda _, data, file_name, **__: offered.update({file_name: data}),
    )
    for app in views(page, "en"):
        assert [fault.value for fault in (*app.exception, *app.error)] == []
        prose = [e.value for e in app.main if e.type in PROSE]
        prose += [e.label for e in app.main if isinstance(getattr(e, "label", None), str)]
        prose += [metric.value for metric in app.metric]
        assert [text for text in prose if re.search(r"<script>|\*\*x\*\*", text)] == []
        charts = drawn([json.loads(chart.proto.spec) for chart in app.get("plotly_chart")])
        assert [text for text in charts if "<script>" in text] == []
        everything += [*charts, *(table.value.to_csv() for table in app.dataframe)]
        everything += [option for box in app.main.selectbox for option in box.options]
    for name, data in offered.items():
        # A train path is a timetable, for railcap to read back.
        if name.endswith(".csv") and not name.startswith("path-"):
            text = (data() if callable(data) else data).decode("utf-8-sig")
            cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
            assert [cell for cell in cells if cell.startswith("=")] == [], name
    assert page in NAMELESS or any(name in text for name in NAMES for text in everything)


def test_a_browser_shows_the_names_as_they_are_written(tab, odd):
    with serving(odd) as server:
        main = tab.get_by_test_id("stMain")
        tab.goto(server.url)
        settle(tab)
        for page in [page for page in PAGES if page != "start"]:
            tab.evaluate(TURN_TO, "/" if page == "overview" else f"/{ROUTES.get(page, page)}")
            title = Language("en").text(f"{page}.title")
            expect(main.locator("h2").first).to_have_text(title)
            settle(tab)
            text = main.text_content().replace("\u2060", "")
            assert f"{SCRIPT} {BOLD}" in text, page
            assert re.findall(r"O'Neil x|&lt;|&gt;|\\[<*'=]", text) == [], page
            assert main.locator("script, [data-testid=stException]").count() == 0, page
