import polars as pl
import pytest

from railcap import InputError
from support import build, rows, timetable, write_study

# Vehicle X does 72 km/h at 0.5 m/s²: 50 s a km, and 20 s lost for each start and each stop.
# Planned in whole half minutes, A – h takes 240 s and h – B 360 s for its 340.
FILES = {
    "network/points.csv": "point,kind\nA,station\nh,halt\nB,station\n",
    "network/links.csv": "from,to,length_km,tracks,max_speed_kmh\nA,h,4,1,72\nh,B,6,1,72\n",
    "network/vehicles.csv": "vehicle,max_speed_kmh,acceleration_ms2,braking_ms2\nX,144,0.5,0.5\nY,144,1,1\n",
    "timetables/base.csv": """
        train,line,vehicle,point,arrival,departure
        1,S1,X,A,,6:00
        1,S1,X,h,6:05,6:06
        1,S1,X,B,6:13,
        2,R9,,B,,23:30
        2,R9,,A,23:40,
    """,
}


def edited(folder, edits, *tables, **files):
    toml = f'[running]\nsupplement = 0\n[scenarios.new]\nextends = "base"\nedits = [{edits}]\n'
    frames = build(
        write_study(folder, {**FILES, "study.toml": toml, **files}), "scenarios", *tables
    )
    assert sorted(frames[0]["scenario"]) == ["base", "new"]
    own = [frame.filter(scenario="new") for frame in frames[1:]]
    return own[0] if len(own) == 1 else own


def times(events, train="1"):
    return [seconds - 21600 for seconds in events.filter(train=train)["arrival_s"]]


@pytest.mark.parametrize(
    ("edit", "arrivals"),
    [
        ('action = "shift_line", line = "s1", minutes = 2.5', [150, 450, 930]),
        ('action = "shift_line", line = "S1", minutes = 1, waits = {h = 2}', [60, 360, 960]),
        # Non-stop it takes 540 s, and it saves the minute at h.
        ('action = "skip_stops", line = "S1", stops = ["h"]', [0, 280, 660]),
        ('action = "close_stops", stops = "h"', [0, 280, 660]),
        # Y takes 220 s and 320 s, planned as 240 s and 330 s.
        ('action = "change_vehicle", trains = 1, vehicle = "Y"', [0, 300, 750]),
        # 6 km at 40 m/s is 150 + 80 s, planned as 240 s.
        ('action = "raise_speed", from = "h", to = "B", speed_kmh = 144', [0, 300, 660]),
    ],
)
def test_a_train_gains_the_difference_in_planned_time(tmp_path, edit, arrivals):
    assert times(edited(tmp_path, f"{{{edit}}}", "train_events")) == arrivals


def test_a_raised_speed_lifts_the_profile_too(tmp_path):
    speeds = {"network/speeds.csv": "from,to,start_km,end_km,speed_kmh\nA,B,0,10,72\n"}
    edit = '{action = "raise_speed", from = "h", to = "B", speed_kmh = 144}'
    assert times(edited(tmp_path, edit, "train_events", **speeds)) == [0, 300, 660]


def test_a_stop_of_a_train_without_a_vehicle_costs_the_assumed_time(tmp_path):
    edit = '{action = "add_stops", line = "R9", stops = "h", dwell_s = 45}'
    events, trains = edited(tmp_path, edit, "train_events", "trains")
    assert rows(events, "serves_passengers", train="2", point="h") == [(True,)]
    assert rows(trains, "arrival_s", "times_source", train="2") == [(85200 + 105, "assumed")]


def test_a_train_shifted_past_midnight_also_runs_into_the_day(tmp_path):
    trains = edited(tmp_path, '{action = "shift_line", line = "R9", minutes = 25}', "trains")
    assert sorted(rows(trains, "departure_s", "service_day", train="2")) == [(-300, -1), (86100, 0)]


def test_lines_are_removed_and_added(tmp_path):
    plan = '{line = "S2", route = ["A", "B"], vehicle = "Y", period = 60, minute = 20, hours = "8:00-10:00"}'
    trains = edited(
        tmp_path,
        f'{{action = "remove_line", line = "S1"}}, {{action = "add_line", plan = {plan}}}',
        "trains",
    )
    assert dict(trains["line"].value_counts().rows()) == {"R9": 1, "S2": 4}


def test_works_change_sections_and_carry_their_cost(tmp_path):
    works = (
        '{action = "add_loop", at = "L", from = "B", to = "A", km = 2, cost = 80},'
        '{action = "add_track", from = "A", to = "h", cost = 300}'
    )
    sections, costs, events = edited(tmp_path, works, "sections", "scenario_edits", "train_events")
    assert rows(sections, "section_id", "length_km", "tracks") == [
        ("A – h", 4, 2),
        ("L – B", pytest.approx(2), 1),
        ("h – L", pytest.approx(4), 1),
    ]
    assert costs["cost"].sum() == 380
    assert rows(events, "point", "stops", train="1") == [
        ("A", True),
        ("h", True),
        ("L", False),
        ("B", True),
    ]


def test_a_block_post_shortens_the_headway(tmp_path):
    files = {"timetables/base.csv": "train,point,arrival,departure\n1,A,,6:00\n1,B,6:10,\n"}
    charged = edited(tmp_path, '{action = "add_block_post", at = "h"}', "occupations", **files)
    assert charged["headway_source"].item() == "computed"
    assert charged["headway_min"].item() < 10


def test_a_moved_train_proves_no_second_track(tmp_path):
    files = {"network/links.csv": "from,to\nA,h\nh,B\n"}
    edit = '{action = "shift_line", line = "R9", minutes = 390}'
    sections, conflicts = edited(tmp_path, edit, "sections", "conflicts", **files)
    assert rows(sections, "tracks", "tracks_source") == [(1, "assumed")]
    assert conflicts.filter(pl.col("kind") == "opposing").height == 1


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ('action = "remove_line", line = "S11"', "There is no line 'S11'. Did you mean 'S1'?"),
        ('action = "skip_stops", stops = "Nowhere"', "There is no point 'Nowhere'"),
        ('action = "skip_stops", line = "R9", stops = "h"', "None of those trains stops at h"),
        ('action = "add_track", from = "A", to = "Z"', "'Z' is not a point"),
        ('action = "add_loop", at = "L", from = "A", to = "B", km = 11', "past the second point"),
        ('action = "shift_line", line = "S1"', "shift_line needs minutes"),
        ('action = "add_track", from = "A", to = "B", stops = "h"', "add_track takes no stops"),
    ],
)
def test_a_bad_edit_is_explained(tmp_path, edit, message):
    with pytest.raises(InputError) as raised:
        edited(tmp_path, f"{{{edit}}}", "trains")
    assert str(raised.value).startswith("study.toml: ")
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("other", "message"), [("a", "in a circle: 'a', 'b'"), ("c", "extends 'c', which is not")]
)
def test_a_scenario_must_extend_one_that_ends_somewhere(tmp_path, other, message):
    toml = f'[scenarios.a]\nextends = "b"\n[scenarios.b]\nextends = "{other}"'
    with pytest.raises(InputError, match=message):
        build(write_study(tmp_path, {"study.toml": toml}), "trains")


def test_edits_accumulate_down_the_line_of_scenarios(tmp_path):
    step = '[scenarios.{}]\nextends = "{}"\nedits = [{{action = "shift_line", line = "S1", minutes = 1}}]\n'
    study = write_study(
        tmp_path, {**FILES, "study.toml": step.format("one", "base") + step.format("two", "one")}
    )
    found = rows(build(study, "trains"), "scenario", "departure_s", train="1")
    assert found == [("base", 21600), ("one", 21660), ("two", 21720)]


@pytest.mark.parametrize(
    ("action", "blocks", "signals_km"),
    [
        ("add_halt", 1, [0]),
        ("add_halt", 4, [0, 2.5, 5, 7.5]),
        ("add_block_post", 4, [0, 1.5, 3, 3 + 7 / 3, 3 + 14 / 3]),
    ],
)
def test_a_new_point_keeps_the_blocks_that_there_are(tmp_path, action, blocks, signals_km):
    files = {
        "network/points.csv": "point,kind\nA,station\nB,station\n",
        "network/links.csv": f"from,to,length_km,blocks\nA,B,10,{blocks}\n",
        "timetables/base.csv": timetable("1 Os: A 6:00, B 6:10"),
    }
    edit = f'{{action = "{action}", at = "N", from = "A", to = "B", km = 3}}'
    found = edited(tmp_path, edit, "block_sections", **files).filter("forward")
    assert found["from_km"].to_list() == pytest.approx(signals_km)


def test_a_train_still_stands_where_it_reverses(tmp_path):
    files = {"timetables/base.csv": timetable("1 Os: A 6:00, B 6:10/6:15, h 6:21")}
    events = edited(tmp_path, '{action = "close_stops", stops = "B"}', "train_events", **files)
    assert rows(events, "stops", "serves_passengers", point="B") == [(True, False)]
    assert times(events)[-1] == 21 * 60


@pytest.mark.parametrize(("order", "seconds"), [(1, 600 - 120), (-1, 600)])
def test_an_added_line_gains_from_a_speed_that_is_raised_later(tmp_path, order, seconds):
    plan = '{line = "N", route = ["h", "B"], vehicle = "X", times = [10], departure = "9:00"}'
    edits = [
        f'{{action = "add_line", plan = {plan}}}',
        '{action = "raise_speed", from = "h", to = "B", speed_kmh = 144}',
    ]
    trains = edited(tmp_path, ", ".join(edits[::order]), "trains")
    assert rows(trains, "arrival_s", line="N") == [(9 * 3600 + seconds,)]


@pytest.mark.parametrize(
    ("edit", "plan"),
    [
        ('action = "skip_stops", line = "N", stops = "h"', 'vehicle = "X", stops = "none"'),
        ('action = "change_vehicle", line = "N", vehicle = "Y"', 'vehicle = "Y"'),
    ],
)
def test_an_edited_line_runs_like_one_that_was_planned_so(tmp_path, edit, plan):
    line = (
        '{{action = "add_line", plan = {{line = "N", route = ["A", "B"], departure = "9:00", {}}}}}'
    )
    first = line.format('vehicle = "X"')
    runs = [
        rows(edited(tmp_path, edits, "trains"), "arrival_s", line="N")
        for edits in (f"{first}, {{{edit}}}", line.format(plan))
    ]
    assert runs[0] == runs[1] != rows(edited(tmp_path, first, "trains"), "arrival_s", line="N")
