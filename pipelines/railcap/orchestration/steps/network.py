"""From timetables and network files to each scenario's network, trains and runs."""

from railcap.categories import list_categories
from railcap.network.lines import build_lines
from railcap.network.mapping.signals import place_signals
from railcap.network.published import lay_published
from railcap.network.routing import run_links
from railcap.orchestration.step import python, sql
from railcap.planning.scenarios.build import build_scenario, name_network
from railcap.readers.actuals.reader import read_actuals
from railcap.readers.infrastructure.maps import read_infrastructure
from railcap.readers.infrastructure.network_files import read_links, read_points
from railcap.readers.infrastructure.rinf import read_registers
from railcap.readers.timetables.reader import read_timetables
from railcap.tables import (
    capacity,
    declared,
    infrastructure,
    network,
    published,
    register,
    timetable,
)
from railcap.tables.actuals import ACTUAL_CALLS, ACTUAL_DAYS
from railcap.tables.edits import SCENARIO_EDITS, SERVICE_TRAINS
from railcap.tables.signals import MAPPED_SIGNALS
from railcap.tables.study import SCENARIOS

STEPS = [
    python("input", read_actuals, ACTUAL_CALLS, ACTUAL_DAYS),
    python(
        "input",
        read_timetables,
        SCENARIOS,
        timetable.TIMETABLES,
        timetable.TIMETABLE_STOPS,
        timetable.TIMETABLE_PATTERNS,
        timetable.TIMETABLE_TRAINS,
        timetable.TIMETABLE_CALLS,
        published.PUBLISHED_TRAINS,
        published.PUBLISHED_CALLS,
    ),
    python("input", read_points, declared.DECLARED_POINTS),
    python("input", read_links, declared.DECLARED_LINKS),
    python(
        "input",
        read_infrastructure,
        infrastructure.INFRASTRUCTURE_FILES,
        infrastructure.INFRASTRUCTURE_LINES,
        infrastructure.INFRASTRUCTURE_SIGNALS,
    ),
    python("input", read_registers, register.REGISTER_POINTS, register.REGISTER_SECTIONS),
    python(
        "input",
        name_network,
        network.NAMED_POINTS,
        network.NAMED_LINKS,
        network.STOP_POINTS,
        SCENARIO_EDITS,
        infrastructure.LINK_MATCHES,
        infrastructure.MAPPED_SPEEDS,
    ),
    python("input", place_signals, MAPPED_SIGNALS),
    python("input", list_categories, capacity.CATEGORIES),
    python("model", lay_published, published.PUBLISHED_EVENTS),
    python(
        "model",
        build_scenario,
        network.SECTIONS,
        network.LINKS,
        network.POINTS,
        network.TRAIN_EVENTS,
        SERVICE_TRAINS,
    )
    .claiming("every_link_belongs_to_a_section", network.LINKS)
    .claiming("every_train_has_its_events_in_time_order", network.TRAIN_EVENTS),
    sql("model", network.TRAINS),
    python("model", build_lines, network.LINE_SECTIONS),
    python("model", run_links, network.LINK_RUNS).claiming("every_run_lies_on_a_section"),
    sql("model", network.LINK_TRAFFIC),
]
