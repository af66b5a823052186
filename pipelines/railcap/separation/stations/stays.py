"""Which train holds which station track, and when."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from railcap.findings import Log
from railcap.separation.stations.layout import Layout, station_layouts
from railcap.separation.stations.platforms import platform_turns
from railcap.separation.stations.track_choice import fewest_tracks, within_declared
from railcap.separation.stations.visits import train_facts, visit_rows
from railcap.settings.platforms import PlatformsSettings
from railcap.tables.stations import STATION_STAYS, TRACK_SHORTAGES

_IN_ORDER = ("place", "from_s", "until_s", "stay")


@dataclass(frozen=True)
class Stations:
    """One scenario's rows of the tables that describe its stations."""

    points: pl.DataFrame
    links: pl.DataFrame
    station_tracks: pl.DataFrame
    station_routes: pl.DataFrame


def place_trains(
    train_events: pl.DataFrame,
    trains: pl.DataFrame,
    vehicles: pl.DataFrame,
    rotations: pl.DataFrame,
    stations: Stations,
    platforms: PlatformsSettings,
    log: Log,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each train's station track: as named, or among the declared ones, or the fewest there can be.

    Where tracks are not declared, only trains that name one or stop for passengers get one.
    """
    if train_events.is_empty():
        return STATION_STAYS.empty(), TRACK_SHORTAGES.empty()
    declared = set(stations.station_tracks["point"])
    watched = {
        *declared,
        *train_events.drop_nulls("station_track")["point"].unique(),
        *stations.points.filter(pl.col("platforms").is_not_null() | (pl.col("kind") == "station"))[
            "point"
        ],
        *trains["origin"],
        *trains["destination"],
    }
    layouts = station_layouts(
        declared, stations.links, stations.station_tracks, stations.station_routes
    )
    is_declared = pl.col("point").is_in(list(declared))
    visits = (
        visit_rows(train_events, watched, train_facts(trains, vehicles))
        .lazy()
        .join(_line_tracks(layouts).lazy(), on=["point", "line"], how="left", maintain_order="left")
        .with_columns(
            pl.coalesce(
                "track",
                *(
                    pl.col(name).first(ignore_nulls=True).over("stay")
                    for name in ("track", "line_track")
                ),
            )
        )
        # Portions that the timetable puts on different tracks have a stay each.
        .sort("stay", "track", maintain_order=True)
        .with_columns(
            stay=pl.struct("stay", "track").rle_id().cast(pl.Int64),
            # Numbers sort much faster than names.
            place=pl.col("point").rle_id(),
        )
        .filter(
            is_declared
            | pl.col("track").is_not_null()
            | pl.col("serves_passengers").any().over("stay")
        )
        .drop("line_track")
        .collect()
    )
    visits = _turned(visits, platform_turns(rotations, trains, platforms))
    stays = _with_assumed_times(_stays(visits), platforms)

    chosen, shortages = within_declared(stays.filter(is_declared), visits, layouts, log)
    elsewhere = stays.filter(~is_declared)
    tracks = pl.concat(
        [
            chosen,
            elsewhere.drop_nulls("track").select(
                "stay", station_track="track", track_source=pl.lit("declared")
            ),
            fewest_tracks(elsewhere.filter(pl.col("track").is_null())),
        ]
    )
    held = stays.select("stay", "kind", "from_s", "until_s", "free_s").join(tracks, on="stay")
    # The order is found on the few columns that decide it, so that the others are moved only once.
    placed = (
        visits.select("place", "stay", "arrival_s")
        .with_row_index("row")
        .join(held, on="stay")
        .sort("place", "from_s", "stay", "arrival_s", "row")
    )
    placed = visits[placed["row"]].hstack(placed.select(held.drop("stay").columns))
    return STATION_STAYS.conform(placed), shortages


def _line_tracks(layouts: Mapping[str, Layout]) -> pl.DataFrame:
    """The lines that have just one track of their own at a station. It counts as named."""
    rows = [
        (point, line, name)
        for point, layout in layouts.items()
        for name, track in layout.tracks.items()
        for line in track.lines
        if layout.tracks_of(line) == [name]
    ]
    return pl.DataFrame(
        rows, dict.fromkeys(("point", "line", "line_track"), pl.String), orient="row"
    )


def _stays(visits: pl.DataFrame) -> pl.DataFrame:
    """A row for each stay, at the timetable's own times."""
    comes, goes = pl.col("comes"), pl.col("goes")
    return (
        visits.group_by("stay")
        .agg(
            pl.first("point", "place"),
            pl.col("track").first(ignore_nulls=True),
            pl.max("stops", "serves_passengers"),
            comes=pl.col("came").is_not_null().any(),
            goes=pl.col("goes").is_not_null().any(),
            turns=pl.max("turns"),
            from_s=pl.min("arrival_s"),
            until_s=pl.max("departure_s"),
        )
        .with_columns(
            kind=pl.when(~pl.col("stops"))
            .then(pl.lit("passes"))
            .when("turns")
            .then(pl.lit("turns"))
            .when(comes == goes)
            .then(pl.lit("through"))
            .when(comes)
            .then(pl.lit("ends"))
            .otherwise(pl.lit("starts"))
        )
    )


def _turned(visits: pl.DataFrame, turns: pl.DataFrame) -> pl.DataFrame:
    """The visits, where a unit that waits on its track for its next train has a single stay.

    It does not wait there if the timetable names another track for its departure, or puts another
    train on the track in between.
    """
    visits = visits.with_columns(turns=False)
    stays = (
        _stays(visits)
        .sort(_IN_ORDER)
        .with_columns(
            after=pl.col("stay").shift(-1).over("place", "track"),
            next_from_s=pl.col("from_s").shift(-1).over("place", "track"),
            last_until_s=pl.col("until_s").shift().over("place", "track"),
        )
    )
    ending, starting = (
        stays.filter("serves_passengers", kind=kind).join(visits["stay", "train_id"], on="stay")
        for kind in ("ends", "starts")
    )
    named, named_2 = pl.col("track").is_not_null(), pl.col("track_2").is_not_null()
    is_undisturbed = (
        pl.when(named & named_2)
        .then(pl.col("after") == pl.col("stay_2"))
        .when(named)
        .then((pl.col("next_from_s") >= pl.col("until_s_2")).fill_null(True))
        .when(named_2)
        .then((pl.col("last_until_s_2") <= pl.col("from_s")).fill_null(True))
        .otherwise(True)
    )
    pairs = (
        ending.join(turns, on="train_id")
        .join(
            starting.rename({"train_id": "next_train_id"}),
            on=["point", "next_train_id"],
            suffix="_2",
        )
        .filter(is_undisturbed, pl.col("from_s") <= pl.col("until_s_2"))
        .sort("until_s_2", "from_s", "stay", "stay_2")
        .unique("stay", keep="first", maintain_order=True)
        .unique("stay_2", keep="first", maintain_order=True)
    )
    stay = pl.col("stay").replace(pairs["stay_2"], pairs["stay"])
    return visits.with_columns(stay, turns=stay.is_in(pairs["stay"].implode()))


def _with_assumed_times(stays: pl.DataFrame, rules: PlatformsSettings) -> pl.DataFrame:
    """The frame's twin of `platform_span`. A test holds the two equal."""
    from_s, until_s, kind = pl.col("from_s"), pl.col("until_s"), pl.col("kind")
    siding_s = pl.col("serves_passengers") * round(rules.siding_min * 60)
    return (
        stays.with_columns(
            from_s=pl.when(kind == "starts")
            .then(pl.min_horizontal(from_s, until_s - siding_s))
            .otherwise(from_s),
            until_s=pl.when(kind == "ends")
            .then(pl.max_horizontal(until_s, from_s + siding_s))
            .otherwise(until_s),
        )
        .with_columns(free_s=pl.max_horizontal(until_s + round(rules.margin_min * 60), from_s + 1))
        .sort(_IN_ORDER)
    )
