import pytest

from railcap.phrases import Phrase
from support import build, rows, timetable, write_study

COLUMNS = ("kind", "certainty", "first_train", "second_train", "shortfall_min")
HEADWAYS = "from,to,first_class,first_pattern,second_class,second_pattern,minutes\nA,B,stopping,ZZ,stopping,ZZ,4\n"


def conflicts(folder, tracks, *trains, **files):
    study = {
        "network/points.csv": "point,kind\nA,station\nh,halt\ni,halt\nB,station\n",
        "network/links.csv": f"from,to,length_km,tracks,max_speed_kmh\nA,h,2,{tracks},60\nh,i,6,{tracks},60\ni,B,2,{tracks},60\n",
        "timetables/t.csv": timetable(*trains),
        **{f"network/{name}.csv": text for name, text in files.items()},
    }
    return build(write_study(folder, study), "conflicts")


def test_opposing_trains_and_the_second_track_that_they_need(tmp_path):
    found = conflicts(
        tmp_path,
        1,
        "1 Os: A 6:00:30, h 6:02:30, i 6:08:30, B 6:10:30",
        "2 Os: B 6:00:30, i 6:02:30, h 6:08:30, A 6:10:30",
    )
    assert rows(found, *COLUMNS, "time_s") == [("opposing", "conflict", "1", "2", 11, 21630)]
    # At 60 km/h each, they are within the 1 min crossing interval for 0.5 km either side.
    assert rows(found, "meet_km", "double_from_km", "double_to_km") == [
        pytest.approx((5, 4.5, 5.5))
    ]
    assert rows(found, "double_from_point", "double_to_point") == [("h", "i")]


@pytest.mark.parametrize(
    ("departure", "expected"),
    [
        ("6:08", [("opposing", "conflict")]),
        ("6:09", [("opposing", "doubt")]),
        ("6:10", [("interval", "doubt")]),
        ("6:11", []),
    ],
)
def test_whole_minutes_and_assumed_values_give_only_doubts(tmp_path, departure, expected):
    found = conflicts(tmp_path, 1, "1 Os: A 6:00, B 6:10", f"2 Os: B {departure}, A 6:30")
    assert rows(found, "kind", "certainty") == expected


def test_a_declared_headway_is_checked_past_the_next_train_and_past_midnight(tmp_path):
    trains = ["1 Os: A 23:58:30, B 24:08:30", "3 Os: A 0:00, B 0:10", "5 Os: A 0:02, B 0:12"]
    assert sorted(rows(conflicts(tmp_path, 2, *trains, headways=HEADWAYS), *COLUMNS)) == [
        ("headway", "conflict", "1", "3", 2.5),
        ("headway", "conflict", "1", "5", 0.5),
        ("headway", "conflict", "3", "5", 2),
    ]


def test_an_assumed_headway_is_a_doubt_and_an_overtaking_is_not(tmp_path):
    trains = [
        "1 Os: A 6:00, B 6:10",
        "3 Os: A 6:01, B 6:11",
        "5 Os: A 7:00, B 7:20",
        "7 R: A 7:05, B 7:15",
    ]
    assert rows(conflicts(tmp_path, 2, *trains), *COLUMNS) == [
        ("headway", "doubt", "1", "3", 3.75 - 1),
        ("overtaking", "conflict", "5", "7", 10 + 3.75 - 5),
    ]


def test_blocks_shorten_the_headway_on_single_track(tmp_path):
    files = {
        "network/links.csv": "from,to,length_km,tracks,max_speed_kmh,blocks\nA,B,12,1,80,4\n",
        "timetables/t.csv": timetable("1 Os: A 6:00, B 6:12", "3 Os: A 6:08, B 6:20"),
    }
    found, occupations = build(write_study(tmp_path, files), "conflicts", "occupations")
    assert found.is_empty()
    assert set(occupations["headway_source"]) == {"computed"}
    assert 3 < occupations["headway_min"][0] < 8


def test_a_run_faster_than_the_vehicle_can_do(tmp_path):
    files = {
        "network/links.csv": "from,to,length_km,tracks,max_speed_kmh\nA,B,10,2,72\n",
        "network/vehicles.csv": "vehicle,max_speed_kmh,acceleration_ms2,braking_ms2\nX,120,0.5,0.5\n",
        "timetables/t.csv": "train,vehicle,point,arrival,departure\n1,X,A,,6:00\n1,X,B,6:06,\n",
    }
    # 500 s at 20 m/s, and 20 s each lost starting and braking.
    found = build(write_study(tmp_path, files), "conflicts")
    assert rows(found, *COLUMNS) == [("too_fast", "conflict", "1", None, pytest.approx(3))]
    [(detail, stored)] = rows(found, "detail", "phrase")
    assert detail == str(Phrase.from_json(stored)) == "X needs 540 s and has 360 s"


@pytest.mark.parametrize(
    ("arrival", "rates", "has_profile", "certainty"),
    [
        ("6:08:30", "", True, "conflict"),
        ("6:08:30", "assumed", True, "doubt"),
        ("6:08:30", "", False, "doubt"),
        ("6:08:10", "", False, "conflict"),  # 10 km at 72 km/h take 8:20 whatever the profile.
    ],
)
def test_too_fast_for_a_guess_is_a_doubt(tmp_path, arrival, rates, has_profile, certainty):
    files = {
        "network/links.csv": "from,to,length_km,tracks,max_speed_kmh\nA,B,10,2,72\n",
        "network/vehicles.csv": "vehicle,max_speed_kmh,acceleration_ms2,braking_ms2,rates_source\n"
        f"X,120,0.2,0.2,{rates}\n",
        "timetables/t.csv": "train,vehicle,point,arrival,departure\n"
        f"1,X,A,,6:00:01\n1,X,B,{arrival},\n",
    }
    if has_profile:
        files["network/speeds.csv"] = "from,to,start_km,end_km,speed_kmh\nA,B,0,10,72\n"
    found, findings = build(write_study(tmp_path, files), "conflicts", "findings")
    assert rows(found, "kind", "certainty") == [("too_fast", certainty)]
    assert ("speed_profile_assumed" in findings["code"]) != has_profile


def test_papez_needs_a_second_track_where_he_says(example):
    opposing = example("hradec-pardubice").table("conflicts").filter(kind="opposing")
    assert {
        frozenset(pair) for pair in rows(opposing, "from_point", "to_point", scenario="existing")
    } == {
        frozenset(("Smiřice", "Jaroměř")),
        frozenset(("Pardubice-Rosice nad Labem", "Stéblová")),
        frozenset(("Dobřenice", "Praskačka")),
        frozenset(("Hradec Králové-Slezské Předměstí", "Třebechovice pod Orebem")),
        frozenset(("Opatovice nad Labem-Pohřebačka", "Hradec Králové hl.n.")),
    }
    assert opposing.filter(scenario="proposed").is_empty()


def test_hostivar_has_no_conflict(shared):
    assert build(shared("examples/hostivar"), "conflicts").is_empty()


def test_assumed_values_raise_no_conflict_in_the_national_timetable(national):
    found = national.table("conflicts")
    assert found.filter(certainty="conflict").is_empty()
    assert "declared" not in found["source"]
    assert 0 < found.height < 0.1 * national.table("occupations").height
