"""Trains that the timetable puts on one station track at once, and whether that can be."""

import polars as pl

from railcap.clock import DAY_S
from railcap.settings.platforms import PlatformsSettings
from railcap.tables.stations import SHARED_TRACKS

_TRACK = ("point", "station_track")


def find_shared_tracks(
    station_stays: pl.DataFrame,
    station_tracks: pl.DataFrame,
    published_trains: pl.DataFrame,
    platforms: PlatformsSettings,
) -> pl.DataFrame:
    """Only the timetable's own times count, and trains that run coupled are one."""
    named = station_stays.filter(track_source="declared")
    if named.is_empty():
        return SHARED_TRACKS.empty()
    # Numbers sort much faster than names.
    places = (pl.col(name).cast(pl.Enum(named[name].unique().sort())) for name in _TRACK)
    stays = _stays(named).sort(*places, "arrival_s", pl.col("departure_s").neg(), "train_id")
    tracks = station_tracks.select(*_TRACK, "divided", track_m="length_m", is_listed=True)
    pairs = _overlapping(stays).join(tracks, on=_TRACK, how="left", maintain_order="left")
    return SHARED_TRACKS.conform(
        pairs.filter(pl.col("arrival_s_2").is_between(0, DAY_S - 1)).with_columns(
            first_train="train",
            second_train="train_2",
            first_train_id="train_id",
            second_train_id="train_id_2",
            time_s="arrival_s_2",
            overlap_s=pl.col("departure_s") - pl.col("arrival_s_2"),
            verdict=_verdict(platforms.divided_from, is_published=not published_trains.is_empty()),
        )
    )


def _stays(visits: pl.DataFrame) -> pl.DataFrame:
    """A row for each stay. Most have a single visit, and are spared the grouping."""
    # The two trains of a turnaround count apart, as the wait between them is only inferred.
    half = (pl.col("kind") == "turns") & pl.col("came").is_null()
    is_alone = visits["stay"].is_unique()
    joint = (
        visits.filter(~is_alone)
        .group_by("stay", half=half)
        .agg(
            pl.first(*_TRACK, "train", "train_id", "kind"),
            pl.max("came", "goes", "departure_s", "uncertainty_s", "length_m"),
            pl.min("arrival_s"),
        )
        .drop("half")
    )
    return pl.concat([visits.select(joint.columns).filter(is_alone), joint])


def _overlapping(stays: pl.DataFrame) -> pl.DataFrame:
    """Each of the sorted stays with every later one that comes before it has left."""
    span_s = 100 * DAY_S
    offset = pl.struct(_TRACK).rle_id().cast(pl.Int64) * span_s
    after = (offset + pl.col("arrival_s")).search_sorted(offset + pl.col("departure_s"), "left")
    pairs = (
        stays.with_columns(other=pl.int_ranges(pl.int_range(1, pl.len() + 1), after))
        .filter(pl.col("other").list.len() > 0)
        .explode("other")
    )
    later = stays[pairs["other"]].select(pl.all().name.suffix("_2"))
    return pairs.hstack(later).filter(pl.col("stay") != pl.col("stay_2"))


def _verdict(divided_from: int, *, is_published: bool) -> pl.Expr:
    """A published timetable is taken to work: it may know of a divided track that we do not.

    Where its trains keep getting past one another on a track, that has a crossover midway.
    """
    came, goes, came_2, goes_2 = map(pl.col, ("came", "goes", "came_2", "goes_2"))
    both_stop = (pl.col("kind") != "passes") & (pl.col("kind_2") != "passes")
    too_long = (pl.col("length_m") + pl.col("length_m_2") > pl.col("track_m")).fill_null(False)
    may_share = both_stop & ~too_long
    may_couple = pl.any_horizontal(side.is_null() for side in (came, goes, came_2, goes_2))
    # The second train stands between the first and the side that it came from.
    is_blocked = (
        pl.when(pl.col("departure_s") < pl.col("departure_s_2"))
        .then(goes == came_2)
        .otherwise((goes_2 != came_2) & ((goes_2 == goes) | (goes_2 == came)))
    )
    is_unlisted = pl.col("is_listed").is_null() & is_published
    is_usual = (may_share & ~may_couple).sum().over(_TRACK) >= divided_from
    is_divided = pl.col("divided").eq_missing("yes")
    doubt_s = pl.max_horizontal("uncertainty_s", "uncertainty_s_2")
    is_close = pl.col("departure_s") - pl.col("arrival_s_2") <= doubt_s
    return (
        pl.when(may_share & may_couple)
        .then(pl.lit("coupling"))
        .when(may_share & (is_divided | (is_unlisted & (is_usual | ~is_blocked))))
        .then(pl.lit("divided"))
        .when(is_unlisted | is_close)
        .then(pl.lit("doubt"))
        .otherwise(pl.lit("conflict"))
    )
