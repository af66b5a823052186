"""A place's stations: those declared, else named after it, else within the catchment distance."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise

import polars as pl
from scipy.spatial import KDTree

from railcap.clock import DAY_S
from railcap.demand.capped_findings import CappedWarnings
from railcap.demand.relations.places import PlaceIndex
from railcap.demand.relations.reach import rides, service_groups
from railcap.demand.relations.station_names import PlacesByName, distance_km
from railcap.findings import Log
from railcap.mercator import EARTH_KM
from railcap.network.geometry import unit_vectors
from railcap.settings import DemandSettings
from railcap.tables import Row
from railcap.tables.relations import PLACE_STATIONS, SERVICE_REACH

# A place, and one of its stations.
Pair = tuple[Row, Row]


def find_stations(
    named_places: pl.DataFrame,
    points: pl.DataFrame,
    train_events: pl.DataFrame,
    demand: DemandSettings,
    aliases: Mapping[str, str],
    log: Log,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each place's stations, and which groups of stations reach each other by train."""
    places = named_places.filter(pl.col("status") != "ambiguous").sort("place").to_dicts()
    if not places:
        return PLACE_STATIONS.empty(), SERVICE_REACH.empty()
    calls = train_events.filter("serves_passengers").sort("train_id", "seq")
    on_date = pl.col("departure_s").is_between(0, DAY_S, closed="left")
    calls_at = dict(calls.group_by("point").agg(on_date.sum()).iter_rows())
    every_point = points.sort("point").to_dicts()
    served = [point for point in every_point if point["point"] in calls_at]

    warnings = CappedWarnings()
    found = {"declared": list(_declared(places, every_point, aliases, warnings))}
    settled = {place["place"] for place, _ in found["declared"]}
    claimed = {station["point"] for _, station in found["declared"]}
    free = [station for station in served if station["point"] not in claimed]
    found["inferred"] = list(_named(PlacesByName(places, aliases), free, settled, warnings))
    settled |= {place["place"] for place, _ in found["inferred"]}
    others = [place for place in places if place["place"] not in settled]
    found["assumed"] = list(_nearby(others, served, demand.catchment_km))
    warnings.report(log)
    _report_guesses(found, demand.catchment_km, log)

    groups, reach = _reach(calls, found["declared"] + found["inferred"])
    rows = (
        {
            "place": place["place"],
            "point": station["point"],
            "source": source,
            "distance_km": distance_km(place, station),
            "calls": calls_at.get(station["point"], 0),
            "service_group": groups.get(station["point"]),
        }
        for source, pairs in found.items()
        for place, station in pairs
    )
    return PLACE_STATIONS.rows(rows), reach


def _declared(
    places: Sequence[Row],
    points: Sequence[Row],
    aliases: Mapping[str, str],
    warnings: CappedWarnings,
) -> Iterator[Pair]:
    index = PlaceIndex(places, aliases)
    by_label = {place["place"]: place for place in places}
    unmatched: dict[str, list[str]] = defaultdict(list)
    for point in points:
        if point["place"] is None:
            continue
        meant = [by_label[label] for label in index.candidates(point["place"])]
        distances = [distance_km(place, point) for place in meant]
        if len(meant) == 1:
            yield meant[0], point
        elif meant and None not in distances:
            yield meant[distances.index(min(km or 0 for km in distances))], point
        else:
            unmatched[point["place"]].append(point["point"])
    for name, stations in unmatched.items():
        hint = partial(index.hint, name)
        warnings.add(
            "station_place_unknown", len(stations), name=name, stations=stations, hint=hint
        )


def _named(
    by_name: PlacesByName, stations: Sequence[Row], settled: set[str], warnings: CappedWarnings
) -> Iterator[Pair]:
    for station in stations:
        place, doubtful = by_name.of(station)
        if place and place["place"] not in settled:
            yield place, station
        if labels := [place["place"] for place in doubtful if place["place"] not in settled]:
            warnings.add("station_place_doubtful", 1, station=station["point"], places=labels[:5])


def _nearby(places: Sequence[Row], stations: Sequence[Row], radius_km: float) -> Iterator[Pair]:
    places, stations = (
        [row for row in rows if None not in (row["lat"], row["lon"])] for rows in (places, stations)
    )
    if not places or not stations:
        return
    centres, sites = (
        unit_vectors([row["lat"] for row in rows], [row["lon"] for row in rows])
        for rows in (places, stations)
    )
    chord = 2 * math.sin(min(radius_km / EARTH_KM, math.pi) / 2)
    nearby = KDTree(centres).query_ball_tree(KDTree(sites), chord)
    for place, near in zip(places, nearby, strict=True):
        yield from ((place, stations[index]) for index in sorted(near))


def _report_guesses(found: Mapping[str, Sequence[Pair]], radius_km: float, log: Log) -> None:
    if unlocated := sum(distance_km(*pair) is None for pair in found["inferred"]):
        log.info("stations_by_name", amount=unlocated)
    if near := len({place["place"] for place, _ in found["assumed"]}):
        log.info("stations_by_distance", km=radius_km, amount=near)


def _reach(calls: pl.DataFrame, own: Sequence[Pair]) -> tuple[dict[str, int], pl.DataFrame]:
    """Passengers ride from call to call, and may cross a town between its own stations."""
    served = set(calls["point"].unique())
    if not served:
        return {}, SERVICE_REACH.empty()
    hops = rides(calls)
    towns: dict[str, list[str]] = defaultdict(list)
    for place, station in own:
        if station["point"] in served:
            towns[place["place"]].append(station["point"])
    for stations in towns.values():
        hops += pairwise([*stations, stations[0]])
    groups, reach = service_groups(sorted(served), hops)
    return groups, SERVICE_REACH.conform(reach)
