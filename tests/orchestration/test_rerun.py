"""A rerun does only what changed, and gives what a run from scratch gives."""

import shutil

import duckdb
import pytest

import railcap
from page_support import app_on
from railcap import bundled
from railcap.tables import TABLES
from support import rows, run


def differing(one, other):
    names = [name for name, table in TABLES.items() if table.namespace != "history"]
    return [name for name in names if not one.table(name).equals(other.table(name))]


def change(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


@pytest.fixture
def copy(example, tmp_path):
    """An example study and its result. The copies lie elsewhere, which must not matter."""
    study = shutil.copytree(
        bundled.folder("data_raw") / "hradec-pardubice", tmp_path / "hradec-pardubice"
    )
    return study, shutil.copy(example("hradec-pardubice").path, tmp_path / "out.duckdb")


def rerun(study, out):
    result = railcap.open_result(railcap.run(study, out))
    return result, set(result.table("built_tables").filter("is_reused")["table_name"])


@pytest.mark.validation
def test_a_corrected_track_count_does_not_read_the_timetable_again(copy):
    study, out = copy
    links = study / "network" / "links.csv"
    single = next(
        line
        for line in links.read_text(encoding="utf-8").splitlines()
        if line.startswith("Dobřenice,") and ",1," in line
    )
    change(links, single, single.replace(",1,", ",2,"))
    change(study / "study.toml", "[windows", "[capacity]\nheadway_min = 4\n\n[windows")
    result, reused = rerun(study, out)
    assert {"timetable_calls", "commuting", "declared_points"} <= reused
    assert "occupations" not in reused
    assert differing(result, run(study)) == []
    assert sorted(rows(result.table("changes"), "subject", kind="file")) == [
        ("network/links.csv",),
        ("study.toml",),
    ]


@pytest.mark.validation
def test_what_changed_is_summarised_and_shown(cli, copy, monkeypatch):
    study, out = copy
    edit = '\n[[scenarios.proposed.edits]]\naction = "remove_line"\ntrains = [1786]\n'
    edit += '[[scenarios.proposed.edits]]\naction = "add_track"\nfrom = "Pardubice hl.n."\nto = "Pardubice-Rosice nad Labem"\n'
    with (study / "study.toml").open("a", encoding="utf-8") as settings:
        settings.write(edit)
    status, printed = cli("run", study, "--out", out)
    assert (status, "- Train removed: 1786 " in printed) == (0, True)
    with railcap.open_result(out) as result:
        changes = result.table("changes").filter(scenario="proposed")
    assert rows(changes, "before", "after", kind="section") == [
        ("tracks: 1 (declared)", "tracks: 2 (declared)")
    ]
    assert rows(changes, "before", kind="rating", change="removed") == [("overloaded",)]

    monkeypatch.setenv("RAILCAP_RESULTS", str(out))
    app = app_on("findings", lang="cs", show="changes", scenario="proposed")
    assert app.dataframe[1].value[["changed_from", "changed_to"]].values.tolist() == [
        ["1 kolej (zadáno)", "2 koleje (zadáno)"]
    ]


def test_an_unchanged_study_is_reused_unless_its_result_was_tampered_with(copy, example):
    study, out = copy
    with duckdb.connect(out) as connection:
        connection.execute("update section_occupancy set occupancy = 0")
    result, reused = rerun(study, out)
    assert "knock_on_delays" in reused
    assert "section_occupancy" not in reused
    assert differing(result, example("hradec-pardubice")) == []
    assert result.table("changes").is_empty()
