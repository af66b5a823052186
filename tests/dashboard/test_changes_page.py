"""What the dashboard says of earlier and later runs."""

import shutil

import duckdb
import polars as pl
import pytest

from page_support import app_on
from railcap.reporting.shared.language import Language
from railcap.reporting.views import changes
from railcap.warehouse import failure_note


@pytest.mark.parametrize(
    ("kind", "stored", "shown"),
    [
        (
            "rating",
            ("A, B ↔ C, am_peak", "overloaded", None),
            ("A, B ↔ C, Ranní špička", "přetíženo", None),
        ),
        ("scenario", ("spare", "no date", "2026-03-11"), ("spare", "bez data", "11. 3. 2026")),
        (
            "section",
            ("A – B", "tracks: 1 (assumed)", "tracks: 2 (declared)"),
            ("A – B", "1 kolej (předpoklad)", "2 koleje (zadáno)"),
        ),
        ("file", ("study.toml", "5b0287ea979a", "e5742671b284"), ("study.toml",)),
    ],
)
def test_changes_read_in_czech(kind, stored, shown):
    schema = dict.fromkeys(["changed_thing", "changed_from", "changed_to"], pl.String)
    rows = pl.DataFrame([stored], schema, orient="row")
    assert changes.worded(Language("cs"), kind, rows).rows() == [shown]


def test_a_failed_later_run_is_warned_of_with_its_cause(example, tmp_path, monkeypatch):
    path = tmp_path / "study.duckdb"
    shutil.copy(example("praha-esko").path, path)
    monkeypatch.setenv("RAILCAP_RESULTS", str(path))
    app = app_on("findings", lang="en", show="changes")
    assert not app.warning
    failure_note(path).write_text("links.csv, row 4: **two** is no number", encoding="utf-8")
    app.run()
    assert app.warning[0].value.startswith("The latest run of this study failed.")
    assert app.text[0].value == "links.csv, row 4: **two** is no number"


def test_a_replaced_result_is_not_answered_from_the_old_one(example, tmp_path, monkeypatch):
    path = tmp_path / "study.duckdb"
    monkeypatch.setenv("RAILCAP_RESULTS", str(path))
    shutil.copy(example("praha-esko").path, path)
    app = app_on("findings", lang="en")
    with duckdb.connect(path) as connection:
        connection.execute("update scenarios set date = '2031-02-03'")
    assert "2031-02-03" in app.run().main.caption[0].value.replace("\\", "")
