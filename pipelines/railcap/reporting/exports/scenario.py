"""Adds a scenario to a study, in files that a planner can edit. Nothing is overwritten."""

import csv
import io
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit

from railcap.findings import InputError
from railcap.planning.optimiser.design.brief import Draft
from railcap.readers.planning.line_plans import LINES
from railcap.reporting.exports.formats import write_whole
from railcap.settings import ScenarioSettings
from railcap.study import SETTINGS_FILE, Scenario, Study, open_study
from railcap.tables import Row


def check_name(study: Study, name: str) -> Path:
    """The study's folder, if it can take a new scenario of this name. Raises `InputError`."""
    if study.folder is None:
        raise InputError.of("cannot_write.scenario_without_study", file=study.name)
    if not re.fullmatch(r"[\w-]+", name):
        raise InputError.of("cannot_write.path_name", name=name, file=str(study.folder))
    if any(own.name == name for own in study.scenarios):
        raise InputError.of("cannot_write.path_name_taken", name=name, file=str(study.folder))
    return study.folder


def save_proposal(study: Study, base: Scenario, draft: Draft, name: str) -> None:
    for path, data in proposal_files(study, base, draft, name).items():
        write_whole(path, data)


def proposal_files(study: Study, base: Scenario, draft: Draft, name: str) -> dict[Path, bytes]:
    """The draft's rows go to a new file in planning/scenarios/, and its edits to study.toml."""
    # The study may have been edited during the search.
    study = open_study(check_name(study, name))
    folder = check_name(study, name)
    rows = draft.plans.to_dicts()
    keys = _inherited(study, base, {row["edit"]: row for row in rows if row["edit"] is not None})
    of_files = [_cells(row) for row in rows if row["edit"] is None]
    plan = _unused(folder / "planning" / "scenarios", name)
    if of_files:
        keys["lines"] = plan.relative_to(folder).as_posix()
    own = [edit.model_dump(by_alias=True, exclude_defaults=True) for edit in draft.edits]
    if edits := keys.pop("edits", []) + own:
        keys["edits"] = edits
    settings = _with_scenario(study, folder / SETTINGS_FILE, name, keys)
    return ({plan: _csv(of_files)} if of_files else {}) | {folder / SETTINGS_FILE: settings}


def _inherited(study: Study, base: Scenario, plans: Mapping[int, Row]) -> dict[str, Any]:
    """It extends the base. But an added line that it retimes cannot be inherited, so then it
    extends the last scenario before that edit, and repeats what the later ones say.
    """  # fmt: skip
    if not plans:
        return {"extends": base.name}
    since = base.lineage.index(base.edits[min(plans)][0])
    keys: dict[str, Any] = {"extends": base.lineage[since - 1]} if since else {}
    skipped = [
        study.settings.scenarios.get(own, ScenarioSettings()) for own in base.lineage[since:]
    ]
    if len({own.network for own in skipped} - {None}) > 1:
        raise InputError.of("cannot_write.scenario_networks", name=base.name, file=SETTINGS_FILE)
    for own in skipped:
        keys |= own.model_dump(include={"network", "date"}, exclude_none=True)
    keys["timetable"] = [file.url or file.label for file in base.timetables]
    if base.published is not None:
        keys["published"] = base.published
    if base.line_plans == ():
        keys["lines"] = []
    keys["edits"] = [
        edit.model_dump(by_alias=True, exclude_defaults=True)
        | ({"plan": _cells(plans[position])} if position in plans else {})
        for position, (owner, edit) in enumerate(base.edits)
        if owner in base.lineage[since:]
    ]
    return keys


def _cells(row: Row) -> dict[str, Any]:
    """A row of `line_plans` by the columns of its file, without the empty ones."""
    cells = {name: row[column.stored_as or name] for name, column in LINES.columns.items()}
    return {
        name: (int(cell) if cell.is_integer() else round(cell, 4))
        if isinstance(cell, float)
        else cell
        for name, cell in cells.items()
        if cell is not None
    }


def _csv(rows: Sequence[Mapping[str, Any]]) -> bytes:
    text = io.StringIO()
    columns = [name for name in LINES.columns if any(name in row for row in rows)]
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def _unused(folder: Path, name: str) -> Path:
    path, number = folder / f"{name}.csv", 1
    while path.exists():
        number += 1
        path = folder / f"{name}-{number}.csv"
    return path


def _with_scenario(study: Study, path: Path, name: str, keys: Mapping[str, Any]) -> bytes:
    """The settings file as it is, with the scenario at its end if TOML allows that."""
    old = path.read_bytes() if path.is_file() else b""
    # Declaring one scenario would otherwise drop those that the timetables imply.
    implied: dict[str, Any] = {own.name: {} for own in study.scenarios}
    scenarios = ({} if study.settings.scenarios else implied) | {name: dict(keys)}
    added = "\n" * (2 - old.endswith(b"\n") if old else 0) + tomlkit.dumps({"scenarios": scenarios})
    new = old + (added.replace("\n", "\r\n") if b"\r\n" in old else added).encode()
    try:
        tomllib.loads(new.decode("utf-8-sig"))
    except tomllib.TOMLDecodeError:
        # The scenarios are an inline table, to which nothing can be appended.
        document = tomlkit.parse(old.decode("utf-8-sig"))
        document["scenarios"] = {**document.pop("scenarios").unwrap(), **scenarios}
        return tomlkit.dumps(document).encode()
    return new
