"""Richter's three variants, rolled out from line plans, against chapter 4 of his thesis."""

from itertools import pairwise

import polars as pl
import pytest

from railcap import bundled
from support import build, clock, rows

pytestmark = pytest.mark.validation

FOLDER = bundled.folder("data_raw") / "praha-benesov"
STATIONS = {
    "Be": "Benešov u Prahy", "Če": "Čerčany", "Sn": "Senohraby", "Sr": "Strančice",
    "Rn": "Říčany", "Uh": "Praha-Uhříněves", "Ha": "Praha-Hostivař", "Zm": "Praha-Zahradní Město",
}  # fmt: skip
CODES = {name: code for code, name in STATIONS.items()}
TABLES = ("section_occupancy", "section_runs", "conflicts", "trains", "train_events")


@pytest.fixture(scope="module")
def made():
    coded = pl.col("^(.*_)?point$").replace(CODES)
    frames = build(FOLDER, *TABLES)
    return {name: frame.with_columns(coded) for name, frame in zip(TABLES, frames, strict=True)}


@pytest.fixture(scope="module")
def peak(made):
    frame = made["section_occupancy"].filter(window_name="am_peak")
    return {(r["scenario"], r["from_point"], r["to_point"]): r for r in frame.to_dicts()}


def with_lines(made, table, train="train_id", name="line"):
    lines = made["trains"].select("scenario", **{train: "train_id", name: "line"})
    return table.join(lines, on=["scenario", train])


@pytest.mark.parametrize(
    ("scenario", "printed"),
    [
        ("variant1", [12, 11, 11, 15, 15, 17, 14]),
        ("variant2", [12, 11, 11, 15, 15, 21, 18]),
        ("variant3", [12, 11, 11, 15, 19, 21, 18]),
    ],
)
def test_every_section_has_the_printed_number_of_trains(peak, scenario, printed):
    assert [peak[scenario, a, b]["trains"] for a, b in pairwise(STATIONS)] == printed
    assert [peak[scenario, b, a]["trains"] for a, b in pairwise(STATIONS)] == printed


def test_skipping_stops_frees_the_busiest_section_each_way(peak):
    # Summed by hand from appendix A: each hour's trains, twice, and what the one Pn adds.
    # Richter's falls are 8 and 9 min, which he gives as 0.07; ours are 7 and 9 min.
    by_hand = {
        ("variant2", "Uh", "Ha"): 2 * (4 + 5 + 1 + 5 + 1 + 3.5 + 5.5 + 5 + 1 + 4) + (5 + 2 - 4),
        ("variant3", "Uh", "Ha"): 2 * (4 + 5 + 2 + 1 + 5 + 1.5 + 5.5 + 5 + 2 + 1) + (5 + 2 - 4),
        ("variant2", "Ha", "Uh"): 2 * (2 + 4.5 + 4.5 + 5 + 2 + 5 + 2 + 4.5 + 4.5 + 5) + 3.5,
        ("variant3", "Ha", "Uh"): 2 * (2.5 + 2 + 4.5 + 5 + 2 + 5 + 2.5 + 2 + 4.5 + 5) + 3.5,
    }
    # His tables lack one stop of variant 2's Sp, which runs twice each way.
    for way in (("Uh", "Ha"), ("Ha", "Uh")):
        by_hand["variant2", *way] += 2 * 0.5
    assert {key: peak[key]["occupied_min"] for key in by_hand} == by_hand
    falls = [
        peak["variant2", *way]["occupancy"] - peak["variant3", *way]["occupancy"]
        for way in (("Uh", "Ha"), ("Ha", "Uh"))
    ]
    assert falls == pytest.approx([7 / 120, 9 / 120])


@pytest.mark.parametrize(
    ("scenario", "line", "point", "event", "minute"),
    [
        ("variant1", "R 71x", "Zm", "arrival_s", 0),
        ("variant1", "Ex 51x", "Zm", "arrival_s", 30),
        ("variant1", "Sp 151x", "Be", "arrival_s", 55.5),
        ("variant1", "Os 251x", "Zm", "arrival_s", 27),
        ("variant1", "Os 911x", "Zm", "arrival_s", 17),
        ("variant1", "Os 911x", "Zm", "arrival_s", 47),
        ("variant2", "Ex 52x", "Rn", "departure_s", 22.5),
        ("variant2", "Os 917x", "Zm", "arrival_s", 36),
        ("variant3", "Os 253x", "Zm", "arrival_s", 27),
        ("variant3", "Os 253x", "Be", "arrival_s", 17.5),
        ("variant3", "Sp 153x", "Zm", "arrival_s", 42),
    ],
)
def test_trains_reach_the_minutes_of_his_text(made, scenario, line, point, event, minute):
    events = with_lines(made, made["train_events"]).filter(pl.col("seq") > 0)
    times = events.filter(scenario=scenario, line=line, point=point)[event]
    assert 7 * 3600 + minute * 60 in times.to_list()


def test_the_headway_conflicts_are_those_in_the_readme(made):
    found = made["conflicts"].filter(
        pl.col("time_s").is_between(6 * 3600, 8 * 3600, "left"),
        ~pl.col("kind").is_in(["too_fast", "interval"]),
    )
    for which in ("first", "second"):
        found = with_lines(made, found, f"{which}_train_id", which)
    assert set(rows(found, "kind", "shortfall_min")) == {("headway", 0.5)}
    assert sorted(
        (scenario[-1], clock(time), point, first.split()[0], second.split()[0])
        for scenario, time, point, first, second in rows(
            found, "scenario", "time_s", "from_point", "first", "second"
        )
    ) == [
        ("1", "6:48:00", "Če", "Os", "Sp"),
        ("1", "6:49:00", "Sr", "Pn", "R"),
        ("1", "6:52:00", "Če", "Sp", "Ex"),
        ("1", "7:48:00", "Če", "Os", "Sp"),
        ("1", "7:52:00", "Če", "Sp", "Ex"),
        ("2", "6:48:00", "Če", "Os", "Sp"),
        ("2", "6:49:00", "Sr", "Pn", "R"),
        ("2", "6:52:00", "Če", "Sp", "Ex"),
        ("2", "7:48:00", "Če", "Os", "Sp"),
        ("2", "7:52:00", "Če", "Sp", "Ex"),
        ("3", "6:45:00", "Uh", "Nex", "Os"),
        ("3", "6:52:00", "Če", "Sp", "Ex"),
        ("3", "7:45:00", "Uh", "Nex", "Os"),
        ("3", "7:52:00", "Če", "Sp", "Ex"),
    ]


def test_skip_stop_headways_are_his_stopping_and_fast_rows():
    north = pl.all_horizontal(pl.col("from", "to").is_in(list(STATIONS.values())[4:]))
    like = pl.when(north).then(pl.lit("fast")).otherwise(pl.lit("stopping"))
    copied = pl.read_csv(FOLDER / "network/variant3/headways.csv").with_columns(
        pl.when(pl.col(name) == "skip_stop").then(like).otherwise(name).alias(name)
        for name in ("first_class", "second_class")
    )
    own = pl.read_csv(FOLDER / "network/headways.csv").filter(
        (pl.col("first_class") == like) | (pl.col("second_class") == like)
    )
    assert set(copied.rows()) == set(own.rows())


def test_runs_take_the_printed_time_wherever_there_is_one(made, shared):
    table = pl.read_csv(shared("reference/benesov_running_times.csv"))
    printed = {row[:4]: row[4] * 60 for row in table.rows()}
    runs = with_lines(made, made["section_runs"])
    unprinted = set()
    for run in runs.to_dicts():
        kind = run["headway_class"]
        if kind == "skip_stop":
            kind = "stopping" if run["pattern"] == "ZZ" else "fast"
        key = (run["entry_point"], run["exit_point"], kind, run["pattern"])
        if key in printed:
            assert run["exit_s"] - run["entry_s"] == printed[key], (run["line"], key)
        else:
            unprinted.add(run["line"])
    assert unprinted == {"Sp 151x", "Sp 152x", "Sp 153x", "Os 253x"}


def test_the_readme_sets_our_minutes_beside_his(peak, shared):
    table = pl.read_csv(shared("reference/d24_indicators.csv"))
    his = {row[:3]: row[3] for row in rows(table, "scenario", "from", "to", "occupied_min")}
    readme = (FOLDER / "README.md").read_text(encoding="utf-8")
    short = {c: n.removeprefix("Praha-").removesuffix(" u Prahy") for c, n in STATIONS.items()}
    assert len(peak) == 42
    for a, b in {key[1:] for key in peak}:
        keys = [(f"variant{n}", a, b) for n in (1, 2, 3)]
        trains = ", ".join(str(peak[key]["trains"]) for key in keys)
        minutes = " | ".join(f"{peak[key]['occupied_min']} ({his[key]})" for key in keys)
        assert f"| {short[a]} → {short[b]} | {trains} | {minutes} |" in readme
    assert {row["headway_source"] for row in peak.values()} == {"declared", "derived"}
