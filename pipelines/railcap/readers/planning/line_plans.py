"""planning/lines, and the plans of `add_line` edits."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import polars as pl

from railcap.findings import Finding, Log
from railcap.names import Matcher
from railcap.phrases import Phrase, phrase
from railcap.readers.planning.line_plan_cells import parse_plan
from railcap.readers.tabular.headers import Column, Layout, fold
from railcap.readers.tabular.reader import read_table, typed
from railcap.study import SETTINGS_FILE, InputFile, Study
from railcap.tables import Row
from railcap.tables.line_plans import LINE_PLANS

LINES = Layout(
    "lines",
    {
        "line": Column("code", "linka", True),
        "route": Column("text", "trasa", True),
        "stops": Column("text", "zastávky, zastavuje"),
        "passes": Column("text", "projíždí"),
        "period": Column("measure", "period min, takt", unit="min", stored_as="period_min"),
        "minute": Column("measure", "minuta"),
        "hours": Column("text", "hours of service, provoz"),
        "return_minute": Column("text", "minuta zpět"),
        "return_hours": Column("text", "provoz zpět"),
        "departure": Column("text", "departures, odjezd"),
        "return_departure": Column("text", "return departures, odjezd zpět"),
        "times": Column("text", "running times, jízdní doby"),
        "return_times": Column("text", "jízdní doby zpět"),
        "dwell_s": Column("text", "pobyt s"),
        "waits": Column("text", "čekání"),
        "return_waits": Column("text", "čekání zpět"),
        "vehicle": Column("code", "vozidlo"),
        "units": Column("amount", "jednotky", whole=True),
        "category": Column("text", "druh"),
        "headway_class": Column("text", "třída"),
        "crossings": Column("text", "křižování"),
        "number": Column("amount", "číslo", whole=True),
        "return_number": Column("amount", "číslo zpět", whole=True),
    },
    LINE_PLANS,
)


def read_line_plans(study: Study, log: Log) -> pl.DataFrame:
    """Each scenario's rows, its files' first. A fault that scenarios share is reported once."""
    own = log.fork()

    @cache
    def read(file: InputFile) -> list[Row]:
        with own.catching():
            return _valid_rows(read_table(file, LINES, study.settings, own), None, own)
        return []

    rows = []
    for scenario in study.scenarios:
        plans = [row for file in study.line_plans(scenario) for row in read(file)]
        for position, (owner, edit) in enumerate(scenario.edits):
            if edit.action == "add_line":
                plans += _of_edit(edit.plan, position, owner, own)
        rows += [
            {**row, "scenario": scenario.name, "position": position}
            for position, row in enumerate(plans)
        ]
    log.findings += dict.fromkeys(own.findings)
    return LINE_PLANS.rows(rows)


def _valid_rows(rows: pl.DataFrame, edit: int | None, log: Log) -> list[Row]:
    valid = []
    for row in rows.filter(~pl.col("is_faulty")).to_dicts():
        row["edit"] = edit
        with log.catching():
            parse_plan(row)
            valid.append(row)
    return valid


def _of_edit(plan: Mapping[str, Any], position: int, owner: str, log: Log) -> list[Row]:
    own = log.fork()
    texts: dict[str, str | None] = dict.fromkeys(("line", "route"))
    for key, value in plan.items():
        if name := LINES.known.get(fold(key)):
            texts[name] = _as_cell(name, value)
        else:
            known = list(LINES.columns)
            hint = Matcher(known).hint(key) or phrase("line_plan.known_keys", keys=known)
            own.error("bad_settings.plan_key", key=key, hint=hint, file=SETTINGS_FILE)
    text = pl.DataFrame([texts], schema=dict.fromkeys(texts, pl.String)).with_columns(
        file=pl.lit(SETTINGS_FILE), row_number=pl.lit(None, pl.Int64)
    )
    rows = _valid_rows(typed(text, LINES, None, own), position, own)
    log.findings += [_in_edit(found, owner) for found in own.findings]
    return rows


def _in_edit(found: Finding, owner: str) -> Finding:
    """The same finding, with the scenario and the edit named first."""
    cause = Phrase.from_json(found.phrase) if found.phrase else found.message
    worded = phrase("line_plan.in_edit", owner=owner, cause=cause)
    return replace(found, message=str(worded), phrase=worded.to_json())


def _as_cell(name: str, value: object) -> str | None:
    """A TOML value as it would be typed in the file."""
    if isinstance(value, dict):
        value = [f"{point} {amount}" for point, amount in value.items()]
    if value is False or (value == [] and name in ("stops", "crossings", "waits", "return_waits")):
        return "none"
    return (" | ".join(map(str, value)) if isinstance(value, list) else str(value)).strip() or None
