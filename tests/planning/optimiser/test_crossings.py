"""Stations where trains cannot cross, and the least change that makes a timetable fit."""

import re

import pytest

import railcap
from support import build, rows, write_study

FILES = {
    "network/links.csv": "from,to,tracks,length_km\nA,B,1,5\nB,C,1,5\n",
    "planning/lines.csv": "line,route,period,hours,times\nS,A > C,60,6:00-9:00,8 | 7\n",
}


def test_a_wait_at_a_station_with_one_platform_keeps_the_track_beyond_it_clear(tmp_path):
    buses = ["C,:00,S,0,0", "A,S,:30,0,0", "A,:25,S,0,10"]
    more = {
        "network/points.csv": "point,kind,platforms\nA,station,\nB,station,1\nC,station,\n",
        "planning/connections.csv": "point,from_line,to_line,min_minutes,max_minutes\n"
        + "\n".join(buses),
    }
    found = railcap.optimise(write_study(tmp_path, FILES | more))
    out, back = found.services
    # The return takes from :00 to :30, so the other cannot leave before :31.
    assert back.waits_s == {"B": (30 - 15.5) * 60}
    assert out.after.departure_s >= 31 * 60
    assert found.after.conflicts == 0


@pytest.mark.parametrize("kind", ["halt", "station"])
def test_a_loop_lets_trains_cross_where_there_was_one_platform(tmp_path, kind):
    more = {
        "network/points.csv": f"point,kind,platforms\nA,station,\nB,{kind},1\nC,station,\n",
        "planning/lines.csv": "line,route,period,return_minute,times\nS,A > C,60,0,8 | 7\n",
        "study.toml": 'scenarios.loop.edits = [{ action = "add_loop", at = "B" }]',
    }
    conflicts, points = build(write_study(tmp_path, FILES | more), "conflicts", "points")
    assert rows(points, "platforms", point="B") == [(2,)]
    assert conflicts.is_empty()


def test_the_least_change_needs_no_wait_or_connection_below_zero(tmp_path):
    more = {
        "network/points.csv": "point,kind\nA,station\nB,station\nC,station\n",
        "planning/lines.csv": "line,route,period,return_minute,times\nS,A > C,60,none,8 | 7\n",
        "planning/connections.csv": "point,from_line,to_line,min_minutes,max_minutes\n"
        "A,:00,S,0,0\nC,S,:10,1,2\n",
        "study.toml": "optimise.max_wait_min = 1",
    }
    with pytest.raises(railcap.InputError) as refused:
        railcap.optimise(write_study(tmp_path, FILES | more))
    # It comes at :15:30 at the soonest, so only the next hour's bus will do, at 70 - 2 = 68.
    given = re.findall(r"by ([\d.]+) min", str(refused.value))
    assert sum(map(float, given)) == 68 - 15.5 - 1


def test_a_proposal_warns_of_what_it_did_not_read(tmp_path):
    more = {
        "network/points.csv": "point,kind\nA,station\nB,halt\nC,station\n",
        "planning/connections.csv": "point,from_line,to_line,max_minutes\nC,S9,:30,5\n",
        "planning/wroks.csv": "work\n",
        "planning/other.csv": FILES["planning/lines.csv"],
        "study.toml": "[scenarios.one]\n[scenarios.other]\nlines = 'planning/other.csv'",
    }
    found = railcap.optimise(write_study(tmp_path, FILES | more)).findings
    assert sorted(own.code for own in found) == ["connection_left_out", "file_not_read"]


@pytest.mark.parametrize("settings", ["", "optimise.max_shift_min = 0"])
def test_a_section_that_is_too_long_is_named_once(tmp_path, settings):
    more = {
        "study.toml": settings,
        "network/points.csv": "point,kind\nA,station\nB,halt\nC,station\n",
        "planning/lines.csv": "line,route,period,return_minute,times\nS,A > C,15,7.5,10 | 10\n",
    }
    with pytest.raises(railcap.InputError) as refused:
        railcap.optimise(write_study(tmp_path, FILES | more))
    # Two trains of 20.5 + 1 minutes must share 15.
    cure = str(refused.value).split("would do: ")[1]
    assert "shorten the separation of trains in A–C by 14 min" in cure
    assert cure.count("shorten") == 1
