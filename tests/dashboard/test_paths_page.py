"""The page of free paths, on a single track small enough to work out by hand."""

import math

import pytest

from page_support import app_on, first_figure
from support import run, timetable, write_study

# Train 1 takes 10 min a section. Trains cross at B only. D and E are a railway of their own.
STUDY = {
    "timetables/base.csv": timetable(
        "1 Os: A 5:00, B 5:10/5:11, C 5:21",
        "2 Os: C 6:10, B 6:22/6:23, A 6:33",
        "6 Os: B 6:13, A 6:21",
        "4 Os: C 14:50, B 20:00",
        "9 Os: D 6:00, E 6:05",
    ),
    "network/points.csv": "point,kind\n" + "".join(f"{name},station\n" for name in "ABCDE"),
    "network/links.csv": "from,to,tracks\nA,B,1\nB,C,1\nD,E,1\n",
}
A_TO_C = {"from": "A", "to": "C", "like": "train:1", "window": "am_peak"}


@pytest.fixture(scope="module")
def single(tmp_path_factory):
    with run(write_study(tmp_path_factory.mktemp("single"), STUDY)) as result:
        return result.path


@pytest.fixture
def visit(monkeypatch):
    def open_page(path, **parameters):
        monkeypatch.setenv("RAILCAP_RESULTS", str(path))
        return app_on("paths", **parameters)

    return open_page


def added(app):
    """The corners of each added path, as (seconds, km)."""
    paths = []
    for trace in first_figure(app)["data"]:
        if trace.get("name") == "added path" and "hovertext" in trace:
            paths.append([])
            for time, km in zip(trace["x"], trace["y"], strict=True):
                paths.append([]) if math.isnan(time) else paths[-1].append((time, km))
    return paths


def test_a_path_waits_for_the_crossing_and_is_drawn_so(visit, single):
    app = visit(single, **A_TO_C, option="1")
    assert "Yes" in app.success[0].value
    first = app.dataframe[0].value.iloc[0]
    assert first["waits"].startswith("B ")
    (path,) = added(app)
    leaves, reaches_b, leaves_b, arrives = (time for time, _ in path)
    assert (leaves, arrives) == (first["departure_s"], first["arrival_s"])
    assert (reaches_b - leaves, arrives - leaves_b) == (600, 600)
    # It must be at B before train 6 leaves, and stay until train 2 has come.
    assert reaches_b <= 6 * 3600 + 13 * 60
    assert leaves_b >= 6 * 3600 + 22 * 60
    assert first["lost_min"] == (arrives - leaves) / 60 - 21


def test_the_path_that_loses_nothing_is_drawn_first(visit, single):
    (path,) = added(visit(single, **A_TO_C))
    assert path[-1][0] - path[0][0] == 21 * 60


def test_all_the_trains_counted_are_drawn(visit, single):
    app = visit(single, **A_TO_C, option="all")
    assert len(added(app)) > 1
    assert f"**{len(added(app))}**" in app.success[0].value


def test_an_hourly_pair_is_four_trains_in_two_hours(visit, single):
    app = visit(single, **A_TO_C, every="60", ways="both")
    down = sorted(path[0][0] for path in added(app) if path[0][1] == 0)
    up = sorted(path[0][0] for path in added(app) if path[-1][1] == 0)
    assert (len(down), len(up), down[1] - down[0], up[1] - up[0]) == (2, 2, 3600, 3600)
    assert app.dataframe[0].value["from_point"].tolist()[:2] == ["A", "C"]


def test_the_blocking_section_is_named(visit, single):
    app = visit(single, **A_TO_C | {"window": "pm_peak"})
    assert "**B – C**" in app.warning[0].value.replace("\\", "")
    assert not added(app)
    assert not app.dataframe


def test_a_vehicle_that_cannot_be_timed_is_explained(visit, single):
    app = visit(single, **A_TO_C | {"like": "vehicle:844"})
    assert "length of A–B is unknown" in app.info[0].value
    assert not app.success


@pytest.mark.parametrize(("end", "message"), [("A", "two different"), ("E", "No links lead")])
def test_points_without_a_way_between_them(visit, single, end, message):
    assert message in visit(single, **{"from": "A", "to": end}).info[0].value


def test_a_vehicles_stops_are_kept_in_the_url(visit, example):
    asked = {"from": "Beroun", "to": "Nižbor", "like": "vehicle:RegioFox", "scenario": "hrbek"}
    app = visit(example("beroun-rakovnik").path, **asked)
    (stopping,) = added(app)
    app.multiselect("stops").set_value([]).run()
    (through,) = added(app)
    assert through[-1][0] - through[0][0] < stopping[-1][0] - stopping[0][0]
    assert "".join(app.query_params["stops"]) == "|"
    assert visit(example("beroun-rakovnik").path, **asked, stops="|").multiselect[0].value == []


def test_notes_waits_and_refusals_are_shown_in_czech(visit, single):
    app = visit(single, **A_TO_C, lang="cs")
    assert any("z vlaku 1" in caption.value for caption in app.caption)
    assert "." not in "".join(app.dataframe[0].value["waits"].dropna())
    assert (
        "unknown" not in visit(single, **A_TO_C | {"like": "vehicle:844"}, lang="cs").info[0].value
    )
