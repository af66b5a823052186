"""The network of a scenario, with its trains on it."""

from collections.abc import Mapping

import polars as pl

from railcap.findings import InputError, Log
from railcap.network.region import Network, cut_out
from railcap.network.routing import lay_trains
from railcap.network.sections import build_sections
from railcap.settings import FilterSettings, NetworkSettings


def build_network(
    timetable_trains: pl.DataFrame,
    timetable_calls: pl.DataFrame,
    stop_points: pl.DataFrame,
    named_points: pl.DataFrame,
    named_links: pl.DataFrame,
    network: NetworkSettings,
    filter: FilterSettings,
    aliases: Mapping[str, str],
    log: Log,
) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """The `sections`, `links`, `points` and `train_events` tables.

    A region is cut out last, so that its sections come out as they would in the whole network.
    """
    events = lay_trains(timetable_trains, timetable_calls, stop_points, named_links, network, log)
    if log.errors:
        raise InputError(log.errors)
    whole = Network(*build_sections(named_points, named_links, events, log), events)
    region = cut_out(whole, filter, aliases, log)
    return region.sections, region.links, region.points, region.events
