"""The kernel on seeded railways: against plain Python, and against what must always hold."""

from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import random_railways
from punctuality_support import PlainDay, railway_of
from railcap.delays.network import days
from railcap.delays.network.arrays import INTERVAL
from railcap.delays.network.graph import build_graph
from railcap.delays.network.punctuality import simulate_network
from railcap.delays.network.tracks import list_runs
from railcap.tables import TABLES
from support import write_study

SEEDS = range(1, 21)
LUCK = np.array([0.5, 1, 1, 2, 4, 12])


@pytest.fixture(scope="module")
def railway(tmp_path_factory):
    files = random_railways.study_files(SEEDS)
    del files["planning/plan.csv"]
    return railway_of(write_study(tmp_path_factory.mktemp("seeded"), files))


@pytest.fixture(scope="module")
def graph(railway):
    built = build_graph(railway)
    return built.with_delays(built.events, 1)


def test_plain_python_agrees(graph):
    events = graph.events.with_columns(usual_s=pl.int_range(pl.len()) * 37 % 41 - 20.0)
    for own in (graph, graph.with_delays(events, 1)):
        for day, delays in enumerate(days.each_day(own, LUCK)):
            assert delays.tolist() == PlainDay(own.arrays, day, LUCK[day]).run()


def test_without_primary_delays_only_certain_conflicts_delay(railway, graph):
    assert days.each_day(graph.with_delays(graph.events, 0), LUCK[:1]).any()
    doubts = railway.conflicts.filter(certainty="doubt")
    assert doubts.height
    graph = build_graph(replace(railway, conflicts=doubts))
    assert not days.each_day(graph.with_delays(graph.events, 0), LUCK).any()


def test_time_runs_forward_and_no_train_leaves_a_stop_early(graph):
    for delays in days.each_day(graph, LUCK):
        events = graph.events.with_columns(delay=delays[graph.events["event"].to_numpy()])
        goes_back = (pl.col("planned") + pl.col("delay")).diff().over("train_id") < 0
        assert events.filter(goes_back | (pl.col("delay") < 0)).is_empty()


def test_trains_never_meet_or_overtake_on_one_track(railway):
    """Every conflict counts as certain here, so that no gap is cut."""
    railway = replace(
        railway, conflicts=railway.conflicts.with_columns(certainty=pl.lit("conflict"))
    )
    graph = build_graph(railway)
    graph = graph.with_delays(graph.events, 1)
    runs = list_runs(railway, graph.calls).filter("is_through")
    for delays in days.each_day(graph, np.full(100, 3.0)):
        timed = runs.select(
            "line_track",
            "forward",
            enters=pl.col("from_s") + delays[runs["entry"].to_numpy()],
            leaves=pl.col("until_s") + delays[runs["exit"].to_numpy()],
        ).sort("line_track", "enters", "leaves")
        ahead = pl.col("leaves").shift()
        meets = (pl.col("forward") != pl.col("forward").shift()) & (pl.col("enters") < ahead)
        assert timed.filter((meets | (pl.col("leaves") < ahead)).over("line_track")).rows() == []


def test_intervals_are_kept_in_either_order(graph):
    waits = graph.arrays.waits[graph.arrays.waits["cause"] == INTERVAL]
    delays = days.each_day(graph, np.full(100, 3.0))
    later = delays[:, waits["event"]] - delays[:, waits["awaited"]]
    assert (later <= waits["lead"]).any()
    assert ((later <= waits["lead"]) | (later >= waits["lack"])).all()


def test_the_number_of_cores_changes_nothing(railway, monkeypatch):
    empty = [
        TABLES[name].empty() for name in ("delay_parameters", "counted_calls", "modelled_runs")
    ]
    results = []
    for cores in (1, 3):
        monkeypatch.setattr(days, "cores", lambda cores=cores: cores)
        results.append(simulate_network(railway, *empty))
    for one, other in zip(*results, strict=True):
        assert_frame_equal(one, other, check_exact=True)
