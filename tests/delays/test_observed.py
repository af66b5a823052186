import re

import pytest

from railcap.reporting.shared.language import Language
from railcap.reporting.views import punctuality
from railcap.selection import Selection
from support import build, quick_result, rows, run, timetable, write_study

RECORDS = """
    date,train,point,planned_arrival,arrival_delay,planned_departure,departure_delay
    2025-09-16,1,A,,,6:40,2
    2025-09-16,1,B,6:50,6,6:51,7
    2025-09-16,1,C,7:00,5,,
    2025-09-17,1,A,,,6:40,0
    2025-09-17,1,B,6:50,-2,6:51,0
    2025-09-17,1,C,7:00,1,,
"""


def numbered(train):
    return re.sub(r"(-\d\d),1,", rf"\1,{train},", RECORDS)


def test_punctuality_by_hand(tmp_path):
    names = ("observed_punctuality", "observed_totals", "observed_delay_changes")
    calls, totals, changes = build(write_study(tmp_path, {"actuals/a.csv": RECORDS}), *names)
    figures = ("mean_delay_min", "on_time_share")
    assert rows(calls, "point", "days", *figures) == [("B", 2, 2, 0.5), ("C", 2, 3, 1)]
    assert rows(totals, "name", "arrivals", *figures, grouped_by="line") == [
        ("A – C", 4, 2.5, 0.75)
    ]
    assert rows(totals, "name", *figures, grouped_by="hour") == [("06:00", 2, 0.5), ("07:00", 3, 1)]
    # On the second day the train is early at B, which is no delay to gain or to recover.
    assert rows(changes, "stage", "from_point", "to_point", "gained_min", "recovered_min") == [
        ("dwell", "B", "B", 0.5, 0),
        ("origin", "A", "A", 1, 0),
        ("run", "A", "B", 2, 0),
        ("run", "B", "C", 0.5, 1),
    ]


def test_the_study_sets_what_is_on_time(tmp_path):
    study = {"actuals/a.csv": RECORDS, "study.toml": "[delays]\non_time_min = 3"}
    with quick_result(write_study(tmp_path, study), "observed_totals", "punctuality") as result:
        said = dict(punctuality.answer(Selection.of(result), Language()))
    assert said["punctuality.observed"] == {"share": "50%", "days": 2, "limit": 3}


def test_records_meet_a_timetable_by_number_alias_and_time(tmp_path):
    study = {
        "actuals/a.csv": numbered("Os 001").replace(",C,", ",Cee,") + "2025-09-20,1,B,9:50,30,,\n",
        "study.toml": '[aliases]\nCee = "C"',
        "timetables/t.csv": timetable("1 Os: A 6:41, B 6:51/6:52, C 7:01"),
    }
    events = build(write_study(tmp_path, study), "observed_events")
    assert events["seq"].to_list() == [0, 1, 2] * 2
    assert events["arrival_delay_s"].to_list() == [None, 360, 300, None, -120, 60]


@pytest.mark.parametrize(
    ("records", "message"),
    [
        (numbered("77"), "No record matches a train of the timetable"),
        (RECORDS.replace("17,1,", "17,77,"), "match no train of the scenario's day: 3"),
    ],
)
def test_records_without_a_train_are_told_and_still_count(tmp_path, records, message):
    study = {
        "actuals/a.csv": records,
        "timetables/t.csv": timetable("1 Os: A 6:40, B 6:50, C 7:00"),
    }
    with run(write_study(tmp_path, study)) as result:
        findings = result.table("findings").filter(code="actuals_unmatched", severity="warning")
        assert message in findings["message"].item()
        assert rows(result.table("observed_totals"), "arrivals", grouped_by="network") == [(4,)]


def test_records_without_origins_are_grouped_by_the_timetables_ends(tmp_path):
    files = {
        "timetables/a.csv": timetable(
            "1 Os: A 6:00, B 6:10, C 6:20", "2 Os: C 7:00, B 7:10, A 7:20"
        ),
        "actuals/a.csv": "date,train,point,arrival_delay\n"
        + "".join(f"2025-09-18,{row}\n" for row in ("1,B,0", "1,C,2", "2,B,4", "2,A,6")),
    }
    totals = build(write_study(tmp_path, files), "observed_totals")
    assert rows(totals, "name", "mean_delay_min", grouped_by="line") == [("A – C", 3)]
