"""The national result that several benchmarks start from, built once."""

import datetime as dt
import tempfile
from functools import cache
from pathlib import Path

import railcap
from benchmarks.measure import shared

DATE = dt.date(2026, 3, 11)

_FOLDER = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)


@cache
def national_result() -> Path:
    source, points = shared("data/czech/czptt-2026.zip"), shared("data/czech/SR70-2025-12-14.csv")
    return railcap.run(source, Path(_FOLDER.name) / "national.duckdb", date=DATE, points=points)
