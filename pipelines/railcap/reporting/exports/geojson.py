"""The network as GeoJSON (RFC 7946): sections as lines with their occupancy, and points."""

import json
from collections import defaultdict
from itertools import pairwise
from typing import Any

from railcap.findings import InputError
from railcap.reporting.exports.request import Request
from railcap.reporting.maps.shapes import Shapes, link_shapes
from railcap.reporting.shared.queries import query

_SECTION = (
    "section_id",
    "from_point",
    "to_point",
    "length_km",
    "tracks",
    "tracks_source",
    "max_speed_kmh",
)
_POINT = ("point", "code", "kind", "kind_source")
_PER_WINDOW = (
    "occupancy",
    "occupancy_low",
    "occupancy_high",
    "rating",
    "reserve",
    "headway_source",
    "trains",
)

# A used track has no occupancy when maintenance leaves it no time at all.
_FULLEST_TRACKS = query("geojson/fullest_tracks")


def collection(request: Request) -> bytes:
    """What has no position stays, as a feature without geometry."""
    points = request.rows("points", "point").to_dicts()
    where = {p["point"]: [p["lon"], p["lat"]] for p in points if None not in (p["lon"], p["lat"])}
    if not where:
        raise InputError.of(
            "no_coordinates.export", name=request.selection.scenario, file=str(request.result.path)
        )

    routes: dict[str, list[str]] = {}
    for link in request.rows("links", "section_id, position").iter_rows(named=True):
        routes.setdefault(link["section_id"], [link["from_point"]]).append(link["to_point"])
    figures: dict[str, dict[str, object]] = defaultdict(dict)
    for row in request.selection.rows(_FULLEST_TRACKS).iter_rows(named=True):
        figures[row["section_id"]] |= {f"{n}_{row['window_name']}": row[n] for n in _PER_WINDOW}

    shapes = link_shapes(request.selection)
    features, undrawn, straightened = [], 0, 0
    for section in request.rows("sections", "section_id").iter_rows(named=True):
        route = routes[section["section_id"]]
        has_ends = route[0] in where and route[-1] in where
        undrawn += not has_ends
        straightened += has_ends and not all(point in where for point in route)
        facts = {name: section[name] for name in _SECTION} | figures[section["section_id"]]
        line = _line(route, where, shapes) if has_ends else None
        features.append(_feature(request, "section", facts, line))
    for point in points:
        facts = {name: point[name] for name in _POINT}
        features.append(_feature(request, "point", facts, where.get(point["point"])))

    request.note_count("export.geojson.unlocated", len(points) - len(where))
    request.note_count("export.geojson.undrawn", undrawn)
    request.note_count("export.geojson.straightened", straightened)
    document = {"type": "FeatureCollection", "features": features}
    return json.dumps(document, ensure_ascii=False, allow_nan=False).encode("utf-8")


def _line(route: list[str], where: dict[str, list[float]], shapes: Shapes) -> list[list[float]]:
    """Along the mapped line where there is one, and elsewhere straight from point to point."""
    line: list[list[float]] = []
    for ends in pairwise(route):
        if ends in shapes:
            part = shapes[ends].tolist()
        else:
            part = [where[point] for point in ends if point in where]
        line += part[1:] if line[-1:] == part[:1] else part
    return line if len(line) > 1 else line * 2


def _feature(
    request: Request, kind: str, facts: dict[str, Any], coordinates: list[Any] | None
) -> dict[str, Any]:
    shape = "Point" if kind == "point" else "LineString"
    return {
        "type": "Feature",
        "geometry": coordinates and {"type": shape, "coordinates": coordinates},
        "properties": {"feature": kind, "scenario": request.selection.scenario, **facts},
    }
