"""The runs over the tracks of the line, and the gaps that any two of them must keep.

A published timetable is taken to work. Where it is tighter than a gap that the conflict check only
doubts, the gap is cut to fit: the pair has no buffer, and no delay of its own making. A certain
conflict keeps its gap, and delays the second train every day.
"""

import numpy as np
import polars as pl

from railcap.arrays import Indices
from railcap.delays.network.arrays import NEAR, NONE, OPPOSING, RUN, Records, to_records
from railcap.delays.network.events import CALL
from railcap.delays.network.railway import Railway
from railcap.delays.network.waits import as_waits
from railcap.separation import Separation
from railcap.separation.stations.layout import platform_counts
from railcap.separation.tracks import TRACK


def list_runs(railway: Railway, calls: pl.DataFrame) -> pl.DataFrame:
    """The occupations with their events, by track and entry. `line_track` numbers the tracks."""
    entries = calls.select(
        *CALL, "priority", "train_number", entry="departure", from_s="departure_s"
    )
    exits = calls.select("train_id", exit_seq="seq", exit="arrival", until_s="arrival_s")
    certain = railway.conflicts.filter(certainty="conflict").select(
        "section_id", train_id="second_train_id", is_conflict=True
    )
    stations = railway.points.filter(kind="station")["point"].implode()
    return (
        railway.occupations.join(entries, on=CALL)
        .join(exits, on=["train_id", "exit_seq"])
        .join(certain.unique(), on=["section_id", "train_id"], how="left")
        .with_columns(
            pl.col("is_conflict").fill_null(False),
            at_station=pl.col("entry_point").is_in(stations),
            has_one_platform=pl.col("entry_point").is_in(_one_platform(railway)),
        )
        .sort(*TRACK, "entry")
        .with_columns(line_track=pl.struct(TRACK).rle_id().cast(pl.Int32))
    )


def way(*directions: str) -> pl.Expr:
    """A run's direction as the kernel sees it: only on a shared track can two be opposed."""
    return pl.col(directions) & pl.col("both_directions")


def run_records(railway: Railway, runs: pl.DataFrame) -> Records:
    records = to_records(
        runs.with_columns(
            way("forward", "leaves_forward"),
            track="line_track",
            train="train_number",
            entry_s="from_s",
            run_s=pl.col("until_s") - pl.col("from_s"),
            may_yield=pl.col("at_station") & ~pl.col("has_one_platform"),
        ),
        RUN,
    )
    records["place"], records["near"] = np.arange(runs.height), NONE
    if runs.is_empty():
        return records
    separation = Separation(
        runs,
        railway.links,
        railway.headways,
        railway.operating_intervals,
        railway.blocking_times,
        railway.observed_gaps,
        railway.config.capacity,
    )
    # A train that starts inside a section holds it before it leaves.
    held_s = (runs["from_s"] - runs["entry_s"]).to_numpy()

    def gap_s(first: Indices, second: Indices) -> Indices:
        # Trains out of course use the passing places that a long section hides.
        seconds = separation.charged(first, second).seconds - held_s[first]
        return np.asarray(np.ceil(seconds - 1e-6), np.int64)

    track, entry_s = records["track"], records["entry_s"]
    is_conflict = runs["is_conflict"].to_numpy()
    for places in range(1, NEAR + 1):
        first = np.flatnonzero(track[:-places] == track[places:])
        second = first + places
        records["near"][first, NEAR + places] = records["entry"][second]
        records["near"][second, NEAR - places] = records["entry"][first]
        apart_s = entry_s[second] - entry_s[first]
        lack_s = gap_s(first, second) - apart_s
        cut_s = np.where(is_conflict[second], 0, np.maximum(lack_s, 0))
        records["lacks"][first, NEAR + places] = lack_s - cut_s
        swapped_s = np.maximum(gap_s(second, first) - cut_s, 0)
        records["lacks"][second, NEAR - places] = swapped_s + apart_s

    own = np.arange(runs.height)
    records["following_s"] = gap_s(own, own)
    opposing = _an_opposing_run(runs)
    met = np.flatnonzero(opposing >= 0)
    records["opposing_s"][met] = gap_s(met, opposing[met])
    return records[np.argsort(records["entry"])]


def kept_order(railway: Railway, runs: pl.DataFrame) -> pl.DataFrame:
    """The waits of trains for an opposing one, which they could not pass at the section's far end.

    They cannot at a station with one platform, nor at any other point if both go on by one track.
    """
    train, track = pl.col("train_number"), pl.col("line_track")
    by_train = runs.select(
        *(train, track, "entry", "from_s", "forward", "both_directions", "is_through"),
        *("at_station", "has_one_platform"),
    ).sort(train, "entry")
    by_train = by_train.with_columns(
        before=pl.when(train == train.shift()).then(track.shift()),
        after=pl.when(train == train.shift(-1)).then(track.shift(-1)),
    )
    shared = by_train.filter("both_directions", "is_through").sort("line_track", "entry")
    shared = shared.with_columns(turn=pl.struct("line_track", "forward").rle_id().cast(pl.Int64))
    last = shared.group_by("turn").last().with_columns(pl.col("turn") + 1)
    on_one_track = ~pl.col("at_station_2") & (pl.col("before_2") == pl.col("after"))
    pairs = shared.join(last, on=["line_track", "turn"], suffix="_2").filter(
        pl.col("has_one_platform_2") | on_one_track
    )
    return as_waits(
        pairs.select(event="entry", awaited="entry_2", lack=pl.col("from_s_2") - pl.col("from_s")),
        OPPOSING,
        railway.config.delays.network.keep_order_min,
    )


def _one_platform(railway: Railway) -> list[str]:
    counts = platform_counts(railway.points, railway.station_tracks)
    tracks = railway.station_tracks["point"].to_list()
    return [point for point, count in counts.items() if count == 1 and tracks.count(point) <= 1]


def _an_opposing_run(runs: pl.DataFrame) -> Indices:
    """For each run, one that enters its track against it; or -1."""
    numbered = runs.select("line_track", "forward", "leaves_forward", other=pl.int_range(pl.len()))
    firsts = numbered.group_by("line_track", leaves_forward=~pl.col("forward")).agg(pl.min("other"))
    found = numbered.drop("other").join(
        firsts, on=["line_track", "leaves_forward"], how="left", maintain_order="left"
    )
    return found["other"].fill_null(-1).to_numpy()
