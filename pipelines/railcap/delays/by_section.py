"""Knock-on delays: each track simulated by itself, after Richter (2017), chapter 5."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railcap.arithmetic import Z_95
from railcap.arrays import Indices
from railcap.clock import in_window
from railcap.cores import cores
from railcap.delays.kinds import headways_between, kinds_of
from railcap.delays.parameters import with_parameters
from railcap.delays.replications import Track, random_keys, simulate_track
from railcap.findings import Log
from railcap.separation import HEADWAY_SOURCES, Separation
from railcap.separation.runs import with_journeys
from railcap.separation.tracks import TRACK
from railcap.settings import CapacitySettings
from railcap.settings.delays import DelaySettings
from railcap.tables.delays import KNOCK_ON_DELAYS, TRAIN_DELAYS

Columns = dict[str, NDArray[Any]]

_PLACE = ("from_point", "to_point", "both_directions")


def simulate_delays(
    occupations: pl.DataFrame,
    trains: pl.DataFrame,
    sections: pl.DataFrame,
    links: pl.DataFrame,
    headways: pl.DataFrame,
    operating_intervals: pl.DataFrame,
    blocking_times: pl.DataFrame,
    observed_gaps: pl.DataFrame,
    windows: pl.DataFrame,
    capacity: CapacitySettings,
    delays: DelaySettings,
    log: Log,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The mean knock-on delays: rated by window, track and category, and for each passage."""
    if occupations.is_empty():
        return KNOCK_ON_DELAYS.empty(), TRAIN_DELAYS.empty()
    runs = with_parameters(with_journeys(occupations, trains).sort(*TRACK, "position"), delays, log)
    separation = Separation(
        runs, links, headways, operating_intervals, blocking_times, observed_gaps, capacity
    )
    runs = runs.with_row_index("run")
    members = _members(runs, windows)
    by_run, by_cell = _simulate(runs, separation, kinds_of(runs, blocking_times), members, delays)
    runs = runs.hstack(by_run).with_columns(
        headway_source=pl.lit(pl.Series(HEADWAY_SOURCES)).gather(pl.col("source")),
        main_cause_train=pl.when(pl.col("suffered_min") > 0).then(pl.col("train").gather("cause")),
    )
    if short := runs.filter(pl.col("timetable_min") > 0).height:
        log.info("delay_without_entry_delay", amount=short, total=runs.height)
    rated = _rated(runs, members, by_cell, delays.replications)
    facts = sections.select("section_id", "tracks_source", "more_tracks_suspected")
    rated = rated.join(facts, on="section_id", maintain_order="left")
    return KNOCK_ON_DELAYS.conform(rated), TRAIN_DELAYS.conform(runs)


def _members(runs: pl.DataFrame, windows: pl.DataFrame) -> pl.DataFrame:
    """Each run in each of its windows, with the two totals that its wait counts in.

    The simulation sums waits in numbered cells, to give each sum a confidence interval. There is
    a `cell` per track, window and category, and a `track_cell` per track and window.
    """
    members = (
        runs.select("run", "entry_s", "category", place=pl.struct(TRACK).rle_id())
        .join(windows.select("window_name", "start_s", "length_s"), how="cross")
        .filter(in_window(pl.col("entry_s"), pl.col("start_s"), pl.col("length_s")))
        .sort("place", "window_name", "category", "run")
    )
    tracks_before = pl.struct("place", "window_name").rle_id().cast(pl.Int64)
    cell = pl.struct("place", "window_name", "category").rle_id() + tracks_before
    return members.with_columns(cell=cell).with_columns(
        track_cell=pl.col("cell").max().over("place", "window_name") + 1,
        column=2 * pl.int_range(pl.len()).over("run"),
    )


def _simulate(
    runs: pl.DataFrame,
    separation: Separation,
    kinds: Indices,
    members: pl.DataFrame,
    delays: DelaySettings,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The means by run and by cell. A track is one task, so the cores cannot change a number."""
    run, column = members["run"].to_numpy(), members["column"].to_numpy()
    cells = np.full((runs.height, column.max(initial=0) + 2), -1)
    cells[run, column], cells[run, column + 1] = members["cell"], members["track_cell"]
    train_ids = runs["train_id"].unique().sort()
    train = runs["train_id"].rank("dense").to_numpy() - 1
    key = random_keys(delays.seed, train_ids)[train]
    journey = runs["journey_id"].rank("dense").to_numpy()
    entry_s, probability, mean_min, priority = (
        runs[name].to_numpy().astype(np.float64)
        for name in ("entry_s", "delay_probability", "mean_delay_min", "priority")
    )

    def one_track(span: tuple[int, int]) -> tuple[Columns, Columns]:
        own = slice(*span)
        rows, kind = np.unique(kinds[own], return_inverse=True)
        headway_s, source = headways_between(separation, rows, journey[rows], entry_s[rows])
        listed = cells[own] >= 0
        first_cell = cells[own][listed].min() if listed.any() else 0
        track = Track(
            entry_s[own],
            key[own],
            probability[own],
            mean_min[own] * 60,
            priority[own],
            kind,
            headway_s,
            np.where(listed, cells[own] - first_cell, -1),
        )
        late = simulate_track(track, delays.replications)
        on_time = simulate_track(track.on_time(), 1)
        place, waits = np.arange(len(kind)), late.waits
        # A run's source is the weakest among the gaps that matter to it: behind the train
        # planned before it, and behind any that it waited for.
        weakest = source[kind[place - 1], kind]
        np.maximum.at(weakest, waits.sufferer, source[kind[waits.cause], kind[waits.sufferer]])
        by_run = {
            "suffered_min": waits.total_by(waits.sufferer, len(kind)) / 60,
            "caused_min": waits.total_by(waits.cause, len(kind)) / 60,
            "timetable_min": on_time.waits.total_by(on_time.waits.sufferer, len(kind)) / 60,
            "cause": span[0] + waits.main_causes(len(kind)),
            "source": weakest.astype(np.int64),
        }
        by_cell = {
            "mean": late.total_s / 60,
            "square": late.square_s2 / 3600,
            "on_time": on_time.total_s / 60,
        }
        return by_run, by_cell

    starts = [*np.flatnonzero(runs["position"].to_numpy() == 1).tolist(), runs.height]
    with ThreadPoolExecutor(cores()) as pool:
        results = list(pool.map(one_track, pairwise(starts)))
    by_run, by_cell = (
        pl.DataFrame({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
        for parts in zip(*results, strict=True)
    )
    return by_run, by_cell


def rating(balance: pl.Expr) -> pl.Expr:
    return (
        pl.when(balance < 0.5)
        .then(pl.lit("premium"))
        .when(balance <= 1)
        .then(pl.lit("optimal"))
        .when(balance <= 1.5)
        .then(pl.lit("risky"))
        .when(balance > 1.5)
        .then(pl.lit("poor"))
    )


def _rated(
    runs: pl.DataFrame, members: pl.DataFrame, by_cell: pl.DataFrame, replications: int
) -> pl.DataFrame:
    """A row per window, track and category, with its interval, balance and rating."""
    mean = pl.col("mean")
    spread = (pl.col("square") - mean**2).clip(0)
    # One replication has no spread, and so no interval.
    half = (
        Z_95 * (spread / (replications - 1)).sqrt()
        if replications > 1
        else pl.lit(None, pl.Float64)
    )
    totals = by_cell.select(
        total_min=mean,
        total_low_min=(mean - half).clip(0),
        total_high_min=mean + half,
        timetable_min="on_time",
    )
    facts = runs.select(*TRACK, *_PLACE, "knock_on_limit_min", "source")[members["run"]]
    cells = (
        members.hstack(facts)
        .group_by("cell", maintain_order=True)
        .agg(
            pl.first("window_name", *TRACK, *_PLACE, "category", "knock_on_limit_min"),
            pl.first("track_cell"),
            pl.max("source"),
            trains=pl.len(),
        )
    )
    of_track = totals.drop("timetable_min").select(pl.all().name.prefix("track_"))
    allowed_min = pl.col("trains") * pl.col("knock_on_limit_min")
    return (
        cells.hstack(totals[cells["cell"]])
        .hstack(of_track[cells["track_cell"]])
        .with_columns(
            per_train_min=pl.col("total_min") / pl.col("trains"),
            balance=pl.col("total_min") / allowed_min,
            balance_low=pl.col("total_low_min") / allowed_min,
            balance_high=pl.col("total_high_min") / allowed_min,
            headway_source=pl.lit(pl.Series(HEADWAY_SOURCES)).gather(pl.col("source")),
            replications=replications,
        )
        .with_columns(
            rating=rating(pl.col("balance")),
            rating_is_settled=(
                rating(pl.col("balance_low")) == rating(pl.col("balance_high"))
            ).fill_null(False),
        )
    )
