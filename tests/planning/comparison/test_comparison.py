"""Comparisons on a line A - H - B - C of 4, 6 and 10 km, worked out by hand."""

from dataclasses import replace

import polars as pl
import pytest
from rich.console import Console

from railcap import InputError
from railcap.planning.comparison.scenarios import compare
from railcap.reporting.shared.language import Language
from railcap.reporting.views.comparison import cautions, describe, headlines
from support import build, quick_result, rows, timetable, write_study

NEEDED = [
    "windows", "section_occupancy", "knock_on_delays", "conflicts", "link_traffic", "trains",
    "demand_journeys", "modelled_loads", "train_loads", "counted_calls",
    "scenario_edits", "fleet", "yearly_costs",
]  # fmt: skip
FIRST = "1 Os: A 6:00, H 6:05/6:06, B 6:12, C 6:22"
SECOND = "3 Os: A 6:30, H 6:35/6:36, B 6:42, C 6:52"
SKIPPING = "1 Os: A 6:00, H (6:04), B 6:10, C 6:20"
LINE = {
    "timetables/base.csv": timetable(FIRST, SECOND),
    "network/points.csv": "point,kind\nA,station\nH,halt\nB,station\nC,station\n",
    "network/links.csv": "from,to,tracks,length_km\nA,H,1,4\nH,B,1,6\nB,C,1,10\n",
}
STOPS = LINE | {
    "timetables/skip.csv": timetable(SKIPPING, SECOND),
    "timetables/closed.csv": timetable(SKIPPING, "3 Os: A 6:30, H (6:34), B 6:40, C 6:50"),
    "timetables/tight.csv": timetable(
        FIRST, SECOND, "2 Os: B 6:02, A 6:12", "4 Os: B 9:00, A 9:09"
    ),
    "demand/commuting.csv": "origin,destination,commuters\nA,C,300\nA,H,40\nH,C,100\n",
}
COUNTS = "train,point,boardings,alightings\n1,A,100,0\n1,H,4,10\n1,B,0,0\n1,C,0,94\n"


@pytest.fixture(scope="module")
def result_of(tmp_path_factory):
    return lambda files: quick_result(write_study(tmp_path_factory.mktemp("s"), files), *NEEDED)


@pytest.fixture(scope="module")
def counted(result_of):
    return result_of(STOPS | {"demand/counts.csv": COUNTS})


def between(result, before, after, window="am_peak"):
    return compare((result, before), (result, after), window)


def said(sentences):
    return " ".join(Language().text(key, **values) for key, values in sentences)


def test_a_scenario_does_not_differ_from_itself(counted):
    found = between(counted, "base", "base")
    assert all(before == after for before, after in found.totals.values())
    assert found.sections["occupancy_change"].to_list() == [0, 0]
    assert found.stops.is_empty()
    assert "No section's occupancy changes" in said(headlines(found, Language()))


def test_sections_of_another_result_are_matched_through_a_new_point(counted, result_of):
    other = result_of(
        LINE
        | {
            "network/points.csv": LINE["network/points.csv"] + "X,station\nD,station\n",
            "network/links.csv": "from,to,tracks,length_km\n"
            "A,H,1,4\nH,B,1,6\nX,B,2,5\nX,C,1,5\nX,D,1,\n",
        }
    )
    found = compare((counted, "base"), (other, "base"))

    def ends(name):
        return name and (name if "→" in name else "".join(sorted(name.split(" ↔ "))))

    pairs = rows(found.sections, "section_before", "section_after", "trains_after")
    assert {(ends(before), ends(after), trains) for before, after, trains in pairs} == {
        ("AB", "AB", 2),
        ("BC", "B → X", 2),
        ("BC", "X → B", 0),
        ("BC", "CX", 2),
        (None, "DX", 0),
    }
    # Two trains of 10 min, each with the assumed following interval of 1 min.
    whole = found.sections.filter(pl.col("section_after") == "B → X").row(0, named=True)
    assert whole["occupancy_before"] == pytest.approx(22 / 120)
    # On two tracks: a block of 2 km and 1.25 km more at 60 km/h, and 0.5 min for the signals.
    assert whole["occupancy_change"] == pytest.approx((2 * 3.75 - 22) / 120)
    assert found.totals["train_km"] == (40, 40)
    assert found.totals["journey"] == (None, None)
    assert "split, joined or given another track: 3" in said(cautions(found))


def test_conflicts_and_distance_keep_to_the_window_and_trainsets_do_not(counted):
    found = between(counted, "base", "tight")
    assert found.totals["train_km"] == (40, 50)
    assert between(counted, "base", "tight", "day").totals["train_km"] == (40, 60)
    assert rows(found.conflicts, "conflict_kind", "conflicts_before", "conflicts_after") == [
        ("opposing", 0, 1)
    ]
    assert between(counted, "base", "tight", "pm_peak").conflicts.is_empty()
    # Train 2 comes back to A in time to leave as train 3.
    assert found.totals["trainsets"] == (2, 3)
    delays = counted.table("knock_on_delays").filter(scenario="tight", window_name="am_peak")
    assert found.totals["knock_on"][1] == pytest.approx(delays["total_min"].sum())
    assert found.totals["knock_on"][1] > found.totals["knock_on"][0]


def test_journeys_are_weighted_over_the_relations_routed_in_both(counted):
    before = (300 * 22 + 40 * 5 + 100 * 16) / 440
    assert between(counted, "base", "skip").totals["journey"] == pytest.approx(
        (before, before - 300 * 2 / 440)
    )
    closed = between(counted, "base", "closed")
    assert closed.totals["journey"] == (22, 20)
    assert "lose theirs: 2 (140 commuters)" in said(headlines(closed, Language()))
    opened = between(counted, "closed", "base")
    assert "gain a route: 2 (140 commuters)" in said(headlines(opened, Language()))


def test_a_skipped_stop_from_counts(counted):
    # 90 ride through and gain 2 min. 14 wait from 6:04 to 6:36.
    columns = ("point", "through_gain_min", "users_gain_min", "net_gain_min", "users_source")
    skipped = between(counted, "base", "skip")
    assert rows(skipped.stops, *columns, stop_change="skipped") == [
        ("H", 180, -448, -268, "counted")
    ]
    assert "+180 by those who ride through, −448" in said(headlines(skipped, Language()))
    added = between(counted, "skip", "base").stops
    assert rows(added, *columns, stop_change="added") == [("H", -180, 448, 268, "counted")]
    assert between(counted, "base", "skip", "pm_peak").stops.is_empty()


def test_a_closed_stop_has_no_balance(counted):
    found = between(counted, "base", "closed")
    (stop,) = found.stops.rows(named=True)
    assert (stop["changed_calls"], stop["net_gain_min"]) == (2, None)
    assert stop["users_without_train"] == stop["stop_users"] > 14
    assert stop["users_source"] == "modelled"
    assert "no overall balance" in said(headlines(found, Language()))


def test_a_sum_with_synthetic_counts_in_it_is_called_synthetic(result_of):
    # Train 1 has synthetic counts. Train 3 is modelled, with a share that owes nothing to them.
    files = {"demand/counts_synthetic.csv": COUNTS, "study.toml": "[demand]\nrail_share = 0.1\n"}
    stops = between(result_of(STOPS | files), "base", "closed").stops
    assert rows(stops, "changed_calls", "users_source") == [(2, "synthetic")]


def test_a_skipped_stop_from_the_assignment(result_of):
    # All leave in 05:00-06:00, so train 1 is the nearest. A tenth go by rail.
    profile = [int(hour == 5) for hour in range(24)]
    settings = f"[demand]\nrail_share = 0.1\nmax_shift_min = 90\noutward_profile = {profile}\n"
    found = between(result_of(STOPS | {"study.toml": settings}), "base", "skip")
    (stop,) = found.stops.rows(named=True)
    assert (stop["through_riders"], stop["stop_users"]) == pytest.approx((30, 14))
    assert stop["net_gain_min"] == pytest.approx(30 * 2 - 14 * 32)
    assert (stop["through_source"], stop["users_source"]) == ("modelled", "modelled")


def test_unknown_lengths_and_other_windows(counted, result_of):
    windows = '[windows.am_peak]\nstart = "06:00"\nend = "09:00"\n'
    windows += '[windows.pm_peak]\nstart = "15:00"\nend = "17:00"\n'
    links = LINE["network/links.csv"].replace("1,10", "1,")
    other = result_of(LINE | {"study.toml": windows, "network/links.csv": links})
    with pytest.raises(InputError, match="window 'am_peak' differs"):
        compare((counted, "base"), (other, "base"))
    assert compare((counted, "base"), (other, "base"), "pm_peak").journeys is None
    found = between(other, "base", "base")
    assert found.totals["train_km"] == (20, 20)
    assert "unknown length: 2 before, 2 after" in said(cautions(found))


def test_a_printed_change_is_that_of_the_printed_figures(counted):
    def printed(before, after):
        found = between(counted, "base", "skip")
        sections = found.sections.head(1).with_columns(
            occupancy_before=before, occupancy_after=after, occupancy_change=after - before
        )
        console = Console(width=200)
        with console.capture() as capture:
            console.print(*describe(replace(found, sections=sections), "a", "b"))
        return " ".join(capture.get().split())

    assert "0.23 0.47 0.24" in printed(0.2333, 0.4667)
    assert "changes by as much as 0.01" in printed(0.041, 0.044)


def test_unknown_passengers_and_a_new_source_of_headways_are_told(result_of):
    toml = (
        '[scenarios.new]\nextends = "base"\nedits = [{action = "close_stops", stops = "H"},'
        '{action = "add_block_post", at = "P", from = "B", to = "C", km = 5}]\n'
    )
    found = between(result_of(LINE | {"study.toml": toml}), "base", "new")
    assert rows(found.stops, "changed_calls", "users_without_train") == [(2, None)]
    assert "no later train: unknown" in said(headlines(found, Language()))
    assert "(declared, computed or assumed): 1." in said(cautions(found))


def test_the_command(counted, cli):
    status, printed = cli("compare", counted.path, "base", "tight", "--other", counted.path)
    assert (status, "Train-kilometres go from 40 to 50" in printed) == (0, True)
    for arguments, message in (
        (["skipp"], "Did you mean 'skip'?"),
        (["skip", "--window", "zzz"], "no window 'zzz'"),
        (["skip", "--turnaround", "-1"], "turnaround of -1"),
    ):
        status, printed = cli("compare", counted.path, "base", *arguments)
        assert (status, message in printed) == (2, True)


EDITS = """
[scenarios.loop]
extends = "base"
edits = [{ action = "add_loop", at = "X", from = "B", to = "C", km = 4, cost = 120 }]

[scenarios.more]
extends = "loop"
edits = [
    { action = "add_track", from = "A", to = "B", cost = 300.5, note = "Dear" },
    { action = "skip_stops", trains = "1", stops = "H" },
]
"""


def test_edits_and_their_costs(result_of):
    result = result_of(LINE | {"study.toml": EDITS, "demand/counts.csv": COUNTS})
    loop = between(result, "base", "loop")
    assert loop.totals["cost"] == (0, 120)
    # X is passed 0.5 + 0.4 * 9 = 4.1 min into the 10 of B - C. Two trains run over each part.
    assert sorted(loop.sections["occupancy_change"] * 120) == pytest.approx([-2 * 5.9, -2 * 4.1, 0])
    more = between(result, "loop", "more")
    assert more.totals["cost"] == (120, 420.5)
    assert rows(more.edits, "edit_side", "edit_cost", "edit_note") == [
        ("after", 300.5, "Dear"),
        ("after", None, None),
    ]
    assert "declare no cost: 1" in said(cautions(more))
    # The dwell of 1 min, and the assumed 30 s each for a stop and a start.
    assert rows(more.stops, "point", "through_gain_min") == [("H", 90 * 2)]


def test_a_saved_path_keeps_the_edits_of_its_base(tmp_path, cli):
    edit = '{ action = "shift_line", trains = "3", minutes = 7, cost = 2 }'
    settings = f'[scenarios.later]\nextends = "base"\nedits = [{edit}]\n'
    study = write_study(tmp_path, LINE | {"study.toml": settings})
    result = quick_result(study, "findings", "speeds", "traction", "block_sections")
    asked = ("--from", "A", "--to", "C", "--scenario", "later", "--save", study)
    assert cli("paths", result.path, *asked)[0] == 0
    trains, edits = build(study, "trains", "scenario_edits")
    assert trains.filter(scenario="extra").height == 3
    assert rows(trains, "departure_s", scenario="extra", train="3") == [(6 * 3600 + 37 * 60,)]
    assert rows(edits, "made_in", scenario="extra") == [("later",)]


@pytest.mark.parametrize(
    "edit",
    [
        'action = "shift_line", category = "Os", minutes = 7',
        'action = "add_loop", at = "X", from = "B", to = "C", km = 4',
        'action = "raise_speed", from = "B", to = "C", speed_kmh = 160',
    ],
)
def test_a_path_that_an_inherited_edit_would_spoil_is_not_saved(tmp_path, cli, edit):
    settings = f'[scenarios.edited]\nextends = "base"\nedits = [{{ {edit} }}]\n'
    study = write_study(tmp_path, LINE | {"study.toml": settings})
    result = quick_result(study, "findings", "speeds", "traction", "block_sections")
    asked = ("--from", "A", "--to", "C", "--scenario", "edited", "--save", study)
    status, printed = cli("paths", result.path, *asked)
    assert (status, "cannot be saved on top of the edit" in printed) == (2, True)
    assert (study / "study.toml").read_text(encoding="utf-8") == settings


def test_a_result_without_the_tables_is_refused(counted, tmp_path):
    old = quick_result(write_study(tmp_path, LINE), "windows")
    with pytest.raises(InputError, match="Run the study again"):
        compare((counted, "base"), (old, "base"))


def test_another_turnaround_plans_the_fleet_anew(counted):
    # Train 2 reaches A at 6:12 for 6:30, and train 4 leaves B, where no other train ends.
    sides = (counted, "base"), (counted, "tight")
    fleets = [compare(*sides, turnaround_min=own).totals["trainsets"] for own in (None, 18, 19)]
    assert fleets == [(2, 3), (2, 3), (2, 4)]
