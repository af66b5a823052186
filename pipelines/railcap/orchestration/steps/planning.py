"""Line plans, clock-face analysis and through running."""

from railcap.orchestration.step import python
from railcap.planning.clock_face.edges import check_conditions, check_declared_edges
from railcap.planning.clock_face.nodes import find_nodes
from railcap.planning.clock_face.services import find_services
from railcap.planning.connections import match_connections
from railcap.planning.through_running.pairs import plan_through_running
from railcap.readers.planning.line_plans import read_line_plans
from railcap.readers.planning.through_running import read_hub
from railcap.readers.planning.works import read_frontier
from railcap.tables import clock_face, through_running
from railcap.tables.connections import CONNECTIONS
from railcap.tables.line_plans import LINE_PLANS
from railcap.tables.works import WORKS_FRONTIER

STEPS = [
    python("input", read_line_plans, LINE_PLANS),
    python("input", check_declared_edges, clock_face.TAKT_EDGES),
    python("input", read_frontier, WORKS_FRONTIER),
    python("input", read_hub, through_running.DECLARED_HUB),
    python(
        "model",
        plan_through_running,
        through_running.THROUGH_PAIRS,
        through_running.THROUGH_MISMATCHES,
        through_running.THROUGH_TRAINS,
    ),
    python("model", match_connections, CONNECTIONS),
    python("analysis", find_services, clock_face.SERVICES),
    python("analysis", find_nodes, clock_face.TAKT_NODES),
    python("analysis", check_conditions, clock_face.TAKT_CONDITIONS),
]
