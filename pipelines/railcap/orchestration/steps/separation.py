"""How far apart trains must be: headways, operating intervals and blocking times."""

from railcap.orchestration.step import python
from railcap.readers.infrastructure.intervals import read_intervals
from railcap.readers.infrastructure.network_files import read_headways
from railcap.readers.infrastructure.signals import read_signals
from railcap.readers.infrastructure.stations import read_routes, read_station_tracks
from railcap.separation.blocking_times import blocking_times
from railcap.separation.blocks import block_sections
from railcap.separation.headways.declared import match_headways
from railcap.separation.headways.observed import observe_gaps
from railcap.separation.intervals import settle_intervals
from railcap.separation.runs import section_runs
from railcap.separation.stations.routes import settle_routes, settle_station_tracks
from railcap.separation.stations.stays import place_trains
from railcap.separation.tracks import section_tracks
from railcap.tables import capacity, declared, intervals, signals, stations

STEPS = [
    python("input", read_headways, declared.DECLARED_HEADWAYS),
    python("input", match_headways, capacity.HEADWAYS),
    python("input", read_intervals, intervals.DECLARED_INTERVALS),
    python("input", settle_intervals, intervals.OPERATING_INTERVALS),
    python("input", read_station_tracks, stations.DECLARED_STATION_TRACKS),
    python("input", settle_station_tracks, stations.STATION_TRACKS),
    python("input", read_routes, stations.DECLARED_ROUTES),
    python("input", settle_routes, stations.STATION_ROUTES),
    python("model", place_trains, stations.STATION_STAYS, stations.TRACK_SHORTAGES),
    python("input", read_signals, signals.DECLARED_SIGNALS),
    python("model", section_runs, capacity.SECTION_RUNS),
    python("model", observe_gaps, capacity.OBSERVED_GAPS),
    python("model", section_tracks, capacity.SECTION_TRACKS),
    python("model", block_sections, signals.BLOCK_SECTIONS),
    python("model", blocking_times, signals.BLOCKING_TIMES),
]
