"""How full the trains are."""

from railcap.reporting import loads
from ui import parts
from ui.view import View, current


def show(view: View) -> None:
    language = view.language
    if not view.has("train_loads"):
        parts.notice("loads.unmatched" if view.count(loads.COUNTS_READ) else "loads.needs")
        return
    coverage = view.one(loads.COVERAGE)
    if coverage["synthetic"]:
        parts.warn("loads.synthetic", **coverage)
    parts.say("loads.intro", **coverage)
    if coverage["without_seats"]:
        parts.notice("loads.without_seats", **coverage)
    by = loads.measure(coverage["without_seats"])
    trains = view.rows(loads.trains(by), parts.TABLE_ROWS)
    if trains.is_empty():
        parts.notice("loads.none_in_window")
        return

    parts.heading("loads.links")
    parts.note("loads.links_note")
    links = view.rows(loads.links(by), parts.CHART_ROWS)
    parts.chart(loads.load_chart(language, links, by), "links")
    parts.table(loads.links(by), f"{view.window}-links", loads.LINK_COLUMNS)

    parts.heading("loads.trains")
    parts.note("loads.trains_note")
    parts.table(loads.trains(by), f"{view.window}-trains", loads.TRAIN_COLUMNS)

    parts.heading("loads.route")
    train_id = parts.choose("train", "column.train", dict(trains["train_id", "train"].rows()))
    parts.chart(loads.load_chart(language, view.rows(loads.route(train_id)), by), "route")


show(current())
