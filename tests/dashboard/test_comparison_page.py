import os
import shutil

from page_support import app_on
from railcap import open_result


def visit(monkeypatch, results, **parameters):
    monkeypatch.setenv("RAILCAP_RESULTS", os.pathsep.join(str(own.path) for own in results))
    app = app_on("comparison", **parameters)
    assert not app.error
    return app


def test_the_proposed_tracks_remove_the_conflicts(monkeypatch, example):
    result = example("hradec-pardubice")
    app = visit(monkeypatch, [result], scenario="proposed", against="existing")
    totals = app.dataframe[0].value.set_index("measure")
    found = result.table("conflicts").filter(certainty="conflict")
    found = found.filter(found["time_s"].is_between(14 * 3600, 18 * 3600, closed="left"))
    expected = [found.filter(scenario=name).height for name in ("existing", "proposed")]
    assert totals.loc["conflicts", ["total_before", "total_after"]].tolist() == expected
    assert expected[0] > expected[1]
    _, frontier = app.get("plotly_chart")
    assert all(name in frontier.proto.spec for name in ("minimal", "medium", "maximal", "proposed"))


def test_the_page_opens_from_the_existing_to_the_proposed(monkeypatch, example):
    app = visit(monkeypatch, [example("hradec-pardubice")])
    assert app.markdown[0].value == (
        "What gets better and what gets worse from **existing** (before) to **proposed** (after)."
    )
    totals = app.dataframe[0].value.set_index("measure")
    assert totals.loc["conflicts", ["total_before", "total_after"]].tolist() == [36, 0]
    assert totals.loc["cost", "total_after"] == 3.4e9


def test_a_scenario_of_another_result(monkeypatch, example, tmp_path):
    own = example("hradec-pardubice")
    with open_result(shutil.copy(own.path, tmp_path / "copy.duckdb")) as copy:
        results = [own, copy, example("beroun-rakovnik")]
    app = visit(monkeypatch, results, scenario="proposed", against="copy: proposed")
    assert set(app.dataframe[1].value["occupancy_change"]) == {0}
    app = visit(monkeypatch, results, against="beroun-rakovnik: hrbek")
    assert "do not share this time window" in app.info[0].value
