"""Arithmetic that several calculations share."""

from collections.abc import Iterable
from typing import Any

Span = tuple[int, int]

# A 95 % confidence interval reaches so many standard errors either side of the mean.
Z_95 = 1.96


def round_half_up(value: Any, decimals: int = 0) -> Any:
    """For a number, a NumPy array or a Polars expression. `sql/macros.sql` gives SQL the same.

    The 1e-9 keeps float error from turning 0.675 into 0.67.
    """
    scale = 10**decimals
    return (value * scale + 0.5 + 1e-9) // 1 / scale


def merge_spans(spans: Iterable[Span]) -> list[Span]:
    """Spans of whole numbers, both ends included, in order. Those that touch become one."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1] + 1:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((start, end))
    return merged
