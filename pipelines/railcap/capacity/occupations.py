"""The one table of who holds which track, when, and what headway each train is charged."""

import polars as pl

from railcap.arrays import Indices
from railcap.clock import DAY_S
from railcap.separation import Separation, reason_names, source_names
from railcap.separation.gaps import OPPOSING
from railcap.separation.tracks import TRACK, assign_tracks
from railcap.settings import CapacitySettings
from railcap.tables.capacity import OCCUPATIONS


def occupy(
    section_runs: pl.DataFrame,
    sections: pl.DataFrame,
    links: pl.DataFrame,
    headways: pl.DataFrame,
    operating_intervals: pl.DataFrame,
    blocking_times: pl.DataFrame,
    observed_gaps: pl.DataFrame,
    capacity: CapacitySettings,
) -> pl.DataFrame:
    """Charge each run the gap to the next on its track. The day's first follows its last."""
    runs = assign_tracks(section_runs, sections, links, operating_intervals, capacity)
    first, second = next_on_track(runs)
    separation = Separation(
        runs, links, headways, operating_intervals, blocking_times, observed_gaps, capacity
    )
    gaps = separation.charged(first, second)
    following = runs[second]
    return OCCUPATIONS.conform(
        runs.with_columns(
            position=pl.int_range(1, pl.len() + 1).over(TRACK),
            next_train_id=following["train_id"],
            next_train=following["train"],
            next_seq=following["seq"],
            next_is_opposing=gaps.reason == OPPOSING,
            gap_s=following["entry_s"] - runs["entry_s"] + pl.Series((second <= first) * DAY_S),
            headway_min=gaps.seconds / 60,
            headway_source=source_names(gaps.source),
            headway_reason=reason_names(gaps.reason),
            crossing_is_declared=separation.runs["crossing_is_declared"],
        )
    )


def next_on_track(runs: pl.DataFrame) -> tuple[Indices, Indices]:
    """Each row of `runs`, which are in order of track and entry, and the row that follows it."""
    row = pl.col("row")
    pairs = runs.select(*TRACK, row=pl.int_range(pl.len())).select(
        row, following=row.shift(-1).fill_null(row.first()).over(TRACK)
    )
    return pairs["row"].to_numpy(), pairs["following"].to_numpy()
