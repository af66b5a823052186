"""Builds a scenario's network and trains, with its line plan and edits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from railcap.findings import Log
from railcap.network.build import NetworkInputs, build_network
from railcap.network.links import at_points, name_links, settle_routes
from railcap.network.mapping.bypasses import add_bypasses
from railcap.network.mapping.links import Maps, map_links
from railcap.network.mapping.register_points import complete_points, register_network
from railcap.network.points import has_own_links, name_points
from railcap.network.positions import with_wrong_positions_moved
from railcap.network.region import cut_out
from railcap.planning.scenarios.railway import Railway
from railcap.planning.scenarios.service import plan_service
from railcap.planning.scenarios.works import do_works, raise_profile
from railcap.running.speeds import settle_speeds, with_mapped
from railcap.settings import NetworkSettings, Settings
from railcap.settings.edits import Edit
from railcap.study import SETTINGS_FILE, Scenario
from railcap.tables.edits import SCENARIO_EDITS
from railcap.tables.running import SPEEDS


def name_network(
    timetable_stops: pl.DataFrame,
    timetable_patterns: pl.DataFrame,
    declared_points: pl.DataFrame,
    declared_links: pl.DataFrame,
    maps: Maps,
    scenario: Scenario,
    aliases: Mapping[str, str],
    network: NetworkSettings,
    log: Log,
) -> tuple[pl.DataFrame, ...]:
    """Points and links with the works done, each stop's point, the edits, and what is mapped."""
    listed, sections = maps.register()
    # With neither a timetable nor links of its own, a study's network is the register's.
    has_network = timetable_stops.height or has_own_links(declared_links, network)
    if sections.height and not has_network:
        declared_points, declared_links = register_network(
            declared_points, declared_links, listed, sections
        )
    points, stop_points = name_points(
        timetable_stops, declared_points, declared_links, aliases, network, log
    )
    points = complete_points(points, listed, aliases)
    patterns = at_points(timetable_patterns, stop_points)
    if not has_own_links(declared_links, network):
        points = with_wrong_positions_moved(points, patterns, log)
    links = name_links(
        points, stop_points, declared_links, timetable_patterns, aliases, network, log
    )
    mapped = map_links(links, points, patterns, maps, log)
    if not has_own_links(declared_links, network):
        mapped = add_bypasses(mapped, points, patterns, maps, log)
    links, matches, speeds = mapped
    links = settle_routes(links, points, patterns, network, log)
    edits = SCENARIO_EDITS.rows(
        {
            **edit.model_dump(include={"action", "note", "cost"}),
            "position": position,
            "made_in": owner,
            "description": str(edit),
        }
        for position, (owner, edit) in enumerate(scenario.edits)
    )
    points, links = do_works(points, links, [edit for _, edit in scenario.edits], aliases, log)
    return points, links, stop_points, edits, matches, speeds


def lay_speeds(
    declared_speeds: pl.DataFrame,
    mapped_speeds: pl.DataFrame,
    named_points: pl.DataFrame,
    named_links: pl.DataFrame,
    aliases: Mapping[str, str],
    log: Log,
) -> pl.DataFrame:
    """The speed limits along each link, raised where an edit says so."""
    speeds = settle_speeds(declared_speeds, named_points, named_links, aliases, log)
    speeds = with_mapped(speeds, mapped_speeds, named_points, named_links, log)
    return SPEEDS.conform(raise_profile(speeds, named_links))


@dataclass(frozen=True)
class OperatingRules:
    """One scenario's rows of the tables that time its new trains and keep them apart."""

    speeds: pl.DataFrame
    vehicles: pl.DataFrame
    traction: pl.DataFrame
    operating_intervals: pl.DataFrame
    headways: pl.DataFrame
    declared_signals: pl.DataFrame
    mapped_signals: pl.DataFrame
    published_trains: pl.DataFrame
    published_events: pl.DataFrame
    station_tracks: pl.DataFrame
    station_routes: pl.DataFrame


def build_scenario(
    inputs: NetworkInputs,
    rules: OperatingRules,
    line_plans: pl.DataFrame,
    scenario: Scenario,
    config: Settings,
    log: Log,
) -> tuple[pl.DataFrame, ...]:
    """The network's sections, links and points, and the events and trains that run on it.

    The network is built from the timetable alone, so that a planned train proves no second track.
    A region is cut out last, so that its sections are those of the whole network.
    """
    edits = [edit for _, edit in scenario.edits]
    new_points = {edit.at for edit in edits if edit.at and edit.km}
    whole = build_network(inputs, config.network, log, new_points)
    railway = Railway(whole.points, whole.links, whole.sections, settings=config, **vars(rules))
    _warn_of_overruled_block_posts(edits, railway, log)
    laid = inputs.timetable_trains.join(
        whole.events, on="train_id", how="semi", maintain_order="left"
    )
    trains, events = plan_service(laid, whole.events, line_plans, edits, railway, log)
    region = cut_out(replace(whole, events=events), config.filter, config.aliases, log)
    return region.sections, region.links, region.points, region.events, trains


def _warn_of_overruled_block_posts(edits: Sequence[Edit], railway: Railway, log: Log) -> None:
    is_declared = railway.headways.height or railway.declared_signals.height
    if is_declared and any(edit.action == "add_block_post" for edit in edits):
        log.warning("edit_may_be_overruled", file=SETTINGS_FILE)
