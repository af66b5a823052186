"""What the published trains of every date show about each stretch's tracks.

Counts are of pairs of trips. `daily` figures are means over the days of the timetable.
"""

import polars as pl

from railcap.network import evidence
from railcap.network.published import Calendars

# Most trains run within this part of the day.
_TRAFFIC_DAY_S = 18 * 3600
# A train that enters this soon after an opposing one has left was probably held for it.
_PROMPT_S = 180
# A stand this long is more than a stop for passengers needs.
_WAIT_S = 120
# The share of trains on a station track that the other direction uses as much.
_APART_SHARE, _SHARED_SHARE = 0.1, 0.5
# Trains that keep the same minutes every hour repeat one piece of evidence.
_SLOT_S, _CYCLE_S = 120, 3600

_TIMED = pl.col("is_timed") & pl.col("is_timed_2")


def read_signs(runs: pl.DataFrame, calendars: Calendars) -> pl.DataFrame:
    """A row per stretch with trains, from their `evidence.passages` with `daily`."""
    period = calendars.full_days
    spans = runs.select(
        "run", "train_id", "train", "stretch", "forward", "is_timed", "stood_s",
        "entry_s", "exit_s", "entry_uncertainty_s", "exit_uncertainty_s",
        until_s=pl.col("exit_s") + _PROMPT_S,
    )  # fmt: skip
    pairs = calendars.near_pairs(spans, "stretch", "entry_s", "until_s").with_columns(
        daily=pl.col("days") / period
    )
    signs = _traffic(runs)
    for part in (evidence.count_pairs(pairs), _recurrence(pairs), _station_tracks(runs)):
        signs = signs.join(part, on="stretch", how="left")
    for name, own in (("need", pairs), ("timed_need", pairs.filter(_TIMED))):
        for tracks, overtakings in _tracks_at_once(own).items():
            counts = overtakings.group_by("stretch").len(f"{name}_{tracks}")
            signs = signs.join(counts, on="stretch", how="left")
    return signs.with_columns(pl.selectors.numeric().fill_null(0))


def _traffic(runs: pl.DataFrame) -> pl.DataFrame:
    """Trains, speed, and the meetings that double track would show if times were left to chance."""
    daily = pl.col("daily")
    time_s = pl.col("exit_s") - pl.col("entry_s")
    sure_s = (time_s - pl.max_horizontal("entry_uncertainty_s", "exit_uncertainty_s")).clip(0)
    slots = (
        runs.group_by("stretch", "forward", pl.col("entry_s") % _CYCLE_S // _SLOT_S)
        .agg(daily.sum())
        .group_by("stretch", "forward")
        .agg(slots=daily.sum() ** 2 / (daily**2).sum())
    )
    ways = (
        runs.group_by("stretch", "forward")
        .agg(
            trains=daily.sum(),
            sure_s=(sure_s * daily).sum() / daily.sum(),
            fast_s=(time_s + pl.col("exit_uncertainty_s") / 2).quantile(0.1),
        )
        .join(slots, on=["stretch", "forward"])
    )
    trains = pl.col("trains")
    pairs = pl.when(pl.len() == 2).then(trains.product()).otherwise(0)
    return ways.group_by("stretch").agg(
        pl.col("fast_s").mean(),
        daily_trains=trains.sum(),
        chance_meetings=pairs * pl.col("sure_s").sum() / _TRAFFIC_DAY_S,
        chance_crossings=pairs * 2 * _PROMPT_S / _TRAFFIC_DAY_S,
        independence=(pl.min_horizontal("slots", trains).sum() / trains.sum()),
    )


def _recurrence(pairs: pl.DataFrame) -> pl.DataFrame:
    daily = pl.col("daily")
    after_s = pl.col("entry_s_2") - pl.col("exit_s")
    crosses = evidence.OPPOSING & ~evidence.MEET & (after_s >= 0)
    waits = crosses & (pl.col("stood_s_2") >= after_s.clip(_WAIT_S))
    swaps = (
        ~evidence.OPPOSING
        & (pl.col("entry_s_2") > pl.col("entry_s"))
        & (pl.col("exit_s_2") < pl.col("exit_s"))
    )
    return pairs.group_by("stretch").agg(
        meeting_days=(pl.col("days") * evidence.MEET).sum(),
        timed_meeting_days=(pl.col("days") * (evidence.MEET & _TIMED)).sum(),
        daily_meetings=(daily * evidence.MEET).sum(),
        daily_overlaps=(daily * (evidence.OPPOSING & (after_s < 0))).sum(),
        daily_crossings=(daily * crosses).sum(),
        daily_waits=(daily * waits).sum(),
        daily_swaps=(daily * swaps).sum(),
    )


def _station_tracks(runs: pl.DataFrame) -> pl.DataFrame:
    """At how many of its ends the two directions keep to their own tracks, and share one."""
    uses = pl.concat(
        runs.select("stretch", "forward", "daily", track=column, end=pl.col("forward") == is_entry)
        for column, is_entry in (("entry_track", True), ("exit_track", False))
    ).drop_nulls("track")
    daily, forward = pl.col("daily"), pl.col("forward")
    ends = (
        uses.with_columns(daily / daily.sum().over("stretch", "end", "forward"))
        .filter(forward.n_unique().over("stretch", "end") == 2)
        .group_by("stretch", "end", "track")
        .agg(shared=pl.min_horizontal((daily * forward).sum(), (daily * ~forward).sum()))
        .group_by("stretch", "end")
        .agg(pl.col("shared").sum())
    )
    return ends.group_by("stretch").agg(
        ends_apart=(pl.col("shared") < _APART_SHARE).sum(),
        ends_shared=(pl.col("shared") > _SHARED_SHARE).sum(),
    )


def _tracks_at_once(pairs: pl.DataFrame) -> dict[int, pl.DataFrame]:
    """The overtakings that need three tracks, and four: each train passes each of the others."""
    pairs = pairs.filter(evidence.OVERTAKE.any().over("stretch"))
    meetings = pairs.filter(evidence.MEET).select("run", other="run_2")
    meetings = pl.concat([meetings, meetings.select(run="other", other="run")])
    overtakings = pairs.filter(evidence.OVERTAKE).select("stretch", "run", "run_2")
    three = overtakings.join(meetings, on="run").join(
        meetings.rename({"run": "run_2"}), on=["run_2", "other"], how="semi"
    )
    four = three.join(overtakings.select(other="run", last="run_2"), on="other").join(
        three.rename({"other": "last"}), on=["run", "run_2", "last"], how="semi"
    )
    return {3: three.unique(["run", "run_2"]), 4: four.unique(["run", "run_2"])}
