"""Fitting to invented records, whose true causes are known."""

import datetime as dt
import random

import pytest

import railcap
from railcap.delays.network.fit.parameters import TERMS
from support import build, clock, run, timetable, write_study

HOURS = range(6, 18)
WEEKDAYS = [dt.date(2026, 3, day) for day in (2, 3, 4, 5, 6, 9, 10, 11)]
SETTINGS = """
    [running]
    supplement = 0
    [delays.network]
    days = 200
"""


def plan(hour, turnaround_min):
    """A unit shuttles A - B - C and back on double track."""
    back_s = hour * 3600 + (20 + turnaround_min) * 60
    return {
        f"{hour}1": list(zip("ABC", range(hour * 3600, 10**6, 600), strict=False)),
        f"{hour}2": list(zip("CBA", range(back_s, 10**6, 600), strict=False)),
    }


def trains(turnaround_min):
    return timetable(
        *(
            f"{train} Os: " + ", ".join(f"{point} {clock(time_s)}" for point, time_s in calls)
            for hour in HOURS
            for train, calls in plan(hour, turnaround_min).items()
        )
    )


def records(dates):
    """Trains lose 3 to 5 minutes from B to C. The way back is late only through the turnaround."""
    chance, rows = random.Random(1), ["date,train,point,planned_arrival,actual_arrival,"]
    rows[0] += "planned_departure,actual_departure"
    for date in dates:
        for hour in HOURS:
            lost_s = chance.randint(180, 300)
            delays = [(0, 0, lost_s), (lost_s, lost_s, lost_s)]
            for (train, calls), own in zip(plan(hour, 5).items(), delays, strict=True):
                for (point, time_s), late_s in zip(calls, own, strict=True):
                    times = f"{clock(time_s)},{clock(time_s + late_s)}"
                    rows.append(f"{date},{train},{point},{times},{times}")
    return "\n".join(rows) + "\n"


def study(folder, dates, settings=""):
    scenarios = '[scenarios.base]\ntimetable = "timetables/base.csv"\n'
    scenarios += '[scenarios.longer]\ntimetable = "timetables/longer.csv"\n'
    files = {
        "study.toml": f"{SETTINGS}{settings}\n{scenarios}",
        "timetables/base.csv": trains(5),
        "timetables/longer.csv": trains(10),
        "network/links.csv": "from,to,tracks,length_km\nA,B,2,10\nB,C,2,10\n",
        "actuals/days.csv": records(dates),
    }
    return write_study(folder, files)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    with run(study(tmp_path_factory.mktemp("fit"), WEEKDAYS)) as own:
        yield own


def mean_delay(result, scenario, point):
    return (
        result.table("punctuality").filter(scenario=scenario, point=point)["mean_delay_min"].mean()
    )


def test_the_fit_finds_where_delay_arises(result):
    assert mean_delay(result, "base", "C") == pytest.approx(4, abs=0.4)
    assert mean_delay(result, "base", "A") == pytest.approx(4, abs=0.4)
    assert set(result.table("punctuality_totals")["delays_source"]) == {"fitted"}


def test_knock_on_is_not_counted_twice_so_a_longer_turnaround_removes_it(result):
    assert mean_delay(result, "longer", "C") == pytest.approx(4, abs=0.4)
    assert mean_delay(result, "longer", "A") < 1


def test_later_days_are_held_out(result):
    fit = result.table("delay_fit")
    facts = fit.select("scenario", "fitted_days", "held_out_days", "held_out_from", "calls")
    assert facts.unique().rows() == [("base", 4, 4, WEEKDAYS[4], 4 * len(HOURS))]
    errors = dict(fit["forecast", "error_min"].iter_rows())
    # Three arrivals in four are 4 minutes late, so a constant of 3 is off by 1, 1, 1 and 3.
    assert errors["constant"] == pytest.approx(1.5, abs=0.1)
    assert errors["simulation"] < 0.4


def test_no_parameter_belongs_to_a_train_and_a_place():
    assert not any({"train", "place"} <= set(columns) for columns, _ in TERMS.values())


def test_a_term_needs_three_events(result):
    """Each hour has one train on each link, and each train has only two runs."""
    fitted = set(result.table("delay_parameters")["parameter"])
    assert "place_period" in fitted
    assert not {"place_hour", "train"} & fitted


def test_too_few_days_leave_the_defaults(tmp_path, found):
    weekend = [dt.date(2026, 3, 7), dt.date(2026, 3, 8)]
    assert build(study(tmp_path, WEEKDAYS[:3] + weekend), "delay_parameters").is_empty()
    [finding] = found("delay_fit_too_few_days")
    assert "needs 4 complete days" in finding.message
    assert "has 3 of the 5 recorded" in finding.message


def test_a_fit_with_no_later_days_says_so(tmp_path, found):
    fit, parameters = build(
        study(tmp_path, WEEKDAYS[:4], "held_out_from = 2027-01-01"), "delay_fit", "delay_parameters"
    )
    assert fit.is_empty()
    assert parameters.height
    assert found("delay_fit_untested")


def test_a_what_if_keeps_the_parameters_also_of_a_link_that_a_loop_cuts(result):
    edits = railcap.parse([{"action": "add_loop", "at": "X", "from": "B", "to": "C", "km": 4}])
    tried = railcap.what_if(result, "longer", edits)
    assert tried.table("delay_parameters").equals(result.table("delay_parameters"))
    found = tried.table("punctuality").filter(point="C")["mean_delay_min"].mean()
    assert found == pytest.approx(mean_delay(result, "longer", "C"), abs=0.2)
