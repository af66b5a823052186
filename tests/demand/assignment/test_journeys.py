"""Journeys and flows on small studies, worked out by hand."""

import polars as pl
import pytest
from pytest import approx

from demand_support import commuting_study, herault_study
from railcap.network.geometry import air_km
from support import build, rows, timetable, write_study

JOURNEY = ("journey_min", "transfers", "connections")


def assert_balanced(flows, journeys):
    """What enters a point and boards there equals what leaves it and alights there."""
    ends = pl.concat([
        flows.select(point="to_point", net=pl.col("commuters") - pl.col("alightings")),
        flows.select(point="from_point", net=pl.col("boardings") - pl.col("commuters")),
    ])  # fmt: skip
    assert ends.group_by("point").sum()["net"].abs().max() < 1e-6
    assert flows["boardings"].sum() == approx(flows["alightings"].sum())
    assert flows["boardings"].sum() >= journeys.filter(status="routed")["commuters"].sum() - 1e-6


def test_a_change_needs_the_transfer_time_and_flows_pass_through_points(tmp_path):
    trains = [
        "1 Os: A 6:00, X (6:05), B 6:10",
        "2 Os: B 6:12, C 6:22",
        "3 Os: B 6:13, C 6:30",
    ]
    journeys, flows = build(commuting_study(tmp_path, trains), "demand_journeys", "demand_flows")
    assert rows(journeys, *JOURNEY, "from_station", "to_station") == [(30, 1, 1, "A", "C")]
    assert sorted(
        rows(flows, "from_point", "to_point", "commuters", "boardings", "alightings")
    ) == [
        ("A", "X", 100, 100, 0),
        ("B", "C", 100, 100, 100),
        ("X", "B", 100, 0, 100),
    ]


@pytest.mark.parametrize(("penalty", "expected"), [(10, (38, 0, 1)), (5, (30, 1, 1))])
def test_the_penalty_decides_between_a_change_and_a_slower_train(tmp_path, penalty, expected):
    trains = ["1 Os: A 6:00, B 6:10, C 6:38", "2 R: B 6:15, C 6:30"]
    folder = commuting_study(tmp_path, trains, toml=f"[demand]\ntransfer_penalty_min = {penalty}")
    assert rows(build(folder, "demand_journeys"), *JOURNEY) == [expected]


def test_commuters_take_the_nearest_connection_and_none_that_is_overtaken(tmp_path):
    trains = [
        "1 Os: A 6:00, P 6:10, C 6:20",
        "2 Os: A 6:20, Q 6:35, C 6:50",
        "3 Os: A 6:25, P 6:50, C 7:40",
        "4 Os: A 7:00, P 7:10, C 7:20",
    ]
    journeys, flows = build(
        commuting_study(tmp_path, trains, "A,C,120"), "demand_journeys", "demand_flows"
    )
    # Train 2 is the nearest from 6:10 to 6:40, a quarter of the window.
    assert rows(journeys, "connections", "interval_min", "mean_journey_min") == [(3, 40, 22.5)]
    # Gaps of 20, 40 and 60 minutes, in each of which people wait for half of it.
    assert journeys["wait_min"].item() == pytest.approx((20 * 10 + 40 * 20 + 60 * 30) / 120)
    assert rows(flows, "to_point", "commuters", from_point="A") == [("P", 90), ("Q", 30)]


def test_a_wrapping_window_takes_both_ends_of_the_date_and_the_next_days_trains(tmp_path):
    toml = '[windows.night]\nstart = "23:00"\nend = "01:00"'
    trains = [
        "1 Os: A 23:30, B 23:50",
        "2 Os: B 0:05, C 0:15",
        "3 Os: Z 23:55, A 24:30, B 24:55, C 25:20",
    ]
    journeys, flows = build(
        commuting_study(tmp_path, trains, toml=toml), "demand_journeys", "demand_flows"
    )
    assert rows(journeys, "connections", "mean_journey_min") == [(2, 47.5)]
    assert rows(flows, "commuters", "boardings", from_point="B") == [(100, 50)]


@pytest.mark.parametrize(("walk_km", "expected"), [(1, 45), (0.4, None)])
def test_one_may_walk_to_a_nearby_station(tmp_path, walk_km, expected):
    # 0.005 degrees are 556 m: 8.3 min on foot and 3 to change, so the 6:21 is missed.
    points = "point,lat,lon\nA,49.8,15\nNorth,50,15\nSouth,50.005,15\nC,50.2,15\n"
    trains = ["1 Os: A 6:00, North 6:10", "2 Os: South 6:21, C 6:40", "3 Os: South 6:22, C 6:45"]
    toml = f"[demand]\ntransfer_walk_km = {walk_km}"
    folder = commuting_study(tmp_path, trains, toml=toml, network_points=points)
    assert rows(build(folder, "demand_journeys"), "journey_min") == [(expected,)]


def test_access_time_chooses_between_a_places_stations(tmp_path):
    # A lies 2.224 km from Far, and C from its station: 667 s at 12 km/h.
    points = "point,lat,lon,place\nFar,50.02,15,A\nNear,50,15,A\nC,49.5,15,C\n"
    places = "place,lat,lon\nA,50,15\nC,49.48,15\n"
    trains = ["1 Os: Near 6:00, Far 6:04, C 6:30"]
    folder = commuting_study(tmp_path, trains, network_points=points, demand_places=places)
    assert rows(build(folder, "demand_journeys"), "from_station", "journey_min", "access_min") == [
        ("Near", approx(30 + 667 / 60), approx(667 / 60))
    ]


def test_every_commuter_is_routed_or_reported(tmp_path, found):
    places = "place,code,lat,lon\nAdamov,1,,\nCheb,2,,\nLhota,3,,\nLhota,4,,\nDub,5,,\nEš,6,,\n"
    commuting = (
        "Adamov,Cheb,1\nCheb,Adamov,2\nAdamow,Cheb,4\nLhota,Cheb,8\nDub,Cheb,16\nEš,Cheb,32\n"
        "Cheb,Cheb,64"
    )
    trains = [
        "1 Os: Adamov 6:00, Cheb 6:10",
        "2 Os: Cheb 9:00, Adamov 9:10",
        "3 Os: Eš 6:00, F 6:10",
    ]
    folder = commuting_study(tmp_path, trains, commuting, demand_places=places)
    journeys = build(folder, "demand_journeys")
    assert dict(journeys.group_by("status").agg(pl.col("commuters").sum()).rows()) == {
        "routed": 1,
        "no_connection": 2,
        "unmatched_place": 12,
        "not_located": 16,
        "not_connected": 32,
    }
    assert sum(f.amount for f in found("commuters_not_routed")) == 62
    assert [f.amount for f in found("commuting_within_place")] == [64]
    (unknown,), (ambiguous,) = found("unknown_place"), found("ambiguous_place")
    assert (unknown.amount, ambiguous.amount) == (4, 8)
    assert "'Adamov'" in unknown.message
    assert "'Lhota (3)' or 'Lhota (4)'" in ambiguous.message


def test_without_trains_or_without_commuters(tmp_path):
    journeys, loads = build(
        commuting_study(tmp_path / "a", []), "demand_journeys", "modelled_loads"
    )
    assert rows(journeys, "status", "commuters") == [("no_timetable", 100)]
    assert loads.is_empty()
    folder = write_study(tmp_path / "b", {"timetables/base.csv": timetable("1 Os: A 6:00, C 6:10")})
    tables = build(folder, "demand_journeys", "demand_flows", "modelled_loads", "model_fit")
    assert [table.height for table in tables] == [0] * 4


def test_herault_is_routed_or_reported_and_its_flows_balance(tmp_path, shared, found):
    folder = herault_study(tmp_path, shared)
    journeys, flows, points = build(folder, "demand_journeys", "demand_flows", "points")
    assert (journeys.height, journeys["commuters"].sum()) == (7240, 224_851)
    assert dict(journeys.group_by("status").agg(pl.sum("commuters")).rows()) == {
        "routed": 24_442,
        "no_station": 199_546,
        "same_station": 726,
        "no_connection": 137,
    }
    assert journeys["journey_min"].is_not_null().equals(journeys["status"] == "routed")
    assert_balanced(flows, journeys)
    lost = journeys.filter(pl.col("status") != "routed")["commuters"].sum()
    assert sum(finding.amount for finding in found("commuters_not_routed")) == lost

    places = pl.read_csv(folder / "demand/places.csv", schema_overrides={"id": pl.String})
    stations = points.drop_nulls("lat")
    far = [
        code
        for code, lat, lon in places.select("id", "lat", "lon").rows()
        if air_km(lat, lon, stations["lat"], stations["lon"]).min() > 3
    ]
    is_far = journeys["origin"].is_in(far) | journeys["destination"].is_in(far)
    assert is_far.equals(journeys["status"] == "no_station")
