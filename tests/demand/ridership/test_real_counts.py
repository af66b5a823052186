"""The ridership model against Boston's counts and Hérault's station totals."""

import polars as pl
import pytest
from scipy.stats import spearmanr

from demand_support import herault_study
from support import build, write_study

LEFT_OUT = ["CR-Needham", "CR-Haverhill", "CR-Providence", "CR-Kingston"]


@pytest.fixture
def boston(tmp_path, shared):
    def study(counts):
        files = {
            "study.toml": "date = 2024-10-16\nskip_invalid = true\n",
            "timetables/base.zip": shared("data/boston/timetable-from-counts.zip").read_bytes(),
            "demand/places.csv": shared("data/boston/places.csv").read_bytes(),
            "demand/commuting.csv": shared("data/boston/flows.csv").read_bytes(),
            "demand/counts.csv": counts.write_csv(),
        }
        return write_study(tmp_path, files)

    return study


def test_boston_on_lines_left_out_of_the_fit(boston, shared):
    counts = pl.read_csv(shared("data/boston/mbta-counts-fall-2024.csv"), infer_schema=False)
    fit, counted = build(boston(counts), "model_fit", "train_loads")
    assert fit["held_out_r_squared"].item() > 0.75
    assert fit["baseline_r_squared"].item() < 0.3

    # The same from outside: a study that never had the counts of four lines.
    is_left_out = pl.col("route_id").is_in(LEFT_OUT)
    unseen = build(boston(counts.remove(is_left_out)), "modelled_loads").join(
        counted.join(counts.filter(is_left_out), on="train", how="semi"), on=["train_id", "seq"]
    )
    errors = unseen["passengers"] - unseen["passengers_right"]
    assert 1 - (errors**2).mean() / unseen["passengers_right"].var(ddof=0) > 0.65


def test_boston_without_counts_ranks_its_stations_better_than_their_trains(boston, shared):
    counts = pl.read_csv(shared("data/boston/mbta-counts-fall-2024.csv"), infer_schema=False)
    folder = boston(counts)
    calls = build(folder, "counted_calls")
    (folder / "demand/counts.csv").unlink()
    counted = calls.group_by("point").agg(counted=pl.sum("boardings"), trains=pl.len())
    both = build(folder, "modelled_stations")["point", "boardings"].join(counted, on="point")
    model, trains = (spearmanr(both[name], both["counted"])[0] for name in ("boardings", "trains"))
    assert (model, trains) == pytest.approx((0.73, 0.64), abs=0.01)


def test_herault_without_counts_ranks_its_stations(tmp_path, shared):
    folder = herault_study(tmp_path, shared)
    stations, points, events = build(folder, "modelled_stations", "points", "train_events")
    # The file drops a postcode's leading zero, so that Allier's 03460 begins with 34 too.
    totals = pl.read_csv(
        shared("data/counts/sncf-station-totals.csv"), separator=";", infer_schema=False
    ).filter(pl.col("Code postal").str.contains(r"^34\d{3}$"))
    codes = points.select("point", pl.col("code").str.tail(8).alias("Code UIC"))
    calls = events.filter("serves_passengers").group_by("point").agg(calls=pl.len())
    both = stations.join(codes, on="point").join(totals, on="Code UIC").join(calls, on="point")
    assert both.height == 20
    counted = both["Total Voyageurs 2019"].cast(float)
    model, trains = (spearmanr(both[name], counted)[0] for name in ("boardings", "calls"))
    # The aim is to rank as well as the trains do. This holds what docs/validation.md reports.
    assert (model, trains) == pytest.approx((0.88, 0.94), abs=0.01)
