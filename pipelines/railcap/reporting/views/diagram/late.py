"""One late train in the space-time diagram. `followed` is what `follow` returns."""

import polars as pl

from railcap.clock import format_time

_DELAY_S = pl.max_horizontal("arrival_delay_s", "departure_delay_s")


def train_names(legs: pl.DataFrame) -> dict[str, str]:
    """By id, in the order in which they enter the sheet."""
    firsts = legs.sort("start_s", "train_id").unique("train_id", keep="first", maintain_order=True)
    rows = firsts.select("train_id", "category", "train", "from_point", "start_s").iter_rows()
    return {
        train_id: f"{category or ''} {train}, {point} {format_time(start_s)}".strip()
        for train_id, category, train, point, start_s in rows
    }


def departures(legs: pl.DataFrame, train_id: str) -> dict[str, str]:
    """The points that a train leaves on the sheet, by `seq`."""
    rows = legs.filter(train_id=train_id).select("seq", "from_point", "start_s").iter_rows()
    return {str(seq): f"{point} {format_time(start_s)}" for seq, point, start_s in rows}


def paths(followed: pl.DataFrame) -> pl.DataFrame:
    """Each train from where it falls behind until it has caught up, as `extra` paths."""
    has_changed = pl.any_horizontal(pl.col("arrival_delay_s", "departure_delay_s") != 0)
    seq, changed = pl.col("seq"), pl.col("seq").filter(has_changed)
    shown = followed.filter(seq.is_between(changed.min() - 1, changed.max() + 1).over("train_id"))
    return shown.select("train", "point", "arrival_s", "departure_s", path="train_id")


def by_train(followed: pl.DataFrame) -> pl.DataFrame:
    """The delayed trains, in the order in which the delay reaches them."""
    is_late = _DELAY_S > 0
    return (
        followed.group_by("train_id")
        .agg(
            pl.col("train").filter(is_late).first(),
            late_from=pl.col("point").filter(is_late).first(),
            time_s=(pl.col("departure_s") - pl.col("departure_delay_s")).filter(is_late).first(),
            greatest_delay_min=_DELAY_S.max() / 60,
            final_delay_min=pl.last("arrival_delay_s") / 60,
        )
        .drop_nulls("late_from")
        .sort("time_s", "train_id")
        .drop("train_id")
    )
