"""A station's tracks and routes: which a train may use, and what it then holds."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from railcap.network.routing import both_ways
from railcap.separation.interval_rules import Event, Movement, Route
from railcap.separation.stations.visits import Visit


class Track(NamedTuple):
    length_m: float | None
    has_platform: bool
    lines: frozenset[str]

    def holds(self, length_m: float | None) -> bool:
        return length_m is None or self.length_m is None or length_m <= self.length_m


class Need(NamedTuple):
    """What a train asks of a station track. `length_m` is None if it passes, or is not known."""

    came: tuple[str, ...]
    goes: tuple[str, ...]
    platform: bool
    line: str | None
    length_m: float | None


@dataclass
class Layout:
    """`double` has the sides where each direction has tracks of its own."""

    double: set[str] = field(default_factory=set)
    tracks: dict[str, Track] = field(default_factory=dict)
    routes: dict[tuple[Event, str, str], Route] = field(default_factory=dict)
    _choices: dict[Need, list[str]] = field(default_factory=dict)

    def tracks_of(self, line: str | None) -> list[str]:
        return [name for name, track in self.tracks.items() if line in track.lines]

    def reaches(self, track: str, need: Need) -> bool:
        return all((event, side, track) in self.routes for event, side in self._ends(need))

    def _ends(self, need: Need) -> list[tuple[Event, str]]:
        """Its arrivals and departures on the sides that have routes."""
        routed = {side for _, side, _ in self.routes}
        ends: list[tuple[Event, str]] = [("arrival", side) for side in need.came]
        ends += [("departure", side) for side in need.goes]
        return [end for end in ends if end[1] in routed]

    def choices(self, need: Need) -> list[str]:
        """The tracks that fit, the usual one first: that over the fewest switches.

        A train runs against the line's direction only if it must. A side that has no routes at all
        reaches every track.
        """
        if need not in self._choices:
            ends = self._ends(need)

            def rank(name: str) -> tuple[int, int, bool]:
                routes = [self.routes[event, side, name] for event, side in ends]
                return (
                    sum(route.is_against for route in routes),
                    sum(len(route.switches) for route in routes),
                    self.tracks[name].has_platform and not need.platform,
                )

            reached = [
                name
                for name, track in self.tracks.items()
                if self.reaches(name, need) and (track.has_platform or not need.platform)
            ]
            own = [name for name in reached if need.line in self.tracks[name].lines]
            fitting = own or [name for name in reached if self.tracks[name].holds(need.length_m)]
            ranked = sorted(fitting, key=rank)
            self._choices[need] = [name for name in ranked if rank(name)[0] == rank(ranked[0])[0]]
        return self._choices[need]

    def open_to(self, visit: Visit) -> list[str]:
        """The track that the timetable names, or else those that fit."""
        if visit.track is not None:
            return [visit.track]
        came, goes = ((side,) if side else () for side in (visit.came, visit.goes))
        length_m = visit.length_m if visit.stops else None
        return self.choices(Need(came, goes, visit.serves_passengers, visit.line, length_m))

    def movements(self, visit: Visit, tracks: Collection[str] | None = None) -> list[Movement]:
        """The visit's arrival and departure, on any of the tracks: by default, its usual one."""
        tracks = self.open_to(visit)[:1] if tracks is None else tracks
        found = []
        for move in visit.movements:
            keys = ((move.event, move.side, track) for track in tracks)
            routes = tuple(self.routes[key] for key in keys if key in self.routes)
            found.append(move._replace(is_double=move.side in self.double, routes=routes))
        return found


def station_layouts(
    stations: Collection[str],
    links: pl.DataFrame,
    station_tracks: pl.DataFrame,
    station_routes: pl.DataFrame,
) -> dict[str, Layout]:
    """The layout of each of the stations, from one scenario's tables."""
    found = {station: Layout() for station in stations}
    is_wanted = pl.col("point").is_in(list(found))
    double = both_ways(links).rename({"from_point": "point"}).filter(pl.col("tracks") % 2 == 0)
    for point, side in double.filter(is_wanted)["point", "to_point"].iter_rows():
        found[point].double.add(side)
    for row in station_tracks.filter(is_wanted).iter_rows(named=True):
        lines = frozenset(line.strip() for line in (row["lines"] or "").split("|")) - {""}
        track = Track(row["length_m"], row["has_platform"], lines)
        found[row["point"]].tracks[row["station_track"]] = track
    for row in station_routes.filter(is_wanted).iter_rows(named=True):
        routes, switches = found[row["point"]].routes, frozenset((row["switches"] or "").split())
        usual: Mapping[Event, bool] = {"arrival": row["arrives"], "departure": row["leaves"]}
        for event, is_usual in usual.items():
            key = event, row["side"], row["station_track"]
            # A train runs against the line's direction only if its track has no other route.
            if key not in routes or (is_usual and routes[key].is_against):
                routes[key] = Route(row["station_track"], row["line_track"], switches, not is_usual)
    return found


def platform_counts(points: pl.DataFrame, station_tracks: pl.DataFrame) -> dict[str, int]:
    """By station, its tracks with a platform: as listed, or else as counted in network/points."""
    listed = station_tracks.group_by("point", maintain_order=True).agg(pl.sum("has_platform"))
    counted = points.drop_nulls("platforms")["point", "platforms"]
    return dict(counted.iter_rows()) | dict(listed.iter_rows())
