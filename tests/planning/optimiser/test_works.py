import random
from collections import Counter
from itertools import combinations
from pathlib import Path

import pytest

import railcap
from railcap.findings import InputError, Log
from railcap.planning.optimiser.works.cheapest import cheapest_set
from railcap.planning.optimiser.works.frontier import Option, unbeaten
from railcap.readers.planning.works import read_works
from railcap.study import open_study
from support import build, write_study

PAPEZ = Path(__file__).parents[3] / "data_raw" / "hradec-pardubice"

# Two trains an hour each way. A–B takes 20 minutes, so they must meet inside it: 2 × 21 > 30.
# With a loop at H, which is 8 and 12 minutes from the ends, one of them waits there.
STUDY = {
    "network/points.csv": "point,kind\nA,station\nH,halt\nB,station\nC,station\n",
    "network/links.csv": "from,to,length_km,tracks\nA,H,8,1\nH,B,12,1\nB,C,12,1\n",
    "planning/lines.csv": (
        "line,route,stops,period,minute,hours,return_minute,times\nS1,A > C,H | B,30,0,6-9,0,8 | 12 | 12\n"
    ),
}
HEADER = "work,cost,action,from,to,at,note,required,variants\n"
WORKS = HEADER + (
    "Loop,30,add_loop,,,H,,,\n"
    "Second track,60,add_track,A,H,,,,big\n"
    "Second track,40,add_track,H,B,,,,\n"
    "Beyond,10,add_track,B,C,,,,small|big\n"
    "Platforms,5,other_work,,,,Raised,yes,\n"
)


def study_with(folder, works):
    return write_study(folder, STUDY | {"planning/works.csv": works})


def test_the_cheapest_set_is_that_of_trying_every_set():
    chance = random.Random(0)
    for _ in range(30):
        costs = [chance.choice([0, 0.5, 3, 7, 20]) for _ in range(7)]
        enough = [set(chance.sample(range(7), chance.randint(1, 4))) for _ in range(3)]

        def fits(chosen, enough=enough):
            return any(own <= set(chosen) for own in enough)

        def price(chosen, costs=costs):
            return sum(costs[work] for work in chosen), len(chosen)

        every = (own for size in range(8) for own in combinations(range(7), size))
        # The quick trial lets through some sets that do not fit.
        found = cheapest_set(costs, lambda own, fits=fits: fits(own | {0}), fits)
        assert fits(found)
        assert price(found) == min(map(price, filter(fits, every)))
    assert cheapest_set([1, 2], lambda _: True, lambda _: False) is None


def test_the_frontier_keeps_only_what_nothing_cheaper_beats():
    points = [(5, 90), (0, 100), (7, 90), (5, 95), (9, 80), (3, None)]
    kept = unbeaten(Option((), cost, minutes) for cost, minutes in points)
    assert [(own.cost, own.minutes) for own in kept] == [(0, 100), (5, 90), (9, 80)]


@pytest.mark.validation
def test_the_cheapest_works_are_saved_with_the_proposal_and_its_frontier(tmp_path):
    study = study_with(tmp_path, WORKS)
    proposal = railcap.optimise(study, save="cheap")
    frontier = proposal.frontier
    assert (frontier.options[0].works, frontier.options[0].cost) == (("Loop", "Platforms"), 35)
    assert frontier.is_proved
    # With no waits, 12 trains take 32 minutes each and stop twice for half a minute.
    assert frontier.options[-1].train_min == 12 * 33 < proposal.after.train_min
    assert {own.variant: (own.cost, own.train_min) for own in frontier.variants} == {
        "big": (115, 12 * 33),
        "small": (15, None),
    }

    tables = build(study, "conflicts", "scenario_edits", "works_frontier")
    conflicts, edits, saved = (table.filter(scenario="cheap") for table in tables)
    assert conflicts.is_empty()
    assert edits["cost"].sum() == 35
    assert saved.select("cost", "train_min", "variant").rows() == [
        (own.cost, own.train_min, own.variant) for own in (*frontier.options, *frontier.variants)
    ]

    again = railcap.optimise(study, "cheap")
    assert again.frontier.options[0].cost == 35
    assert Counter(found.code for found in again.findings)["work_already_built"] == 2


@pytest.mark.validation
def test_the_frontier_drops_a_loop_that_a_second_track_makes_needless(tmp_path):
    works = HEADER + "Loop,30,add_loop,,,H,,,\nSecond track,100,add_track,A,B,,,,\n"
    options = railcap.optimise(study_with(tmp_path, works)).frontier.options
    assert [(own.works, own.cost) for own in options] == [(("Loop",), 30), (("Second track",), 100)]


def test_if_all_the_works_are_too_few_the_section_is_named(tmp_path):
    with pytest.raises(InputError, match=r"A–B|B–A") as refused:
        railcap.optimise(study_with(tmp_path, HEADER + "Beyond,10,add_track,B,C,,,,\n"))
    assert refused.value.findings[0].code == "no_timetable_fits"


def test_a_work_at_an_unknown_place_is_refused_in_its_own_file(tmp_path):
    with pytest.raises(InputError, match=r"works\.csv.*Nowhere"):
        railcap.optimise(study_with(tmp_path, WORKS + "Far,900,add_track,C,Nowhere,,,,\n"))


@pytest.mark.parametrize(
    ("rows", "code", "is_kept"),
    [
        ("W,,add_track,A,B,,,,", "missing_value", False),
        ("W,1,add_track,A,B,,,,\nW,2,add_track,B,,,,,", "bad_edit", False),
        ("W,1,dig_tunnel,A,B,,,,", "bad_edit", False),
        ("W,-1,add_track,A,B,,,,", "bad_edit", False),
        ("W,1,add_track,A,B,,,,\nW,2,,B,C,,,,", "bad_edit", False),
        ("W,7,add_track,A,B,,,,\nW,7,add_track,B,C,,,,", "work_cost_repeated", True),
    ],
)
def test_a_faulty_work_is_reported_and_left_out_whole(tmp_path, rows, code, is_kept):
    log = Log()
    works = read_works(open_study(study_with(tmp_path, HEADER + rows)), log)
    assert len(log.findings) == 1
    assert (code == log.findings[0].code, bool(works)) == (True, is_kept)


def test_papezs_variants_cost_what_he_says():
    works = read_works(open_study(PAPEZ), Log())
    costs = [
        sum(work.cost for work in works if work.is_required or name in work.variants)
        for name in ("minimal", "medium", "maximal")
    ]
    assert [round(cost / 1e9, 1) for cost in costs] == [2.9, 3.4, 4.4]
