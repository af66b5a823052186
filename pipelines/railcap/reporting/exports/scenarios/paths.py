"""Saves free paths as a scenario."""

from pathlib import Path

import polars as pl

from railcap.findings import InputError
from railcap.names import Matcher
from railcap.planning.paths import FreePaths
from railcap.reporting.exports.formats import write_whole
from railcap.reporting.exports.scenarios.study_toml import check_name, with_scenario
from railcap.settings.edits import Edit
from railcap.study import Scenario, open_study
from railcap.warehouse import Result


def save_paths(
    found: FreePaths, option: int | None, result: Result, folder: Path, name: str
) -> None:
    """Add a scenario to the study: the one searched, with an option or all the packed paths."""
    study, file = open_study(folder), str(folder)
    base = next((own for own in study.scenarios if own.name == found.scenario), None)
    if study.folder is None or base is None:
        raise InputError.of("cannot_write.path_without_study", name=found.scenario, file=file)
    label = f"planning/paths/{name}.csv"
    target = check_name(study, name) / label
    if target.exists():
        raise InputError.of("cannot_write.path_name_taken", name=name, file=file)
    if edit := _edit_in_the_way(found, option, result, base):
        raise InputError.of("cannot_write.path_under_edit", edit=str(edit), file=file)

    timetables = [*(own.url or own.label for own in base.timetables), label]
    date = result.query("select date from scenarios where scenario = ?", [base.name]).item()
    keys = {"timetable": timetables, "extends": base.name} | ({"date": date} if date else {})
    files = {target: found.timetable_csv(option).encode()} | with_scenario(study, name, keys)
    for path, data in files.items():
        write_whole(path, data)


def _edit_in_the_way(
    found: FreePaths, option: int | None, result: Result, base: Scenario
) -> Edit | None:
    """An inherited edit that would change the path again, or that makes one of its points."""
    events = found.packed if option is None else found.events.filter(option=option)
    points = Matcher(events["point"].unique().sort(), aliases=result.settings.aliases)
    for _, edit in base.edits:
        kinds = Matcher(events["category"].drop_nulls().unique().sort())
        is_picked = not (edit.line or edit.trains) and (
            not edit.category or any(map(kinds.find, edit.category))
        )
        if edit.km:
            touches = edit.at in events["point"]
        elif edit.action == "raise_speed":
            raised = result.query(
                "select from_point, to_point from named_links "
                "where scenario = ? and raised_to_kmh is not null",
                [base.name],
            )
            touches = any(all(end in events["point"] for end in link) for link in raised.rows())
        elif edit.stops:
            calls = events.filter(pl.col("serves_passengers") != (edit.action == "add_stops"))
            touches = is_picked and bool({*map(points.find, edit.stops)} & {*calls["point"]})
        else:
            touches = is_picked and edit.action in ("remove_line", "shift_line", "change_vehicle")
        if touches:
            return edit
    return None
