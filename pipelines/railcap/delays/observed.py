"""Punctuality from the records alone, and where delay is gained and recovered."""

import polars as pl

from railcap.clock import DAY_S
from railcap.delays.on_time import is_on_time
from railcap.delays.records import timetable_numbers
from railcap.readers.timetables.feed import starts
from railcap.settings.delays import DelaySettings
from railcap.tables.actuals import (
    GROUPINGS,
    OBSERVED_DELAY_CHANGES,
    OBSERVED_PUNCTUALITY,
    OBSERVED_TOTALS,
)

_ARRIVAL, _DEPARTURE = pl.col("arrival_delay_s"), pl.col("departure_delay_s")
_FIRST = starts("date") | starts("train")


def observe_punctuality(
    actual_calls: pl.DataFrame,
    actual_points: pl.DataFrame,
    trains: pl.DataFrame,
    delays: DelaySettings,
) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """Every recorded date and train counts, whether or not the scenario has that train."""
    if actual_calls.is_empty():
        return OBSERVED_PUNCTUALITY.empty(), OBSERVED_TOTALS.empty(), OBSERVED_DELAY_CHANGES.empty()
    named = actual_points.select("stop", point=pl.coalesce("point", "stop"))
    calls = actual_calls.sort("date", "train", "position").join(
        named, "stop", maintain_order="left"
    )
    arrivals = calls.filter("stops", _ARRIVAL.is_not_null()).join(_lines(calls, trains), "train")
    figures = {
        "days": pl.col("date").n_unique(),
        # Whole seconds add up to the same in any order, and so on any number of cores.
        "mean_delay_min": _ARRIVAL.sum() / pl.len() / 60,
        "on_time_share": is_on_time(_ARRIVAL, delays).sum() / pl.len(),
        "arrivals": pl.len(),
        "late_arrivals": (~is_on_time(_ARRIVAL, delays)).sum(),
    }
    by_call = arrivals.group_by("train", "point").agg(**figures).sort("train", "point")
    totals = (
        arrivals.group_by(name=_group_name(grouping))
        .agg(**figures, high_delay_min=_ARRIVAL.quantile(0.9, "higher") / 60)
        .drop_nulls("name")
        .sort("name")
        .with_columns(grouped_by=pl.lit(grouping))
        for grouping in GROUPINGS
    )
    return (
        OBSERVED_PUNCTUALITY.conform(by_call),
        OBSERVED_TOTALS.conform(pl.concat(totals)),
        OBSERVED_DELAY_CHANGES.conform(_changes(calls)),
    )


def _group_name(grouping: str) -> pl.Expr:
    planned_s = pl.coalesce("planned_arrival_s", "planned_departure_s")
    return {
        "network": pl.repeat("", pl.len()),
        "line": pl.coalesce("line", "usual_line"),
        "station": pl.col("point"),
        "train": pl.col("train"),
        "hour": (planned_s % DAY_S // 3600).cast(pl.String).str.zfill(2) + ":00",
        "date": pl.col("date").cast(pl.String),
    }[grouping]


def _lines(calls: pl.DataFrame, trains: pl.DataFrame) -> pl.DataFrame:
    """A train's `usual_line` is its line or its ends in the timetable, or else as recorded."""
    ends = calls.group_by("date", "train").agg(one=pl.first("point"), other=pl.last("point"))
    name = pl.format(
        "{} – {}", pl.min_horizontal("one", "other"), pl.max_horizontal("one", "other")
    )
    numbers = timetable_numbers(calls["train"], trains["train"])
    listed = trains.select("train", "line", one="origin", other="destination")
    listed = listed.sort(pl.col("line").is_not_null(), "line", "one", "other")
    lines = dict(listed.select("train", pl.coalesce("line", name)).iter_rows())
    planned = {train: lines[number] for train, number in numbers.items() if number in lines}
    return (
        ends.group_by("train")
        .agg(usual_line=name.mode().min())
        .with_columns(
            usual_line=pl.col("train").replace_strict(planned, default=pl.col("usual_line"))
        )
    )


def _changes(calls: pl.DataFrame) -> pl.DataFrame:
    """A train that runs early is not late, so its wait for its time gains no delay."""
    calls = calls.with_columns(_ARRIVAL.clip(0), _DEPARTURE.clip(0), is_first=_FIRST)
    seen = calls.filter(pl.any_horizontal(_ARRIVAL.is_not_null(), _DEPARTURE.is_not_null()))
    ran_s = pl.coalesce(_ARRIVAL, _DEPARTURE) - pl.coalesce(_DEPARTURE, _ARRIVAL).shift()
    stages = {
        "origin": (pl.col("point"), pl.when("is_first").then(_DEPARTURE)),
        "run": (pl.col("point").shift(), pl.when(~_FIRST).then(ran_s)),
        "dwell": (pl.col("point"), pl.when(~pl.col("is_first")).then(_DEPARTURE - _ARRIVAL)),
    }
    steps = pl.concat(
        seen.select(stage=pl.lit(stage), from_point=start, to_point="point", change_s=change_s)
        for stage, (start, change_s) in stages.items()
    )
    change_s, per_day_min = pl.col("change_s"), 1 / 60 / max(seen["date"].n_unique(), 1)
    place = ("stage", "from_point", "to_point")
    return (
        steps.drop_nulls("change_s")
        .group_by(place)
        .agg(
            passages=pl.len(),
            mean_change_min=change_s.sum() / pl.len() / 60,
            gained_min=change_s.clip(0).sum() * per_day_min,
            recovered_min=(-change_s).clip(0).sum() * per_day_min,
        )
        .sort(place)
    )
