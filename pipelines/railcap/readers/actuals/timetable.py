"""The timetable that records imply: on each date, the trains recorded, at their planned times."""

import numpy as np
import polars as pl

from railcap.findings import InputError, Log
from railcap.names import Matcher
from railcap.readers.actuals.calls import without_strays
from railcap.readers.actuals.clocks import FIRST_TIME, PLANNED, RUN
from railcap.readers.infrastructure.network_files import read_points
from railcap.readers.timetables.feed import (
    CALLS,
    SERVICES,
    STOPS,
    TRIPS,
    Feed,
    examples,
    shaped,
    starts,
)
from railcap.readers.timetables.runs import category_in
from railcap.study import Study

# Two runs of a train follow one plan if this share of their common times is equal.
_SAME_SHARE = 0.8
_MOST_PLANS = 8
# A single run counts for nothing against so many.
_MANY_RUNS = 100
_CALL = ["stop", "visit"]


def feed_of(actual_calls: pl.DataFrame, label: str, study: Study, log: Log) -> Feed:
    calls = actual_calls.filter(FIRST_TIME.is_not_null()).with_columns(RUN)
    calls = _without_detours(_at_listed_points(calls, label, study, log), log)
    if calls.is_empty():
        raise InputError.of("no_trains.records", file=label)
    runs = calls.filter(starts("run")).select("run", "date", "train", "file", "row_number")
    facts = calls.group_by("run").agg(pl.col("line", "category").first(ignore_nulls=True))
    timed = _forward(_with_gaps_filled(_with_plans(calls)))
    courses = timed.group_by("run").agg(
        pl.len(), course=pl.struct("seq", "stop", "arrival_s", "departure_s", "stops").hash().sum()
    )
    runs = runs.join(courses, on="run", maintain_order="left")
    runs = runs.join(facts, on="run", maintain_order="left")
    if (short := runs.filter(len=1)).height:
        shown = examples(short["train"])
        log.info("trips_too_short.records", examples=shown, amount=short.height, file=label)
    if (runs := runs.remove(len=1)).is_empty():
        raise InputError.of("no_trains.records", file=label)
    trips = _trips(runs)
    own = timed.join(trips.select("run", "trip_id"), on="run").sort("trip_id", "seq")
    stops = calls.unique("stop", keep="first").sort("stop")
    return Feed(
        "actuals",
        shaped(stops.with_columns(stop_id="stop", name="stop"), STOPS),
        shaped(trips, TRIPS),
        shaped(own.with_columns(stop_id="stop", serves_passengers="stops"), CALLS),
        _services(trips),
        trips.height + short.height,
    )


def _at_listed_points(calls: pl.DataFrame, label: str, study: Study, log: Log) -> pl.DataFrame:
    """Records come from signals and junctions too, which a study's list of points may leave out."""
    # The points' own step reports what is wrong with their file.
    points = read_points(study, log.fork())
    if study.settings.network.infer_missing or not (points["role"] == "network").any():
        return calls
    codes = dict(points.select("code", "point").drop_nulls().iter_rows())
    matcher = Matcher(points["point"], codes=codes, aliases=study.settings.aliases)
    stops = calls["stop"].unique().sort()
    unlisted = pl.Series([stop for stop in stops if not matcher.candidates(stop)], dtype=pl.String)
    # A list that lacks most points is at fault, which the network's step will say.
    if not 0 < 2 * unlisted.len() <= stops.len():
        return calls
    shown = examples(unlisted)
    log.warning("point_not_listed.records", examples=shown, amount=unlisted.len(), file=label)
    return calls.remove(pl.col("stop").is_in(unlisted.implode()))


def _without_detours(calls: pl.DataFrame, log: Log) -> pl.DataFrame:
    """Leave out a stray reading that takes one run to a point far from the way of the others."""
    hops = calls.select("stop", before=pl.when(~starts("run")).then(pl.col("stop").shift()))
    runs = hops.drop_nulls().group_by("before", "stop").len()

    def runs_between(before: pl.Series, stop: pl.Series) -> pl.Series:
        pairs = pl.DataFrame({"before": before, "stop": stop})
        return pairs.join(runs, ["before", "stop"], "left", maintain_order="left")["len"]

    into = runs_between(hops["before"], hops["stop"])
    is_lone = (into == 1) & (into.shift(-1) == 1)
    is_lone &= runs_between(hops["before"], hops["stop"].shift(-1)) >= _MANY_RUNS
    is_lone &= hops.select(pl.len().over("stop") >= _MANY_RUNS).to_series()
    return without_strays(calls, pl.lit(is_lone), "detour", log)


def _with_plans(calls: pl.DataFrame) -> pl.DataFrame:
    """Adds `plan`: the fullest of the train's runs whose planned times this one shares."""
    calls = calls.select(
        *("run", "date", "train", "stop", "stops", "row_number", PLANNED),
        visit=pl.int_range(pl.len()).over("run", "stop"),
        time=pl.max_horizontal(PLANNED).cum_max().over("run"),
    )
    equal = [pl.col(name) == pl.col(f"{name}_right") for name in calls.select(PLANNED).columns]
    left, plans = calls, []
    for _ in range(_MOST_PLANS):
        sizes = left.group_by("run", "train", "date").len().sort("len", "date")
        fullest = sizes.unique("train", keep="last")["run"].implode()
        models = left.filter(pl.col("run").is_in(fullest)).rename({"run": "plan"})
        alike = (
            left.join(models, on=["train", *_CALL])
            .group_by("run", "plan")
            .agg(same=pl.mean_horizontal(equal).mean())
            .filter(pl.col("same") >= _SAME_SHARE)
        )
        plans.append(alike.select("run", "plan"))
        if (left := left.join(alike, on="run", how="anti")).is_empty():
            break
    calls = calls.join(pl.concat(plans), on="run", how="left", maintain_order="left")
    return calls.with_columns(pl.col("plan").fill_null(pl.col("run")))


def _with_gaps_filled(calls: pl.DataFrame) -> pl.DataFrame:
    """Give each run the calls and times that most runs of its plan have and its records lack."""
    runs = calls.filter(starts("run")).select("run", "plan", runs=pl.len().over("plan"))
    usual = (
        calls.with_columns(tie=pl.int_range(pl.len()).over("run", "time"))
        .group_by("plan", *_CALL)
        .agg(
            PLANNED.quantile(0.5, "lower").cast(pl.Int64),
            pl.col("time").max(),
            pl.col("tie").mean(),
            pl.col("stops").any(),
            pl.col("row_number").min(),
            seen=pl.len(),
        )
    )
    own = calls.select("run", *_CALL, PLANNED.name.prefix("own_"), is_own=True)
    return (
        runs.join(usual, on="plan")
        .join(own, on=["run", *_CALL], how="left")
        .filter(pl.col("is_own") | (2 * pl.col("seen") > pl.col("runs")))
        .with_columns(
            pl.coalesce(f"own_{name}", name).alias(name) for name in usual.select(PLANNED).columns
        )
        .sort("run", "time", "tie", "row_number", "stop")
    )


def _forward(calls: pl.DataFrame) -> pl.DataFrame:
    """Both times of each call, none earlier than the one before."""
    calls = calls.filter(starts("run") | starts("stop")).with_columns(
        seq=pl.int_range(1, pl.len() + 1).over("run"),
        departure_s=pl.coalesce("planned_departure_s", FIRST_TIME).cum_max().over("run"),
    )
    earliest = pl.when(~starts("run")).then(pl.col("departure_s").shift()).otherwise(0)
    return calls.with_columns(arrival_s=FIRST_TIME.clip(earliest, pl.col("departure_s")))


def _trips(runs: pl.DataFrame) -> pl.DataFrame:
    """One for each distinct course of a train, with its `dates`."""
    trips = runs.group_by("train", "course", maintain_order=True).agg(
        pl.exclude("date").first(), dates="date"
    )
    train = pl.col("train")
    in_number = {number: category_in(number) for number in trips["train"].unique()}
    dated = pl.format("{} ({})", train, pl.col("dates").list.first())
    trip_id = pl.when(train.is_unique()).then(train).otherwise(dated)
    return trips.with_columns(
        pl.coalesce("category", train.replace_strict(in_number, return_dtype=pl.String)),
        **dict.fromkeys(("trip_id", "source_id", "service_id"), trip_id),
    ).sort("trip_id")


def _services(trips: pl.DataFrame) -> pl.DataFrame:
    days = trips.select("dates").with_row_index("trip").explode("dates")
    first = days["dates"].min()
    offsets = (days["dates"] - first).dt.total_days().to_numpy()
    running = np.full((trips.height, offsets.max() + 1), ord("0"), np.uint8)
    running[days["trip"].to_numpy(), offsets] = ord("1")
    flags = pl.Series([row.tobytes().decode() for row in running])
    return shaped(trips.select("service_id", first_date=pl.lit(first), days=flags), SERVICES)
