"""planning/works, which may be built, and planning/frontier, which `optimise` writes about them."""

from dataclasses import dataclass
from typing import Any

import polars as pl
from pydantic import ValidationError

from railcap.findings import Log
from railcap.phrases import phrase
from railcap.readers.tabular.columns import YES_OR_NO
from railcap.readers.tabular.headers import Column, Layout
from railcap.readers.tabular.reader import read_table
from railcap.settings.base import cause_of
from railcap.settings.edits import Edit
from railcap.study import Study
from railcap.tables import Row
from railcap.tables.works import WORKS_FRONTIER

_LISTS = ("line", "trains", "category", "stops")
_EDIT_KEYS = {
    # A blank one is refused with its whole work, not dropped as a single row.
    "action": Column("text", "úprava", True, may_be_blank=True),
    "from": Column("text", "od, z"),
    "to": Column("text", "do"),
    "at": Column("text", "kde"),
    "km": Column("measure", unit="km"),
    "speed_kmh": Column("measure", "speed, rychlost", unit="km/h"),
    "retime": Column("text", words=YES_OR_NO),
    **dict.fromkeys(_LISTS, Column("code")),
    "minutes": Column("measure", unit="min"),
    "dwell_s": Column("amount", whole=True),
    "vehicle": Column("code", "vozidlo"),
    "units": Column("amount", "jednotky", whole=True),
    "note": Column("text", "poznámka"),
}
WORKS = Layout(
    "works",
    {
        "work": Column("code", "stavba, opatření", True),
        "cost": Column("amount", "náklady, cena", True, may_be_blank=True),
        **_EDIT_KEYS,
        "required": Column("text", "nutná", words=YES_OR_NO),
        "variants": Column("code", "variant, varianty"),
    },
    keeps_faulty_rows=True,
)
FRONTIER = Layout(
    "frontier",
    {
        "base": Column("code", required=True),
        "variant": Column("code"),
        "works": Column("code"),
        "cost": Column("amount", required=True),
        "passenger_min": Column("amount"),
        "train_min": Column("amount"),
    },
    WORKS_FRONTIER,
)


@dataclass(frozen=True)
class Work:
    """Edits that are made together or not at all. `variants` are the named sets that have it."""

    name: str
    edits: tuple[Edit, ...]
    is_required: bool = False
    variants: tuple[str, ...] = ()
    file: str | None = None

    @property
    def cost(self) -> float:
        return sum(edit.cost or 0 for edit in self.edits)


def read_works(study: Study, log: Log) -> list[Work]:
    """In the file's order. A work with a faulty row is left out whole."""
    works = []
    for file in study.files("planning", "works"):
        table = read_table(file, WORKS, study.settings, log)
        for rows in table.partition_by("work", maintain_order=True):
            if not rows["is_faulty"].any() and (work := _work(rows.to_dicts(), log)):
                works.append(work)
    return works


def read_frontier(study: Study, log: Log) -> pl.DataFrame:
    """A scenario has the rows of the nearest base in its lineage.

    The works are read as well, so that an ordinary run reports their faults.
    """
    read_works(study, log)
    saved, rows = saved_frontier(study, log), []
    for scenario in study.scenarios:
        bases = [name for name in scenario.lineage if any(row["base"] == name for row in saved)]
        rows += [row | {"scenario": scenario.name} for row in saved if row["base"] in bases[-1:]]
    return WORKS_FRONTIER.rows(rows)


def saved_frontier(study: Study, log: Log) -> list[Row]:
    return [
        row
        for file in study.files("planning", "frontier")
        for row in read_table(file, FRONTIER, study.settings, log).to_dicts()
        if not row["is_faulty"]
    ]


def _work(rows: list[Row], log: Log) -> Work | None:
    first, costs = rows[0], [row["cost"] for row in rows]
    if set(costs) == {None}:
        log.invalid("missing_value.work_cost", **first)
        return None
    if len(rows) > 1 and len(set(costs)) == 1 and costs[0]:
        log.warning("work_cost_repeated", **first)
    edits = [edit for row in rows if (edit := _edit(row, log))]
    if len(edits) < len(rows):
        return None
    variants = dict.fromkeys(name for row in rows for name in _listed(row["variants"]))
    is_required = any(row["required"] == "yes" for row in rows)
    return Work(first["work"], tuple(edits), is_required, tuple(variants), first["file"])


def _edit(row: Row, log: Log) -> Edit | None:
    keys: dict[str, Any] = {key: row[key] for key in _EDIT_KEYS if row[key] is not None}
    keys |= {key: _listed(keys[key]) for key in _LISTS if key in keys}
    if "retime" in keys:
        keys["retime"] = keys["retime"] == "yes"
    try:
        return Edit.model_validate({"note": row["work"], **keys, "cost": row["cost"] or 0})
    except ValidationError as error:
        problem = error.errors()[0]
        key = phrase("works.in_column", column=problem["loc"][0]) if problem["loc"] else ""
        log.invalid("bad_edit.work", key=key, cause=cause_of(problem), **row)
        return None


def _listed(cell: str | None) -> list[str]:
    return [name.strip() for name in (cell or "").split("|") if name.strip()]
