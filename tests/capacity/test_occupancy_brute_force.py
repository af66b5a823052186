"""Occupancy against a plain version of the rules, on random daily timetables."""

import tempfile
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import build, clock, write_study

DAY = 86400
POINTS = "AhBC"
WINDOWS = {"day": (0, DAY), "peak": (21600, 28800), "night": (82800, 3600)}
# Departures crowd around midnight and the windows' edges.
EDGES = st.sampled_from([0, 3600, 21600, 28800, 82800, DAY - 300])
DEPARTURES = st.builds(
    lambda edge, off: (edge + 30 * off) % DAY, EDGES, st.integers(-20, 20) | st.just(0)
)


@st.composite
def trains(draw):
    start, end = draw(st.permutations(range(4)))[:2]
    step = 1 if end > start else -1
    time, calls = draw(DEPARTURES), []
    for index in range(start, end + step, step):
        dwell = 0 if index in (start, end) else 30 * draw(st.integers(0, 3))
        calls.append((POINTS[index], time, time + dwell))
        time += dwell + 30 * draw(st.integers(1, 16))
    return calls


def passages(timetable, section):
    """(entry, exit, number, forward) of each train in the section, wrapped onto the clock."""
    found = []
    for number, calls in enumerate(timetable):
        inside = [call for call in calls if call[0] in section]
        if len(inside) > 1:
            entry, leaving = inside[0][2], inside[-1][1]
            forward = POINTS.index(inside[0][0]) < POINTS.index(inside[-1][0])
            found.append((entry % DAY, entry % DAY + leaving - entry, number, forward))
    return sorted(found)


def brute_force(timetable, section, tracks, forward, window):
    on_track = [run for run in passages(timetable, section) if tracks == 1 or run[3] == forward]
    start, end = window
    count, minutes = 0, 0.0
    for first, second in pairwise(on_track + on_track[:1]):
        run, next_run = (first[1] - first[0]) / 60, (second[1] - second[0]) / 60
        if start <= first[0] < end if start < end else first[0] >= start or first[0] < end:
            count += 1
            if tracks == 2:
                minutes += 2.5 + max(run - next_run, 0)
            else:
                minutes += run + (0.5 if first[3] == second[3] else 2)
    return count, minutes


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(trains(), min_size=1, max_size=9), st.integers(1, 2), st.integers(1, 2))
def test_occupancy_equals_brute_force(timetable, tracks_ab, tracks_bc):
    files = {
        "study.toml": "[capacity]\nheadway_min = 2.5\ncrossing_min = 2\nfollowing_min = 0.5\n"
        + "".join(
            f'[windows.{name}]\nstart = "{clock(start)}"\nend = "{clock(end)}"\n'
            for name, (start, end) in WINDOWS.items()
        ),
        "network/points.csv": "point,kind\nA,station\nh,halt\nB,station\nC,station\n",
        "network/links.csv": f"from,to,tracks\nA,h,{tracks_ab}\nh,B,{tracks_ab}\nB,C,{tracks_bc}\n",
        "timetables/base.csv": "train,point,arrival,departure\n"
        + "".join(
            f"{number},{point},{clock(arrival)},{clock(departure)}\n"
            for number, calls in enumerate(timetable)
            for point, arrival, departure in calls
        ),
    }
    with tempfile.TemporaryDirectory() as folder:
        found = build(write_study(Path(folder), files), "section_occupancy")
    assert found.height == len(WINDOWS) * (tracks_ab + tracks_bc)
    for row in found.iter_rows(named=True):
        section, tracks = ("AhB", tracks_ab) if row["section_id"] == "A – B" else ("BC", tracks_bc)
        forward = row["from_point"] < row["to_point"]
        count, minutes = brute_force(
            timetable, section, tracks, forward, WINDOWS[row["window_name"]]
        )
        assert (row["trains"], row["occupied_min"]) == (count, pytest.approx(minutes))
