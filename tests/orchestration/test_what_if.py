import datetime as dt
import gc
import shutil
import subprocess
import sys
import tomllib

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from railcap import InputError, bundled
from railcap.orchestration.steps import STEPS
from railcap.orchestration.what_if import try_out, what_if
from railcap.planning.comparison.scenarios import compare
from railcap.reporting.views.what_if import as_json, as_toml, copied_run, parse
from railcap.selection import Selection
from support import rows, run, timetable, write_study

# Single track A - h - B - C - D, where h is a halt.
SMALL = {
    "timetables/today.csv": timetable(
        "1 Os: A 6:00, h 6:04/6:05, B 6:10/6:12, C 6:20",
        "2 Os: C 6:30, B 6:38/6:40, h 6:45/6:46, A 6:50",
        "3 Os: C 7:00, D 7:10",
        "5 Os: A 9:00, h 9:00/9:01, B 9:05/9:07, C 9:07",
    ),
    "network/points.csv": "point,kind\nA,station\nh,halt\nB,station\nC,station\nD,station\n",
    "network/links.csv": "from,to,tracks,length_km\nA,h,1,4\nh,B,1,5\nB,C,1,8\nC,D,1,9\n",
}
PLAN = {"line": "X", "route": ["C", "D"], "times": [10], "departure": "7:30"}
NEW_TRAIN = {"action": "add_line", "plan": PLAN}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = write_study(tmp_path_factory.mktemp("small"), SMALL)
    result = run(folder, date=dt.date(2026, 3, 11))
    shutil.rmtree(folder)
    return result


def assert_same_as_a_run(result, scenario, edits, folder):
    with (folder / "study.toml").open("a", encoding="utf-8") as file:
        file.write(as_toml(result, scenario, edits))
    real, tried = run(folder), what_if(result, scenario, edits)
    tables = [table for step in STEPS for table in step.outputs if table.per_scenario]
    for table in tables:
        expected = real.table(table.name).filter(scenario="what_if")
        loose = ["position"] if table.name == "scenarios" else []
        assert_frame_equal(
            tried.table(table.name).drop(loose), expected.drop(loose), check_row_order=False
        )
    return real


@pytest.mark.validation
def test_the_download_gives_the_same_tables_in_a_real_run(example, tmp_path):
    result = example("beroun-rakovnik")
    copied = copied_run(Selection(result, "hourly", "day"), "Beroun", "Nižbor", None)
    edits = parse(
        [
            {"action": "add_line", "plan": {"line": "X", "period": 60, "minute": 20, **copied}},
            {"action": "skip_stops", "stops": ["Hýskov"]},
            {"action": "add_track", "from": "Beroun", "to": "Nižbor"},
        ]
    )
    folder = shutil.copytree(bundled.folder("data_raw") / "beroun-rakovnik", tmp_path / "study")
    assert_same_as_a_run(result, "hourly", edits, folder)


def test_implied_scenarios_the_date_and_inherited_edits_carry_over(small, tmp_path):
    real = assert_same_as_a_run(small, "today", parse([NEW_TRAIN]), write_study(tmp_path, SMALL))
    assert real.table("scenarios").sort("position")["scenario"].to_list() == ["today", "what_if"]
    # Train 1001 exists only by the inherited edit.
    later = parse([{"action": "shift_line", "trains": "1001", "minutes": 5}])
    tried = what_if(real, "what_if", later)
    assert rows(tried.table("trains"), "scenario", "departure_s", line="X") == [
        ("what_if_2", 7 * 3600 + 35 * 60)
    ]
    assert list(tomllib.loads(as_toml(real, "what_if", later))["scenarios"]) == ["what_if_2"]


@pytest.mark.parametrize(
    ("start", "end", "model", "expected"),
    [
        ("A", "C", "1", [("A", 0, 0), ("h", 4, 5), ("B", 10, 12), ("C", 20, 20)]),
        ("B", "A", "1", [("B", 0, 0), ("h", 5, 6), ("A", 10, 10)]),
    ],
)
def test_a_new_train_takes_the_times_of_an_old_one(small, start, end, model, expected):
    plan = copied_run(Selection(small, "today", "day"), start, end, model)
    edits = parse([{"action": "add_line", "plan": {"line": "X", "departure": "12:00", **plan}}])
    events = try_out(small, "today", edits).after[0].table("train_events").filter(train="1001")
    minutes = events.with_columns(pl.col("arrival_s", "departure_s") / 60 - 720)
    assert rows(minutes, "point", "arrival_s", "departure_s") == expected


def test_runs_of_no_time_are_joined_to_their_neighbours(small):
    plan = copied_run(Selection(small, "today", "day"), "A", "C", "5")
    assert (plan["times"], plan["dwell_s"]) == (["C 420 s"], ["60", "B 120"])


@pytest.mark.parametrize(
    ("edit", "kept", "more_km"),
    [
        (NEW_TRAIN, 1, 9),
        pytest.param(
            {"action": "add_track", "from": "A", "to": "h"}, 1, 0, marks=pytest.mark.validation
        ),
        pytest.param(
            {"action": "skip_stops", "trains": "1", "stops": "h"},
            2,
            0,
            marks=pytest.mark.validation,
        ),
    ],
)
def test_a_cut_keeps_every_change_of_the_whole(small, edit, kept, more_km):
    whole = compare((small, "today"), try_out(small, "today", parse([edit])).after, "am_peak")
    trial = try_out(small, "today", parse([edit]), large_events=0)
    cut = compare(trial.before, trial.after, "am_peak")
    assert trial.kept == (kept, 3)
    assert cut.totals["train_km"][1] - cut.totals["train_km"][0] == more_km
    changed = [own.sections.filter(pl.col("occupancy_change") != 0) for own in (whole, cut)]
    assert changed[0].height
    assert_frame_equal(*changed)


def test_the_result_is_untouched_and_the_temporary_one_goes(small):
    content = small.path.read_bytes()
    trial = try_out(small, "today", parse([{"action": "skip_stops", "stops": "h"}]))
    assert len(trial.remarks) == 1
    assert "3 trains lack a vehicle" in trial.remarks[0]
    folder = trial.after[0].path.parent
    assert folder.exists()
    del trial
    gc.collect()
    assert not folder.exists()
    assert small.path.read_bytes() == content


@pytest.mark.parametrize(
    ("scenario", "edits", "message"),
    [
        ("today", [{"action": "add_track", "from": "A", "to": "Q"}], "'Q' is not a point"),
        ("today", [{"action": "skip_stops", "stops": "D", "trains": "1"}], "stops at D"),
        ("today", [{**NEW_TRAIN, "plan": {**PLAN, "departure": "soon"}}], "Write times such as"),
        ("today", [{"action": "add_track"}], "add_track needs from, to"),
        ("today", "[{", "Invalid JSON"),
        ("other", [], "It has no scenario 'other'"),
    ],
)
def test_bad_edits_get_a_plain_message(small, scenario, edits, message):
    with pytest.raises(InputError, match=message):
        what_if(small, scenario, parse(edits))


def test_edits_survive_the_url():
    edits = parse([NEW_TRAIN, {"action": "add_track", "from": 'Žďár "n"', "to": "B&C"}])
    assert parse(as_json(edits)) == edits


@pytest.mark.validation
def test_dagster_is_not_imported():
    code = "import sys, railcap.orchestration.what_if; sys.exit('dagster' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
