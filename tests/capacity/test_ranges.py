"""The range of an occupancy, and the rating that it allows."""

import shutil
from pathlib import Path

import polars as pl
import pytest

from support import build, rows, timetable, write_study

ROOT = Path(__file__).parents[2]
RANGE = ("occupancy_low", "occupancy", "occupancy_high")


def peak(source):
    return build(source, "section_occupancy").filter(pl.col("trains") > 0, window_name="am_peak")


def test_one_train_overloads_nothing():
    found = peak(ROOT / "tests/cases/one-train-overloaded")
    assert set(found["rating"]) == {"spare"}
    first = found.sort("occupancy_low").row(-1, named=True)
    assert (first["section_id"], first["trains"]) == ("Ashby – Birchley", 8)
    assert first["occupancy"] == pytest.approx(8 * 3 / 120)


def test_followers_in_one_section_prove_its_blocks():
    row = peak(ROOT / "tests/cases/followers-in-one-section").row(0, named=True)
    # The last train is followed by an opposing one. The others run a block of 7 min, or of 14.
    assert row["occupancy"] == pytest.approx((6 * 8 + 29) / 120)
    assert row["occupancy_high"] == pytest.approx((6 * 15 + 29) / 120)
    assert row["rating"] != "overloaded"


def test_a_very_long_section_hides_passing_places_unless_it_is_declared(tmp_path):
    files = {"timetables/t.csv": timetable("1 Ex: A 6:00, B 12:00", "2 Ex: B 14:00, A 20:00")}
    row = peak(write_study(tmp_path, files)).row(0, named=True)
    assert (row["occupied_min"], row["rating"]) == (30 + 1, "spare")
    assert row["occupancy_high"] == pytest.approx((60 + 1) / 120)
    files["network/links.csv"] = "from,to,tracks\nA,B,1\n"
    assert rows(peak(write_study(tmp_path, files)), "occupied_min") == [(361,)]


def test_unknown_blocks_give_a_range_and_a_declared_headway_none(tmp_path):
    files = {
        "timetables/t.csv": timetable("1 Os: A 6:00, B 6:12", "3 Os: A 7:00, B 7:12"),
        "network/links.csv": "from,to,length_km,tracks\nA,B,12,2\n",
    }
    found = peak(write_study(tmp_path, files))
    # A minute for each km of a block, and 1.75 to follow.
    assert rows(found, *RANGE) == [pytest.approx([2 * (km + 1.75) / 120 for km in (1, 2, 3)])]
    assert rows(found, "range_cause") == [("headways",)]
    files["network/headways.csv"] = (
        "from,to,first_class,second_class,minutes\nA,B,stopping,stopping,6\n"
    )
    assert rows(peak(write_study(tmp_path, files)), *RANGE, "range_cause") == [
        (0.1, 0.1, 0.1, None)
    ]


@pytest.mark.parametrize(
    ("km", "blocks"), [(7.5, (7, 3.75, 3)), (3.5, (3, 2, 2)), (1.5, (1, 1, 1))]
)
def test_a_range_ends_at_whole_numbers_of_blocks(tmp_path, km, blocks):
    files = {
        "study.toml": "[capacity]\nfollowing_min = 1\n",
        "timetables/t.csv": timetable("1 Os: A 6:00, B 6:06"),
        "network/links.csv": f"from,to,length_km,tracks\nA,B,{km},2\n",
    }
    found = peak(write_study(tmp_path, files))
    assert rows(found, *RANGE) == [pytest.approx([(6 / count + 1) / 120 for count in blocks])]


@pytest.mark.parametrize(
    ("links", "low", "rating", "cause"),
    [
        # On two tracks, each has four trains 2 min apart.
        ({}, 4 * 2 / 120, "unknown", "tracks"),
        ({"network/links.csv": "from,to,tracks\nA,B,1\n"}, 8 * 11 / 120, "overloaded", None),
    ],
)
def test_an_overload_needs_the_tracks_to_be_known(tmp_path, links, low, rating, cause):
    trains = [
        f"{hour}{start} Os: {ends[0]} {hour}:{start:02d}, {ends[1]} {hour}:{start + 10}"
        for hour in (6, 7)
        for start, ends in ((0, "AB"), (15, "BA"), (30, "AB"), (45, "BA"))
    ]
    found = peak(write_study(tmp_path, {"timetables/t.csv": timetable(*trains), **links}))
    assert rows(found, *RANGE) == [pytest.approx((low, 88 / 120, 88 / 120))]
    assert rows(found, "rating", "range_cause") == [(rating, cause)]


def test_an_overload_that_block_posts_would_lift_is_not_claimed(tmp_path):
    trains = [
        f"{n} Os: A {6 + n // 4}:{n % 4 * 15:02d}, B {6 + n // 4}:{n % 4 * 15 + 14}"
        for n in range(8)
    ]
    files = {
        "timetables/t.csv": timetable(*trains),
        "network/links.csv": "from,to,length_km,tracks\nA,B,10,1\n",
    }
    found = peak(write_study(tmp_path, files))
    assert rows(found, *RANGE) == [pytest.approx((8 * 8 / 120, 1, 1))]
    assert rows(found, "rating", "range_cause") == [("adequate", "blocks")]


def test_an_assumed_halt_may_be_a_passing_place(tmp_path):
    trains = [
        f"{hour}{start} Os: {one} {hour}:{start:02d}, h {hour}:{start + 7:02d}, "
        f"{other} {hour}:{start + 14}"
        for hour in range(5, 22)
        for start, (one, other) in ((0, "AB"), (15, "BA"), (30, "AB"), (45, "BA"))
    ]
    files = {
        "timetables/t.csv": timetable(*trains),
        "network/links.csv": "from,to,tracks,tracks_source\nA,h,1,mapped\nh,B,1,mapped\n",
    }
    found = peak(write_study(tmp_path, files))
    assert rows(found, *RANGE) == [pytest.approx((8 * (7 + 1) / 120, 1, 1))]


@pytest.mark.validation
def test_benesov_without_its_headways_and_signals(tmp_path):
    declared = ROOT / "data_raw/praha-benesov"
    bare = shutil.copytree(
        declared, tmp_path / "bare", ignore=shutil.ignore_patterns("headways.csv", "signals.csv")
    )
    settings = bare / "study.toml"
    settings.write_text(settings.read_text("utf-8").replace("network = ", "# "), "utf-8")
    (bare / "network/variant3").rmdir()
    both = peak(bare).join(peak(declared), on=["scenario", "section_id", "track"], suffix="_true")
    low, ours, high, true = (both[name] for name in (*RANGE, "occupancy_true"))
    assert both.height == 42
    assert ((low <= true) & (true <= high)).sum() >= 38
    assert (ours - true).abs().mean() <= 0.03
    assert (high - low).median() <= 0.15
