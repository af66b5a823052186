"""A step of the pipeline: a SQL file or a plain function, and the tables that it fills."""

import inspect
import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cache
from typing import Any, Literal

import duckdb
import polars as pl

from railcap import bundled
from railcap.findings import Log
from railcap.settings import Settings
from railcap.study import Study
from railcap.tables import TABLES, Table
from railcap.tables.declaration import cast
from railcap.warehouse import Warehouse

# Every "input" step runs whatever errors the others find, so that one run reports them all.
# `railcap check` leaves out the "analysis" steps, which are slow and cannot fault the input.
Stage = Literal["input", "model", "analysis"]

_OFFERED = {*TABLES, *Settings.model_fields, "config", "study", "scenario", "log"}


@dataclass(frozen=True)
class Claim:
    """A check across tables. Its file in sql/checks/ selects the rows that contradict it."""

    name: str
    table: Table

    @property
    def sql(self) -> str:
        return sql_text(f"checks/{self.name}")


@dataclass(frozen=True)
class Step:
    """Fills `outputs` from `inputs`, by `function` or else by the first output's SQL file.

    `finish` turns the rows of that query into the table.
    """

    outputs: tuple[Table, ...]
    inputs: tuple[str, ...]
    stage: Stage
    function: Callable[..., Any] | None = None
    parameters: tuple[str, ...] = ()
    per_scenario: bool = False
    finish: Callable[[pl.DataFrame], pl.DataFrame] | None = None
    claims: tuple[Claim, ...] = ()
    subject: str = ""

    @property
    def name(self) -> str:
        return self.outputs[0].name

    def claiming(self, name: str, table: Table | None = None) -> "Step":
        """This step with a claim about one of its tables. What the claim reads becomes an input."""
        claim = Claim(name, table or self.outputs[0])
        read = tables_read(claim.sql) - {own.name for own in self.outputs} - set(self.inputs)
        return replace(self, inputs=(*self.inputs, *sorted(read)), claims=(*self.claims, claim))

    def compute(self, study: Study, warehouse: Warehouse, log: Log) -> list[pl.DataFrame]:
        """The new content of each output table, not yet checked."""
        if self.function is None:
            rows = warehouse.query(sql_text(self.name))
            return [typed(self.outputs[0], self.finish(rows) if self.finish else rows)]
        names = [name for name in self.parameters if name in TABLES]
        if not self.per_scenario:
            return self._call(study, {name: warehouse.read(name) for name in names}, log)
        results = []
        for scenario in study.scenarios:
            own = {name: warehouse.read(name, scenario.name) for name in names}
            own_log = log.fork()
            outputs = self._call(study, {**own, "scenario": scenario}, own_log)
            results.append(
                [frame.with_columns(scenario=pl.lit(scenario.name)) for frame in outputs]
            )
            log.findings += [replace(found, scenario=scenario.name) for found in own_log.findings]
        return [
            _stacked(table, parts)
            for table, parts in zip(self.outputs, zip(*results, strict=True), strict=True)
        ]

    def _call(self, study: Study, given: Mapping[str, object], log: Log) -> list[pl.DataFrame]:
        assert self.function is not None
        bundles = _bundles(self.function)

        def argument(name: str) -> object:
            if name in given:
                return given[name]
            if name in bundles:
                return bundles[name](
                    **{own.name: argument(own.name) for own in fields(bundles[name])}
                )
            offered = {"study": study, "log": log, "config": study.settings}
            return offered[name] if name in offered else getattr(study.settings, name)

        with log.catching():
            result = self.function(
                **{name: argument(name) for name in inspect.signature(self.function).parameters}
            )
            outputs = result if isinstance(result, tuple) else (result,)
            return [
                _in_order(table, frame) for table, frame in zip(self.outputs, outputs, strict=True)
            ]
        return [table.empty() for table in self.outputs]


def _in_order(table: Table, frame: pl.DataFrame) -> pl.DataFrame:
    """Puts the declared columns in order. Any other set of columns is left to fail its check."""
    declared = table.dtypes.names()
    is_shuffled = frame.columns != declared and set(frame.columns) == set(declared)
    return frame.select(declared) if is_shuffled else frame


def _stacked(table: Table, parts: tuple[pl.DataFrame, ...]) -> pl.DataFrame:
    """The rows of all scenarios, or the first part with wrong columns, for its check to name."""
    ordered = [_in_order(table, part) for part in parts]
    wrong = [part for part in ordered if part.schema != table.dtypes]
    return wrong[0] if wrong else pl.concat(ordered)


def typed(table: Table, rows: pl.DataFrame) -> pl.DataFrame:
    """Casts the rows of a query, as DuckDB has many more kinds of number than the tables do."""
    return _in_order(table, cast(rows, table.dtypes))


def python(stage: Stage, function: Callable[..., Any], *outputs: Table) -> Step:
    """A step that calls a function, whose parameter names say what it is given.

    A parameter is a table, a top-level key of study.toml (`capacity`, `aliases`), `config` for all
    of study.toml, `log`, `study` or `scenario`. A function that takes a table with a scenario
    column is called once per scenario, with that scenario's rows, and need not return the column.
    A parameter with any other name must be a dataclass, whose fields are filled in the same way.
    Several outputs come as a tuple.
    """
    bundles = _bundles(function)
    names = [name for name in inspect.signature(function).parameters if name not in bundles]
    names += [field.name for bundle in bundles.values() for field in fields(bundle)]
    parameters = tuple(dict.fromkeys(names))
    if unknown := set(parameters) - _OFFERED:
        raise TypeError(f"{function.__name__} asks for {sorted(unknown)}, which nothing provides")
    inputs = tuple(name for name in parameters if name in TABLES)
    per_scenario = outputs[0].per_scenario and any(TABLES[name].per_scenario for name in inputs)
    return Step(outputs, inputs, stage, function, parameters, per_scenario)


def _bundles(function: Callable[..., Any]) -> dict[str, Any]:
    """The parameters that are dataclasses, each with its class."""
    return {
        name: parameter.annotation
        for name, parameter in inspect.signature(function).parameters.items()
        if name not in _OFFERED and is_dataclass(parameter.annotation)
    }


def sql(
    stage: Stage, output: Table, finish: Callable[[pl.DataFrame], pl.DataFrame] | None = None
) -> Step:
    """A step that runs the table's file in sql/. Its inputs are the tables that the query reads."""
    inputs = tables_read(sql_text(output.name)) - {output.name}
    return Step((output,), tuple(sorted(inputs)), stage, finish=finish)


@cache
def sql_text(name: str) -> str:
    return (bundled.folder("sql") / f"{name}.sql").read_text(encoding="utf-8")


@cache
def _parser() -> duckdb.DuckDBPyConnection:
    """It starts no threads, so a process that has imported the steps can still fork."""
    return duckdb.connect(config={"threads": 1})


def tables_read(query: str) -> set[str]:
    """The declared tables that a query reads, according to DuckDB's parser."""
    quoted = query.replace("'", "''")
    [(text,)] = _parser().execute(f"select json_serialize_sql('{quoted}')").fetchall()
    tree = json.loads(text)
    if tree["error"]:
        raise ValueError(f"{tree['error_message']} in:\n{query}")
    return set(_table_names(tree)) & TABLES.keys()


def _table_names(tree: object) -> Iterator[str]:
    pending = [tree]
    while pending:
        node = pending.pop()
        if isinstance(node, dict):
            if node.get("type") == "BASE_TABLE":
                yield node["table_name"]
            pending += node.values()
        elif isinstance(node, list):
            pending += node
