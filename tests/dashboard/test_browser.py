"""The main journeys in headless Chromium, against the real `railcap dashboard`.

The `tab` fixture also fails a test whose browser asks another host for anything.
"""

import csv
import ipaddress
import re
import shutil
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import psutil
import pytest
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

import railcap
from browser_support import downloaded, serving, settle
from railcap.reporting.shared.language import Language

EN, CS = Language("en"), Language("cs")
STUDY = "beroun-rakovnik"

# Where on the screen the middle of one section lies, and that section.
TARGET = """chart => {
    const trace = chart._fullData.findLast(trace => trace.customdata);
    const ids = [...trace.customdata], section = ids[ids.length >> 1];
    const n = (ids.indexOf(section) + ids.lastIndexOf(section)) >> 1, {xaxis, yaxis} = chart._fullLayout;
    const corner = chart.getBoundingClientRect();
    return [
        corner.x + xaxis._offset + xaxis.l2p(trace.x[n]),
        corner.y + yaxis._offset + yaxis.l2p(trace.y[n]),
        trace.customdata[n],
    ];
}"""


@pytest.fixture(scope="module")
def result(example, tmp_path_factory):
    """A copy alone in its folder, so that anything written beside it shows."""
    return Path(shutil.copy(example(STUDY).path, tmp_path_factory.mktemp("served")))


@pytest.fixture(scope="module")
def server(result):
    def state():
        return {
            file: (file.stat().st_mtime_ns, file.read_bytes()) for file in result.parent.iterdir()
        }

    before = state()
    with serving(result) as started:
        yield started
    assert state() == before, "The journeys changed the result."


@pytest.fixture
def go(tab, server):
    def visit(page="", **parameters):
        tab.goto(f"{server.url}/{page}?{urlencode(parameters)}")
        settle(tab)
        return tab.get_by_test_id("stMain")

    return visit


def parameters(url):
    return dict(parse_qsl(urlsplit(url).query))


def choose(tab, name, label, value):
    """Picks an option of the select box `name`, and waits for the URL to follow."""
    tab.locator(f".st-key-{name}").get_by_role("combobox").click()
    tab.get_by_role("option", name=label).click()
    expect(tab).to_have_url(re.compile(f"[?&]{name}={value}(&|$)"))
    settle(tab)


def fullest(result, scenario, window):
    with railcap.open_result(result) as opened:
        rows = opened.table("section_occupancy").filter(scenario=scenario, window_name=window)
    return rows["occupancy"].max()


def test_the_url_follows_scenario_window_and_language(tab, go, result):
    main = go()
    expect(main.locator("h2")).to_have_text(EN.text("overview.title"))
    opened = {"lang": "en", "study": STUDY, "scenario": "hrbek", "window": "am_peak"}
    assert parameters(tab.url).items() >= opened.items()

    choose(tab, "scenario", "hourly", "hourly")
    choose(tab, "window", "Afternoon peak", "pm_peak")
    choose(tab, "lang", "Čeština", "cs")
    expect(main.locator("h2")).to_have_text(CS.text("overview.title"))
    chosen = {"lang": "cs", "study": STUDY, "scenario": "hourly", "window": "pm_peak"}
    assert parameters(tab.url).items() >= chosen.items()

    main.get_by_role("link", name=CS.text("occupancy.title")).click()
    expect(main.locator("h2")).to_have_text(CS.text("occupancy.title"))
    expect(main).to_contain_text(CS.cell("occupancy", fullest(result, "hourly", "pm_peak")))
    assert parameters(tab.url).items() >= chosen.items()


def test_a_sent_url_opens_the_same_view(tab, go, result):
    sent = {"lang": "cs", "study": STUDY, "scenario": "hourly", "window": "day"}
    main = go("occupancy", **sent)
    expect(main.locator("h2")).to_have_text(CS.text("occupancy.title"))
    expect(main).to_contain_text("scénář hourly")
    expect(main).to_contain_text(CS.cell("occupancy", fullest(result, "hourly", "day")))
    assert parameters(tab.url).items() >= sent.items()


@pytest.mark.parametrize(
    ("route", "page"), [("forecast", "loads"), ("netgraph", "clock_face"), ("changes", "findings")]
)
def test_the_address_of_a_page_that_became_a_tab_still_opens_it(tab, go, route, page):
    sent = {"lang": "cs", "scenario": "hourly", "window": "day"}
    main = go(route, **sent)
    expect(main.locator("h2")).to_have_text(CS.text(f"{page}.title"))
    expect(main.get_by_role("radio", name=CS.text(f"{page}.view.{route}"))).to_be_checked()
    assert parameters(tab.url).items() >= sent.items()


def test_a_click_on_the_map_opens_the_section(tab, go):
    main = go(scenario="hourly")
    chart = main.locator(".js-plotly-plot")
    chart.scroll_into_view_if_needed()
    x, y, section = chart.evaluate(TARGET)
    tab.mouse.move(x, y)
    expect(chart.locator(".hovertext")).to_be_visible()
    tab.mouse.click(x, y)
    expect(main.locator("h2")).to_have_text(EN.text("section.title"))
    settle(tab)
    assert parameters(tab.url).items() >= {"section": section, "scenario": "hourly"}.items()

    tab.go_back()
    expect(main.locator(".st-key-map_overview")).to_be_visible()


def test_a_table_downloads_unrounded_with_decimal_commas(tab, go, result):
    main = go("occupancy", lang="cs", scenario="hrbek", window="day")
    file = downloaded(tab, main.locator(".st-key-download_day-d24 button:visible"))
    rows = list(csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines(), delimiter=";"))
    whole, fraction = rows[0]["occupancy"].split(",")
    assert float(f"{whole}.{fraction}") == pytest.approx(fullest(result, "hrbek", "day"))


def test_a_what_if_shows_before_and_after_and_stays_in_the_url(tab, go):
    main = go("what_if")
    main.locator(".st-key-what_if_add button:visible").click()
    expect(main).to_contain_text(EN.text("comparison.chart"))
    expect(tab).to_have_url(re.compile("[?&]edits=.*add_line"))


def test_usage_statistics_are_switched_off(tab, go):
    frames = []
    tab.on("websocket", lambda socket: socket.on("framereceived", lambda data: frames.append(data)))
    go()
    messages = [ForwardMsg.FromString(frame) for frame in frames]
    sessions = [message.new_session for message in messages if message.HasField("new_session")]
    assert {session.config.gather_usage_stats for session in sessions} == {False}


@pytest.mark.validation
def test_the_server_listens_on_localhost_only(server):
    sockets = server.sockets()
    assert {found.laddr.port for found in sockets if found.status == psutil.CONN_LISTEN} == {
        server.port
    }
    ends = {end.ip for found in sockets for end in (found.laddr, found.raddr) if end}
    assert [ip for ip in ends if not ipaddress.ip_address(ip).is_loopback] == []
