"""The opening answers, as sentences: each is the key of a text and the values that fill it."""

from typing import Any

from railcap.categories import FREIGHT
from railcap.reporting.shared.language import Language, Sentence
from railcap.reporting.shared.queries import query
from railcap.reporting.shared.ranges import has_range
from railcap.reporting.views import delays, needs, occupancy, relations, stations
from railcap.reporting.views.punctuality import answer as on_time
from railcap.reporting.views.punctuality import passing_on
from railcap.selection import Selection
from railcap.tables.loads import PASSENGER_SOURCES

# A train is judged on its fullest link in the window. Counted trains come first.
_CROWDING = query("overview/crowding", sources=list(PASSENGER_SOURCES))
_BASIS = query("overview/basis", freight=list(FREIGHT))


def _cells(language: Language, row: dict[str, Any]) -> dict[str, Any]:
    return {column: language.cell(column, value) for column, value in row.items()}


def full_track(selection: Selection, language: Language) -> list[Sentence]:
    if not selection.has("trains"):
        return [("overview.line.no_input", {})]
    totals = selection.one(occupancy.totals())
    if not totals["tracks"]:
        return [("occupancy.no_trains", {})]
    fullest = selection.one(occupancy.tracks())
    verdict = "none_sure" if totals["maybe_overloaded"] else "none"
    said: list[Sentence] = [
        (f"overview.line.{'some' if totals['overloaded'] else verdict}", totals)
    ]
    if totals["maybe_overloaded"]:
        said.append(("overview.line.maybe", totals))
    if fullest["occupancy"] is not None and has_range(fullest):
        shares = {end: language.percent(fullest[f"occupancy_{end}"]) for end in ("low", "high")}
        said.append(("overview.line.fullest_range", {"section": fullest["section"], **shares}))
    elif fullest["occupancy"] is not None and fullest["rating"] != "more_tracks_likely":
        share = language.percent(fullest["occupancy"])
        said.append(("overview.line.fullest", {"section": fullest["section"], "share": share}))
    if fullest["tracks_source"] == "assumed":
        said.append(("overview.line.tracks_assumed", {}))
    elif fullest["is_assumed"]:
        said.append(("overview.line.assumed", {}))
    for row in selection.rows(occupancy.busiest_unrated(), 1).to_dicts():
        said.append((occupancy.unrated_key(row), _cells(language, row | totals)))
    return said + [(key, _cells(language, row)) for key, row in stations.fullest(selection)]


def full_trains(selection: Selection, language: Language) -> list[Sentence]:
    if not selection.has("link_crowding"):
        lacking = "no_input" if selection.has("trains") else "no_timetable"
        return [(f"overview.trains.{lacking}", {})]
    groups = selection.rows(_CROWDING).to_dicts()
    judged = [group for group in groups if group["judged"]]
    if not judged:
        return [(f"overview.trains.{'no_seats' if groups else 'not_in_window'}", {})]
    said: list[Sentence] = [
        (f"overview.trains.{group['passengers_source']}", group) for group in judged
    ]
    fullest = judged[0] | {"passengers": language.number(judged[0]["passengers"])}
    said.insert(1, ("overview.trains.fullest", _cells(language, fullest)))
    if any(group["is_synthetic"] for group in judged):
        said.append(("overview.trains.invented", {}))
    if any(group["assumed_seats"] for group in judged):
        said.append(("overview.trains.assumed_seats", {}))
    if unjudged := sum(group["loaded"] - group["judged"] for group in groups):
        said.append(("overview.trains.unjudged", {"trains": unjudged}))
    return said


def underserved(selection: Selection, language: Language) -> list[Sentence]:
    """Judged in the study's service window, whichever window is picked."""
    totals = selection.one(relations.totals())
    if not totals["relations"]:
        return [("overview.service.no_input", {})]
    judged = totals["relations"] - totals["unjudged"]
    if not judged:
        lacking = "no_places" if selection.has("trains") else "no_timetable"
        strongest = _cells(language, selection.one(relations.strongest()))
        return [("overview.service.strongest", strongest), (f"overview.service.{lacking}", {})]
    counts = {"short": judged - totals["met"], "judged": judged}
    said: list[Sentence] = [(f"overview.service.{'some' if counts['short'] else 'none'}", counts)]
    for row in selection.rows(relations.strongest(underserved=True), 1).to_dicts():
        said.append(("overview.service.largest", _cells(language, row)))
    if totals["unjudged"]:
        said.append(("overview.service.unjudged", totals))
    return said


def punctuality(selection: Selection, language: Language) -> list[Sentence]:
    if not selection.has("trains"):
        return [("overview.line.no_input", {})]
    said = on_time(selection, language)
    # The same answer as the page opens with. Older results simulated each track by itself.
    if places := selection.rows(passing_on(by_train=False), 1).to_dicts():
        said.append(("overview.on_time.worst_place", places[0]))
    else:
        worst = selection.rows(delays.tracks(""), 1).to_dicts()
        said += [("overview.on_time.worst", _cells(language, row)) for row in worst]
    return said or [("occupancy.no_trains", {})]


def alternatives(selection: Selection, _: Language) -> list[Sentence]:
    if not selection.has("links"):
        return [("overview.line.no_input", {})]
    others = selection.result.table("scenarios").height - 1
    compared: list[Sentence] = [("overview.what_if.others", {"others": others})] if others else []
    return [("overview.what_if.try", {}), *compared]


def shortfalls(selection: Selection, _: Language) -> list[Sentence]:
    if not selection.has("demand_relations") and not selection.has("train_crowding"):
        return [("overview.plans.no_input", {})]
    totals = selection.one(needs.TOTALS)
    return [(f"overview.plans.{'some' if totals['needs'] else 'none'}", totals)]


def certainty(selection: Selection) -> list[Sentence]:
    basis, totals = selection.one(_BASIS), selection.one(occupancy.totals())
    doubts = ("assumed_headways", "assumed_tracks", "inferred_tracks", "assumed_maintenance")
    said: list[Sentence] = [(f"overview.sure.{name}", totals) for name in doubts if totals[name]]
    if totals["with_range"]:
        said.append(("overview.sure.with_range", totals))
    if totals["tracks"] and not said:
        said.append(("overview.sure.declared", {}))
    if selection.has("trains"):
        said.append((f"overview.sure.{'freight' if basis['freight'] else 'no_freight'}", basis))
        day = "date_inferred" if basis["date_source"] == "inferred" else "date"
        said.append((f"overview.sure.{day if basis['date'] else 'daily'}", basis))
    else:
        said.append(("overview.sure.no_timetable", {}))
    flags = ("synthetic", "modelled", "warnings")
    said += [(f"overview.sure.{name}", basis) for name in flags if basis[name]]
    written = selection.result.published_at
    return [*said, ("overview.sure.built", {"date": written.date(), "time": f"{written:%H:%M}"})]
