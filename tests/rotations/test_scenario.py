"""Rotations of whole studies."""

import polars as pl
import pytest

from railcap import bundled
from support import build, rows, timetable, write_study

LINE = {
    "timetables/base.csv": timetable(
        "1 Os: A 6:00, B 6:10, C 6:20", "2 Os: C 6:30, B 6:40, A 6:50"
    ),
    "network/points.csv": "point,kind\nA,station\nB,station\nC,station\n",
    "network/links.csv": "from,to,tracks,length_km,electrified\nA,B,1,4,yes\nB,C,1,6,no\n",
}


@pytest.mark.parametrize(
    ("settings", "turnaround_min", "fleet"),
    [
        ("", 10, (1, 0)),
        ("[rotations.turnaround_min]\nC = 11", None, (2, 0)),
        ('[rotations]\nboundary = "C"', None, (2, 2)),
        ('[rotations]\nboundary = "C"\naway_min = { C = 10 }', None, (1, 0)),
        ('[rotations]\nboundary = "C"\naway_min = { C = 11 }', None, (2, 2)),
        ('[rotations]\nboundary = "C"\naway_min = { C = 0 }\nempty_runs = true', None, (1, 0)),
        ('[filter]\ncorridors = [["A", "B"]]', None, (2, 2)),
    ],
)
def test_a_train_turns_only_inside_the_area_and_in_its_station_s_time(
    tmp_path, settings, turnaround_min, fleet
):
    study = write_study(tmp_path, LINE | {"study.toml": settings})
    rotations, found = build(study, "rotations", "fleet")
    assert rows(rotations, "turnaround_min", train="1") == [(turnaround_min,)]
    assert rows(found, "units", "outside_units") == [fleet]


def test_an_electric_vehicle_without_wires_is_a_finding(tmp_path):
    edit = '{ action = "change_vehicle", trains = "2", vehicle = "640" }'
    settings = f'[scenarios.base]\ntimetable = "timetables/base.csv"\nedits = [{edit}]'
    _, findings = build(write_study(tmp_path, LINE | {"study.toml": settings}), "fleet", "findings")
    (message,) = findings.filter(code="electric_without_wires")["message"]
    assert "train 2 from C to B" in message


def test_papez_s_works_cost_what_he_says_and_leave_holice_with_one_unit():
    study = bundled.folder("data_raw") / "hradec-pardubice"
    rotations, trains, costs = build(study, "rotations", "trains", "yearly_costs")
    holice = rotations.join(trains, on=["scenario", "train_id"]).filter(line="Os Pardubice–Holice")
    units = holice.group_by("scenario").agg(pl.col("rotation").n_unique())
    # Before the repair, 26.3 min each way leave no two turnarounds of 5 min in the hour.
    assert dict(units.rows()) == {"existing": 2, "proposed": 1}
    assert rows(costs, "quantity", scenario="proposed", cost_item="works") == [(3.4e9,)]


@pytest.mark.parametrize(("category", "units"), [("Os", 1), ("EC", 2)])
def test_only_a_regional_train_turns_abroad(tmp_path, category, units):
    files = {name: text.replace(",Os,", f",{category},") for name, text in LINE.items()}
    files["network/points.csv"] = "point,code\nA,57076\nB,57176\nC,SK13016\n"
    assert build(write_study(tmp_path, files), "fleet")["units"].to_list() == [units]
