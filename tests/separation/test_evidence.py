"""Headways where none are declared: from usual blocks, and from what published trains keep."""

import pytest

from railcap import InputError
from railcap.planning.paths import PathRequest, find_paths
from support import build, quick_result, rows, timetable, write_study

PUBLISHED = "[scenarios.base]\npublished = true\n"
CHARGE = ("headway_min", "headway_source")


def line(folder, tracks, *trains, toml=PUBLISHED, km=10, **files):
    """A declared section from A to B."""
    study = {
        "study.toml": toml,
        "network/links.csv": f"from,to,length_km,tracks,max_speed_kmh\nA,B,{km},{tracks},120\n",
        "timetables/base.csv": timetable(*trains),
        **{f"network/{name}.csv": text for name, text in files.items()},
    }
    return write_study(folder, study)


def followers(*minutes, run=10, second=":30"):
    """Trains from A at these minutes past six. Seconds make the times exact."""
    return [
        f"{number} Os: A 6:{minute:02d}{second}, B 6:{minute + run:02d}{second}"
        for number, minute in enumerate(minutes, 1)
    ]


def test_a_train_follows_a_block_of_usual_length_behind(tmp_path):
    trains = ("1 Os: A 6:00, B 6:10", "3 R: A 6:20, B 6:25", "5 Os: A 6:40, B 6:50")
    occupations = build(line(tmp_path, 2, *trains, toml=""), "occupations")
    # A block of 2 km and 1.25 km more, at 2 km a minute for the fast train and 1 for the others.
    assert rows(occupations, *CHARGE) == [
        (5 + 3.25 / 2 + 0.5, "assumed"),
        (3.25 / 2 + 0.5, "assumed"),
        (3.25 + 0.5, "assumed"),
    ]


@pytest.mark.parametrize(
    ("toml", "expected"),
    [
        ("headway_min = 4", 4),
        ("headway_min = 4\nassume_blocks = true", 3.25 / 2 + 0.5),
        ("block_km = [1, 5, 5]", 6.25 / 2 + 0.5),
        ("following_min = 1", 2 / 2 + 1),
        ("following_min = 5", 2 / 2 + 5),
    ],
)
def test_a_stated_headway_replaces_the_blocks(tmp_path, toml, expected):
    study = line(tmp_path, 2, "1 R: A 6:00, B 6:05", toml=f"[capacity]\n{toml}")
    assert build(study, "occupations")["headway_min"].to_list() == [expected]


@pytest.mark.parametrize(("km", "run", "expected"), [(0.5, 1, 1 + 1 + 0.5), (2, 20, 20 + 3)])
def test_a_short_or_slow_run_does_not_stretch_the_approach(tmp_path, km, run, expected):
    study = line(tmp_path, 2, *followers(0, run=run), km=km)
    assert build(study, "occupations")["headway_min"].to_list() == [expected]


def test_block_lengths_must_rise(tmp_path):
    study = line(tmp_path, 2, *followers(0), toml="[capacity]\nblock_km = [3, 2, 1]")
    with pytest.raises(InputError, match="three rising numbers"):
        build(study, "occupations")


@pytest.mark.parametrize(
    ("minutes", "toml", "expected"),
    [
        ((0, 2, 20, 22), PUBLISHED, (2, "observed")),
        ((0, 2, 20, 22), "", (3.75, "assumed")),
        ((0, 2, 20, 40), PUBLISHED, (3.75, "assumed")),
        ((0, 5, 20, 25), PUBLISHED, (3.75, "assumed")),
    ],
    ids=["recurring", "proposal", "one odd pair", "a wide gap"],
)
def test_only_a_tight_gap_that_recurs_in_a_published_timetable_teaches(
    tmp_path, minutes, toml, expected
):
    occupations = build(line(tmp_path, 2, *followers(*minutes), toml=toml), "occupations")
    assert set(rows(occupations, *CHARGE)) == {expected}


def test_whole_minutes_leave_a_range(tmp_path):
    study = line(tmp_path, 2, *followers(0, 3, 20, 23, run=20, second=""))
    row = build(study, "section_occupancy").filter(window_name="am_peak", trains=4)
    # Blocks of 1 km would allow 3 min. The trains show 3, which may be 2.
    minutes = row.select("occupancy_low", "occupancy", "occupancy_high").row(0)
    assert minutes == pytest.approx((4 * 2 / 120, 4 * 3 / 120, 4 * 3 / 120))


def test_a_declared_headway_stands_against_the_trains(tmp_path):
    matrix = "from,to,first_class,second_class,minutes\nA,B,stopping,stopping,4\n"
    study = line(tmp_path, 2, *followers(0, 2, 20, 22), headways=matrix)
    occupations, conflicts = build(study, "occupations", "conflicts")
    assert set(rows(occupations, *CHARGE)) == {(4, "declared")}
    assert rows(conflicts, "certainty", "shortfall_min") == [("conflict", 2)] * 2


def test_a_stop_that_the_matrix_lacks_is_added(tmp_path):
    matrix = (
        "from,to,first_class,first_pattern,second_class,second_pattern,minutes\n"
        "A,B,fast,PP,fast,PP,3\n"
    )
    trains = ("1 R: A 6:00, B 6:06", "3 R: A 6:20, B 6:26")
    occupations = build(line(tmp_path, 2, *trains, headways=matrix), "occupations")
    assert set(rows(occupations, *CHARGE)) == {(3 + 0.5 + 0.5, "derived")}


def test_crossings_show_the_interval_of_their_station(tmp_path):
    trains = ["1 Os: A 6:00:00, B 6:10:00", "2 Os: B 6:10:30, A 6:20:30"]
    trains += ["3 Os: A 7:00:00, B 7:10:00", "4 Os: B 7:10:30, A 7:20:30"]
    occupations, conflicts = build(line(tmp_path, 1, *trains), "occupations", "conflicts")
    assert rows(occupations, *CHARGE) == [(10.5, "observed"), (11, "assumed")] * 2
    assert conflicts.is_empty()


@pytest.mark.parametrize(
    ("source", "hours", "slower_min"),
    [("mapped", (6, 7), 5), ("mapped", (6,), 10), ("declared", (6, 7), 10)],
)
def test_overtakings_inside_a_section_show_a_place_for_them(tmp_path, source, hours, slower_min):
    trains = [f"{hour}1 Os: A {hour}:00, B {hour}:30" for hour in hours]
    trains += [f"{hour}3 R: A {hour}:05, B {hour}:25" for hour in hours]
    links = f"from,to,length_km,tracks,tracks_source\nA,B,40,2,{source}\n"
    occupations = build(line(tmp_path, 2, *trains, links=links), "occupations")
    # The fast train takes a minute for a block of 2 km, and 1.125 more to follow.
    assert occupations["headway_min"][0] == slower_min + 2.125


def test_the_worst_line_has_the_loops_that_its_published_trains_need(tmp_path):
    trains = [
        f"{at} Os: A {6 + at // 2}:{at % 2 * 3}0, B {7 + at // 2}:{at % 2 * 3}0" for at in range(4)
    ]
    trains += ["11 Os: B 6:05, A 7:05", "13 Os: B 7:05, A 8:05"]
    files = {"study.toml": PUBLISHED, "timetables/base.csv": timetable(*trains)}
    occupancy = build(write_study(tmp_path, files), "section_occupancy")
    # Train 13 meets three others, so a single track has four parts. Each of the six trains takes
    # 15 min for one, and a minute to cross or follow.
    high = occupancy.filter(window_name="am_peak")["occupancy_high"].max()
    assert high == pytest.approx(6 * 16 / 120)


def test_the_trains_of_another_date_teach_too(tmp_path):
    starts = {"today": [0, 30], "sunday": [0, 2, 20, 22], "monday": [1, 21]}
    trips = [(f"{day}{minute}", day, minute) for day, own in starts.items() for minute in own]
    feed = {
        "agency": "agency_name,agency_url,agency_timezone\nR,https://example.org,Europe/Prague\n",
        "stops": "stop_id,stop_name,stop_lat,stop_lon\nA,A,50,15\nB,B,50,15.1\n",
        "routes": "route_id,route_short_name,route_type\nL,L,2\n",
        "calendar_dates": "service_id,date,exception_type\n"
        "today,20260304,1\nsunday,20260308,1\nmonday,20260309,1\n",
        "trips": "route_id,service_id,trip_id\n"
        + "".join(f"L,{day},{trip}\n" for trip, day, _ in trips),
        "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
        + "".join(
            f"{trip},06:{at:02d}:30,06:{at:02d}:30,{stop},{at}\n"
            for trip, _, minute in trips
            for stop, at in (("A", minute), ("B", minute + 10))
        ),
    }
    files = {f"timetables/feed/{name}.txt": text for name, text in feed.items()}
    files["network/links.csv"] = "from,to,length_km,tracks\nA,B,10,2\n"
    files["study.toml"] = "[scenarios.base]\ndate = 2026-03-04\n"
    # Monday's trains never run a minute behind Sunday's.
    occupations = build(write_study(tmp_path, files), "occupations")
    assert rows(occupations, *CHARGE) == [(2, "observed")] * 2


def test_an_edit_teaches_nothing_and_keeps_what_was_taught(tmp_path):
    toml = PUBLISHED + (
        '[scenarios.closer]\nextends = "base"\n[[scenarios.closer.edits]]\n'
        'action = "shift_line"\ntrains = ["2", "4"]\nminutes = -0.5\n'
    )
    study = line(tmp_path, 2, *followers(0, 2, 20, 22), toml=toml)
    occupations, conflicts = build(study, "occupations", "conflicts")
    assert set(rows(occupations, *CHARGE)) == {(2, "observed")}
    assert (
        rows(conflicts, "scenario", "certainty", "shortfall_min") == [("closer", "doubt", 0.5)] * 2
    )


def test_a_free_path_may_follow_as_closely_as_the_published_trains(tmp_path):
    toml = PUBLISHED + '[windows.w]\nstart = "06:03"\nend = "06:06"\n'
    study = line(tmp_path, 2, *followers(0, 2, 20, 22), toml=toml)
    result = quick_result(study, "findings", "speeds", "traction", "block_sections")
    found = find_paths(result, PathRequest("A", "B", like="1", window="w"))
    assert found.options["departure_s"].min() == 6 * 3600 + 4 * 60 + 30


def test_trains_abreast_take_the_tracks_that_a_map_shows(tmp_path):
    trains = ("1 Os: A 6:00, B 6:10", "3 Os: A 6:30:00, B 6:40:00", "5 Os: A 6:30:30, B 6:41:00")
    trains += ("7 R: A 7:00, B 7:04",)
    files = {
        "network/links.csv": "from,to,tracks,tracks_source\nA,B,4,inferred\n",
        "timetables/base.csv": timetable(*trains),
    }
    occupations = build(write_study(tmp_path, files), "occupations")
    assert dict(rows(occupations, "train", "track")) == {"1": 1, "3": 1, "5": 3, "7": 3}
