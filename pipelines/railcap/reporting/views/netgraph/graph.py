"""The netgraph: periodic services as lines between nodes, with their minutes at each end."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from railcap.arrays import Floats
from railcap.reporting.maps import layout
from railcap.reporting.shared import line_names
from railcap.reporting.shared.queries import query
from railcap.selection import Query, Selection

Edge = tuple[str, str]

# A service runs from its first passenger stop to its last, or whole if it has only one.
_SERVICES = query("netgraph/services")
_MEETINGS = Query("select distinct point from takt_nodes where scenario = $scenario order by 1")
_PLACES = Query("select point, lat, lon from points where scenario = $scenario order by 1")


@dataclass(frozen=True)
class Leg:
    """From one node to the next, in whole minutes from the start of the service's period."""

    start: str
    end: str
    departure: int
    arrival: int
    stops_between: int
    stops_at_start: bool
    stops_at_end: bool


@dataclass(frozen=True)
class Line:
    """A service. `back` is its return, leg for leg, and is empty for one that runs one way."""

    name: str
    category: str
    period_min: float
    legs: tuple[Leg, ...]
    back: tuple[Leg, ...] = ()

    def pairs(self) -> list[tuple[Leg, Leg | None]]:
        return [(leg, self.back[n] if self.back else None) for n, leg in enumerate(self.legs)]


def edge(leg: Leg) -> Edge:
    return min(leg.start, leg.end), max(leg.start, leg.end)


def bundles(lines: Iterable[Line]) -> Counter[Edge]:
    """How many lines run side by side between two nodes."""
    return Counter(edge(leg) for line in lines for leg in line.legs)


def nodes(lines: Iterable[Line]) -> list[str]:
    """First those where the most lines stop."""
    stops: Counter[str] = Counter()
    for line in lines:
        for leg in line.legs:
            stops[leg.start] += leg.stops_at_start
            stops[leg.end] += leg.stops_at_end
    return sorted(stops, key=lambda node: (-stops[node], node))


def load(selection: Selection) -> list[Line]:
    """Nodes are where services end or part, and where they meet to connect."""
    rows = line_names.named(selection, selection.rows(_SERVICES), "line")
    services = {row["service_id"]: row for row in rows.to_dicts()}
    neighbours = defaultdict(set)
    chosen = set(selection.values(_MEETINGS))
    for service in services.values():
        stops = [n for n, call in enumerate(service["calls"]) if call["stops"]]
        if len(stops) > 1:
            service["calls"] = service["calls"][stops[0] : stops[-1] + 1]
        route = [call["point"] for call in service["calls"]]
        chosen |= {route[0], route[-1]}
        chosen |= {b for a, b, c in zip(route, route[1:], route[2:], strict=False) if a == c}
        for one, other in pairwise(route):
            neighbours[one].add(other)
            neighbours[other].add(one)
    chosen |= {point for point, around in neighbours.items() if len(around) > 2}
    legs = {name: _legs(service, chosen) for name, service in services.items()}
    lines = []
    for name, service in services.items():
        if not (out := legs.pop(name, None)):
            continue
        other = service["return_service_id"]
        back = legs.get(other, ())[::-1]
        mirrors = [(leg.end, leg.start) for leg in back] == [(leg.start, leg.end) for leg in out]
        if mirrors and services[other]["period_min"] == service["period_min"]:
            del legs[other]
        else:
            back = ()
        category = service["category"] or ""
        lines.append(Line(service["line"] or category, category, service["period_min"], out, back))
    return lines


def _legs(service: dict[str, Any], chosen: Collection[str]) -> tuple[Leg, ...]:
    calls = service["calls"]
    first = calls[0]["departure_s"]
    zero = first - first % round(service["period_min"] * 60)
    return tuple(
        Leg(
            calls[start]["point"],
            calls[end]["point"],
            (calls[start]["departure_s"] - zero) // 60,
            (calls[end]["arrival_s"] - zero) // 60,
            sum(call["stops"] for call in calls[start + 1 : end]),
            calls[start]["stops"],
            calls[end]["stops"],
        )
        for start, end in pairwise(n for n, call in enumerate(calls) if call["point"] in chosen)
    )


def around(lines: list[Line], centre: str, most: int) -> list[Line]:
    """The legs among the `most` nodes that are the fewest legs away from a node."""
    neighbours = defaultdict(list)
    for (one, other), _ in bundles(lines).most_common():
        neighbours[one].append(other)
        neighbours[other].append(one)
    near = [centre]
    for node in near:
        near += [other for other in neighbours[node] if other not in near][: most - len(near)]

    def inside(legs: tuple[Leg, ...]) -> tuple[Leg, ...]:
        return tuple(leg for leg in legs if leg.start in near and leg.end in near)

    cut = (replace(line, legs=inside(line.legs), back=inside(line.back)) for line in lines)
    return [line for line in cut if line.legs]


def places(selection: Selection) -> pl.DataFrame:
    return selection.rows(_PLACES)


def positions(selection: Selection, lengths: dict[Edge, float]) -> dict[str, Floats]:
    """A schematic with edges of about these lengths, turned to lie as the nodes really do."""
    names = sorted({end for ends in lengths for end in ends})
    links = pl.DataFrame(
        [(*ends, float(length)) for ends, length in lengths.items()],
        schema=["from_point", "to_point", "weight_km"],
        orient="row",
    )
    points = pl.DataFrame({"point": names})
    xy = layout.positions(points.with_columns(x=None, y=None), links)["x", "y"].to_numpy()
    xy = xy - xy.mean(axis=0)
    real = points.join(places(selection), on="point", maintain_order="left")
    real = real.select(**layout.projected(real.select(pl.median("lat")).item() or 0))
    known = ~np.isnan(real.to_numpy()).any(axis=1)
    if known.sum() > 1:
        true = real.to_numpy()[known]
        left, _, right = np.linalg.svd(xy[known].T @ (true - true.mean(axis=0)))
        xy = xy @ left @ right
    return dict(zip(names, xy, strict=True))


def table(lines: list[Line]) -> pl.DataFrame:
    """A row per leg and direction."""
    rows = [
        (line.name, line.period_min, leg.start, leg.departure % 60, leg.end, leg.arrival % 60)
        for line in lines
        for leg in (*line.legs, *line.back[::-1])
    ]
    columns = [
        "graph_line",
        "every_min",
        "from_point",
        "leaves_minute",
        "to_point",
        "arrives_minute",
    ]
    return pl.DataFrame(rows, schema=columns, orient="row")
