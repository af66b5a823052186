"""One given delay on small railways, against times worked by hand. Runs have no margin here."""

from dataclasses import replace
from itertools import chain

import polars as pl
import pytest

import railcap
from punctuality_support import railway_of
from railcap.delays.network.follow import follow, undisturbed
from railcap.delays.network.railway import Railway
from railcap.selection import Selection
from support import quick_result, timetable, write_study

SETTINGS = """
    [running]
    supplement = 0
    [capacity]
    crossing_min = 1
"""
# Each railway has letters of its own. Every link is 10 km.
SINGLE, DOUBLE = "AB BC DE IJ JK JL TU", "FG GH MN NO NP QR RS VW XY"
PLANS = {
    "crossing": ["1 Os: A 6:00, B 6:10/6:12, C 6:22", "2 Os: C 6:00, B 6:10/6:12, A 6:22"],
    "turnaround": ["3 Os: D 6:00, E 6:10", "4 Os: E 6:18, D 6:28"],
    "overtaking": ["5 Os: F 6:00, G 6:10/6:16, H 6:26", "6 R: F 6:08, G (6:13), H 6:18"],
    "junction": ["7 Os: I 6:00, J (6:10), K 6:20", "8 Sv: K 6:23, J (6:33), I 6:43"],
    "connection": ["9 Os: M 6:00, N 6:10", "10 Os: N 6:15, O 6:25"],
    "platform": ["11 Os: Q 6:00, R 6:10/6:11, S 6:21", "12 Os: S 6:05, R 6:15/6:16, Q 6:26"],
    "conflict": ["13 Os: T 6:00, U 6:10", "14 Os: U 6:06, T 6:16"],
    "tight": ["15 Os: V 6:00, W 6:10", "16 Os: V 6:01, W 6:11"],
    "interval": ["17 Os: X 6:00, Y 6:10", "18 Os: Y 6:14, X 6:24"],
}


def with_lines(text):
    """Each train is a line. Only 3 and 4 share a vehicle, so no other unit turns."""
    header, *rows = text.splitlines()
    numbered = [(row, row.split(",")[0]) for row in rows]
    rows = [f"{row},L{own},V{'3' if own == '4' else own}" for row, own in numbered]
    return "\n".join([f"{header},line,vehicle", *rows])


STUDY = {
    "study.toml": SETTINGS,
    "timetables/base.csv": with_lines(timetable(*chain(*PLANS.values()))),
    "network/points.csv": "point,kind,platforms\nJ,junction,\nR,station,1\n"
    + "".join(f"{name},station,\n" for name in "ABCDEFGHIKLMNOPQSTUVWXY"),
    "network/links.csv": "from,to,tracks,length_km\n"
    + "".join(f"{a},{b},1,10\n" for a, b in SINGLE.split())
    + "".join(f"{a},{b},2,10\n" for a, b in DOUBLE.split()),
    "network/headways.csv": "from,to,first_class,second_class,minutes\n"
    + "".join(f"{way},stopping,fast,7\n{way},fast,stopping,2\n" for way in ("F,G", "G,H")),
    "network/intervals.csv": "station,kind,interval_min\nY,arrival_departure,3\n",
    "planning/connections.csv": "point,from_line,to_line,min_minutes,max_minutes\nN,L9,L10,3,10\n",
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    with quick_result(
        write_study(tmp_path_factory.mktemp("hand"), STUDY), *Railway.tables()
    ) as own:
        yield own


@pytest.fixture(scope="module")
def graph(result):
    return undisturbed(Railway.read(Selection.of(result)))


@pytest.fixture
def late(graph):
    """The minutes late at each arrival after the start, of every train that is delayed."""

    def arrivals(train, minutes):
        rows = follow(graph, train, 0, minutes * 60).filter(pl.col("seq") > 0)
        by_train = rows.group_by("train").agg(pl.col("arrival_delay_s") / 60)
        return dict(by_train.iter_rows())

    return arrivals


def test_a_crossing(late):
    """1 reaches B at 6:15, and needs 30 s there. 2 leaves a minute after it is in, at 6:16."""
    assert late("1", 5) == {"1": [5, 3.5], "2": [0, 4]}
    assert late("1", 1) == {"1": [1, 0]}


def test_a_crossing_moves_to_the_next_station(late):
    """2 runs on to A, where it is due at 6:22. 1 follows out at 6:23, not at 6:20."""
    assert late("1", 20) == {"1": [23, 21.5]}


def test_a_turnaround(late):
    """The unit has 8 minutes at E, and needs 5."""
    assert late("3", 3) == {"3": [3]}
    assert late("3", 7) == {"3": [7], "4": [4]}
    assert late("3", 120) == {"3": [120], "4": [117]}


def test_a_stopping_train_waits_for_an_express_that_is_a_little_late(late):
    """6 passes G at 6:17, and 5 follows 2 minutes later. Going first would cost 6 six minutes."""
    assert late("6", 4) == {"6": [4, 4], "5": [0, 3]}
    assert late("6", 15) == {"6": [15, 15]}


def test_trains_do_not_cross_at_a_junction(late):
    """7 is at K at 6:40 and 8 leaves at 6:41, though K-J is free when it is due out at 6:23."""
    assert late("7", 20) == {"7": [20, 20], "8": [18, 18]}


def test_a_connection_is_held_up_to_the_limit(late):
    """The change has 2 minutes to spare, and 10 waits at most 5."""
    assert late("9", 2) == {"9": [2]}
    assert late("9", 7) == {"9": [7], "10": [5]}
    assert late("9", 8) == {"9": [8]}


def test_a_platform(late):
    """11 leaves R's only platform at 6:14:30, which is free again 2 minutes later."""
    assert late("11", 4) == {"11": [4, 3.5], "12": [1.5, 1]}


def test_an_operating_interval(late):
    """18 leaves 3 minutes after 17 is in."""
    assert late("17", 2) == {"17": [2], "18": [1]}


def test_a_pair_tighter_than_an_assumed_headway_has_no_buffer(graph):
    rows = follow(graph, "15", 0, 30)
    assert rows.filter(train="16")["arrival_s"].to_list() == [21690, 22290]


def test_a_certain_conflict_delays_the_second_train(graph):
    """14 cannot leave U at 6:06, but only a minute after 13 is in at 6:10."""
    rows = follow(graph, "13", 0, 60).filter(train="14", seq=0)
    assert rows["departure_s", "departure_delay_s"].row(0) == (6 * 3600 + 12 * 60, 60)


def test_a_train_waits_for_the_portion_that_joins_it(tmp_path):
    """2 joins 1 at B with 3 of its 8 minutes to spare, and rides with it to C."""
    plans = ("1 Os: A 6:00, B 6:10/6:18, C 6:28", "2 Os: D 6:00, B 6:10/6:18, C 6:28")
    files = {"study.toml": SETTINGS, "timetables/base.csv": timetable(*plans)}
    railway = railway_of(write_study(tmp_path, files))
    rides = pl.when(train_id="2", seq=1).then(pl.lit("1"))
    coupled = replace(
        railway,
        train_events=railway.train_events.with_columns(coupled_to=rides),
        occupations=railway.occupations.remove(train_id="2", seq=1),
    )
    rows = follow(undisturbed(coupled), "2", 0, 600).filter(point="C")
    assert rows["train", "arrival_delay_s"].rows() == [("1", 420), ("2", 420)]


def test_following_from_a_result(result):
    rows = railcap.follow_delay(result, "1", 4, point="b")
    assert rows["point", "departure_delay_s"].rows() == [("A", 0), ("B", 240), ("C", 240)]
    for arguments, words in [
        (("99", 5), "no train '99'"),
        (("1", 5, "C"), "does not leave 'C'"),
        (("1", -5), "from 0 to 1440"),
    ]:
        with pytest.raises(railcap.InputError, match=words):
            railcap.follow_delay(result, *arguments)
