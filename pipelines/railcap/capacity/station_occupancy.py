"""How much of each window a station's tracks and switches are held."""

from collections.abc import Sequence

import polars as pl

from railcap.clock import DAY_S, in_window
from railcap.separation.stations.layout import station_layouts
from railcap.separation.stations.stays import Stations
from railcap.settings.platforms import PlatformsSettings
from railcap.tables.stations import STATION_TRACK_OCCUPANCY, THROAT_OCCUPANCY

_SHARE = pl.col("occupied_min") * 60 / pl.col("length_s")


def occupy_station_tracks(
    station_stays: pl.DataFrame, station_tracks: pl.DataFrame, windows: pl.DataFrame
) -> pl.DataFrame:
    track = ["point", "station_track"]
    stays = station_stays.select(
        *track, "track_source", "from_s", "free_s", "departure_s", time_s="arrival_s"
    ).drop_nulls("station_track")
    periods = windows.select("window_name", "start_s", "length_s")
    # In alphabetical order, `declared` comes before `inferred`; `assumed` tracks have no other.
    sources = stays.group_by(track).agg(pl.max("track_source")).sort(track).with_row_index("place")
    # Numbers sort and group much faster than names.
    place, key = ["place"], ["window_name", "place"]
    stays = stays.join(sources.drop("track_source"), on=track, maintain_order="left")
    listed = station_tracks.select(*track, is_listed=True)
    timetabled = stays.with_columns(from_s="time_s", free_s="departure_s")
    found = (
        periods.join(sources.join(listed, on=track, how="full", coalesce=True), how="cross")
        .join(_counted(stays, place, periods), on=key, how="left")
        .join(_held(stays, place, periods, "occupied_min"), on=key, how="left")
        .join(_held(timetabled, place, periods, "timetabled_min"), on=key, how="left")
        .with_columns(
            pl.col("trains", "occupied_min", "timetabled_min").fill_null(0),
            pl.col("track_source").fill_null("declared"),
        )
        .filter(pl.col("is_listed") | (pl.col("occupied_min") > 0))
    )
    return STATION_TRACK_OCCUPANCY.conform(
        found.with_columns(occupancy=_SHARE.clip(0, 1)).sort("window_name", *track)
    )


def occupy_throats(
    station_stays: pl.DataFrame,
    stations: Stations,
    windows: pl.DataFrame,
    platforms: PlatformsSettings,
) -> pl.DataFrame:
    """A route holds its switches for `route_min` before an arrival, or after a departure."""
    routed = set(stations.station_routes["point"])
    if not routed:
        return THROAT_OCCUPANCY.empty()
    layouts = station_layouts(
        routed, stations.links, stations.station_tracks, stations.station_routes
    )
    switches = pl.DataFrame(
        [
            (point, *key, switch)
            for point, layout in layouts.items()
            for key, route in layout.routes.items()
            for switch in route.switches
        ],
        dict.fromkeys(("point", "event", "side", "station_track", "switch"), pl.String),
        orient="row",
    )
    route_s, time_s = round(platforms.route_min * 60), pl.col("time_s")
    moves = pl.concat(
        station_stays.select(
            "point", "station_track", event=pl.lit(event), side=side, time_s=f"{event}_s"
        ).with_columns(from_s=time_s - before_s, free_s=time_s - before_s + route_s)
        for event, side, before_s in (("arrival", "came", route_s), ("departure", "goes", 0))
    ).join(switches, on=switches.columns[:-1])
    switch, periods = ["point", "switch"], windows.select("window_name", "start_s", "length_s")
    key = ["window_name", *switch]
    found = (
        periods.join(switches.select("point", "side", "switch").unique(), how="cross")
        .join(_counted(moves, switch, periods), on=key, how="left")
        .join(_held(moves, switch, periods, "occupied_min"), on=key, how="left")
        .with_columns(pl.col("trains", "occupied_min").fill_null(0))
        .sort("window_name", "point", "side", -pl.col("occupied_min"), "switch")
        .unique(["window_name", "point", "side"], keep="first", maintain_order=True)
    )
    return THROAT_OCCUPANCY.conform(found.with_columns(occupancy=_SHARE.clip(0, 1)))


def _counted(rows: pl.DataFrame, place: Sequence[str], periods: pl.DataFrame) -> pl.DataFrame:
    time_s = pl.col("time_s")
    return (
        rows.lazy()
        .select(*place, time_s)
        .filter(time_s.is_between(0, DAY_S - 1))
        .join(periods.lazy(), how="cross")
        .filter(in_window(time_s, pl.col("start_s"), pl.col("length_s")))
        .group_by("window_name", *place)
        .agg(trains=pl.len())
        .collect()
    )


def _held(
    spans: pl.DataFrame, place: Sequence[str], periods: pl.DataFrame, name: str
) -> pl.DataFrame:
    """The minutes of each window that any span covers. Past midnight, the early hours repeat."""
    from_s, free_s = pl.col("from_s"), pl.col("free_s")
    start_s, end_s = pl.col("start_s"), pl.col("start_s") + pl.col("length_s")

    def within(start: pl.Expr, end: pl.Expr) -> pl.Expr:
        return (pl.min_horizontal(free_s, end) - pl.max_horizontal(from_s, start)).clip(0)

    seconds = within(start_s, end_s) + within(start_s - DAY_S, end_s - DAY_S)
    return (
        spans.lazy()
        .select(*place, from_s.clip(0, DAY_S), free_s.clip(0, DAY_S))
        .filter(free_s > from_s)
        # The spans of one place stay together, which keeps a large network in the cache.
        .sort(place[0], "from_s")
        .with_columns(from_s=pl.max_horizontal(from_s, free_s.cum_max().shift().over(place)))
        .join(periods.lazy(), how="cross")
        .group_by("window_name", *place)
        .agg((seconds.sum() / 60).alias(name))
        .collect()
    )
