"""Operating intervals: the least time between two trains' events in a station."""

import math
from collections.abc import Iterable, Mapping

import polars as pl

from railcap.findings import Log
from railcap.network.points import match_columns
from railcap.tables.intervals import OPERATING_INTERVALS

# A sum this little above a half minute is rounded down to it.
_TOLERANCE_MIN = 0.05


def round_interval(parts_min: Iterable[float]) -> float:
    """The sum of the parts, rounded up to a half minute and never below zero."""
    halves = round((math.fsum(parts_min) - _TOLERANCE_MIN) * 2, 9)
    return max(math.ceil(halves), 0) / 2


def settle_intervals(
    declared_intervals: pl.DataFrame,
    named_points: pl.DataFrame,
    aliases: Mapping[str, str],
    log: Log,
) -> pl.DataFrame:
    """The `operating_intervals` table."""
    matched = match_columns(
        declared_intervals, ["station", "towards"], OPERATING_INTERVALS, named_points, aliases, log
    )
    rows = []
    for row in matched.to_dicts():
        if row["interval_min"] is not None:
            rows.append({**row, "source": "declared"})
        elif row["parts_min"]:
            interval = round_interval(map(float, row["parts_min"].split()))
            rows.append({**row, "interval_min": interval, "source": "computed"})
    return OPERATING_INTERVALS.rows(rows)
