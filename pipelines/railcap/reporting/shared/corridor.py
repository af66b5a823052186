"""A corridor: a run of points with their distances, along a line or between any two points."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import polars as pl

from railcap.network.routing import both_ways, link_graph
from railcap.reporting.shared import line_names
from railcap.reporting.shared.queries import query
from railcap.selection import Selection

LINES = query("corridor/lines")
POINTS = query("corridor/points")
_LINKS = query("corridor/links")


@dataclass(frozen=True)
class Corridor:
    """Distances (`km`, `from_km`, `to_km`) count from its first point.

    `points` has point, km, kind and calls. `links` has from_point, to_point, from_km, to_km,
    section_id, forward, tracks, tracks_source and length_source. Both are in the corridor's order.
    It follows the railway line `line`, the line of trains `service`, or neither.
    """

    points: pl.DataFrame
    links: pl.DataFrame
    line: str | None = None
    service: str | None = None

    @property
    def path(self) -> list[str]:
        return self.points["point"].to_list()

    @property
    def length_km(self) -> float:
        return float(self.points["km"][-1])

    @property
    def sections(self) -> pl.DataFrame:
        """The part of each section that it covers, from `top_km` to `bottom_km`."""
        return (
            self.links.group_by(visit=pl.col("section_id").rle_id(), maintain_order=True)
            .agg(
                pl.first("section_id", "origin_km"),
                along=pl.first("forward"),
                top_km=pl.first("from_km"),
                bottom_km=pl.last("to_km"),
            )
            .drop("visit")
        )


def corridor_km(section_km: str) -> pl.Expr:
    """A distance from a section's own start as one of the corridor, in rows with `sections`."""
    km = pl.col(section_km)
    return pl.col("origin_km") + pl.when("along").then(km).otherwise(-km)


def of_line(selection: Selection, line: str) -> Corridor:
    links = selection.rows(query("corridor/along_line", line=line))
    return along(selection, [links["from_point"][0], *links["to_point"]], line)


def of_service(selection: Selection, service: str | None) -> Corridor | None:
    """The main route of a line of trains, or of all trains, from its busier end."""
    routes = selection.rows(query("corridor/routes", line=service), 1)
    if routes.is_empty():
        return None
    way = along(selection, routes["route"][0].to_list())
    if way.points["calls"][0] < way.points["calls"][-1]:
        way = along(selection, way.path[::-1])
    return replace(way, service=service)


def title(selection: Selection, way: Corridor) -> str:
    name = line_names.name(selection, way.service) if way.service else way.line
    return line_names.with_ends(name, way.path[0], way.path[-1])


def line_labels(selection: Selection) -> dict[str, str]:
    """Each railway line with its ends, by name."""
    lines = selection.rows(LINES).sort("line").rows()
    return {line: line_names.with_ends(line, start, end) for line, start, end in lines}


def between(selection: Selection, start: str, end: str) -> Corridor | None:
    """Along the route of a train. None if the points are the same, or no links join them."""
    path = link_graph(selection.rows(_LINKS)).route([start, end])
    return along(selection, path) if path and len(path) > 1 else None


def along(selection: Selection, path: Sequence[str], line: str | None = None) -> Corridor:
    """`path` lists neighbouring points."""
    ends = ["from_point", "to_point"]
    links = (
        pl.DataFrame(list(pairwise(path)), schema=ends, orient="row")
        .join(both_ways(selection.rows(_LINKS)), on=ends, maintain_order="left")
        .with_columns(to_km=pl.col("weight_km").cum_sum())
        .with_columns(from_km=pl.col("to_km").shift(fill_value=0))
        .with_columns(
            origin_km=pl.when("forward")
            .then(pl.col("from_km") - pl.col("section_km"))
            .otherwise(pl.col("to_km") + pl.col("section_km"))
        )
    )
    points = pl.DataFrame({"point": list(path), "km": [0.0, *links["to_km"]]})
    facts = selection.rows(query("corridor/point_facts"))
    return Corridor(points.join(facts, on="point", maintain_order="left"), links, line)
