"""The analyses of a national day, and of ten copies of it side by side."""

import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import polars as pl

import railcap
from benchmarks.measure import Figure, call, compare, shared
from benchmarks.national import national_result
from railcap.capacity.compression import compress
from railcap.capacity.conflicts import find_section_conflicts
from railcap.findings import Log
from railcap.readers.czptt import read_czptt
from railcap.study import InputFile


def bound(
    function: Callable[..., Any], result: railcap.Result, copies: int = 1
) -> Callable[[], Any]:
    """A step's function with its tables from a result, each copy under names of its own."""
    named = pl.selectors.matches("^(.*point|section_id|line|.*train_id)$") & pl.selectors.string()
    arguments: dict[str, Any] = {**dict(result.settings), "log": Log()}
    parameters = inspect.signature(function).parameters
    for name in set(parameters) & set(result.table_names):
        table = result.table(name)
        repeats = range(copies if table.select(named).width else 1)
        arguments[name] = pl.concat(
            table.with_columns((f"{copy}:" + named).name.keep()) for copy in repeats
        )
    return lambda: function(**{name: arguments[name] for name in parameters})


def figures(scratch: Path) -> Iterator[Figure]:
    source = shared("data/czech/czptt-2026.zip")
    with railcap.open_result(national_result()) as result:

        def both(copies: int) -> Callable[[], Any]:
            steps = [bound(step, result, copies) for step in (compress, find_section_conflicts)]
            return lambda: [step() for step in steps]

        once = call(both(1))
        reading = call(lambda: read_czptt(InputFile(source, source.name), result.settings, Log()))
        yield compare(
            "Compression and conflicts, national day", once, "reading the CZPTT zip", reading, 1
        )
        yield compare(
            "The same, ten times the trains", call(both(10)), "the national day", once, 12
        )
