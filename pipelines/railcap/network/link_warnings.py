"""Warns of links that the timetable makes unlikely, and of routes that it cannot settle."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

import polars as pl

from railcap.findings import Log
from railcap.network.graph import Graph
from railcap.network.inference import Hop, HopTimes
from railcap.readers.tabular.faults import origin
from railcap.settings import NetworkSettings
from railcap.tables import Row

TOP_KMH = 400
# Whole minutes can hide a minute of a hop's time, and a publisher's rounding another.
SLACK_S = 120


def is_too_far(km: float, run_s: float) -> bool:
    return km > TOP_KMH * (run_s + SLACK_S) / 3600


def warn_of_lengths(
    links: Mapping[frozenset[str], Row], hops: Mapping[frozenset[str], Hop], log: Log
) -> None:
    """Lengths in metres, or a point's wrong position, would pass for a very fast railway."""
    doubtful = [
        (link, hop.run_s)
        for pair, link in links.items()
        if (hop := hops.get(pair))
        and hop.run_s is not None
        and is_too_far(link["length_km"] or 0, hop.run_s)
    ]
    if doubtful:
        link, run_s = max(doubtful, key=lambda found: found[0]["length_km"])
        log.warning(
            "link_too_long",
            start=link["from_point"],
            end=link["to_point"],
            km=link["length_km"],
            minutes=run_s / 60,
            file=link.get("file"),
            row_number=link.get("row_number"),
            amount=len(doubtful),
        )


def warn_of_bypasses(corrections: list[Row], patterns: pl.DataFrame, log: Log) -> None:
    """A correction that names the ends of a longer stretch adds a link, and changes none."""
    if not corrections:
        return
    calls = patterns.select("pattern_id", "seq", "point")
    ends = pl.DataFrame(
        [(index, link["from_point"], link["to_point"]) for index, link in enumerate(corrections)],
        schema=["link", "point", "other"],
        orient="row",
    )
    apart = (
        ends.join(calls, on="point")
        .join(calls, left_on=["pattern_id", "other"], right_on=["pattern_id", "point"])
        .group_by("link", "pattern_id")
        .agg(hops=(pl.col("seq") - pl.col("seq_right")).abs().min())
        .filter(pl.col("hops") > 1)
    )
    for link in (corrections[index] for index in apart["link"].unique().sort()):
        log.warning("link_bypasses", start=link["from_point"], end=link["to_point"], **origin(link))


def warn_of_routes(
    hops: list[Hop],
    graph: Graph,
    assumed: Iterable[tuple[str, str]],
    network: NetworkSettings,
    log: Log,
) -> None:
    """Trains on an `assumed` fast line, nearly quick enough for one, or turning as no others do."""
    times, guesses = HopTimes(hops, network), set(map(frozenset, assumed))
    doubtful_lead = (1 + network.fast_line_ratio) / 2
    for hop in hops:
        ends = [hop.one, hop.other]
        about = {"start": hop.one, "end": hop.other, "amount": hop.trips}
        if frozenset(ends) in guesses:
            if beside := graph.way_round(hop.one, hop.other):
                log.warning("route_assumed.fast_line", via=beside[len(beside) // 2], **about)
        elif not graph.joins(*ends) and (way := graph.route(ends)):
            is_inferred = not graph.inferred.isdisjoint(map(frozenset, pairwise(way)))
            if at := graph.unmade_turns(way):
                log.warning("route_assumed.turn", at=at, **about)
            elif is_inferred and times.lead(hop, way) > doubtful_lead:
                log.warning("route_assumed.quick", via=way[len(way) // 2], **about)
