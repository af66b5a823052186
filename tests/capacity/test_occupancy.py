"""A small line worked by hand: A =2= B -1- h -1- C, with a halt h."""

import pytest

from support import build, rows, run, timetable, write_study

NETWORK = {
    "network/points.csv": "point,kind\nA,station\nB,station\nh,halt\nC,station\n",
    "network/links.csv": """
        from,to,length_km,tracks,max_speed_kmh,buffer_column,fixed_min
        A,B,10,2,140,,
        B,h,2,1,60,A,24
        h,C,6,1,90,,
    """,
}
TRAINS = timetable(
    "1 Os: A 6:00, B 6:10/6:11, h 6:14, C 6:21",
    "3 R: A 6:30, B (6:36), C 6:44",
    "2 Os: C 7:00, h 7:06, B 7:09/7:10, A 7:20",
    "5 Os: B 7:30, h 7:33/7:40, B 7:43",
    "7 Os: A 23:55, B 24:05, C 24:15",
)


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    files = {
        **NETWORK,
        "timetables/base.csv": TRAINS,
        "network/intervals.csv": "station,kind,towards,parts_min\nC,arrival_departure,B,0.9 0.7\n",
    }
    return run(write_study(tmp_path_factory.mktemp("line"), files))


def test_sections_and_their_tracks(line):
    assert rows(line.table("sections"), "section_id", "length_km", "tracks", "max_speed_kmh") == [
        ("A – B", 10, 2, 140),
        ("B – C", 8, 1, 90),
    ]
    assert rows(line.table("section_tracks"), "from_point", "to_point", "both_directions") == [
        ("A", "B", False),
        ("B", "A", False),
        ("B", "C", True),
    ]
    assert rows(line.table("line_sections"), "line", "section_id") == [
        ("A – C", "A – B"),
        ("A – C", "B – C"),
    ]


def test_an_interval_is_rounded_from_its_parts(line):
    assert rows(line.table("operating_intervals"), "interval_min", "source") == [(2, "computed")]


def test_double_track_charges_the_time_by_which_the_first_train_is_slower(line):
    charged = line.table("occupations").filter(section_id="A – B", track=1).sort("position")
    assert rows(charged, "train", "next_train", "headway_min") == [
        ("1", "3", 6.45),  # 4 min slower, 2 + 1.25 km at 100 km/h, and 0.5 min for the signals.
        ("3", "7", 2.45),
        ("7", "1", 3.75),
    ]


def test_single_track_charges_the_run_and_an_interval(line):
    charged = line.table("occupations").filter(section_id="B – C").sort("position")
    assert rows(charged, "train", "entry_s", "next_is_opposing", "headway_min") == [
        ("7", 300, False, 11),  # Yesterday's train, past midnight.
        ("1", 22260, False, 11),
        ("3", 23760, True, 10),  # 8 min and the declared crossing interval at C.
        ("2", 25200, True, 10),
        ("5", 27000, True, 14),  # Turns at the halt, counts once, and leaves towards B.
    ]


def test_maintenance_and_fixed_occupation_go_by_the_windows_share(line):
    found = line.table("section_occupancy").filter(section_id="B – C")
    assert rows(
        found,
        "window_name",
        "trains",
        "maintenance_min",
        "fixed_min",
        "occupied_min",
        "buffer_column",
    ) == [
        ("am_peak", 4, 0, 0, 45, "A"),
        ("day", 5, 90, 24, 56, "A"),
        ("daytime", 4, 56.25, 15, 45, "A"),
        ("pm_peak", 0, 0, 0, 0, "A"),
    ]
    assert rows(found, "occupancy", "practical_capacity", window_name="day") == [
        (pytest.approx(56 / 1326), 62)
    ]


def test_hourly_profile(line):
    hours = rows(
        line.table("hourly_occupancy"), "hour", "trains", "occupied_min", section_id="B – C"
    )
    assert hours == [(0, 1, 11), (6, 2, 21), (7, 2, 24)]


def test_the_limiting_section_has_the_most_occupied_time(line):
    found = rows(line.table("limiting_sections"), "towards", "section_id", window_name="am_peak")
    assert found == [("A", "B – C"), ("C", "B – C")]


def test_link_traffic_counts_each_direction(line):
    found = line.table("link_traffic").filter(window_name="day")
    assert rows(found, "to_point", "trains", from_point="h") == [("B", 2), ("C", 3)]


def test_trains_include_yesterdays_run(line):
    found = rows(line.table("trains"), "service_day", "origin", "departure_s", train="7")
    assert sorted(found) == [(-1, "A", -300), (0, "A", 86100)]


def test_what_is_assumed_is_a_finding(line):
    assert rows(line.table("findings"), "amount", code="headways_assumed") == [(9,)]


def test_declared_headways_take_the_nearest_pattern_then_the_longer(tmp_path):
    headways = """
        from,to,first_class,first_pattern,second_class,second_pattern,minutes
        A,B,stopping,ZZ,fast,PP,5
        A,B,stopping,ZZ,fast,ZZ,6
        A,B,stopping,ZZ,fast,PZ,9
        A,B,fast,ZP,stopping,ZZ,1.5
        A,B,fast,PP,stopping,ZZ,2.5
    """
    files = {**NETWORK, "timetables/base.csv": TRAINS, "network/headways.csv": headways}
    charged = build(write_study(tmp_path, files), "occupations").filter(section_id="A – B", track=1)
    assert rows(charged.sort("position"), "train", "headway_min", "headway_source") == [
        ("1", 6, "derived"),
        ("3", 1.5, "declared"),
        ("7", 3.75, "assumed"),
    ]


@pytest.mark.parametrize(("tracks", "expected"), [(3, [1, 3, 1, 3, 2]), (4, [1, 3, 1, 3, 2])])
def test_more_tracks_part_the_fast_trains_from_the_slow(tmp_path, tracks, expected):
    files = {
        "network/links.csv": f"from,to,tracks\nA,B,{tracks}\n",
        "timetables/base.csv": timetable(
            "1 Os: A 6:00, B 6:12",
            "2 R: A 6:02, B 6:08",
            "3 Os: A 6:20, B 6:32",
            "4 R: A 6:22, B 6:28",
            "5 Os: B 6:30, A 6:42",
        ),
    }
    charged = build(write_study(tmp_path, files), "occupations").sort("train")
    assert charged["track"].to_list() == expected
