"""Knock-on delay, simulated for each track by itself."""

from railcap.reporting.shared import corridor
from railcap.reporting.views import delays
from ui import parts
from ui.view import View

MAP_ROWS = 16


def show(view: View) -> None:
    language = view.language
    parts.say("delays.intro")
    lines = corridor.line_labels(view)
    line = parts.choose("line", "column.line", {"": language.text("occupancy.all_lines"), **lines})
    totals = view.one(delays.totals(line))
    if not totals["tracks"]:
        parts.notice("occupancy.no_trains")
        return
    tracks = view.rows(delays.tracks(line), MAP_ROWS)

    parts.say("delays.worst", **parts.cells(tracks.row(0, named=True)))
    parts.figures({f"delays.{name}": totals[name] for name in delays.RATING_COLOURS})
    parts.note("delays.counts_note", replications=totals["replications"])
    for doubt in ("short", "assumed", "suspected"):
        if totals[doubt]:
            tell = parts.warn if doubt == "short" else parts.note
            tell(f"delays.{doubt}", some=totals[doubt], total=totals["tracks"])

    parts.heading("delays.map")
    cells = view.rows(delays.cells(line))
    parts.chart(delays.heat_map(language, tracks, cells), "balances")
    parts.note("delays.map_note", shown=tracks.height, total=totals["tracks"])

    parts.heading("delays.totals")
    parts.chart(delays.totals_chart(language, tracks), "totals")
    parts.note("delays.totals_note")
    parts.table(delays.cells(line), f"{view.window}-delays", delays.CELL_COLUMNS)

    for name, columns in delays.TRAIN_COLUMNS.items():
        parts.heading(f"delays.{name}")
        parts.table(
            delays.trains(line, causing=name == "causing"), f"{view.window}-{name}", columns
        )
