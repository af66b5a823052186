"""The pages that write, without a browser, on a study of our own."""

import json
import tomllib

import pytest

import railcap
from page_support import app_on
from support import timetable, write_study

TRAINS = timetable("1 Os: A 6:00, B 6:10", "2 Os: B 6:20, A 6:30")
TRACK = json.dumps([{"action": "add_track", "from": "A", "to": "B"}])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("RAILCAP_RESULTS", raising=False)
    monkeypatch.setenv("RAILCAP_STUDIES", str(tmp_path))
    monkeypatch.setenv("RAILCAP_WRITERS", "all")
    return tmp_path


def titled(app):
    assert not app.exception
    assert not app.error
    return app.header[0].value


def test_a_study_is_started_corrected_and_given_a_scenario(folder, monkeypatch):
    app = app_on(None, lang="en")
    assert titled(app) == "Start a study"
    app.file_uploader("files").set_value([("line.csv", TRAINS.encode(), "text/csv")]).run()
    app.button("build").click().run()
    assert titled(app) == "Overview"

    app = app_on("section", lang="en", window="am_peak")
    app.number_input("correct_tracks").set_value(2)
    app.number_input("correct_headway").set_value(6.0)
    app.button("correct").click().run()
    # On each of two tracks, one train is charged 6 of the peak's 120 minutes.
    assert app.metric[1].value == "0.05" != app.metric[0].value

    app = app_on("what_if", lang="en", edits=TRACK)
    app.button("save_what_if").click().run()
    assert titled(app) == "Comparison"
    saved = tomllib.loads((folder / "line/study.toml").read_text(encoding="utf-8"))
    assert saved["scenarios"]["what_if"] == {"extends": "line", "edits": json.loads(TRACK)}
    with railcap.open_result(folder / "results/line.duckdb") as result:
        assert dict(result.table("sections")["scenario", "tracks"].rows()) == {
            "line": 2,
            "what_if": 3,
        }

    monkeypatch.setenv("RAILCAP_WRITERS", "")
    for page in ("start", "section", "what_if", "findings"):
        app = app_on(page, lang="en", edits=TRACK)
        keys = {button.key for button in app.button}
        assert not keys & {"build", "correct", "save_what_if_2", "again"}
        assert not app.file_uploader


@pytest.mark.validation
def test_the_best_minutes_are_found_and_saved_as_a_scenario(folder, monkeypatch):
    main = [f"{hour}1 R: W {hour}:20, J {hour}:30, E {hour}:40" for hour in range(6, 10)]
    branch = [f"{hour}2 Os: A {hour}:22, J {hour}:32" for hour in range(6, 10)]
    files = {
        "timetables/today.csv": timetable(*main, *branch),
        "study.toml": "[scenarios.today]\npublished = true\n",
    }
    result = railcap.run(write_study(folder / "fork", files), folder / "results/fork.duckdb")
    monkeypatch.setenv("RAILCAP_RESULTS", str(result))
    app = app_on("what_if", lang="en")
    app.button("best_find").click().run()
    assert "No line is free" in app.info[-1].value

    app.multiselect("best_free").set_value(["Os"]).run()
    app.button("best_find").click().run()
    # Three changes took 58 minutes and the last had no train. Now each takes the least, 3.
    assert app.dataframe[0].value.iloc[0].tolist()[1:] == ["58.50", "3.00"]
    app.button("save_what_if").click().run()
    assert titled(app) == "Comparison"
    saved = tomllib.loads((folder / "fork/study.toml").read_text(encoding="utf-8"))
    assert [edit["minutes"] for edit in saved["scenarios"]["what_if"]["edits"]] == [-5]
