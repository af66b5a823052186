"""The maximum capacities of Košut (2018), chapter 4.3, for 06:00 to 09:00."""

import polars as pl
import pytest

from support import evaluate

SETTINGS = pl.DataFrame({"adequate_from": [0.5], "overloaded_above": [0.67]})
# He asks whether a pair of trains can be added in each of the three hours.
ADDED = 6


@pytest.mark.parametrize(
    ("trains", "minutes_each", "maximum", "has_room"),
    [
        pytest.param(8, 10.5, 17, True, id="183 Plzen hl. n. - Plzen-Valcha"),
        pytest.param(12, 7.5, 24, True, id="180 Plzen-Jizni predmesti - Vejprnice"),
        pytest.param(10, 15, 12, False, id="160 Plzen hl. n. - Tremosna u Plzne"),
    ],
)
def test_maximum_capacity_and_his_verdict(trains, minutes_each, maximum, has_room):
    # His formula 4.13 has no maintenance or buffer, and the buffer column does not enter ours.
    totals = pl.DataFrame(
        {
            "trains": trains,
            "occupied_min": trains * minutes_each,
            "window_min": 180,
            "maintenance_min": 0,
            "fixed_min": 0,
            "buffer_column": ["A", "B", "C"],
        }
    )
    found = evaluate("section_occupancy", track_totals=totals, settings=SETTINGS)
    assert found["maximum_capacity"].to_list() == [maximum] * 3
    assert (trains + ADDED <= found["maximum_capacity"][0]) == has_room
