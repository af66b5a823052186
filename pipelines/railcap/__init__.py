"""railcap: rail demand and capacity from timetables, census commuting and passenger counts.

>>> with railcap.open_result(railcap.run("my-study")) as result:
...     result.table("section_occupancy")

- `run` builds a study and publishes its result. `check` only reads and validates it.
- `open_result` opens a result, whose tables can be read or queried with SQL.
- `parse` makes edits from dicts or JSON, and `what_if` tries them on a result.
- `compare` sets two scenarios side by side.
- `follow_delay` shows what one late train does to the others.
- `optimise` designs a timetable, and may add it to its study as a scenario.
- `served_definitions` makes the Dagster definitions that keep a folder of studies current.
  The module `railcap.definitions` is what `dagster dev` loads.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from railcap.delays.network.follow import follow_delay
    from railcap.findings import Finding, InputError
    from railcap.orchestration.optimising import optimise
    from railcap.orchestration.runner import check, run
    from railcap.orchestration.served import definitions as served_definitions
    from railcap.orchestration.what_if import what_if
    from railcap.planning.comparison import compare
    from railcap.reporting.what_if import parse
    from railcap.warehouse import Result, open_result

__all__ = [
    "Finding",
    "InputError",
    "Result",
    "check",
    "compare",
    "follow_delay",
    "open_result",
    "optimise",
    "parse",
    "run",
    "served_definitions",
    "what_if",
]

# Imported on first use, so that `railcap --help` and the dashboard do not wait for Dagster.
_HOMES = {
    "Finding": "findings.Finding",
    "InputError": "findings.InputError",
    "Result": "warehouse.Result",
    "check": "orchestration.runner.check",
    "compare": "planning.comparison.compare",
    "follow_delay": "delays.network.follow.follow_delay",
    "open_result": "warehouse.open_result",
    "optimise": "orchestration.optimising.optimise",
    "parse": "reporting.what_if.parse",
    "run": "orchestration.runner.run",
    "served_definitions": "orchestration.served.definitions",
    "what_if": "orchestration.what_if.what_if",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'railcap' has no attribute {name!r}")
    module, _, attribute = _HOMES[name].rpartition(".")
    return getattr(importlib.import_module(f"railcap.{module}"), attribute)
