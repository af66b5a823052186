"""The periodic services between their nodes, with the minutes of arrival and departure."""

from railcap.reporting.views.netgraph import drawing, graph
from ui import parts
from ui.view import View

SIZES = ("8", "14", "24")


def show(view: View) -> None:
    lines = graph.load(view)
    if not lines:
        parts.notice("netgraph.needs")
        return
    parts.say("netgraph.intro")
    nodes = graph.nodes(lines)
    if len(nodes) > int(SIZES[1]):
        centre = parts.choose("node", "netgraph.centre", {node: node for node in nodes})
        size = parts.choose("nodes", "netgraph.size", {size: size for size in SIZES})
        lines = graph.around(lines, centre, int(size))
        parts.note("netgraph.part", shown=len(graph.nodes(lines)), total=len(nodes))
    parts.chart(drawing.draw(view.language, view, lines), "netgraph")
    parts.note("netgraph.note")
    parts.table(graph.table(lines), "netgraph")
