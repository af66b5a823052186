"""The D24 indicators against Richter (2017) and by hand."""

from decimal import ROUND_HALF_UP, Decimal

import polars as pl
import pytest

from support import evaluate, rows, run

SETTINGS = pl.DataFrame({"adequate_from": [0.5], "overloaded_above": [0.67]})


def indicators(**totals):
    given = {
        "window_min": 120,
        "maintenance_min": 0,
        "fixed_min": 0,
        "buffer_column": "B",
        **totals,
    }
    frame = pl.DataFrame([given])
    return evaluate("section_occupancy", track_totals=frame, settings=SETTINGS).row(0, named=True)


def half_up(value):
    return float(Decimal(f"{value:.9f}").quantize(Decimal("0.01"), ROUND_HALF_UP))


def test_all_98_rows_of_richters_tables(shared):
    printed = pl.read_csv(shared("reference/d24_indicators.csv"), infer_schema_length=None)
    printed = printed.with_columns(track=pl.int_range(pl.len()), buffer_column=pl.lit("B"))
    inputs = ["window_min", "maintenance_min", "fixed_min", "trains", "occupied_min"]
    totals = printed.select("track", "buffer_column", *inputs)
    ours = evaluate("section_occupancy", track_totals=totals, settings=SETTINGS).sort("track")
    assert ours.height == 98
    for column in ("practical_capacity", "maximum_capacity", "reserve"):
        assert ours[column].to_list() == printed[column].to_list()
    for column in ("mean_occupation_min", "buffer_min", "utilisation", "occupancy"):
        assert [half_up(value) for value in ours[column]] == printed[column].to_list()


def test_hostivar_gives_richters_table_40(shared):
    occupancy = run(shared("examples/hostivar")).table("section_occupancy").filter(track=1)
    assert rows(occupancy, "from_point", "trains", "occupied_min", "practical_capacity") == [
        ("Praha-Hostivař", 18, 54.0, 23),
        ("Praha-Uhříněves", 21, 67.0, 22),
    ]
    assert [half_up(value) for value in occupancy["occupancy"]] == [0.45, 0.56]
    assert set(occupancy["headway_source"]) == {"declared"}


def test_floor_is_guarded_against_float_error():
    assert indicators(trains=17, occupied_min=60)["maximum_capacity"] == 34


@pytest.mark.parametrize(
    ("column", "mean", "buffer"),
    [
        ("A", 10, 9.05095),
        ("B", 10, 6.06),
        ("C", 10, 4.5531),
        ("A", 16, 13.9),
        ("B", 30, 9.4),
        ("C", 16, 6.8),
    ],
)
def test_buffer(column, mean, buffer):
    found = indicators(trains=2, occupied_min=2 * mean, buffer_column=column)
    assert found["buffer_min"] == pytest.approx(buffer)


@pytest.mark.parametrize(
    ("occupied", "rating"),
    [(49.49, "spare"), (49.5, "adequate"), (67.49, "adequate"), (67.5, "overloaded")],
)
def test_rating_rounds_half_up(occupied, rating):
    assert indicators(trains=10, occupied_min=occupied, window_min=100)["rating"] == rating


def test_a_track_without_trains_has_no_capacity_figure():
    found = indicators(trains=0, occupied_min=0)
    assert (found["occupancy"], found["rating"], found["practical_capacity"]) == (0, "spare", None)


def test_no_utilisation_where_no_train_fits():
    found = indicators(trains=1, occupied_min=115)
    assert (found["practical_capacity"], found["utilisation"], found["reserve"]) == (0, None, -1)
