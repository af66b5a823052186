"""Cuts a region or a corridor out of a network, by whole sections."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from railcap.findings import Log
from railcap.network.lines import route_through, sections_along
from railcap.network.points import point_matcher
from railcap.network.routing import both_ways, link_graph
from railcap.settings import FilterSettings
from railcap.study import SETTINGS_FILE


@dataclass(frozen=True)
class Network:
    sections: pl.DataFrame
    links: pl.DataFrame
    points: pl.DataFrame
    events: pl.DataFrame


def cut_out(
    whole: Network, wanted: FilterSettings, aliases: Mapping[str, str], log: Log
) -> Network:
    """The sections that the area or a corridor touches, and the parts of trains that use them."""
    if not wanted.area and not wanted.corridors:
        return whole
    chosen = pl.col("section_id").is_in(sorted(_chosen_sections(whole, wanted, aliases, log)))
    links = whole.links.filter(chosen)
    if links.is_empty() and not log.errors:
        message = "filter.area holds no section. Check it, and that the points have coordinates."
        log.error("empty_region", message, file=SETTINGS_FILE)
    events = events_inside(whole.events, links)
    if outside := whole.events["train_id"].n_unique() - events["listed_id"].n_unique():
        log.info(
            "trains_outside_region",
            f"Trains that never enter the region: {outside:,}.",
            amount=outside,
        )
    ends = pl.concat([links["from_point"], links["to_point"]]).implode()
    return Network(
        whole.sections.filter(chosen),
        links,
        whole.points.filter(pl.col("point").is_in(ends)),
        events,
    )


def _chosen_sections(
    whole: Network, wanted: FilterSettings, aliases: Mapping[str, str], log: Log
) -> set[str]:
    chosen: set[str] = set()
    matcher, graph = point_matcher(whole.points, aliases), link_graph(whole.links)
    for names in wanted.corridors:
        path = route_through(names, matcher, graph, log)
        chosen.update(section for section, _ in sections_along(path, whole.links))
    if wanted.area:
        south, west, north, east = wanted.area
        inside = whole.points.filter(
            pl.col("lat").is_between(south, north), pl.col("lon").is_between(west, east)
        )
        chosen.update(
            both_ways(whole.links).join(inside, left_on="from_point", right_on="point")[
                "section_id"
            ]
        )
    return chosen


def events_inside(events: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """A train that leaves the region and comes back becomes two, so that no run has a gap."""
    kept = both_ways(links).select(point="from_point", onward="to_point", leaves=pl.lit(True))
    leaves = pl.col("leaves").fill_null(False)
    arrives = leaves.shift(fill_value=False)
    part = pl.col("part")
    return (
        events.with_columns(onward=pl.col("point").shift(-1).over("train_id"))
        .join(kept, on=["point", "onward"], how="left", maintain_order="left")
        .with_columns(begins=leaves & ~arrives)
        .filter(leaves | arrives)
        .with_columns(part=pl.col("begins").cum_sum().over("train_id"))
        .with_columns(
            train_id=pl.when(part > 1)
            .then(pl.format("{} (part {})", "train_id", part))
            .otherwise("train_id")
        )
        .with_columns(seq=pl.int_range(pl.len()).over("train_id"))
    )
