"""The simulated figures against formulas, on trains that have the railway to themselves."""

import math

import polars as pl
import pytest

from railcap.delays.network.confidence import change, mean_figures
from railcap.tables.punctuality import DAY_FIGURES
from support import build, write_study

# Half of the trains start late, by 4 minutes on average, and nothing else happens to them.
SHARE, MEAN_MIN = 0.5, 4
STUDY = {
    "study.toml": f"""
        [running]
        supplement = 0
        [delays.network]
        days = 10000
        day_spread = 0
        origin_delay_probability = {SHARE}
        origin_delay_min = {MEAN_MIN}
        run_delays_per_hour = 0
        hold_min = 3
        [scenarios.base]
        [scenarios.twin]
        extends = "base"
    """,
    "timetables/base.csv": """
        train,line,vehicle,point,arrival,departure
        1,L1,a,A,,6:00
        1,L1,a,B,6:10,
        2,L2,b,B,,6:15
        2,L2,b,C,6:25,
        3,L3,c,D,,6:00
        3,L3,c,E,6:10,6:10:30
        3,L3,c,F,6:20,
    """,
    "network/dwells.csv": "vehicle,opening_s,exchange_s,closing_s\nc,10,20,10\nc,10,60,10\n",
    "planning/connections.csv": """
        point,from_line,to_line,min_minutes,max_minutes
        B,L1,L2,3,10
        B,L1,:20,4,15
        B,L1,:50,4,15
    """,
    "demand/counts.csv": "train,point,boardings,alightings\n1,A,50,0\n1,B,0,50\n",
}


def later_than(minutes):
    return SHARE * math.exp(-minutes / MEAN_MIN)


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    names = (
        "punctuality",
        "punctuality_totals",
        "simulated_days",
        "missed_connections",
        "passed_delays",
    )
    built = build(write_study(tmp_path_factory.mktemp("alone"), STUDY), *names)
    return dict(zip(names, built, strict=True))


def row(tables, name, **where):
    return tables[name].filter(scenario="base", **where).row(0, named=True)


def test_mean_delay_share_on_time_and_lost_minutes(tables):
    found = row(tables, "punctuality", train="1")
    assert found["mean_delay_min"] == pytest.approx(SHARE * MEAN_MIN, rel=0.05)
    assert found["on_time_share"] == pytest.approx(1 - later_than(5), abs=0.01)
    assert found["lost_passenger_min"] == pytest.approx(50 * found["mean_delay_min"])
    total = row(tables, "punctuality_totals")
    assert total["delays_source"] == "assumed"
    assert total["lost_passenger_min"] == pytest.approx(found["lost_passenger_min"])
    assert row(tables, "punctuality", train="2")["lost_passenger_min"] is None


def test_measured_dwells_take_their_mean(tables):
    """They take 60 s on average, and 30 are planned."""
    before, after = (row(tables, "punctuality", point=point)["mean_delay_min"] for point in "EF")
    assert after - before == pytest.approx(0.5, abs=0.02)


def test_missed_connections(tables):
    """The bus at minute 20 leaves 6 minutes to spare; that at minute 50 is no connection."""
    changes = tables["missed_connections"].filter(scenario="base").sort("spare_min")
    assert changes["to_train", "spare_min"].rows() == [("2", 2), (None, 6)]
    # Train 2 waits 3 minutes, and may be later than that by itself.
    saved = later_than(3) / 2
    expected = [later_than(2 + 3) * (1 - saved), later_than(6)]
    assert changes["missed_share"].to_list() == pytest.approx(expected, abs=0.01)
    total = row(tables, "punctuality_totals")["missed_connections"]
    assert total == pytest.approx(changes["missed_share"].sum())


def test_waits_are_put_down_to_the_train_that_is_awaited(tables):
    passed = tables["passed_delays"].filter(scenario="base")
    assert passed["train", "point", "cause"].rows() == [("1", "B", "connection")]
    assert passed["passed_min"].item() == pytest.approx(
        row(tables, "punctuality_totals")["knock_on_min"]
    )


def test_scenarios_share_their_random_numbers(tables):
    base, twin = (tables["simulated_days"].filter(scenario=name) for name in ("base", "twin"))
    difference = change(base, twin).row(0, named=True)
    assert (difference["mean_delay_min_low"], difference["mean_delay_min_high"]) == (0, 0)


def test_a_confidence_interval():
    """1, 3, 1, 3 have a standard error of 1 / sqrt(3)."""
    found = mean_figures(pl.DataFrame(dict.fromkeys(DAY_FIGURES, (1.0, 3.0, 1.0, 3.0))))
    assert found["knock_on_min_high"].item() == pytest.approx(2 + 1.96 / math.sqrt(3))
