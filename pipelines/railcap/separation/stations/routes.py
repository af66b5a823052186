"""The declared station tracks and routes, matched to the network."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import polars as pl

from railcap.findings import Log
from railcap.network.graph import Graph
from railcap.network.points import match_columns
from railcap.network.routing import link_graph
from railcap.readers.tabular.faults import origin
from railcap.tables import Row
from railcap.tables.stations import STATION_ROUTES, STATION_TRACKS
from railcap.tables.track_numbers import DECLARED_TRACK_NUMBERS

_NO_PLATFORM = ("no", "n", "none", "false", "0", "-", "–", "ne")


def settle_station_tracks(
    declared_station_tracks: pl.DataFrame,
    named_points: pl.DataFrame,
    aliases: Mapping[str, str],
    log: Log,
) -> pl.DataFrame:
    """Where no track of a station says anything of a platform, each is taken to have one."""
    if declared_station_tracks.is_empty():
        return STATION_TRACKS.empty()
    tracks = match_columns(
        declared_station_tracks, ["point"], STATION_TRACKS, named_points, aliases, log
    )
    platform = pl.col("platform")
    is_named = ~platform.str.to_lowercase().is_in(_NO_PLATFORM)
    has_platform = is_named.fill_null(platform.is_null().all().over("point"))
    return STATION_TRACKS.conform(tracks.with_columns(has_platform=has_platform))


def settle_routes(
    declared_routes: pl.DataFrame,
    station_tracks: pl.DataFrame,
    declared_track_numbers: pl.DataFrame,
    named_points: pl.DataFrame,
    named_links: pl.DataFrame,
    aliases: Mapping[str, str],
    log: Log,
) -> pl.DataFrame:
    """Each route with its side of the station, and the way that trains normally run over it."""
    if declared_routes.is_empty():
        return STATION_ROUTES.empty()
    matched = match_columns(
        declared_routes, ["point", "towards"], STATION_ROUTES, named_points, aliases, log
    )
    graph = link_graph(named_links)
    stations: dict[str, dict[object, Row]] = {}
    for row in matched.to_dicts():
        point, track, towards = row["point"], row["station_track"], row["towards"]
        known = station_tracks.filter(point=point)["station_track"].to_list()
        values = {"point": point, "track": track, "towards": towards, **origin(row)}
        if track not in known:
            variant = "route" if known else "no_tracks"
            log.invalid(f"unknown_station_track.{variant}", known=known, **values)
        elif towards == point or not (path := graph.route([point, towards])):
            log.invalid("bad_value.route_side", **values)
        else:
            row["side"] = path[1]
            key = track, row["side"], row["line_track"]
            if stations.setdefault(point, {}).setdefault(key, row) is not row:
                log.invalid("duplicate_key.route_side", **values)
    # The step that labels the tracks reports the faults of this file.
    ends = ["from_point", "to_point"]
    numbers = match_columns(
        declared_track_numbers, ends, DECLARED_TRACK_NUMBERS, named_points, aliases, Log()
    )
    numbered = _numbers_by_link(numbers, graph)
    for routes in stations.values():
        _direct(list(routes.values()), numbered, log)
    return STATION_ROUTES.rows(row for routes in stations.values() for row in routes.values())


def _numbers_by_link(numbers: pl.DataFrame, graph: Graph) -> dict[tuple[str, str], set[str]]:
    found: dict[tuple[str, str], set[str]] = {}
    for start, end, number in numbers["from_point", "to_point", "track_number"].iter_rows():
        for link in pairwise(graph.route([start, end]) or ()):
            found.setdefault(link, set()).add(number)
    return found


def _direct(routes: Sequence[Row], numbered: Mapping[tuple[str, str], set[str]], log: Log) -> None:
    """Say of one station's routes whether trains arrive or leave over them.

    Without track numbers, the first line track of each side runs away from the first side named.
    """
    point, first_side = routes[0]["point"], routes[0]["side"]
    for side in dict.fromkeys(row["side"] for row in routes):
        own = [row for row in routes if row["side"] == side]
        names = sorted({row["line_track"] for row in own} - {None}, key=lambda n: (len(n), n))
        inward, outward = numbered.get((side, point), set()), numbered.get((point, side), set())
        source = "declared"
        if len(names) > 1 and not (inward | outward).intersection(names):
            source, inward, outward = "assumed", set(names[::2]), set(names[1::2])
            if side != first_side:
                inward, outward = outward, inward
            values = {"point": point, "side": side, "tracks": sorted(inward)}
            log.info("line_track_assumed", **values, **origin(own[0]))
        for row in own:
            name = row["line_track"]
            row["arrives"] = name in inward or name not in outward
            row["leaves"] = name in outward or name not in inward
            row["direction_source"] = source
