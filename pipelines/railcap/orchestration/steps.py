"""Every step of the pipeline. The order here is for the reader; Dagster works out its own."""

from railcap.capacity.headways import match_headways
from railcap.capacity.intervals import settle_intervals
from railcap.capacity.tracks import assign_tracks
from railcap.network.lines import build_lines
from railcap.network.links import name_links
from railcap.network.points import name_points
from railcap.network.routing import lay_trains
from railcap.network.sections import build_sections
from railcap.orchestration import demand_steps
from railcap.orchestration.step import Step, python, sql
from railcap.readers import census, counts, network_files
from railcap.readers.study_tables import list_input_files, read_settings
from railcap.readers.timetable import read_timetables
from railcap.tables import capacity, declared, demand, network, study, timetable
from railcap.tables.counts import SECTION_COUNTS, STATION_COUNTS

# These all run whatever errors the others find, so that one run reports them all.
_INPUTS = [
    python("inputs", read_settings, study.SETTINGS, study.WINDOWS),
    python(
        "inputs",
        read_timetables,
        study.SCENARIOS,
        timetable.TIMETABLES,
        timetable.TIMETABLE_STOPS,
        timetable.TIMETABLE_PATTERNS,
        timetable.TIMETABLE_TRAINS,
        timetable.TIMETABLE_CALLS,
    ),
    python("inputs", network_files.read_points, declared.DECLARED_POINTS),
    python("inputs", network_files.read_links, declared.DECLARED_LINKS),
    python("inputs", network_files.read_headways, declared.DECLARED_HEADWAYS),
    python("inputs", network_files.read_intervals, declared.DECLARED_INTERVALS),
    python("inputs", network_files.read_vehicles, declared.VEHICLES),
    python("inputs", census.read_places, demand.PLACES),
    python("inputs", census.read_commuting, demand.COMMUTING),
    python("inputs", counts.read_train_counts, demand.TRAIN_COUNTS),
    python("inputs", counts.read_station_counts, STATION_COUNTS),
    python("inputs", counts.read_section_counts, SECTION_COUNTS),
    python("inputs", name_points, network.NAMED_POINTS, network.STOP_POINTS),
    python("inputs", name_links, network.NAMED_LINKS),
    python("inputs", match_headways, capacity.HEADWAYS),
    python("inputs", settle_intervals, capacity.OPERATING_INTERVALS),
    sql("inputs", capacity.CATEGORIES),
]

# Waits for all the inputs, and its check stops the run if any of them had an error.
GATE = python("network", list_input_files, study.INPUT_FILES)

_NETWORK = [
    python("network", lay_trains, network.TRAIN_EVENTS),
    sql("network", network.TRAINS),
    python("network", build_sections, network.SECTIONS, network.LINKS, network.POINTS),
    python("network", build_lines, network.LINE_SECTIONS),
    sql("network", network.LINK_RUNS),
    sql("network", network.LINK_TRAFFIC),
]

_CAPACITY = [
    sql("capacity", capacity.SECTION_RUNS),
    sql("capacity", capacity.SECTION_TRACKS),
    python("capacity", assign_tracks, capacity.RUN_TRACKS),
    sql("capacity", capacity.OCCUPATIONS),
    sql("capacity", capacity.TRACK_TOTALS),
    sql("capacity", capacity.SECTION_OCCUPANCY),
    sql("capacity", capacity.HOURLY_OCCUPANCY),
    sql("capacity", capacity.LIMITING_SECTIONS),
]

# Waits for every other step, as any of them may have findings.
FINDINGS = sql("result", study.FINDINGS)

STEPS: list[Step] = [*_INPUTS, GATE, *_NETWORK, *_CAPACITY, *demand_steps.STEPS, FINDINGS]
