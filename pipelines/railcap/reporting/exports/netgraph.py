"""The netgraph as a file for Netzgrafik-Editor."""

import json
from itertools import count, product
from typing import Any

import polars as pl

from railcap.categories import KIND_OF
from railcap.findings import InputError
from railcap.reporting.exports.request import Request
from railcap.reporting.shared import line_names
from railcap.reporting.shared.queries import query
from railcap.reporting.views.netgraph import graph
from railcap.reporting.views.netgraph.graph import Leg, Line
from railcap.settings import Settings

Json = dict[str, Any]
Spot = tuple[int, int]

_CELL, _CELLS_AN_EDGE, _PORT_GAP, _NODE = 320, 2, 32, 96
_TOP, _BOTTOM, _LEFT, _RIGHT = range(4)
_PATTERNS = (15, 20, 30, 60, 120)
_DWELLS = ("A", "B", "C", "D", "IPV", "Uncategorized")
# The editor's colours, by kind of train. It has one of its own for EC.
_COLOURS = {"Os": "S", "Sp": "RE", "R": "IR", "Ex": "IC", "EC": "EC"}
# The editor needs these, and a netgraph does not give them.
_ASSUMED_MIN = {"connection": 3, "dwell": 1}
_ASSUMED_PLATFORMS = 2


def document(request: Request) -> bytes:
    lines = graph.load(request.selection)
    if not lines:
        raise InputError.of(
            "no_services.export", name=request.selection.scenario, file=str(request.result.path)
        )
    periodic = request.rows("services", "service_id")["trains"].sum()
    others = request.trains().filter(service_day=0).height - int(periodic)
    request.note_count("export.netgraph.irregular", max(others, 0))
    request.note("export.netgraph.minutes")

    spots = _spots(request, lines)
    platforms = dict(request.rows("points", "point")["point", "platforms"].iter_rows())
    nodes = {
        name: _node(number, name, spot, platforms[name] or _ASSUMED_PLATFORMS)
        for number, (name, spot) in enumerate(spots.items())
    }
    offsets = [_offset(line, spots) for line in lines]
    request.note_count("export.netgraph.asymmetric", sum(not _is_symmetric(own) for own in lines))
    categories = sorted({line.category for line in lines})
    frequencies = sorted({(line.period_min, at) for line, at in zip(lines, offsets, strict=True)})
    turnarounds = request.selection.rows(query("netgraph/turnarounds"))
    turnarounds = line_names.named(request.selection, turnarounds, "line")
    sections = _sections(lines, nodes, turnarounds)
    trainruns: list[Json] = [
        {
            "id": number,
            # The editor writes the category before the name.
            "name": line.name.removeprefix(line.category).strip(),
            "categoryId": categories.index(line.category),
            "frequencyId": frequencies.index((line.period_min, offsets[number])),
            "trainrunTimeCategoryId": 0,
            "labelIds": [],
            "direction": "round_trip" if line.back else "one_way",
        }
        for number, line in enumerate(lines)
    ]
    content = {
        "nodes": list(nodes.values()),
        "trainrunSections": sections,
        "trainruns": trainruns,
        "resources": [{"id": n["id"], "capacity": n["perronkanten"]} for n in nodes.values()],
        "metadata": _metadata(categories, frequencies, turnarounds, request.result.settings),
        "freeFloatingTexts": [],
        "labels": [],
        "labelGroups": [],
        "filterData": {"filterSettings": []},
    }
    return json.dumps(content, ensure_ascii=False, indent=1).encode("utf-8")


def _offset(line: Line, spots: dict[str, Spot]) -> int:
    """The hour of its period in which a line leaves its left or upper end, in minutes.

    The editor counts from that end, whichever way the sections run.
    """
    (x, y), (end_x, end_y) = spots[line.legs[0].start], spots[line.legs[-1].end]
    is_upright = abs(end_x - x) < abs(end_y - y)
    starts_there = y <= end_y if is_upright else x <= end_x
    departure = line.legs[0].departure if starts_there else _back(line)[-1].departure
    return int(departure % line.period_min) // 60 * 60


def _back(line: Line) -> tuple[Leg, ...]:
    """A line that runs one way gets a mirrored return."""
    mirrored = (Leg(o.end, o.start, -o.arrival, -o.departure, 0, True, True) for o in line.legs)
    return line.back or tuple(mirrored)


def _is_symmetric(line: Line) -> bool:
    """Whether each way leaves in the hour that mirrors the other's arrival."""
    out, back, period = line.legs, _back(line), line.period_min
    turns = (out[-1].arrival, back[-1].departure), (back[0].arrival, out[0].departure)
    return period <= 60 or all(
        -comes % period // 60 == goes % period // 60 for comes, goes in turns
    )


def _spots(request: Request, lines: list[Line]) -> dict[str, Spot]:
    """Each node in the nearest free cell of a grid, the busiest first."""
    lengths = dict.fromkeys(graph.bundles(lines), float(_CELLS_AN_EDGE))
    wanted = graph.positions(request.selection, lengths)
    taken: dict[Spot, str] = {}
    for node in graph.nodes(lines):
        x, y = round(wanted[node][0]), round(-wanted[node][1])
        rings = (product(range(-reach, reach + 1), repeat=2) for reach in count())
        cells = ((x + dx, y + dy) for ring in rings for dx, dy in ring)
        taken[next(cell for cell in cells if cell not in taken)] = node
    return {node: (x * _CELL, y * _CELL) for (x, y), node in taken.items()}


def _node(number: int, name: str, spot: Spot, platforms: int) -> Json:
    dwell = {"no_halt": False, "haltezeit": _ASSUMED_MIN["dwell"]}
    return {
        "id": number,
        "betriebspunktName": name,
        "fullName": name,
        "positionX": spot[0],
        "positionY": spot[1],
        "ports": [],
        "transitions": [],
        "connections": [],
        "resourceId": number,
        "perronkanten": platforms,
        "connectionTime": _ASSUMED_MIN["connection"],
        "trainrunCategoryHaltezeiten": {f"Haltezeit{kind}": dwell for kind in _DWELLS},
        "symmetryAxis": 0,
        "warnings": None,
        "labelIds": [],
    }


def _port(node: Json, other: Json, port: int, section: int) -> Spot:
    """Adds a port on the side that faces the other node, and gives where it lies."""
    x, y = node["positionX"], node["positionY"]
    dx, dy = other["positionX"] - x, other["positionY"] - y
    side = (_RIGHT if dx > 0 else _LEFT) if abs(dx) >= abs(dy) else (_BOTTOM if dy > 0 else _TOP)
    index = sum(own["positionAlignment"] == side for own in node["ports"])
    node["ports"].append(
        {
            "id": port,
            "trainrunSectionId": section,
            "positionIndex": index,
            "positionAlignment": side,
        }
    )
    along = _PORT_GAP * index + _PORT_GAP // 2
    if side in (_TOP, _BOTTOM):
        return x + along, y + _NODE * (side == _BOTTOM)
    return x + _NODE * (side == _RIGHT), y + along


def _sections(lines: list[Line], nodes: dict[str, Json], turnarounds: pl.DataFrame) -> list[Json]:
    """Adds the nodes' ports and transitions as well."""
    sections: list[Json] = []
    for trainrun, line in enumerate(lines):
        timed = zip(line.legs, _times(line, _turnaround(line, turnarounds)), strict=True)
        for place, (leg, times) in enumerate(timed):
            number, source, target = len(sections), nodes[leg.start], nodes[leg.end]
            leaves, arrives = 2 * number, 2 * number + 1
            ends = _port(source, target, leaves, number), _port(target, source, arrives, number)
            if place:
                stops = leg.stops_at_start or bool(line.back and line.back[place].stops_at_end)
                ports = {"port1Id": leaves - 1, "port2Id": leaves}
                source["transitions"].append({"id": number, **ports, "isNonStopTransit": not stops})
            sections.append(
                {
                    "id": number,
                    "sourceNodeId": source["id"],
                    "sourcePortId": leaves,
                    "targetNodeId": target["id"],
                    "targetPortId": arrives,
                    **times,
                    "numberOfStops": leg.stops_between,
                    "trainrunId": trainrun,
                    "resourceId": 0,
                    "specificTrainrunSectionFrequencyId": None,
                    "path": _path(*ends),
                    "warnings": [],
                }
            )
    return sections


def _turnaround(line: Line, turnarounds: pl.DataFrame) -> int:
    """Whole minutes at the far end, as most of the line's units turn there in `rotations`.

    Where none of them does, the return that is shown is simply the next.
    """
    period = round(line.period_min) if line.back else 60
    wait = (_back(line)[-1].departure - line.legs[-1].arrival) % period
    own = turnarounds.filter(line=line.name, category=line.category, point=line.legs[-1].end)
    for minutes in own["turnaround_min"] if line.back else ():
        periods = round((minutes - wait) / period)
        if abs(wait + periods * period - minutes) < 1:
            return int(wait + periods * period)
    return wait


def _times(line: Line, turnaround: int) -> list[Json]:
    back = _back(line)
    later = line.legs[-1].arrival + turnaround - back[-1].departure

    def minute(time: int) -> Json:
        return {"lock": False, "time": time % 60, "consecutiveTime": time}

    def travel(leg: Leg) -> Json:
        minutes = leg.arrival - leg.departure
        return {"lock": True, "time": minutes, "consecutiveTime": minutes}

    return [
        {
            "sourceSymmetry": (out.departure + home.arrival + later) % 60 == 0,
            "targetSymmetry": (out.arrival + home.departure + later) % 60 == 0,
            "sourceDeparture": minute(out.departure),
            "sourceArrival": minute(home.arrival + later),
            "targetDeparture": minute(home.departure + later),
            "targetArrival": minute(out.arrival),
            "travelTime": travel(out),
            "backwardTravelTime": travel(home),
        }
        for out, home in zip(line.legs, back, strict=True)
    ]


def _path(start: Spot, end: Spot) -> Json:
    def at(share: float, aside: int = 0) -> Json:
        x, y = (round(a + (b - a) * share) for a, b in zip(start, end, strict=True))
        return {"x": x, "y": y + aside}

    texts = [(0.05, 12), (0.12, -12), (0.95, -12), (0.88, 12), *[(0.5, -12)] * 2, *[(0.5, 12)] * 2]
    return {
        "path": [at(share) for share in (0, 0.15, 0.85, 1)],
        "textPositions": {str(n): at(*place) for n, place in enumerate(texts)},
    }


def _metadata(
    categories: list[str],
    frequencies: list[tuple[float, int]],
    turnarounds: pl.DataFrame,
    settings: Settings,
) -> Json:
    headways = ("sectionHeadway", "nodeHeadwayStop", "nodeHeadwayNonStop")
    shortest = dict(turnarounds.group_by("category").agg(pl.min("turnaround_min")).iter_rows())
    always = {"name": "daily", "shortName": "7/24", "linePatternRef": "7/24"}
    return {
        "netzgrafikColors": [],
        "trainrunCategories": [
            {
                "id": number,
                "name": name,
                "order": number,
                "colorRef": _colour(name),
                "shortName": name,
                "fachCategory": "HaltezeitD",
                **dict.fromkeys(headways, _plain(settings.capacity.headway_min)),
                "minimalTurnaroundTime": _plain(
                    shortest.get(name, settings.platforms.min_turnaround_min)
                ),
            }
            for number, name in enumerate(categories)
        ],
        "trainrunFrequencies": [
            {
                "id": number,
                "name": f"every {period:g} min" + (f", from minute {offset}" if offset else ""),
                "order": number,
                "offset": offset,
                "frequency": _plain(period),
                "shortName": f"{period:g}" + "+" * (offset // 60),
                "linePatternRef": str(min(_PATTERNS, key=lambda known: abs(known - period))),
            }
            for number, (period, offset) in enumerate(frequencies)
        ],
        "trainrunTimeCategories": [
            {"id": 0, "order": 0, **always, "weekday": list(range(1, 8)), "dayTimeInterval": []}
        ],
        "analyticsSettings": {"originDestinationSettings": {"connectionPenalty": 5}},
        "orderingAlgorithm": 0,
        "trafficSide": "rightHand",
    }


def _colour(category: str) -> str:
    kind = KIND_OF[category].name if category in KIND_OF else ""
    return _COLOURS.get(category) or _COLOURS.get(kind, "RE")


def _plain(number: float) -> float:
    return int(number) if number == int(number) else number
