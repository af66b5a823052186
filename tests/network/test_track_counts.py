"""Track counts from a published timetable. Stops A to H lie 5.56 km apart on a meridian."""

import datetime as dt
import json
from itertools import product

import numpy as np
import polars as pl
import pytest

from gtfs_support import feed, write
from railcap.network.published import Calendars
from railcap.network.tracks.odds import spread
from support import build, clock, rows, timetable, write_study

RANGE = ("tracks", "tracks_low", "tracks_high", "tracks_source")
CALENDAR = """\
service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
daily,1,1,1,1,1,1,1,20260101,20261231
sundays,0,0,0,0,0,0,1,20260101,20261231
weekdays,1,1,1,1,1,0,0,20260101,20261231
once,1,1,1,1,1,1,1,20260704,20260704
"""


def gtfs(folder, *trips, files=None, **more):
    write(folder / "timetables/feed", feed(*trips, calendar=CALENDAR, **more))
    return write_study(folder, {"study.toml": "date = 2026-03-11\n", **(files or {})})


def repeated(name, calls, every=60, count=14):
    """Trips from 6:00 on. `calls` are (stop, minute) or (stop, arrival, departure)."""
    return [
        f"{name}{run}: "
        + ", ".join(
            f"{stop} " + "/".join(clock((360 + run * every + at) * 60) for at in minutes)
            for stop, *minutes in calls
        )
        for run in range(count)
    ]


def tracks(study):
    links = build(study, "links")
    return {"".join(sorted(r[:2])): r[2:] for r in rows(links, "from_point", "to_point", *RANGE)}


def mapped(count):
    line = {"type": "LineString", "coordinates": [[14, 50], [14, 50.05]]}
    feature = {"type": "Feature", "properties": {"tracks": count}, "geometry": line}
    layer = {"type": "FeatureCollection", "features": [feature]}
    return {"network/infrastructure.geojson": json.dumps(layer)}


MEETING = ("out: A 6:00, B 6:10", "back: B 6:02, A 6:12")
CROSSING_AT_B = (
    *repeated("out", [("A", 0), ("B", 8, 11), ("C", 19)]),
    *repeated("back", [("C", 2), ("B", 10, 11), ("A", 19)]),
)


@pytest.mark.parametrize(
    ("out", "back", "expected"),
    [
        ("sundays", "daily", (2, 1, 2, "inferred")),
        ("once", "daily", (1, 1, 2, "assumed")),
        ("sundays", "weekdays", (1, 1, 2, "assumed")),
    ],
    ids=["on other days", "once a year", "never on one day"],
)
def test_only_a_meeting_that_recurs_shows_two_tracks(tmp_path, out, back, expected):
    trips = (f"o service_id={out}: A 6:00, B 6:10", f"b service_id={back}: B 6:02, A 6:12")
    assert tracks(gtfs(tmp_path, *trips)) == {"AB": expected}


def test_trains_that_cross_at_a_station_all_day_show_one_track(tmp_path):
    assert set(tracks(gtfs(tmp_path, *CROSSING_AT_B)).values()) == {(1, 1, 1, "inferred")}


@pytest.mark.parametrize(("count", "low"), [(12, 1), (36, 2)])
def test_the_meetings_of_a_quiet_line_may_be_in_an_unlisted_loop(tmp_path, count, low):
    out = repeated("out", [("A", 0), ("B", 10)], every=25, count=count)
    back = repeated("back", [("B", 2), ("A", 12)], every=25, count=count)
    assert tracks(gtfs(tmp_path, *out, *back)) == {"AB": (2, low, 2, "inferred")}


@pytest.mark.parametrize(("overtakings", "expected"), [(9, 2), (10, 3)])
def test_trains_side_by_side_all_day_suggest_a_third_track(tmp_path, overtakings, expected):
    trips = (
        *repeated("slow", [("A", 0), ("B", 16)]),
        *repeated("fast", [("A", 4), ("B", 10)], count=overtakings),
        *repeated("back", [("B", 13), ("A", 30)]),
    )
    found = tracks(gtfs(tmp_path, *trips))["AB"]
    assert (found[0], found[2]) == (expected, 4)


def test_a_time_far_from_any_given_one_is_less_certain(tmp_path):
    trips = ("all: A 5:00, B 5:10, C 5:20, D 5:30, E 5:40", "slow: A 6:00, E 6:49")
    events = build(gtfs(tmp_path, *trips), "train_events").filter(train_id="slow")
    # It passes B, C and D after 12.5, 24.5 and 36.5 of its 49 min.
    assert events["uncertainty_s"].to_list() == pytest.approx([60, 250, 490, 250, 60], abs=1)


def test_two_trains_that_never_meet_show_nothing_however_long_the_line(tmp_path):
    out = [(stop, 8 * at) for at, stop in enumerate("ABCDEFGH")]
    back = [(stop, 400 + 8 * at) for at, stop in enumerate("HGFEDCBA")]
    study = gtfs(tmp_path, *repeated("out", out, count=1), *repeated("back", back, count=1))
    assert set(tracks(study).values()) == {(1, 1, 2, "assumed")}
    # 39 km are parted once, at one of the two stops nearest the middle.
    lengths = build(study, "sections")["length_km"].sort().to_list()
    assert lengths == pytest.approx([3 * 5.56, 4 * 5.56], abs=0.02)


def test_a_table_teaches_only_where_it_is_said_to_be_published(tmp_path):
    toml = """
        [scenarios.proposal]
        timetable = "timetables/t.csv"
        [scenarios.today]
        timetable = "timetables/t.csv"
        published = true
        [scenarios.edited]
        extends = "today"
        [scenarios.other]
        extends = "today"
        timetable = "timetables/t.csv"
    """
    trains = timetable(*(trip.replace(":", " Os:", 1) for trip in CROSSING_AT_B))
    study = write_study(tmp_path, {"study.toml": toml, "timetables/t.csv": trains})
    scenarios, links = build(study, "scenarios", "links")
    found = links.join(scenarios, on="scenario").select("scenario", "published", "tracks_high")
    assert set(found.rows()) == {
        ("proposal", False, 2),
        ("today", True, 1),
        ("edited", True, 1),
        ("other", False, 2),
    }


def test_double_track_runs_on_between_meetings(tmp_path):
    trips = (
        *repeated("out", [("A", 0), ("B", 6), ("C", 12), ("D", 18)], count=3),
        *repeated("early", [("D", -12), ("C", -6), ("B", 0), ("A", 6)], count=3),
        *repeated("late", [("D", 12), ("C", 18), ("B", 24), ("A", 30)], count=3),
    )
    found = tracks(gtfs(tmp_path, *trips))
    assert found["AB"] == found["CD"] == (2, 1, 2, "inferred")
    assert found["BC"] == (2, 1, 2, "assumed")


@pytest.mark.parametrize(("minutes", "expected"), [(9, 1), (2, 2)])
def test_a_very_fast_line_is_likely_double(tmp_path, minutes, expected):
    trips = (f"out: A 6:00, B 6:0{minutes}", f"back: B 9:00, A 9:0{minutes}")
    assert tracks(gtfs(tmp_path, *trips)) == {"AB": (expected, 1, 2, "assumed")}


@pytest.mark.parametrize(("back_track", "expected"), [("1", 1), ("2", 2)])
def test_directions_that_keep_their_own_station_tracks_suggest_two(tmp_path, back_track, expected):
    out = [(stop, 4 * at) for at, stop in enumerate("ABCDE")]
    back = [(stop, 400 + 4 * at) for at, stop in enumerate("EDCBA")]
    files = feed(*repeated("out", out, count=1), *repeated("back", back, count=1))
    stops = ["stop_id,stop_name,stop_lat,stop_lon,parent_station,location_type,platform_code"]
    for at, name in enumerate("ABCDE"):
        place = f"{name},{50 + 0.05 * at},14"
        stops += [f"{name},{place},,1,", *(f"{name}{n},{place},{name},0,{n}" for n in "12")]
    head, *calls = (line.split(",") for line in files["stop_times.txt"].splitlines())
    for call in calls:
        call[2] += "1" if call[0] == "out0" else back_track
    times = "\n".join(map(",".join, [head, *calls]))
    write(tmp_path, files | {"stops.txt": "\n".join(stops), "stop_times.txt": times})
    assert tracks(tmp_path)["BC"][0] == expected


@pytest.mark.parametrize(
    ("back", "expected"),
    [
        ([[("B", 13), ("A", 30)]], (2, 1, 4)),
        ([[("B", 0), ("A", 15)]], (3, 3, 4)),
        ([[("B", 0), ("A", 15)], [("B", 4), ("A", 10)]], (4, 4, 4)),
    ],
    ids=["the other track is free", "one opposing train", "an overtaking each way"],
)
def test_overtakings_need_a_track_for_each_train_that_passes_the_others(tmp_path, back, expected):
    services = [[("A", 0), ("B", 16)], [("A", 4), ("B", 10)], *back]
    trips = [trip for at, own in enumerate(services) for trip in repeated(f"s{at}-", own, count=3)]
    assert tracks(gtfs(tmp_path, *trips))["AB"][:3] == expected


def test_the_timetable_wins_where_it_proves_more_than_the_map(tmp_path, found):
    assert tracks(gtfs(tmp_path, *MEETING, files=mapped(1))) == {"AB": (2, 2, 2, "inferred")}
    [finding] = found("map_contradicted")
    assert "is 1, but the timetable needs 2" in finding.message


def test_the_map_wins_over_trains_that_wait_as_on_one_track(tmp_path, found):
    trips = (
        *repeated("out", [("A", 0), ("B", 8, 11), ("C", 19)]),
        *repeated("back", [("C", -3), ("B", 5, 9), ("A", 17)]),
    )
    assert tracks(gtfs(tmp_path, *trips, files=mapped(2)))["AB"] == (2, 2, 2, "mapped")
    assert [finding.severity for finding in found("map_contradicted")] == ["info"]


def test_one_pair_that_meets_on_a_busy_single_line_is_a_fault(tmp_path, found):
    trips = (
        *repeated("out", [("A", 0), ("B", 14)], every=30, count=28),
        *repeated("back", [("B", 15), ("A", 29)], every=30, count=28),
        "odd: B 6:02, A 6:12",
    )
    assert tracks(gtfs(tmp_path, *trips, files=mapped(1))) == {"AB": (1, 1, 1, "mapped")}
    [finding] = found("map_contradicted")
    assert "one pair of trains meets" in finding.message


def test_a_new_loop_leaves_the_evidence_whole(tmp_path):
    toml = """
        [scenarios.loop]
        timetable = "timetables/feed"
        edits = [{ action = "add_loop", at = "N", from = "A", to = "B", km = 3.3 }]
    """
    found = tracks(gtfs(tmp_path, *MEETING, files={"study.toml": toml}))
    assert found == dict.fromkeys(["AN", "BN"], (2, 1, 2, "inferred"))


def test_a_declared_count_stands(tmp_path):
    files = {"network/links.csv": "from,to,tracks\nA,B,1\n"}
    assert tracks(gtfs(tmp_path, *MEETING, files=files)) == {"AB": (1, 1, 1, "declared")}


def test_alike_trips_are_kept_once_with_all_their_days(tmp_path):
    trips = (f"{days} service_id={days}: A 6:00, B 6:10" for days in ("weekdays", "sundays"))
    [days] = build(gtfs(tmp_path, *trips), "published_trains")["days"]
    year = (dt.date(2026, 1, 1) + dt.timedelta(day) for day in range(365))
    assert days == "".join("0" if day.weekday() == 5 else "1" for day in year)


def test_a_train_past_midnight_meets_the_next_days():
    ids = ["night", "next", "same"]
    calendars = Calendars(pl.DataFrame({"train_id": ids, "days": ["10100", "01011", "10100"]}))
    spans = pl.DataFrame(
        {"train_id": ids, "at": 0, "entry_s": [86100, 60, 90], "exit_s": [86700, 70, 99]}
    )
    pairs = calendars.near_pairs(spans, "at", "entry_s", "exit_s")
    assert rows(pairs, "train_id", "train_id_2", "exit_s", "days") == [("night", "next", 300, 2)]


def test_spread_odds_are_those_of_counting_every_combination():
    own, tied = np.array([2.0, -1.0, 0.5, -3.0]), [(0, 1, 4.0), (1, 2, 1.0), (1, 3, 2.0)]
    states = np.array(list(product((0, 1), repeat=4)))
    alike = sum(odds * (states[:, one] == states[:, other]) for one, other, odds in tied)
    weights = np.exp(states @ own + alike)
    expected = np.log((weights @ states) / (weights @ (1 - states)))
    ties = pl.DataFrame(tied, ["one", "other", "odds"], orient="row")
    assert spread(own, ties) == pytest.approx(expected)
