import datetime as dt
import gzip
import io

import polars as pl
import pytest

import railcap
from railcap.findings import Log
from railcap.readers.actuals.reader import read_actuals
from railcap.study import open_study
from support import build, rows, write_study

HEADER = "date,train,point,planned_arrival,actual_arrival,planned_departure,actual_departure\n"
NIGHT = HEADER + (
    "2025-09-18,1,A,,,23:50,23:52\n2025-09-18,1,B,23:58,00:03,00:01,00:04\n"
    "2025-09-18,1,C,00:20,00:19,,\n"
)
# Point, planned arrival and departure in minutes, and their delays.
NIGHT_CALLS = [("A", None, 1430, None, 2), ("B", 1438, 1441, 5, 3), ("C", 1460, None, -1, None)]
EVENTS = [
    ("A", "departed", "18T23:50", "18T23:52", 2),
    ("B", "arrived", "18T23:58", "19T00:03", 5),
    ("B", "departed", "19T00:01", "19T00:04", 3),
    ("C", "terminated", "19T00:20", "19T00:19", -1),
]


def per_event(header, row, events=EVENTS):
    return header + "\n" + "".join(row.format(*event) + "\n" for event in events)


def as_parquet(text, *typed):
    file = io.BytesIO()
    pl.read_csv(text.encode(), try_parse_dates=True).with_columns(typed).write_parquet(file)
    return file.getvalue()


DATED = per_event("train,station,event,planned,actual", "1,{0},{1},2025-09-{2},2025-09-{3}")
FORMS = {
    "per stop.csv": NIGHT,
    "packed.csv.gz": gzip.compress(NIGHT.encode()),
    "shuffled.csv": HEADER + "".join(NIGHT.splitlines(True)[at] for at in (3, 1, 2)),
    "counted on.csv": NIGHT.replace(",00:", ",24:"),
    "czech.csv": (
        "Jízdy vlaků\n\nDatum;Vlak;Stanice;Příjezd;Zpoždění příjezdu;Odjezd;Zpoždění odjezdu\n"
        "18. 9. 2025;1;A;;;23:50;2,0\n18. 9. 2025;1;B;23:58;+5;0:01;3\n18. 9. 2025;1;C;0:20;-1;;\n"
    ).encode("cp1250"),
    "seconds.csv": "Service date,Train no,Stop,Sched arr,Arr delay sec,Sched dep,Dep delay sec\n"
    "9/18/2025,1,A,,,11:50 PM,120\n9/18/2025,1,B,11:58 PM,300,12:01 AM,180\n"
    "9/18/2025,1,C,12:20 AM,-60,,\n",
    "dated events.csv": DATED,
    "delayed events.csv": per_event(
        "date,train,station,event,planned,delay_min", "20250918,1,{0},{1},2025-09-{2}:00,{4}"
    ),
    "no plan.csv": per_event(
        "date,train,station,event,actual,delay", "18SEP2025,1,{0},{1},2025-09-{3},{4}"
    ),
    "departures last.csv": per_event(
        "date,train,station,event,planned,delay",
        "2025-09-18,1,{0},{1},2025-09-{2},{4}",
        [EVENTS[at] for at in (1, 3, 0, 2)],
    ),
    "typed.parquet": as_parquet(DATED),
    "zoned.parquet": as_parquet(DATED, pl.col(pl.Datetime).dt.replace_time_zone("Europe/Prague")),
    "durations.parquet": as_parquet(
        DATED, (pl.col("actual") - pl.col("planned")).alias("delay"), pl.lit(None).alias("actual")
    ),
}


def read(folder, text, name="a.csv", **files):
    log = Log()
    files = {key.replace("__", "/").replace("_", "."): own for key, own in files.items()}
    calls, days = read_actuals(
        open_study(write_study(folder, {f"actuals/{name}": text, **files})), log
    )
    found = {}
    for finding in log.findings:
        found.setdefault(finding.code, finding)
    return calls, days, found


def in_minutes(calls):
    return rows(calls, "stop", pl.col("^.*_s$") / 60)


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_calls(tmp_path, name):
    calls, _, found = read(tmp_path, FORMS[name], name)
    assert in_minutes(calls) == NIGHT_CALLS
    assert set(rows(calls, "date", "train")) == {(dt.date(2025, 9, 18), "1")}
    assert [own for own in found.values() if own.severity != "info"] == []


def test_other_headings_are_named_in_the_settings(tmp_path):
    toml = '[columns.actuals]\ndate = "DATDEP"\npoint = "PTCAR"'
    text = NIGHT.replace("date", "DATDEP").replace("point", "PTCAR")
    assert in_minutes(read(tmp_path, text, study_toml=toml)[0]) == NIGHT_CALLS


def test_times_in_utc_move_to_the_study_s_zone_summer_and_winter(tmp_path):
    text = "train,station,planned,actual\n" + "".join(
        f"1,A,2025-{day}T06:00:00.000Z,2025-{day}T08:03:00+02:00\n" for day in ("10-24", "10-27")
    )
    calls, *_ = read(tmp_path, text, study_toml='timezone = "Europe/Prague"')
    assert in_minutes(calls) == [("A", 480, None, 3, None), ("A", 420, None, 3, None)]


WESTWARD = HEADER + "".join(
    f"2025-09-18,1,{point},{time},{time},{time},{time}\n"
    for point, time in zip("ABC", ("10:00", "9:20", "9:40"), strict=True)
)


def test_local_times_follow_the_zones_of_their_points(tmp_path):
    points = "point,timezone\nA,America/New_York\nB,America/Chicago\nC,America/Chicago\n"
    calls, *_ = read(tmp_path, WESTWARD, network__points_csv=points)
    assert [call[:2] for call in in_minutes(calls)] == [("A", 540), ("B", 560), ("C", 580)]


def test_an_undeclared_zone_keeps_the_order_and_is_told(tmp_path):
    onward = "".join(f"2025-09-18,1,{hour},{hour}:00,{hour}:00,,\n" for hour in range(10, 20))
    calls, _, found = read(tmp_path, WESTWARD + onward)
    assert calls["stop"].to_list()[:3] == ["A", "B", "C"]
    assert "from A to B" in found["actuals_backwards"].message


def test_a_short_line_across_an_undeclared_zone_keeps_its_order(tmp_path):
    eastward = "".join(
        f"2025-09-18,2,{point},{time},{time},{time},{time}\n"
        for point, time in zip("CBA", ("12:00", "12:20", "13:40"), strict=True)
    )
    calls, _, found = read(tmp_path, WESTWARD + eastward)
    assert "".join(calls["stop"]) == "ABCCBA"
    assert "from A to B" in found["actuals_backwards"].message


def test_records_in_subfolders_are_read(tmp_path):
    files = {"actuals/2025/9/a.csv": NIGHT, "actuals/b.csv": NIGHT.replace("-18", "-17")}
    observed = build(write_study(tmp_path, files), "observed_punctuality")
    assert rows(observed, "point", "days", "mean_delay_min") == [("B", 2, 5), ("C", 2, -1)]


def test_a_run_of_two_nights_counts_on_and_may_be_hours_late(tmp_path):
    stops = zip("ABCDE", ("14:00", "23:00", "8:00", "17:00", "2:00"), strict=True)
    text = "date,train,point,planned_arrival,arrival_delay\n" + "".join(
        f"2025-09-18,5,{point},{time},400\n" for point, time in stops
    )
    calls, *_ = read(tmp_path, text)
    assert (calls["planned_arrival_s"] / 3600).to_list() == [14, 23, 32, 41, 50]
    assert calls["arrival_delay_s"].null_count() == 0


def test_a_ring_calls_twice_at_its_first_point(tmp_path):
    events = [
        ("A", "dep", "6:00"),
        ("B", "arr", "6:10"),
        ("B", "dep", "6:30"),
        ("A", "arr", "6:40"),
    ]
    text = per_event("date,train,point,event,planned,delay", "2025-09-18,1,{},{},{},1", events)
    assert [call[:3] for call in in_minutes(read(tmp_path, text)[0])] == [
        ("A", None, 360),
        ("B", 370, 390),
        ("A", 400, None),
    ]


def test_the_named_ends_complete_a_run_and_a_stale_reading_is_left_out(tmp_path):
    events = [("X", "departed", "4:00"), ("B", "departed", "6:11"), ("B", "terminated", "6:20")]
    header = "date,train,origin,origin_departure,destination,point,event,planned,delay"
    calls, _, found = read(tmp_path, per_event(header, "2025-09-18,1,A,6:00,C,{},{},{},1", events))
    assert in_minutes(calls) == [
        ("A", None, 360, None, None),
        ("B", None, 371, None, 1),
        ("C", 380, None, 1, None),
    ]
    assert found["actuals_absurd"].row_number == 2


def test_faulty_readings_are_left_out_and_counted(tmp_path):
    text = """
        date,train,point,planned_arrival,arrival_delay,cancelled
        2025-09-18,1,A,6:00,2,
        2025-09-18,1,A,6:00,4,
        2025-09-18,1,B,6:10,1440,
        2025-09-18,1,C,6:20,-31,
        2025-09-18,1,D,6:30,soon,
        2025-09-18,1,E,6:40,0,true
        2025-09-18,,F,6:50,0,
    """
    calls, _, found = read(tmp_path, text)
    assert calls["arrival_delay_s"].to_list() == [240, None, None, None, None]
    assert {code: (own.row_number, own.amount) for code, own in found.items()} == {
        "actuals_repeated": (2, 1),
        "actuals_absurd": (4, 2),
        "actuals_unread": (6, 1),
        "actuals_cancelled": (7, 1),
        "actuals_gap": (None, 4),
    }


def test_a_thin_day_is_judged_against_days_of_its_type(tmp_path):
    trains = {15: 10, 16: 10, 17: 6, 18: 10, 20: 3}
    text = "date,train,point,planned_arrival,arrival_delay\n" + "".join(
        f"2025-09-{day},{train},A,6:00,0\n" for day in trains for train in range(trains[day])
    )
    _, days, found = read(tmp_path, text)
    assert days["is_complete"].to_list() == [True, True, False, True, True]
    assert "2025-09-17" in found["actuals_gap"].message


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "date,train,point,arrival\n2025-09-18,1,A,6:00\n", "planned and actual times"),
        ("a.csv", "train,point,planned,delay\n1,A,6:00,1\n", "no column `date`"),
        ("a.csv", NIGHT.replace("2025-09-18", "03/04/2025"), "day or with the month"),
        ("a.csv", NIGHT.replace("2025-09-18", "Thursday"), "`date` cannot be read"),
        ("a.csv", NIGHT.replace(",B,", ",B,west,"), "row 3"),
        ("a.csv", HEADER, "gives? no timetable"),
        ("a.csv.gz", gzip.compress(NIGHT.encode())[:-20], "cannot be read"),
        ("a.parquet", NIGHT, "cannot be read"),
        ("a.json", "{}", "gives? no timetable"),
    ],
)
def test_unusable_records_are_refused(tmp_path, name, text, message):
    with pytest.raises(railcap.InputError, match=message):
        build(write_study(tmp_path, {f"actuals/{name}": text}), "train_events")


def test_the_timetable_is_that_of_the_date_with_its_gaps_filled(tmp_path):
    week = dict.fromkeys((15, 16, 17), "A 6:00, B 6:10, C 6:20")
    week |= {18: "A 6:00, C 6:20", 19: "A 6:00, B 6:10, C 6:20, D 6:30", 20: "A 7:00, C 7:20"}
    text = "date,train,point,planned_arrival,arrival_delay\n" + "".join(
        f"2025-09-{day},1,{call.replace(' ', ',')},0\n"
        for day, calls in week.items()
        for call in calls.split(", ")
    )
    for day, expected in ((18, "ABC"), (19, "ABCD"), (20, "AC")):
        study = write_study(
            tmp_path, {"actuals/a.csv": text, "study.toml": f"date = 2025-09-{day}"}
        )
        calls, scenarios = build(study, "timetable_calls", "scenarios")
        assert "".join(calls["stop_id"]) == expected
        assert calls["departure_s"][0] == (7 if day == 20 else 6) * 3600
        assert scenarios["published"].item()


def test_a_bare_file_of_records_is_run(tmp_path):
    write_study(tmp_path, {"night.csv.gz": FORMS["packed.csv.gz"]})
    found = build(tmp_path / "night.csv.gz", "observed_punctuality")
    assert rows(found, "point", "mean_delay_min") == [("B", 5), ("C", -1)]


def test_a_stray_reading_and_a_wrong_position_make_no_link(tmp_path):
    text = "date,train,point,planned_arrival,arrival_delay\n" + "".join(
        f"2025-09-18,{train},{point},{6 + train // 10}:{train % 10 * 5 + at:02},0\n"
        for train, way in enumerate(["ABCDE"] * 50 + ["ABDE"] * 10 + ["EA"])
        for at, point in enumerate(way)
    )
    east = {"A": 14, "B": 14.01, "C": 15, "D": 14.03, "E": 14.04}
    points = "point,lat,lon\n" + "".join(f"{point},50,{lon}\n" for point, lon in east.items())
    study = write_study(tmp_path, {"actuals/a.csv": text, "network/points.csv": points})
    links, named = build(study, "named_links", "named_points")
    assert sorted(map("".join, rows(links, "from_point", "to_point"))) == ["AB", "BC", "CD", "DE"]
    assert named.filter(point="C")["lon"].item() == pytest.approx(14.02)


def test_ireland_against_a_plain_count(shared, tmp_path):
    path = shared("data/actuals/ireland-2025.csv.gz")
    calls, days, _ = read(tmp_path, path.read_bytes(), path.name)
    plain = pl.read_csv(path, columns=["event", "delay_min"])
    plain = plain.filter(pl.col("event") != "departed", pl.col("delay_min").is_between(-30, 180))
    delays = calls["arrival_delay_s"].drop_nulls() / 60
    assert delays.len() == pytest.approx(plain.height, rel=0.001)
    assert delays.mean() == pytest.approx(plain["delay_min"].mean(), abs=0.02)
    # 7 full weekdays up to 2 October, and 8 after.
    full = days.filter("is_complete", day_type="weekday")["date"]
    assert ((full <= dt.date(2025, 10, 2)).sum(), full.len()) == (7, 15)
