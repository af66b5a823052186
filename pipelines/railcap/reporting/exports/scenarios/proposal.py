"""Saves the optimiser's proposal as a scenario."""

import csv
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from railcap.findings import InputError
from railcap.planning.optimiser.design.brief import Draft
from railcap.readers.planning.line_plans import LINES
from railcap.reporting.exports.formats import write_whole
from railcap.reporting.exports.scenarios.study_toml import check_name, with_scenario
from railcap.settings import ScenarioSettings
from railcap.study import SETTINGS_FILE, Scenario, Study, open_study
from railcap.tables import Row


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
    own = [edit.as_written() for edit in draft.edits]
    if edits := keys.pop("edits", []) + own:
        keys["edits"] = edits
    return ({plan: _csv(of_files)} if of_files else {}) | with_scenario(study, name, keys)


def _inherited(study: Study, base: Scenario, plans: Mapping[int, Row]) -> dict[str, Any]:
    """The keys by which the new scenario extends the base.

    An added line that it retimes cannot be inherited. It then extends the last scenario before
    that edit, and repeats what the later ones say.
    """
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
        edit.as_written() | ({"plan": _cells(plans[position])} if position in plans else {})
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
