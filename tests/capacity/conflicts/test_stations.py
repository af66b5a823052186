"""Intervals and platforms, checked against the timetable."""

import random
from dataclasses import fields
from pathlib import Path

import polars as pl
import pytest

from railcap.capacity.conflicts.stations import Traffic, find_station_conflicts
from railcap.capacity.platform_plan import platform_plan
from railcap.rotations.turnarounds import match_turnarounds
from railcap.separation import Movement, forbidden_times, station_intervals, station_visits
from railcap.separation.stations.stays import Stations
from railcap.settings import Window
from railcap.settings.platforms import PlatformsSettings
from railcap.tables import TABLES
from railcap.tables.intervals import INTERVAL_KINDS, OPERATING_INTERVALS
from railcap.tables.network import POINTS, TRAIN_EVENTS
from support import build, padded, rows

HRBEK = Path(__file__).parents[3] / "data_raw" / "beroun-rakovnik"


def train(name, way, arrival_s, departure_s=None, rides=None, **facts):
    """A way such as "ASB" through the station S. `rides` maps a point to the train it joins."""
    times = {"arrival_s": arrival_s, "departure_s": departure_s or arrival_s}
    usual = {"uncertainty_s": 0, "stops": True, "serves_passengers": True}
    return [
        {"train_id": name, "train": name, "seq": seq, "point": point, **times, **usual, **facts}
        | {"coupled_to": (rides or {}).get(point)}
        for seq, point in enumerate(way)
    ]


def declared(intervals):
    return OPERATING_INTERVALS.rows(
        {"station": "S", "kind": kind, "side": side, "interval_min": minutes}
        for kind, side, minutes in intervals
    )


def events(trains):
    return TRAIN_EVENTS.rows(row for own in trains for row in own)


def one_line(calls):
    return calls.select("train_id", line=pl.lit("S"), category=pl.lit("Os"))


def rotations_of(calls):
    """The turnarounds of the trains that end and start at S."""
    runs = calls.group_by("train_id", maintain_order=True)
    ending, starting = (own.filter(point="S").to_dicts() for own in (runs.last(), runs.first()))
    times = [own["arrival_s"] for own in ending], [own["departure_s"] for own in starting]
    return TABLES["rotations"].rows(
        {
            "train_id": ending[one]["train_id"],
            "next_train_id": starting[other]["train_id"],
            "turnaround_min": (times[1][other] - times[0][one]) / 60,
            "empty_km": 0,
        }
        for one, other in match_turnarounds(*times, 5, 60)
    )


def forbidden(intervals, movements, came, goes):
    """When a new train that stops may not arrive, and when it may not leave."""
    return tuple(
        forbidden_times(intervals, movements, Movement(event, side, True)) if side else []
        for event, side in (("arrival", came), ("departure", goes))
    )


def check(*trains, intervals=(), platforms=None, source="declared"):
    calls = events(trains)
    lines = padded("trains", one_line(calls).unique())
    given = {"points": POINTS.rows([{"point": "S", "platforms": platforms}]), "trains": lines}
    given |= {"train_events": calls, "rotations": rotations_of(calls)}
    traffic, stations = (
        bundle(*(given.get(own.name, TABLES[own.name].empty()) for own in fields(bundle)))
        for bundle in (Traffic, Stations)
    )
    found = find_station_conflicts(traffic, stations, declared(intervals), PlatformsSettings())
    found = found.filter(source=source) if source else found
    return rows(found, "first_train", "second_train", "time_s", "shortfall_min", "certainty")


@pytest.mark.parametrize(
    ("kind", "first", "second", "other"),
    [
        ("arrival_departure", "AS", "SA", "SB"),
        ("departure_arrival", "SA", "AS", "BS"),
        ("departure_departure", "SA", "SB", "SA"),
        ("arrival_arrival", "AS", "BS", "AS"),
        ("platform", "AS", "BS", "AS"),
        ("pass_arrival", "BSA", "AS", "BS"),
    ],
)
def test_each_kind_has_its_events_and_side(kind, first, second, other):
    one = train("1", first, 1000, stops=kind != "pass_arrival")
    own, broken = [(kind, "A", 2)], [("1", "2", 1030, 1.5, "conflict")]
    assert check(one, train("2", second, 1030), intervals=own) == broken
    assert check(one, train("2", second, 1030), intervals=[(kind, None, 2)]) == broken
    assert check(one, train("2", second, 1030), intervals=[(kind, "C", 2)]) == []
    assert check(one, train("2", second, 1030), intervals=[(kind, None, 2), (kind, "A", 0)]) == []
    assert check(one, train("2", second, 1120), intervals=own) == []
    assert check(one, train("2", second, 999), intervals=own) == []
    assert check(one, train("2", other, 1030), intervals=own) == []


def test_stopping_and_passing():
    both = [("pass_arrival", None, 1), ("departure_arrival", None, 2)]
    late = train("2", "AS", 90)
    assert check(train("1", "BSA", 0, stops=False), late, intervals=both) == []
    assert check(train("1", "BSA", 0), late, intervals=both) == [("1", "2", 90, 0.5, "conflict")]
    passing = train("2", "BSA", 30, stops=False)
    assert check(train("1", "AS", 0), passing, intervals=[("platform", None, 2)]) == []


@pytest.mark.parametrize(("uncertainty_s", "certainty"), [(59, "conflict"), (60, "doubt")])
def test_uncertainty(uncertainty_s, certainty):
    trains = train("1", "AS", 0, uncertainty_s=uncertainty_s), train("2", "SA", 0)
    assert check(*trains, intervals=[("arrival_departure", "A", 1)]) == [
        ("1", "2", 0, 1, certainty)
    ]


def test_each_meeting_once_and_only_on_the_date():
    own = [("arrival_departure", None, 2), ("departure_departure", None, 1)]
    assert len(check(train("1", "ASB", 50), train("2", "BSA", 50), intervals=own)) == 1
    for start_s, count in [(-60, 0), (-30, 1), (86_370, 0)]:
        trains = train("1", "AS", start_s), train("2", "SA", start_s + 30)
        assert len(check(*trains, intervals=own)) == count


def test_coupled_trains_are_one():
    own = [("arrival_departure", "A", 2)]
    lead, portion = train("1", "ASB", 100, 200), train("2", "ASC", 100, 400, rides={"A": "1"})
    assert check(lead, portion, train("3", "SA", 160), intervals=own) == [
        ("1", "3", 160, 1, "conflict")
    ]
    assert check(lead, portion, platforms=1) == []
    assert check(lead, portion, train("3", "BS", 340), platforms=1) == [
        ("1", "3", 340, 1, "conflict")
    ]
    assert check(train("1", "ASA", 100, 130), intervals=own) == []


def test_platforms():
    two = train("1", "ASB", 0, 600), train("2", "BSA", 60, 300)
    assert check(*two, platforms=2) == []
    assert check(*two, train("3", "AS", 180), platforms=2) == [("2", "3", 180, 2, "conflict")]
    assert check(*two, train("3", "ASB", 300, 400), platforms=2) == []
    assert check(*two, train("3", "ASB", 180, stops=False), platforms=2) == []
    freight = train("3", "ASB", 180, 900, serves_passengers=False)
    assert check(*two, freight, platforms=2) == [("2", "3", 180, 2, "doubt")]


def test_platforms_at_one_moment():
    assert check(train("1", "AS", 60), train("2", "SA", 60), platforms=1) == []
    assert check(train("1", "ASB", 60), train("2", "BSA", 60), platforms=1) == [
        ("1", "2", 60, 0, "doubt")
    ]


def test_margins_and_shunting_give_doubts():
    def doubts(*trains):
        return check(*trains, platforms=1, source="assumed")

    # The margin is 2 min, and an ending train stands for 5 min before it goes to a siding.
    assert doubts(train("1", "ASB", 0, 60), train("2", "BSA", 150)) == [
        ("1", "2", 150, 0.5, "doubt")
    ]
    assert doubts(train("1", "ASB", 0, 60), train("2", "BSA", 180)) == []
    assert doubts(train("1", "AS", 0), train("2", "BSA", 360)) == [("1", "2", 360, 1, "doubt")]
    assert doubts(train("1", "AS", 86_340), train("2", "BSA", 60)) == [("1", "2", 60, 5, "doubt")]
    # What the timetable itself shows is not reported a second time.
    assert doubts(train("1", "ASB", 0, 300), train("2", "BSA", 150)) == []


def test_there_is_a_row_just_where_the_platform_plan_needs_more_tracks():
    draw, outcomes = random.Random(1), set()
    for _ in range(100):
        trains = []
        for number in range(draw.randint(2, 6)):
            way, arrival_s = draw.choice(["AS", "SA", "ASB"]), 21_600 + 60 * draw.randint(0, 70)
            dwell_s = 60 * draw.randint(0, 3) * (way == "ASB")
            trains.append(train(str(number), way, arrival_s, arrival_s + dwell_s))
        calls, platforms = events(trains), draw.randint(1, 2)
        window = Window(start="05:00", end="09:00")
        plan = platform_plan(calls, one_line(calls), "S", window, PlatformsSettings())
        spans = plan.spans_over(platforms)
        times = [row[2] for row in check(*trains, platforms=platforms, source=None)]
        assert all(any(start <= time_s < end for start, end in spans) for time_s in times)
        assert all(any(start <= time_s < end for time_s in times) for start, end in spans)
        outcomes.add(bool(spans))
    assert outcomes == {True, False}


def test_forbidden_times_by_hand():
    own = station_intervals(declared([("arrival_departure", None, 1)]))["S"]
    (visit,) = station_visits(events([train("1", "ASB", 100, 300)]), ["S"])["S"]
    assert forbidden(own, visit.movements, "B", "A") == ([(241, 300)], [(100, 159)])
    assert forbidden(own, visit.movements, "A", "B") == ([], [])
    assert forbidden(own, visit.movements, None, "A") == ([], [(100, 159)])


@pytest.mark.parametrize("seed", range(3))
def test_a_new_train_conflicts_just_at_forbidden_times(seed):
    draw = random.Random(seed)
    own = [(kind, draw.choice(["A", "B", None]), draw.choice([0.5, 1])) for kind in INTERVAL_KINDS]
    ways = ["ASB", "BSA", "AS", "SB"]
    trains = [
        train(str(at), draw.choice(ways), at * 150, stops=draw.random() < 0.6) for at in range(8)
    ]
    visits = station_visits(events(trains), ["S"])["S"]
    movements = [movement for visit in visits for movement in visit.movements]
    intervals = station_intervals(declared(own))["S"]
    arrivals, departures = forbidden(intervals, movements, "A", "B")
    outcomes = set()
    for time_s in range(0, 1100, 30):
        found = check(*trains, train("new", "ASB", time_s, time_s + 30), intervals=own)
        is_forbidden = any(start <= time_s <= end for start, end in arrivals) or any(
            start <= time_s + 30 <= end for start, end in departures
        )
        assert any("new" in row for row in found) == is_forbidden
        outcomes.add(is_forbidden)
    assert outcomes == {True, False}


def test_hrbeks_timetable():
    found = build(HRBEK, "station_conflicts").filter(pl.col("certainty") == "conflict")
    assert rows(found, "from_point", "first_train", "second_train", "time_s", "detail") == [
        ("Roztoky u Křivoklátu", "7719", "7718", (13 * 60 + 53) * 60, "departure_departure 1.5 min")
    ]
