"""How far the timetable repeats, and where its trains connect."""

from railcap.reporting import clock_face
from ui import parts
from ui.view import View, current


def show(view: View) -> None:
    summary = view.one(clock_face.SUMMARY)
    parts.say("clock_face.intro")
    parts.figures(
        {
            "clock_face.periodic": parts.some_of(summary["periodic"], summary["passenger_trains"]),
            "column.takt_symmetry": view.language.cell("takt_symmetry", summary["symmetry"]),
            "clock_face.nodes": summary["nodes"],
        }
    )
    show_nodes(view)

    parts.heading("clock_face.declared")
    declared = view.rows(clock_face.DECLARED)
    if declared.is_empty():
        parts.notice("clock_face.declared_needs")
    else:
        parts.table(declared if declared["takt_met"].count() else declared.drop("takt_met"), "plan")

    for name in ("edges", "loops", "services", "regularity"):
        rows = view.rows(getattr(clock_face, name.upper()))
        if rows.height:
            parts.heading(f"clock_face.{name}")
            parts.note(f"clock_face.{name}_note")
            parts.table(rows, name)


def show_nodes(view: View) -> None:
    parts.heading("clock_face.nodes")
    nodes = view.rows(clock_face.NODES)
    if nodes.is_empty():
        parts.notice("clock_face.no_nodes", hours=view.result.settings.clock_face.min_repeats)
        return
    point = parts.choose("node", "clock_face.node", {name: name for name in nodes["point"]})
    minutes = nodes.filter(point=point)["takt_minute"].to_list()
    changes = clock_face.connections(view, point, minutes)
    parts.chart(clock_face.node_chart(view.language, changes, minutes), "node")
    parts.note("clock_face.connections_note")
    parts.table(changes, "connections")
    parts.table(nodes, "nodes")


show(current())
