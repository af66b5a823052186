"""railcap: rail demand and capacity from timetables, census commuting and passenger counts.

>>> with railcap.open_result(railcap.run("my-study")) as result:
...     result.table("section_occupancy")
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from railcap.findings import Finding, InputError
    from railcap.orchestration.runner import check, run
    from railcap.warehouse import Result, open_result

__all__ = ["Finding", "InputError", "Result", "check", "open_result", "run"]

# Imported on first use, so that `railcap --help` and the dashboard do not wait for Dagster.
_HOMES = {
    "Finding": "findings",
    "InputError": "findings",
    "Result": "warehouse",
    "open_result": "warehouse",
    "check": "orchestration.runner",
    "run": "orchestration.runner",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'railcap' has no attribute {name!r}")
    return getattr(importlib.import_module(f"railcap.{_HOMES[name]}"), name)
