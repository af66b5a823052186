"""The railway that trains are planned on: one scenario's network, vehicles and rules."""

from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from railcap.findings import Log
from railcap.names import Matcher
from railcap.network.graph import Graph
from railcap.network.points import point_matcher
from railcap.network.routing import both_ways, link_graph
from railcap.running.times import RunningTimes
from railcap.separation.blocks import block_sections
from railcap.separation.headways.observed import observe_gaps
from railcap.settings import Settings
from railcap.tables.capacity import HEADWAYS
from railcap.tables.published import PUBLISHED_EVENTS, PUBLISHED_TRAINS
from railcap.tables.signals import DECLARED_SIGNALS, MAPPED_SIGNALS
from railcap.tables.stations import STATION_ROUTES, STATION_TRACKS


@dataclass(frozen=True)
class Railway:
    """Each frame is the scenario's rows of the table of that name, with its works done."""

    points: pl.DataFrame
    links: pl.DataFrame
    sections: pl.DataFrame
    speeds: pl.DataFrame
    vehicles: pl.DataFrame
    traction: pl.DataFrame
    operating_intervals: pl.DataFrame
    settings: Settings
    headways: pl.DataFrame = field(default_factory=HEADWAYS.empty)
    declared_signals: pl.DataFrame = field(default_factory=DECLARED_SIGNALS.empty)
    mapped_signals: pl.DataFrame = field(default_factory=MAPPED_SIGNALS.empty)
    published_trains: pl.DataFrame = field(default_factory=PUBLISHED_TRAINS.empty)
    published_events: pl.DataFrame = field(default_factory=PUBLISHED_EVENTS.empty)
    station_tracks: pl.DataFrame = field(default_factory=STATION_TRACKS.empty)
    station_routes: pl.DataFrame = field(default_factory=STATION_ROUTES.empty)

    @cached_property
    def matcher(self) -> Matcher:
        return point_matcher(self.points, self.settings.aliases)

    @cached_property
    def graph(self) -> Graph:
        return link_graph(self.links)

    @cached_property
    def single_track(self) -> set[tuple[str, str]]:
        """The links with one track, both ways round."""
        single = self.links.join(self.sections.filter(tracks=1), on="section_id", how="semi")
        return set(both_ways(single)["from_point", "to_point"].iter_rows())

    @cached_property
    def crossing_stations(self) -> set[str]:
        has_room = pl.col("platforms").fill_null(2) > 1
        return set(self.points.filter(has_room, kind="station")["point"])

    @cached_property
    def block_sections(self) -> pl.DataFrame:
        # Faults in the signals are reported by the step that makes the table of this name.
        return block_sections(
            self.declared_signals,
            self.mapped_signals,
            self.points,
            self.points,
            self.links,
            self.sections,
            self.settings.aliases,
            self.settings.signalling,
            self.settings.openstreetmap,
            Log(),
        )

    @cached_property
    def observed_gaps(self) -> pl.DataFrame:
        return observe_gaps(
            self.published_trains,
            self.published_events,
            self.points,
            self.links,
            self.sections,
            self.operating_intervals,
            self.settings.capacity,
            self.settings.network,
        )

    @cached_property
    def running(self) -> RunningTimes:
        return self._running(self.links, self.speeds)

    @cached_property
    def running_before_works(self) -> RunningTimes:
        """At the speeds that held before any edit raised them."""
        is_raised, before = pl.col("raised_to_kmh").is_not_null(), pl.col("speed_before_kmh")
        return self._running(
            self.links.with_columns(
                max_speed_kmh=pl.when(is_raised).then(before).otherwise("max_speed_kmh")
            ),
            self.speeds.with_columns(speed_kmh=before.fill_null(pl.col("speed_kmh"))),
        )

    def _running(self, links: pl.DataFrame, speeds: pl.DataFrame) -> RunningTimes:
        settings = self.settings
        return RunningTimes(
            links, speeds, self.vehicles, self.traction, settings.running, settings.aliases
        )
