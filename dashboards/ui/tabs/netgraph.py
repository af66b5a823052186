"""The periodic services between their nodes, with the minutes of arrival and departure."""

import streamlit as st

from railcap.reporting.views.netgraph import drawing, graph, one_node
from ui import parts
from ui.view import View

# How many nodes to draw around the chosen one. A network of up to WHOLE opens with all of them.
SIZES, WHOLE = (1, 8, 14, 24), 14


def show(view: View) -> None:
    language, lines = view.language, graph.load(view)
    if not lines:
        parts.notice("netgraph.needs")
        return
    parts.say("netgraph.intro")
    nodes = graph.nodes(lines)
    sizes = {str(n): language.text("netgraph.nodes", n=n) for n in SIZES if n < len(nodes)}
    sizes["1"] = language.text("netgraph.one_node")
    if len(nodes) <= WHOLE:
        sizes = {"": language.text("netgraph.whole"), "1": sizes["1"]}
    left, right = st.columns(2)
    with left:
        size = parts.choose("nodes", "netgraph.size", sizes)
    centre = ""
    if size:
        with right:
            centre = parts.choose("node", "netgraph.centre", {node: node for node in nodes})
    if size == "1":
        parts.chart(one_node.draw(language, view, lines, centre), "netgraph")
        parts.note("netgraph.one_node_note")
        lines = [line for line in lines if centre in graph.nodes([line])]
    else:
        if size:
            lines = graph.around(lines, centre, int(size))
            parts.note("netgraph.part", shown=len(graph.nodes(lines)), total=len(nodes))
        chart = drawing.draw(language, view, lines, centre)
        if chart.layout.dragmode:
            parts.note("netgraph.drag")
        parts.chart(chart, "netgraph")
    parts.note("netgraph.note")
    parts.table(graph.table(lines), "netgraph")
