"""The timetable that `optimise` found for Papež's services, judged by the ordinary pipeline."""

import shutil
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from support import build

PAPEZ = Path(__file__).parents[3] / "data_raw" / "hradec-pardubice"
HRADEC, PARDUBICE = "Hradec Králové hl.n.", "Pardubice hl.n."
# The relations of his table 4.1 that have a railway, and the longest gap between direct trains.
# Where two hourly lines share one, he asks for about 30 minutes, and has up to 34 himself.
TABLE_4_1 = [
    ("Chrudim", PARDUBICE, 30),
    (PARDUBICE, HRADEC, 30),
    ("Jaroměř", HRADEC, 30),
    ("Přelouč", PARDUBICE, 34),
    ("Třebechovice pod Orebem", HRADEC, 34),
    ("Týniště nad Orlicí", HRADEC, 34),
]


@pytest.mark.validation
def test_the_saved_proposal_is_cheaper_than_his_least_and_meets_his_table(tmp_path):
    study = shutil.copytree(PAPEZ, tmp_path / "study")
    with (study / "study.toml").open("a", encoding="utf-8") as settings:
        settings.write((PAPEZ / "cheapest.toml").read_text(encoding="utf-8"))
    tables = build(study, "conflicts", "scenario_edits", "train_events", "works_frontier")
    conflicts, edits, events, frontier = (own.filter(scenario="cheapest") for own in tables)
    assert conflicts.is_empty()
    assert edits["cost"].sum() == frontier["cost"].min() < 2.9e9
    assert set(frontier["variant"].drop_nulls()) == {"minimal", "medium", "maximal"}

    calls = events.filter("serves_passengers")
    missed = {}
    for one, other, longest in TABLE_4_1:
        for origin, destination in ((one, other), (other, one)):
            direct = calls.filter(point=origin).join(calls.filter(point=destination), on="train_id")
            leaving = direct.filter(pl.col("seq") < pl.col("seq_right"))["departure_s"]
            minutes = np.unique(leaving.to_numpy() % 3600) / 60
            gap = np.diff(minutes, append=minutes[0] + 60).max()
            if round(gap, 1) > longest:
                missed[origin, destination] = gap
    assert not missed
