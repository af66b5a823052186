"""Edits made on the dashboard: what can be chosen, and the edits as a URL and as a scenario."""

import json
from collections.abc import Mapping, Sequence
from itertools import accumulate, count, pairwise
from statistics import mode
from typing import Any

import tomlkit
from pydantic import TypeAdapter, ValidationError

from railcap.findings import InputError, finding
from railcap.network.routing import link_graph
from railcap.planning.paths.request import PathRequest
from railcap.planning.paths.timings import Call, unhindered_runs
from railcap.reporting.exports.scenarios.study_toml import to_declare
from railcap.reporting.shared.language import Language
from railcap.reporting.shared.queries import query
from railcap.selection import Query, Selection
from railcap.settings.base import cause_of
from railcap.settings.edits import Edit
from railcap.warehouse import Result

_EDITS = TypeAdapter(list[Edit])

STOPS = query("what_if/stops")
SECTIONS = query("what_if/sections")
MOVABLE = query("what_if/movable")


def trains_calling(stops: Sequence[str]) -> Query:
    return query("what_if/trains_calling", stops=list(stops))


def lines_between(start: str, end: str) -> Query:
    return query("what_if/lines_between", start=start, end=end)


def copied_run(selection: Selection, start: str, end: str, train: str | None) -> dict[str, Any]:
    """The keys of a line plan that repeat a train's route, stops and times between two points."""
    run = unhindered_runs(selection, PathRequest(start, end, like=train))[0]
    route = [call.point for call in run.calls]
    stops = [call for call in run.calls[1:-1] if call.serves_passengers]
    ends = [route[0], route[-1]]
    plan = {
        "route": ends if link_graph(selection.table("links")).route(ends) == route else route,
        "stops": [call.point for call in stops],
        "times": _times(run.calls),
        "dwell_s": _dwells(stops),
        "category": run.category,
        "headway_class": run.headway_class,
        "vehicle": run.vehicle,
        "units": run.units if run.vehicle else None,
    }
    return {key: value for key, value in plan.items() if value is not None}


def _dwells(stops: Sequence[Call]) -> list[str] | None:
    """A line plan's `dwell_s`: the commonest dwell, then each stop that differs."""
    dwells = {call.point: call.departure_s - call.arrival_s for call in stops}
    if not dwells:
        return None
    usual_s = mode(dwells.values())
    return [str(usual_s), *(f"{at} {own_s}" for at, own_s in dwells.items() if own_s != usual_s)]


def _times(calls: Sequence[Call]) -> list[str]:
    """A line plan's `times`: seconds to each timing point, without operational stops."""
    moved = [0, *accumulate(b.arrival_s - a.departure_s for a, b in pairwise(calls))]
    dwells = [(call.departure_s - call.arrival_s) * call.serves_passengers for call in calls]
    # A timetable in whole minutes may give no time at all between two points.
    timed = [0]
    for at, call in enumerate(calls):
        if call.is_timed and moved[timed[-1]] < moved[at] < moved[-1]:
            timed.append(at)
    return [
        f"{calls[end].point} {moved[end] - moved[start] + sum(dwells[start + 1 : end])} s"
        for start, end in pairwise([*timed, len(calls) - 1])
    ]


def parse(edits: str | Sequence[Mapping[str, Any]]) -> list[Edit]:
    """From the JSON of a URL, or from keys. Raises `InputError`."""
    try:
        if isinstance(edits, str):
            return _EDITS.validate_json(edits or "[]")
        return _EDITS.validate_python(edits)
    except ValidationError as error:
        raise InputError(
            finding(
                "error",
                "bad_edit.invalid",
                keys="".join(f"{key}: " for key in problem["loc"] if isinstance(key, str)),
                cause=cause_of(problem),
            )
            for problem in error.errors()
        ) from None


def as_json(edits: Sequence[Edit]) -> str:
    text = json.dumps(
        [edit.as_written() for edit in edits], ensure_ascii=False, separators=(",", ":")
    )
    return text if edits else ""


def describe(language: Language, edit: Edit, line_names: Mapping[str, str]) -> str:
    """As Markdown. An edit that the page's forms do not make is shown by its keys."""
    plan, route = edit.plan, edit.plan.get("route")
    if edit.action == "add_track":
        return language.markdown("what_if.made.track", start=edit.start, end=edit.end)
    if edit.action == "skip_stops":
        who = ", ".join(
            [*(line_names.get(line, line) for line in edit.line), *edit.category, *edit.trains]
        )
        who = who or language.text("what_if.all_trains")
        return language.markdown("what_if.made.skip", trains=who, stops=", ".join(edit.stops))
    if isinstance(route, list) and route:
        named = {"line": plan.get("line"), "start": route[0], "end": route[-1]}
        if "departure" in plan:
            return language.markdown("what_if.made.train", **named, time=plan["departure"])
        if {"period", "minute", "hours"} <= plan.keys():
            key = "one_way" if plan.get("return_minute") == "none" else "line"
            pattern = {name: plan[name] for name in ("period", "minute", "hours")}
            return language.markdown(f"what_if.made.{key}", **named, **pattern)
    return language.markdown("what_if.made.other", edit=str(edit))


def _scenarios(result: Result) -> list[str]:
    return result.query("select scenario from scenarios order by position")["scenario"].to_list()


def free_name(result: Result) -> str:
    """A name for the new scenario that the study does not use."""
    taken = _scenarios(result)
    names = ("what_if" if number == 1 else f"what_if_{number}" for number in count(1))
    return next(name for name in names if name not in taken)


def lineage(result: Result, scenario: str) -> list[str]:
    """The scenarios that one extends, the furthest first, and then itself."""
    chain = [Selection.of(result, scenario).scenario]
    while (own := result.settings.scenarios.get(chain[0])) and own.extends:
        chain.insert(0, own.extends)
    return chain


def as_toml(result: Result, scenario: str, edits: Sequence[Edit]) -> str:
    """What to add to the end of study.toml."""
    keys = scenario_keys(result, scenario, edits)
    scenarios = to_declare(result.settings, _scenarios(result), free_name(result), keys)
    return "\n" + tomlkit.dumps({"scenarios": scenarios})


def scenario_keys(result: Result, scenario: str, edits: Sequence[Edit]) -> dict[str, Any]:
    """Those of a scenario that extends this one by the edits."""
    settings = result.settings
    own: dict[str, Any] = {"extends": scenario}
    declared = [settings.scenarios.get(name) for name in lineage(result, scenario)]
    dates = [settings.date, *(one.date for one in declared if one and one.date)]
    sql = "select date from scenarios where scenario = ? and date_source = 'declared'"
    # The date may have come from the command line.
    for (date,) in result.query(sql, [scenario]).rows():
        if date and date != dates[-1]:
            own["date"] = date
    if edits:
        own["edits"] = [edit.as_written() for edit in edits]
    return own
