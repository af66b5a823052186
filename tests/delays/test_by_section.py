import math
import os
import shutil
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numba
import numpy as np
import polars as pl
import pytest

import railcap
from delay_support import plain_waits, synthetic_track, uniform
from railcap.delays import by_section
from railcap.delays import kernel as delay_kernel
from railcap.delays.kinds import kinds_of
from railcap.delays.parameters import DEFAULTS, with_parameters
from railcap.delays.replications import simulate_track
from railcap.findings import Log
from railcap.selection import Selection
from railcap.separation import Separation
from railcap.separation.runs import with_journeys
from railcap.settings.delays import DelaySettings
from support import build, few_quick, rows, timetable, write_study

ON_TIME = "".join(f"[delays.categories.{name}]\ndelay_probability = 0\n" for name in DEFAULTS)
MIXED = (
    "1 Os: A 6:00, B 6:05",
    "3 Ex: A 6:06, B 6:09",
    "5 Pn: A 6:12, B 6:18",
    "2 R: B 6:20, A 6:24",
)


def simulate(folder, tracks, *trains, toml=""):
    study = {
        "study.toml": toml,
        "network/points.csv": "point,kind\nA,station\nB,station\nC,station\n",
        "network/links.csv": f"from,to,tracks\nA,B,{tracks}\nB,C,{tracks}\n",
        "timetables/t.csv": timetable(*trains),
    }
    return build(write_study(folder, study), "knock_on_delays", "train_delays")


def test_the_generator_gives_the_published_splitmix64_output():
    assert uniform(0, 0) == pytest.approx(0xE220A8397B1DCDAF / 2**64, abs=1e-15)


@pytest.mark.parametrize(
    ("seed", "trains", "kinds", "day_s"),
    [
        (1, 1, 1, 86400),
        (2, 40, 40, 86400),
        (3, 150, 150, 86400),
        (4, 320, 320, 86400),
        (5, 300, 4, 900),
    ],
)
def test_the_kernel_equals_the_plain_version(seed, trains, kinds, day_s):
    track, replications = synthetic_track(seed, trains, kinds, day_s), 20
    waits, totals = np.zeros((trains, trains)), np.zeros((replications, min(trains, 2)))
    for replication, day in enumerate(plain_waits(track, replications)):
        for run, (seconds, cause) in day.items():
            waits[cause, run] += seconds / replications
            totals[replication, run % 2] += seconds
    outcome = simulate_track(track, replications)
    assert waits.any() == (trains > 1)
    found = np.zeros_like(waits)
    found[outcome.waits.cause, outcome.waits.sufferer] = outcome.waits.seconds
    np.testing.assert_allclose(found, waits, atol=1e-6)
    np.testing.assert_allclose(outcome.total_s, totals.mean(axis=0))
    np.testing.assert_allclose(outcome.square_s2, (totals**2).mean(axis=0))


@pytest.mark.parametrize("tracks", [1, 2])
def test_no_entry_delays_give_no_knock_on_delay(tmp_path, tracks):
    totals, trains = simulate(tmp_path, tracks, *MIXED, toml=ON_TIME)
    assert set(rows(totals, "total_min", "total_high_min", "rating")) == {(0, 0, "premium")}
    assert rows(trains, "suffered_min", "caused_min", "main_cause_train") == [(0, 0, None)] * 4


@pytest.mark.parametrize(
    ("tracks", "second", "gap", "headway"),
    [(2, "2 Sp: A 6:05, B 6:10", 5, 3), (1, "2 Sp: B 6:08, A 6:13", 8, 6)],
)
def test_two_trains_match_the_closed_form(tmp_path, tracks, second, gap, headway):
    toml = "[delays]\nreplications = 400000\n[delays.categories.Sp]\ndelay_probability = 0\n"
    totals, trains = simulate(tmp_path, tracks, "1 Os: A 6:00, B 6:05", second, toml=toml)
    # Only train 1 is late, by x. With u = x - gap, train 2 (priority 1.5) waits headway + u while
    # 1.5 (headway + u) <= headway - u. After that, train 1 waits headway - u.
    chance, mean, turn = 0.33, 4.5, headway * (1 - 1.5) / (1 + 1.5)

    def beyond(u):
        return chance * math.exp(-(gap + u) / mean)

    second_waits = mean * beyond(-headway) - (headway + turn + mean) * beyond(turn)
    first_waits = (headway - turn - mean) * beyond(turn) + mean * beyond(headway)
    peak = totals.filter(window_name="am_peak").sort("category")
    assert peak["total_min"].to_list() == pytest.approx([first_waits, second_waits], rel=0.015)
    assert peak["balance"].to_list() == pytest.approx(
        [first_waits / 0.6, second_waits / 0.5], rel=0.015
    )
    assert peak["track_total_min"].to_list() == pytest.approx([peak["total_min"].sum()] * 2)
    trains = trains.sort("train")
    assert trains["caused_min"].to_list() == trains["suffered_min"].to_list()[::-1]
    assert trains["main_cause_train"].to_list() == ["2", "1"]

    u = np.linspace(-headway, turn, 10001)
    square = np.trapezoid((headway + u) ** 2 * chance / mean * np.exp(-(gap + u) / mean), u)
    half = 1.96 * math.sqrt((square - second_waits**2) / 400000)
    assert peak["total_high_min"][1] - peak["total_min"][1] == pytest.approx(half, rel=0.02)


def test_a_shortfall_in_the_timetable_is_given_apart_and_past_midnight(tmp_path):
    trains = ("1 Os: A 23:59, B 24:04", "3 Os: A 0:01, B 0:06")
    totals, by_train = simulate(tmp_path, 2, *trains, toml=ON_TIME)
    columns = ("window_name", "trains", "total_min", "timetable_min", "headway_source")
    assert rows(totals, *columns) == [("day", 2, 1, 1, "assumed")]
    assert rows(by_train, "timetable_min", "main_cause_train", train="3") == [(1, "1")]


def test_a_train_outside_the_window_delays_one_inside(tmp_path):
    totals, _ = simulate(tmp_path, 2, "1 Ex: A 5:56, B 6:01", "3 Os: A 6:00, B 6:05")
    [(category, total, planned)] = rows(
        totals, "category", "total_min", "timetable_min", window_name="am_peak"
    )
    assert (category, planned) == ("Os", 0)
    assert total > 0.2


def test_a_train_that_turns_back_does_not_wait_for_itself(tmp_path):
    _, trains = simulate(tmp_path, 1, "1 Os: A 6:00, B 6:05/6:05:30, A 6:10")
    assert trains["suffered_min"].to_list() == pytest.approx([0, 0], abs=1e-9)


def test_numbers_depend_on_the_seed_but_not_on_cores_or_other_tracks(tmp_path, monkeypatch):
    def figures(name, cores, *more, toml=""):
        monkeypatch.setattr(by_section, "cores", lambda: cores)
        totals, _ = simulate(tmp_path / name, 2, *more, *MIXED, toml=toml)
        return totals.filter(pl.col("from_point") == "A").rows()

    one = figures("one", 1)
    assert one == figures("two", 2)
    assert one == figures("more", 2, "0 Os: B 6:00, C 6:05")
    assert one != figures("seed", 1, toml="[delays]\nseed = 2")


def test_one_replication_has_no_interval(tmp_path):
    totals, _ = simulate(tmp_path, 2, *MIXED, toml="[delays]\nreplications = 1")
    assert set(rows(totals, "total_low_min", "rating_is_settled")) == {(None, False)}


def test_a_window_without_trains_has_no_rows(tmp_path):
    toml = '[windows.night]\nstart = "01:00"\nend = "02:00"'
    totals, trains = simulate(tmp_path, 2, *MIXED, toml=toml)
    assert (totals.height, trains.height) == (0, 4)


def test_ratings():
    balances = pl.DataFrame({"b": [0.49, 0.5, 1, 1.01, 1.5, 1.51]}, strict=False)
    found = balances.select(by_section.rating(pl.col("b"))).to_series().to_list()
    assert found == ["premium", "optimal", "optimal", "risky", "risky", "poor"]


def test_brands_unknown_categories_and_the_study_s_own():
    runs, log = pl.DataFrame({"category": ["ec", "rj", "Tram", None]}), Log()
    own = {"Ex": {"priority": 3}, "rj": {"mean_delay_min": 9}, "Exx": {"priority": 1}}
    found = with_parameters(runs, DelaySettings(categories=own), log)
    assert rows(found, "category", "priority", "mean_delay_min") == [
        ("Ex", 3, 7),
        ("rj", 3, 9),
        ("Os", 1, 4.5),
        ("Os", 1, 4.5),
    ]
    assert [f.code for f in log.findings] == ["delay_category_assumed", "delay_category_unused"]


@pytest.mark.parametrize("value", [-0.1, 33])
def test_a_probability_outside_0_to_1_is_an_error(tmp_path, value):
    with pytest.raises(railcap.InputError, match=r"Os\.delay_probability.*between 0 and 1"):
        simulate(tmp_path, 2, *MIXED, toml=f"[delays.categories.Os]\ndelay_probability = {value}")


def test_memory_does_not_grow_with_replications():
    track, peaks = synthetic_track(1, 50), []
    for replications in (1, 200_000):
        tracemalloc.start()
        simulate_track(track, replications)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    # Only the pairs of trains that ever meet take room: under half a byte for each replication.
    assert peaks[1] < 100_000


def test_a_kernel_with_nowhere_to_cache_still_compiles():
    space = {}
    exec("def fill(values): values[0] = 7", space)
    with pytest.raises(RuntimeError, match="cannot cache"):
        numba.njit(cache=True)(space["fill"])
    values = np.zeros(1)
    delay_kernel.compiled(space["fill"])(values)
    assert values[0] == 7


LOAD = """
import sys, kernel as delay_kernel
sys.modules["railcap.delays.kernel"] = delay_kernel
import numpy as np
from railcap.delays.replications import Track, random_keys, simulate_track
ones, cells = np.ones(2), np.zeros((2, 1), np.int64)
track = Track(np.array([0.0, 60]), random_keys(1, "ab"), 0 * ones, ones, ones, np.arange(2), np.full((2, 2), 180.0), cells)
waited = simulate_track(track, 1).total_s[0]
print(waited, len(delay_kernel.replicate.stats.cache_hits))
"""


@pytest.mark.validation
def test_a_kernel_in_an_unwritable_folder_is_cached(tmp_path):
    shutil.copy(delay_kernel.__file__, tmp_path)
    # A file in the cache folder's place stops an administrator too, which permissions do not.
    (tmp_path / "__pycache__").touch()
    environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache"), "NUMBA_CACHE_DIR": ""}
    first, second = (
        subprocess.check_output([sys.executable, "-c", LOAD], cwd=tmp_path, env=environment).split()
        for _ in range(2)
    )
    assert first[:2] == [b"120.0", b"0"]
    assert second == [b"120.0", b"1"]


def test_defaults_are_richter_s_but_for_sv(shared):
    printed = {
        n: tuple(v) for n, *v in pl.read_csv(shared("reference/delay_parameters.csv")).rows()
    }
    assert [name for name in printed if printed[name] != DEFAULTS[name]] == ["Sv"]


def test_hostivar_is_near_richter_s_table_47(shared, tmp_path):
    study = shutil.copytree(
        shared("examples/hostivar"), tmp_path / "study", copy_function=shutil.copyfile
    )
    with (study / "study.toml").open("a", encoding="utf-8") as file:
        file.write("\n[delays]\nreplications = 50000\n")
    found = build(study, "knock_on_delays")
    for start, printed, within in (("Hostivař", 6.64, 0.1), ("Uhříněves", 16.81, 0.25)):
        track = found.filter(from_point=f"Praha-{start}")
        for end in ("track_total_low_min", "track_total_high_min"):
            assert track[end][0] == pytest.approx(printed, rel=within)
    assert (
        rows(found.filter(pl.col("category").is_in(["Ex", "R"])), pl.col("balance") < 1)
        == [(True,)] * 4
    )
    assert (
        rows(found.filter(pl.col("category").is_in(["Nex", "Pn"])), pl.col("balance") > 1)
        == [(True,)] * 2
    )


@pytest.mark.parametrize("study", few_quick(["beroun-rakovnik", "praha-benesov"], 1))
def test_runs_of_one_kind_keep_the_same_gaps(example, study):
    view = Selection.of(example(study))
    runs = with_journeys(view.table("occupations"), view.table("trains"))
    names = ("links", "headways", "operating_intervals", "blocking_times", "observed_gaps")
    separation = Separation(runs, *map(view.table, names), view.result.settings.capacity)
    kind = kinds_of(runs, view.table("blocking_times"))
    places = runs.select("section_id", "track").with_row_index()
    first, second = places.join(places, on=["section_id", "track"])["index", "index_right"]
    first, second = first.to_numpy().astype(int), second.to_numpy().astype(int)
    assert len(set(kind)) < runs.height / 2
    by_kind = separation.between(kind[first], kind[second])
    for own, shared in zip(separation.between(first, second), by_kind, strict=True):
        np.testing.assert_allclose(own, shared, atol=1e-5)


def test_all_42_of_richter_s_track_totals(shared, example, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    from benchmarks import knock_on_validation

    printed = pl.read_csv(shared("reference/benesov_knock_on_delays.csv"))
    found = knock_on_validation.totals(
        knock_on_validation.simulated(example("praha-benesov")), printed
    )
    off = found["off"].abs()
    assert off.count() == 42
    assert off.mean() < 0.12
    assert off.max() < 0.5
