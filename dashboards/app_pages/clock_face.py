"""How far the timetable repeats, and where its trains connect."""

import polars as pl

from railcap.reporting.shared import line_names
from railcap.reporting.views import clock_face
from ui import parts, switch
from ui.tabs import netgraph
from ui.view import View, current


def show(view: View) -> None:
    summary = view.one(clock_face.SUMMARY)
    if not summary["passenger_trains"]:
        parts.notice("needs.timetable")
        show_edges(view)
        return
    parts.say("clock_face.intro")
    parts.figures(
        {
            "clock_face.periodic": parts.some_of(summary["periodic"], summary["passenger_trains"]),
            "column.takt_symmetry": view.language.cell("takt_symmetry", summary["symmetry"]),
            "clock_face.nodes": summary["nodes"],
        }
    )
    views = {
        "nodes": show_nodes,
        "netgraph": netgraph.show,
        "edges": show_edges,
        "services": lambda view: listed("services", view.rows(clock_face.SERVICES)),
        "intervals": lambda view: listed("regularity", view.rows(clock_face.REGULARITY)),
    }
    switch.show_one("clock_face.view", views)


def listed(name: str, rows: pl.DataFrame) -> None:
    parts.heading(f"clock_face.{name}")
    parts.note(f"clock_face.{name}_note")
    if rows.is_empty():
        parts.notice("table.empty")
    else:
        parts.table(rows, name)


def show_edges(view: View) -> None:
    parts.heading("clock_face.declared")
    declared = view.rows(clock_face.DECLARED)
    if declared.is_empty():
        parts.notice("clock_face.declared_needs")
    else:
        parts.table(declared, "plan")
    for name, query in (("edges", clock_face.EDGES), ("loops", clock_face.LOOPS)):
        if (rows := view.rows(query)).height:
            listed(name, rows)


def show_nodes(view: View) -> None:
    nodes = view.rows(clock_face.NODES)
    if nodes.is_empty():
        parts.notice("clock_face.no_nodes", hours=view.result.settings.clock_face.min_repeats)
        return
    point = parts.choose("node", "clock_face.node", {name: name for name in nodes["point"]})
    minutes = nodes.filter(point=point)["takt_minute"].to_list()
    changes = clock_face.connections(view, point, minutes)
    named = line_names.named(view, changes)
    parts.chart(clock_face.node_chart(view.language, named, minutes), "node")
    parts.note("clock_face.connections_note")
    parts.table(changes, "connections")
    parts.heading("clock_face.all_nodes")
    parts.table(nodes, "nodes")


show(current())
