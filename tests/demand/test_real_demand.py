"""Demand against printed and published figures."""

import polars as pl

from railcap import bundled
from support import build, rows, write_study


def test_papez_has_ten_backbone_relations_of_which_two_lack_a_railway():
    relations = build(bundled.folder("data_raw") / "hradec-pardubice", "demand_relations")
    for scenario in ("existing", "proposed"):
        backbone = relations.filter(scenario=scenario, is_backbone=True)
        assert sorted(backbone["verdict"]) == ["met"] * 8 + ["no_rail"] * 2
        assert rows(backbone, "origin", "destination", reason="no_station") == [
            ("Lázně Bohdaneč", "Pardubice"),
            ("Sezemice", "Pardubice"),
        ]


def test_caltrain_loads_are_within_five_of_the_published_ones(tmp_path, shared):
    counts = shared("data/counts/caltrain-2019-by-train.csv")
    files = {
        "study.toml": 'date = 2019-02-06\n[columns.counts]\ntrain = "Traincode"\n',
        "timetables/base.zip": shared("data/gtfs/caltrain-2018.zip").read_bytes(),
        "demand/counts.csv": counts.read_bytes(),
    }
    loads, runs = build(write_study(tmp_path, files), "train_loads", "link_runs")
    published = pl.read_csv(counts).select(
        "Onboard",
        train=pl.col("Traincode").cast(pl.String),
        from_point=pl.col("Station").str.replace("Avenue", "Ave") + " Caltrain",
    )
    compared = loads.join(published, on=["train", "from_point"])
    assert compared["train"].n_unique() == 92
    assert compared.height == loads.height == runs.n_unique(["train", "from_point"])
    assert (compared["passengers"] - compared["Onboard"]).abs().max() <= 5
