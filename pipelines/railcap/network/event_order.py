"""Trains' events in running order."""

import polars as pl


def in_running_order(events: pl.DataFrame) -> pl.DataFrame:
    """By train and `seq`. They mostly are, and checking is far quicker than sorting by name."""
    return events if events.is_sorted("train_id", "seq") else events.sort("train_id", "seq")
