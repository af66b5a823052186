"""Rotations, station tracks, their occupancy and their conflicts, on a national day."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from typing import Any

import polars as pl

import railcap
from benchmarks.inputs import Inputs
from benchmarks.measure import Figure, call, compare
from benchmarks.steps import read_national
from railcap.findings import Log
from railcap.orchestration.steps import MAKER
from railcap.settings import Settings

STEPS = [
    MAKER[name]
    for name in (
        "rotations",
        "station_stays",
        "station_track_occupancy",
        "throat_occupancy",
        "shared_tracks",
        "station_conflicts",
    )
]
# The columns that name a train or a point, which each copy of the railway must have to itself.
_NAMES = (
    "^(train_id|listed_id|journey_id|coupled_to|block_id|stop_id|point|from_point|to_point"
    "|origin|destination)$"
)


def copies_of(frame: pl.DataFrame, count: int) -> pl.DataFrame:
    names = pl.selectors.matches(_NAMES)
    return pl.concat(frame.with_columns((f"{at} " + names).name.keep()) for at in range(count))


def _called(function: Callable[..., Any], known: Mapping[str, Any]) -> Any:
    def argument(name: str, kind: Any) -> Any:
        if name not in known and is_dataclass(kind) and isinstance(kind, type):
            return kind(**{own.name: known[own.name] for own in fields(kind)})
        return known[name]

    parameters = inspect.signature(function).parameters
    return function(**{name: argument(name, own.annotation) for name, own in parameters.items()})


def _run(tables: Mapping[str, pl.DataFrame], settings: Settings) -> None:
    known = {**dict(settings), **tables, "config": settings, "log": Log()}
    for step in STEPS:
        assert step.function is not None
        made = _called(step.function, known)
        frames = made if isinstance(made, tuple) else (made,)
        known |= {table.name: frame for table, frame in zip(step.outputs, frames, strict=True)}


def task(result: railcap.Result, copies: int = 1) -> Callable[[], None]:
    """All the steps, on so many copies of the result's railway and trains."""
    read = {name for step in STEPS for name in step.inputs}
    read -= {table.name for step in STEPS for table in step.outputs}
    tables = {name: result.table(name) for name in read}
    if copies > 1:
        shared = ("windows", "vehicles")
        tables = {n: own if n in shared else copies_of(own, copies) for n, own in tables.items()}
    return partial(_run, tables, result.settings)


def figures(inputs: Inputs) -> Iterator[Figure]:
    name = "Stations and rotations, national day"
    with railcap.open_result(inputs.national_result()) as result:
        once = call(task(result))
        yield compare(name, once, "the CZPTT reader", call(partial(read_national, inputs)), 1)
        if inputs.size == 1:
            yield compare(f"{name}, ten times over", call(task(result, 10)), "once", once, 12)
