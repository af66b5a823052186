"""A table's quick validation passes just what pandera passes rule by rule."""

import math

import polars as pl
import pytest
from pandera.errors import SchemaErrors

from railcap.tables.declaration import declare, number, text, whole

GOOD = {"name": "a", "seq": 1, "kind": "halt", "share": 0.5, "km": 2.0}


@pytest.fixture
def table(monkeypatch):
    monkeypatch.setattr("railcap.tables.declaration.TABLES", {})
    columns = {
        "name": text("A name."),
        "seq": whole("A place.", null=True, gt=0, lt=9),
        "kind": text("A kind.", null=True, of=["halt", "station"]),
        "share": number("A share.", null=True, ge=0, le=1),
        "km": number("A length."),
    }
    return declare("things", "One row per thing.", ["name", "seq"], columns)


def passes(validate, frame):
    try:
        validate(frame)
    except SchemaErrors:
        return False
    return True


@pytest.mark.parametrize(
    ("changes", "fits"),
    [
        ([{}, {"seq": 2}, {"name": "b"}], True),
        ([{}, {}], False),
        ([{"seq": None}, {"seq": None}], False),
        ([{"seq": None, "kind": None, "share": None}], True),
        ([{"share": 0}, {"seq": 8, "share": 1, "km": math.inf}], True),
        *(([{}, {"name": "b", "seq": seq}], False) for seq in (0, 9)),
        *(([{}, {"name": "b", "share": share}], False) for share in (-0.1, 1.1, math.nan)),
        *(([{}, {"name": "b", "km": km}], False) for km in (None, math.nan)),
        ([{}, {"name": None}], False),
        ([{}, {"name": "b", "kind": "depot"}], False),
    ],
)
def test_one_query_judges_as_each_rule_does(table, changes, fits):
    frame = table.rows(GOOD | change for change in changes)
    assert passes(table.validate, frame) == fits
    assert passes(lambda rows: table.schema.validate(rows, lazy=True), frame) == fits


def test_an_empty_frame_is_the_callers_own(table):
    table.empty().insert_column(0, pl.Series("more", [], pl.Int64))
    assert table.empty().columns == list(GOOD)
