"""The optimiser on a published timetable: what it frees, what it keeps, and the transfers."""

from collections import defaultdict
from statistics import fmean

import polars as pl
import pytest

import railcap
from railcap.clock import format_hms
from railcap.planning.optimiser.design.real_services import first_shared
from support import build, rows, timetable, write_study

HOURS = range(6, 11)
LINKS = "from,to,tracks,length_km\nW,J,2,9\nJ,E,2,9\nA,B,1,9\nB,C,1,9\nC,J,1,9\n"
# The main line's trains call at the junction at :30.
MAIN = [f"{hour}1 R: W {hour}:20, J {hour}:29/{hour}:30, E {hour}:40" for hour in HOURS]


def transfers(events):
    """The minutes of each assumed change, counted train by train: at least 3, and at most 60."""
    arrivals, departures = [], defaultdict(lambda: defaultdict(list))
    for _, train in events.sort("seq").group_by("train_id"):
        way = [None, *train["point"], None]
        for came, call, goes in zip(way, train.to_dicts(), way[2:], strict=False):
            if call["serves_passengers"] and call["may_alight"] and came:
                arrivals.append((call["point"], call["arrival_s"] / 60, {came, goes}))
            if call["serves_passengers"] and call["may_board"] and goes:
                departures[call["point"]][goes].append(call["departure_s"] / 60)
    return [
        min([60, *(leaves - comes for leaves in minutes if leaves - comes >= 3)])
        for point, comes, own_way in arrivals
        for towards, minutes in departures[point].items()
        if towards not in own_way
    ]


def conflicts(found):
    return set(rows(found, "first_train_id", "second_train_id", "from_point", "shortfall_min"))


def branch(hour, late=0):
    """It reaches the junction at :32, two minutes after the main line's train has left."""
    a, b, c, j = (f"{hour}:{minute + late:02}" for minute in (2, 12, 22, 32))
    return f"{hour}2 Os: A {a}, B {b}, C {c}, J {j}"


def designed(folder, trains, settings="free = 'Os'", files=None):
    study = f"[optimise]\n{settings}\n[scenarios.base]\npublished = true\n"
    own = {"network/links.csv": LINKS, "timetables/base.csv": timetable(*trains)}
    points = "point,kind\n" + "".join(f"{point},station\n" for point in "WJEABC")
    write_study(folder, own | {"network/points.csv": points, "study.toml": study} | (files or {}))
    proposal = railcap.optimise(folder, save="best")
    return proposal, *build(folder, "train_events", "conflicts")


def at_junction(events, column="arrival_s"):
    calls = rows(events, "train", column, scenario="best", point="J")
    return {train: time_s % 3600 / 60 for train, time_s in calls}


def test_a_category_moves_with_its_short_workings_and_odd_trains_to_meet_the_fixed_ones(tmp_path):
    trains = [*map(branch, (6, 7, 9)), branch(8, late=1), "102 Os: B 10:12, C 10:22, J 10:32"]
    odd = ["132 Os: C 13:45, J 13:55", "131 R: W 13:45, J 13:54/13:55, E 14:05"]
    proposal, events, found = designed(tmp_path, [*MAIN, *trains, *odd])
    # The service leaves 6 min earlier, so that even its late train has 3 min for the change.
    moved = {"62": 26, "72": 26, "82": 27, "92": 26, "102": 26, "132": 52}
    assert at_junction(events) == moved | {f"{hour}1": 29 for hour in HOURS} | {"131": 54}
    assert proposal.before.transfer_min == pytest.approx((3 * 58 + 57 + 60 + 60) / 6)
    assert proposal.after.transfer_min == pytest.approx((4 * 4 + 3 + 3) / 6)
    assert proposal.after.transfer_min == fmean(transfers(events.filter(scenario="best")))
    assert [own.train for own in proposal.services] == [None, "132"]
    assert found.is_empty()


def test_trains_that_are_published_too_close_may_stay_so_but_no_others(tmp_path):
    # A fixed train follows the last one by a minute, and no shift of 2 min takes that clear.
    close = "5 R: A 10:03, B 10:13, C 10:23"
    trains = [*MAIN, *map(branch, HOURS), close]
    _, events, found = designed(tmp_path, trains, "free = 'Os'\nmax_shift_min = { Os = 2 }")
    assert conflicts(found.filter(scenario="base"))
    assert conflicts(found.filter(scenario="best")) <= conflicts(found.filter(scenario="base"))
    assert at_junction(events)["62"] == 32


@pytest.mark.validation
def test_a_wait_is_written_for_each_train_from_where_it_starts(tmp_path):
    # Buses hold the line to :02 at A and to :37 at J, so it waits 5 min on the way.
    trains = [*map(branch, (6, 7, 8, 9)), "102 Os: C 10:22, J 10:32"]
    files = {
        "planning/connections.csv": "point,from_line,to_line,min_minutes,max_minutes\n"
        "A,:02,S,0,0\nJ,S,:37,0,0\n",
        "timetables/base.csv": timetable(*trains)
        .replace("category", "line")
        .replace(",Os,", ",S,"),
    }
    _, events, _ = designed(tmp_path, [], "free = 'S'", files)
    assert set(at_junction(events).values()) == {37}
    assert {time_s % 3600 for (time_s,) in rows(events, "departure_s", point="A")} == {120}


@pytest.mark.validation
@pytest.mark.parametrize(("keep", "minute"), [("true", 42), ("false", 27)])
def test_a_unit_keeps_the_time_to_turn(tmp_path, keep, minute):
    # Each unit comes to A on a fixed train, the least turnaround before it leaves.
    # So it cannot leave earlier for the :30, and the next best is to be as late as it may.
    back = [f"{hour}3 Sp: B {hour - 1}:42, A {hour - 1}:52" for hour in HOURS]
    settings = f"free = 'Os'\nkeep_rotations = {keep}\n[platforms]\nmin_turnaround_min = 10"
    _, events, _ = designed(tmp_path, [*MAIN, *map(branch, HOURS), *back], settings)
    assert at_junction(events)["82"] == minute


def test_trains_that_leave_the_region_keep_their_times(tmp_path):
    trains = [*MAIN, *map(branch, HOURS), "132 Os: C 13:45, J 13:55"]
    settings = "free = 'Os'\n[filter]\ncorridors = [['W', 'E'], ['C', 'J']]"
    proposal, events, _ = designed(tmp_path, trains, settings)
    assert at_junction(events)["82"] == 32
    assert "5, such as" in proposal.findings[0].message


@pytest.mark.parametrize(
    ("route", "first"), [("ABCDE", 0), ("BCD", 0), ("XABCY", 0), ("XCDE", 2), ("ABXDE", 3)]
)
def test_waits_begin_where_the_last_train_has_joined(route, first):
    assert first_shared("ABCDE", route) == first


@pytest.mark.validation
def test_real_branch_lines_get_shorter_transfers_and_no_new_conflict(tmp_path, national):
    """The trains around Domažlice, as a study of their own. The benchmark has the region."""
    calls = national.query(
        """
        select t.train, t.category, line, point, serves_passengers, e.arrival_s, e.departure_s
        from train_events e join points using (point) join trains t using (train_id)
        where service_day = 0
        qualify bool_and(lat between 49.3 and 49.58 and lon between 12.6 and 13.35)
            over (partition by train_id)
        order by train_id, seq
        """
    )
    table = calls.select(
        *("train", "category", "line", "point"),
        *(
            pl.col(f"{name}_s").map_elements(format_hms, pl.String).alias(name)
            for name in ("arrival", "departure")
        ),
        stop=pl.when("serves_passengers").then(pl.lit("yes")).otherwise(pl.lit("no")),
    )
    settings = "[optimise]\nfree = 'Os'\n[scenarios.base]\npublished = true\n"
    write_study(tmp_path, {"timetables/base.csv": table.write_csv(), "study.toml": settings})
    proposal = railcap.optimise(tmp_path, save="best")
    events, found = build(tmp_path, "train_events", "conflicts")
    before, after = (fmean(transfers(events.filter(scenario=own))) for own in ("base", "best"))
    assert after < before
    assert after == pytest.approx(proposal.after.transfer_min)
    assert conflicts(found.filter(scenario="best")) <= conflicts(found.filter(scenario="base"))
