"""The network simulation on Irish Rail's records, Hrbek's line and the Czech national day."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from railcap.delays.network.confidence import change
from railcap.delays.network.days import each_day
from railcap.delays.network.follow import undisturbed
from railcap.delays.network.railway import Railway
from railcap.selection import Selection
from support import build, write_study


def test_a_national_day_without_certain_conflicts_runs_on_time(national):
    railway = Railway.read(Selection.of(national))
    graph = undisturbed(replace(railway, conflicts=railway.conflicts.filter(certainty="doubt")))
    assert not each_day(graph, np.ones(1)).any()


def test_ireland_is_foreseen_about_as_well_as_by_each_trains_history(shared, tmp_path):
    files = {
        "actuals/ireland.csv.gz": shared("data/actuals/ireland-2025.csv.gz").read_bytes(),
        "network/points.csv": shared("data/actuals/ireland-points.csv").read_bytes(),
    }
    fit = build(write_study(tmp_path, files), "delay_fit").rows_by_key(
        "forecast", named=True, unique=True
    )
    ours, history = fit["simulation"], fit["history"]
    print(fit)
    assert (ours["fitted_days"], ours["held_out_days"]) == (7, 8)
    assert ours["held_out_from"] == dt.date(2025, 10, 3)
    assert history["error_min"] == pytest.approx(1.44, abs=0.03)
    assert ours["error_min"] <= 1.1 * history["error_min"]
    assert ours["on_time_share"] == pytest.approx(ours["observed_on_time_share"], abs=0.05)


@pytest.mark.parametrize(
    ("before", "after", "points"),
    [("hrbek", "hourly", 7.6), ("hrbek", "optimised_pass", 6), ("hourly", "optimised_pass", -1.6)],
)
def test_hrbeks_line(example, before, after, points):
    """The change in the share on time is as the docs give it, and clear of the scatter."""
    days = example("beroun-rakovnik").table("simulated_days")
    found = change(days.filter(scenario=before), days.filter(scenario=after)).row(0, named=True)
    assert found["on_time_share_low"] < points / 100 < found["on_time_share_high"]
    assert found["on_time_share_low"] * found["on_time_share_high"] > 0
