"""Who wants to travel where, and whether trains serve them."""

from railcap.reporting import relations
from ui import parts
from ui.view import View, current, window_label


def show(view: View) -> None:
    language, settings = view.language, view.result.settings
    if not view.has("demand_relations"):
        parts.notice("relations.needs")
        return
    judged_in = settings.service_window
    window = window_label(language, judged_in, settings.windows[judged_in])
    parts.say("relations.intro", window=window, **settings.demand.model_dump())
    places = {name: name for name in view.values(relations.PLACES)}
    everywhere = {"": language.text("relations.all_places")}
    place = parts.choose("place", "column.place", everywhere | places)

    totals = view.one(relations.totals(place))
    parts.figures(
        {
            "relations.backbone_met": parts.some_of(totals["backbone_met"], totals["backbone"]),
            "relations.met": parts.some_of(totals["met"], totals["relations"]),
            "relations.no_rail": parts.some_of(totals["no_rail"], totals["relations"]),
        }
    )
    if totals["unjudged"]:
        parts.warn("relations.unjudged", **totals)

    parts.heading("relations.ranking")
    strongest = view.rows(relations.strongest(place), parts.CHART_ROWS)
    parts.chart(relations.ranking_chart(language, strongest), "ranking")

    parts.heading("relations.all")
    parts.table(relations.strongest(place), "relations", relations.COLUMNS)

    parts.heading("relations.stations")
    parts.note("relations.stations_note", catchment_km=settings.demand.catchment_km)
    parts.table(relations.stations(place), "stations")


show(current())
