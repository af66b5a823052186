"""The optimiser on studies: what it proposes, what it saves, and why it refuses."""

import shutil
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import railcap
from railcap import InputError, bundled
from railcap.phrases import Phrase
from railcap.planning.optimiser.design import minutes
from railcap.reporting.shared.language import Language
from railcap.reporting.views.comparison import headlines
from railcap.study import open_study
from single_track import seeded_study
from support import build, quick_result, rows, timetable, write_study

slow = pytest.mark.validation
HEADER = "line,route,period,minute,return_minute,hours,times\n"
COMPARED = (
    *("conflicts", "section_occupancy", "knock_on_delays", "link_traffic", "demand_journeys"),
    *("fleet", "scenario_edits"),
)


def study(folder, links, plan, settings="", **more):
    """`links` is such as "A-B 1, B-C 2", with the tracks. Every point is a station."""
    ends = [link.replace("-", " ").split() for link in links.split(", ")]
    points = sorted({point for link in ends for point in link[:2]})
    files = {
        "network/points.csv": "point,kind\n" + "".join(f"{own},station\n" for own in points),
        "network/links.csv": "from,to,tracks,length_km\n"
        + "".join(f"{','.join(link)},5\n" for link in ends),
        "planning/lines.csv": HEADER + "".join(f"{row}\n" for row in plan),
        "study.toml": settings,
    }
    if commuting := more.pop("commuting", None):
        files["demand/places.csv"] = "\n".join(["place", *points])
        files["demand/commuting.csv"] = "origin,destination,commuters\n" + "\n".join(commuting)
    if connections := more.pop("connections", None):
        header = "point,from_line,to_line,min_minutes,max_minutes\n"
        files["planning/connections.csv"] = header + "\n".join(connections)
    if trains := more.pop("trains", None):
        files["timetables/base.csv"] = timetable(*trains)
    return write_study(folder, files)


def leaves(proposal):
    """The minute of each direction, by its line and first point."""
    return {(own.line, own.origin): own.after.departure_s / 60 for own in proposal.services}


def least_waiting(runs, period):
    """By trying everything, in half minutes: A–B–C–D is single track, with a minute to cross."""
    waits = np.array(list(product(range(13), repeat=4))).T
    out = [0, runs[0] + 1 + waits[0], runs[0] + runs[1] + 2 + waits[0] + waits[1]]
    back = [runs[2] + runs[1] + 2 + waits[2] + waits[3], runs[2] + 1 + waits[2], 0]
    least = np.inf
    for minute in range(period):
        fits = True
        for run, one, other in zip(runs, out, back, strict=True):
            apart = (minute + other - one) % period
            fits &= (run + 2 <= apart) & (apart <= period - run - 2)
        least = min(least, waits.sum(axis=0)[fits].min(initial=10**6))
    return least


@pytest.mark.parametrize(
    "runs", [(24, 25, 18), pytest.param((26, 14, 27), marks=slow), pytest.param((9, 27, 20), marks=slow)]
)  # fmt: skip
def test_train_time_is_that_of_trying_everything(tmp_path, runs):
    times = " | ".join(str(run / 2) for run in runs)
    plan = [f"S,A > D,30,0,0,6:00-9:00,{times}"]
    found = railcap.optimise(
        study(tmp_path, "A-B 1, B-C 1, C-D 1", plan, "optimise.max_wait_min = 6")
    )
    each_pair = 2 * (sum(runs) + 2) + least_waiting(runs, 60)
    assert found.after.train_min == 6 * each_pair / 2 == found.lower_bound
    assert found.after.conflicts == 0


@slow
def test_passenger_time_is_that_of_trying_everything_and_that_which_compare_shows(tmp_path):
    plan = ["S1,A > H,60,0,20,5:00-10:00,10", "S2,H > B,60,5,none,5:00-10:00,12"]
    settings = "# Ours.\n[optimise]\nfree = 'S2'  # The other is agreed.\n"
    folder = study(
        tmp_path,
        "A-H 2, C-H 2, H-B 2",
        plan,
        settings,
        commuting=["A,B,30", "C,B,20", "H,B,5"],
        trains=[f"{hour} Os: C {hour}:20, H {hour}:28" for hour in range(5, 11)],
    )
    found = railcap.optimise(folder, save="best")

    def passenger_minutes(minute):
        # Half an hour's wait, the rides, the change of at least 3 minutes, and its penalty of 10.
        feeders = sum(
            commuters * (30 + ride + 3 + (minute - comes - 3) % 60 + 10 + 12)
            for commuters, ride, comes in ((30, 10, 10), (20, 8, 28))
        )
        return feeders + 5 * (30 + 12)

    best = min(passenger_minutes(half / 2) for half in range(120))
    assert leaves(found) == {("S2", "H"): 31}
    assert found.before.passenger_min == pytest.approx(passenger_minutes(5))
    assert found.after.passenger_min == pytest.approx(best)
    assert found.gap < 1e-4
    result = quick_result(folder, *COMPARED)
    compared = railcap.compare((result, "base"), (result, "best"))
    assert compared.totals["passenger_min"] == (
        found.before.passenger_min,
        found.after.passenger_min,
    )
    said = dict(headlines(compared, Language()))["comparison.says.passenger_min"]
    assert said["passenger_min_after"] == f"{best:,.1f}"
    assert (folder / "study.toml").read_text().startswith(settings)


def test_an_impossible_demand_exits_with_2_and_names_the_section(tmp_path, cli):
    folder = study(tmp_path, "Alder-Birch 1", ["S,Alder > Birch,15,0,,6:00-9:00,20"])
    status, printed = cli("optimise", folder, "--save", "best")
    assert status == 2
    assert "S (every 15 min)" in printed
    # Two trains of 20 + 1 minutes must share 15, so each has 13.5 too many.
    assert "Birch by 13.5 min" in printed or "Alder by 13.5 min" in printed
    assert [own.name for own in open_study(folder).scenarios] == ["base"]


def test_connections_that_clash_are_named_in_both_languages(tmp_path):
    plan = ["S,A > B,60,0,none,6:00-9:00,10"]
    folder = study(tmp_path, "A-B 2", plan, connections=["A,bus :10,S,2,4", "B,S,:30,2,4"])
    with pytest.raises(InputError) as refused:
        railcap.optimise(folder)
    # It leaves by :14 and so arrives by :24, but may not before :26.
    assert "the connection at A from minute 10 to S" in str(refused.value)
    assert "by 2 min" in str(refused.value)
    czech = Language("cs").phrase(Phrase.from_json(refused.value.findings[0].phrase))
    assert "přípoj v bodě B (S → minuta 30)" in czech


def test_connections_nodes_spacing_and_symmetry_hold(tmp_path):
    plan = [
        "S1,A > H,60,0,0,6:00-9:00,10",
        "S2,H > B,60,0,0,6:00-9:00,12",
        "S3,C > D,60,0,none,6:00-9:00,7",
        "S3,C > D,60,5,none,6:00-9:00,7",
    ]
    settings = "[optimise]\nsymmetry_minute = 0\ntolerance_min = 0\nnodes = { H = 30 }"
    connections = ["A,:17,S1,1,1", "H,S1,S2,5,5", "C,12,S3,3,3"]
    folder = study(tmp_path, "A-H 2, H-B 2, C-D 2", plan, settings, connections=connections)
    found = railcap.optimise(folder)
    # S1 leaves at :18 and arrives at :28, and S2 runs from :33 to :45. The returns mirror that.
    assert [own.after.departure_s / 60 for own in found.services[:4]] == [18, 32, 33, 15]
    assert {own.after.departure_s / 60 for own in found.services[4:]} == {15, 45}


@slow
def test_a_train_stops_where_it_would_pass_if_nothing_else_fits(tmp_path):
    folder = study(tmp_path, "A-B 1, B-C 1", [])
    plan = "line,route,stops,period,hours,times\nR,A > C,none,30,6:00-9:00,B 10 | C 10"
    found = railcap.optimise(write_study(folder, {"planning/lines.csv": plan}), save="best")
    # One train passes. The other brakes, comes a minute before it, leaves a minute after, starts.
    assert sorted(own.after.journey_s / 60 for own in found.services) == [20, 23]
    assert rows(build(folder, "conflicts"), "kind", scenario="best") == []
    assert railcap.optimise(folder, "base").draft.plans.equals(found.draft.plans)


@slow
def test_a_minute_is_read_in_its_usual_forms_but_an_unknown_line_is_none(tmp_path):
    cells = ["1", "xx.02", "Bus 3", "bus:04", "autobus 340 :05", "bus@6", "S 7", "R8", "6:09"]
    plan, asked = ["S1,A > B,60,0,30,6:00-9:00,10"], [f"A,{cell},S1,2,4" for cell in cells]
    connections = build(study(tmp_path, "A-B 2", plan, connections=asked), "connections")
    assert connections["from_minute"].to_list() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(("buffer_min", "minute"), [(10, 30), pytest.param(0, 27, marks=slow)])
def test_buffers_are_widened_as_near_the_old_minute_as_can_be(tmp_path, buffer_min, minute):
    fixed = [
        f"{hour}{at} Os: A {hour}:{at}0, B {hour}:{at + 1}0" for hour in (6, 7) for at in (0, 2, 4)
    ]
    plan, settings = ["S,A > B,60,27,none,6:00-8:00,10"], f"optimise.buffer_min = {buffer_min}"
    found = railcap.optimise(study(tmp_path, "A-B 2", plan, settings, trains=fixed))
    assert leaves(found) == {("S", "A"): minute}


def test_a_platform_is_not_given_twice(tmp_path):
    plan = ["S1,A > H,60,0,15,6:00-9:00,10", "S2,B > H,60,0,15,6:00-9:00,10"]
    folder = study(tmp_path, "A-H 2, B-H 2", plan)
    points = "point,kind,platforms\nA,station,\nB,station,\nH,station,1"
    found = railcap.optimise(write_study(folder, {"network/points.csv": points}))
    assert found.before.conflicts > 0
    assert (found.after.conflicts, found.after.units) == (0, 2)


@slow
def test_lines_pair_across_a_hub_as_the_commuters_go(tmp_path):
    plan = [f"S{end},{end} > H,60,{7 * at},,5:00-10:00,10" for at, end in enumerate("ABC")]
    commuting = ["A,C,50", "C,A,50", "A,B,5"]
    folder = study(
        tmp_path, "A-H 2, B-H 2, C-H 2", plan, "optimise.pair_at = 'H'", commuting=commuting
    )
    found = railcap.optimise(folder, save="best")
    assert [own.lines for own in found.pairings] == [("SA", "SC")]
    # The through passengers ride 21 minutes. The others change in 3, with a penalty of 10.
    assert found.after.passenger_min == pytest.approx(100 * (30 + 21) + 5 * (30 + 23 + 10))
    assert set(rows(build(folder, "trains"), "line", scenario="best")) == {("SA+SC",), ("SB",)}


def test_an_added_line_is_saved_with_its_trains_and_nothing_is_overwritten(tmp_path):
    settings = """
        [scenarios.more]
        edits = [
          { action = "add_line", plan = { line = "N", route = ["A", "B"], period = 60, minute = 5, return_minute = "none", hours = "6:00-8:10", times = [10] } },
          { action = "shift_line", line = "S", minutes = 2 },
        ]
    """
    plan = ["S,B > A,60,3,none,6:00-9:00,10"]
    folder = study(tmp_path, "A-B 1", plan, settings, connections=["A,:40,N,0,0", "B,:20,S,0,0"])
    write_study(folder, {"planning/scenarios/best.csv": "mine"})
    railcap.optimise(folder, save="best")
    assert (folder / "planning/scenarios/best.csv").read_text() == "mine"
    # Its old hours would have lost N's third train.
    saved = rows(build(folder, "trains"), "line", "departure_s", scenario="best")
    assert sorted(saved) == [
        (line, 60 * (60 * hour + minute))
        for line, minute in (("N", 40), ("S", 20))
        for hour in (6, 7, 8)
    ]
    with pytest.raises(InputError, match="already has a scenario 'best'"):
        railcap.optimise(folder, save="best")


@slow
@pytest.mark.parametrize(
    ("settings", "message"),
    [("optimise.fixed = 'S'", "No line is free"), ("optimise.free = 'T'", "has no 'T'")],
)
def test_settings_that_free_nothing_are_refused(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        railcap.optimise(study(tmp_path, "A-B 2", ["S,A > B,60,0,,6:00-9:00,10"], settings))


def test_faulty_connections_are_reported(tmp_path, found):
    plan = ["S1,A > B,60,0,,6:00-9:00,10"]
    folder = study(tmp_path, "A-B 2", plan, connections=["A,S9,S1,2,4", "B,S1,xx:07,,9"])
    kept = rows(build(folder, "connections"), "from_line", "to_minute", "min_minutes")
    assert kept == [("S1", 7, 3)]
    with pytest.raises(InputError, match=r"at least 5\.0 and at most 4\.0"):
        build(study(tmp_path, "A-B 2", plan, connections=["A,S1,:10,5,4"]), "connections")


@slow
def test_ctrl_c_keeps_the_best_so_far(tmp_path, monkeypatch):
    solve, calls = minutes.solve, []

    def interrupted_later(*problem, **options):
        if calls:
            raise KeyboardInterrupt
        calls.append(1)
        return solve(*problem, **options)

    monkeypatch.setattr(minutes, "solve", interrupted_later)
    plan = ["S,A > C,60,0,0,6:00-9:00,10 | 10"]
    found = railcap.optimise(
        study(tmp_path, "A-B 1, B-C 1", plan, "optimise.skip = 'B'"), save="best"
    )
    assert (found.was_interrupted, found.lower_bound, found.after.conflicts) == (True, None, 0)
    assert (tmp_path / "planning/scenarios/best.csv").is_file()


@slow
@pytest.mark.parametrize("seed", [0, 1])
def test_dense_single_track_is_clear_and_as_claimed_in_the_ordinary_pipeline(tmp_path, seed):
    folder = seeded_study(tmp_path, seed)
    found = railcap.optimise(folder, save="best", seconds=0)
    result = quick_result(folder, *COMPARED)
    left = result.table("conflicts").filter(scenario="best")
    assert set(left["first_train"]) | set(left["second_train"]) <= {"61", "62"}
    totals = railcap.compare((result, "base"), (result, "best")).totals
    assert totals["passenger_min"][1] == found.after.passenger_min
    assert totals["train_min"][1] == found.after.train_min
    assert len(set(result.table("trains").group_by("scenario").len()["len"])) == 1


def example_copy(name, folder):
    return shutil.copytree(bundled.folder("data_raw") / name, folder / name)


@slow
def test_beroun_rakovnik_with_all_stops_and_with_one_halt_passed(tmp_path):
    folder = example_copy("beroun-rakovnik", tmp_path)
    every_stop = railcap.optimise(folder, "hourly")
    assert every_stop.after.train_min / 19 == every_stop.lower_bound / 19 == 127.5
    with (folder / "study.toml").open("a") as settings:
        settings.write('\n[optimise]\nskip = ["Žloukovice", "Pustověty"]\n')
    passing = railcap.optimise(folder, "hourly")
    assert (passing.after.train_min / 19, passing.after.conflicts) == (113, 0)


@slow
def test_praha_benesov_variant_3_has_no_conflict_and_is_within_capacity(tmp_path):
    folder = example_copy("praha-benesov", tmp_path)
    section = ["Praha-Hostivař", "Praha-Uhříněves"]
    with (folder / "study.toml").open("a") as settings:
        settings.write(f"\n[optimise]\nwithin_capacity = [{section}]\n")
    railcap.optimise(folder, "variant3", save="best", seconds=0)
    saved = open_study(folder)
    conflicts, tracks = build(
        replace(saved, scenarios=saved.scenarios[-1:]), "conflicts", "section_occupancy"
    )
    assert set(conflicts["kind"]) <= {"too_fast"}
    where = {"from_point": section[0], "to_point": section[1], "window_name": "am_peak"}
    [(trains, capacity)] = rows(tracks, "trains", "practical_capacity", **where)
    assert trains == 21 <= capacity
