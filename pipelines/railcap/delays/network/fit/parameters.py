"""What is fitted, over what it is pooled, and how it applies to any timetable."""

from dataclasses import dataclass
from typing import Self

import polars as pl

from railcap.tables.punctuality import DELAY_PARAMETERS

# The time that is usually lost or gained on the way to an event is a sum of terms. Each has a value
# for every group of events that agree in its columns, drawn towards zero as if by so many readings.
TERMS = {
    "category": (("category",), 5),
    "place": (("place",), 5),
    "place_stops": (("place", "pattern"), 15),
    "place_service": (("place", "service"), 15),
    "place_hour": (("place", "hour"), 15),
    "place_period": (("place", "period"), 15),
    "place_minute": (("place", "minute"), 15),
    "service_hour": (("service", "hour"), 100),
    "train": (("service", "train"), 100),
}
_PERIOD_HOURS, _SLOT_MINUTES = 3, 10


def group(*columns: str) -> pl.Expr:
    name = pl.concat_str("kind", *columns, separator="|")
    return pl.when(pl.col("place").is_not_null()).then(name)


# The groups that share a scale of their random delays.
SCALE = pl.concat_str(
    pl.when(kind="origin").then(pl.lit("origin")).otherwise(pl.lit("way")),
    "category",
    separator="|",
)


def with_traits(events: pl.DataFrame, known_points: pl.Series) -> pl.DataFrame:
    """Add the columns over which the terms are pooled. `place` is null where no term applies.

    Points that the fitted network lacked are passed over. So a new loop, which cuts a link in two,
    leaves the time that is usually lost on the link as it was.
    """
    is_known, is_run = pl.col("point").is_in(known_points.implode()), pl.col("kind") == "run"

    def last(column: str) -> pl.Expr:
        return pl.when(is_known).then(column).shift().forward_fill().over("train_number")

    ahead = pl.when(is_known).then("point").shift(-1).backward_fill().over("train_number")
    hour = pl.col("planned") // 3600 % 24
    return events.with_columns(
        place=pl.when(is_known & is_run)
        .then(pl.concat_str(last("point"), "point", separator=">"))
        .when(is_known & (pl.col("stops") | (pl.col("kind") == "origin")))
        .then(pl.concat_str("point", ahead, separator=">")),
        pattern=pl.when(is_run).then(last("stops") * 2).otherwise(0) + pl.col("stops"),
        service=pl.coalesce("line", pl.concat_str("origin", "destination", separator=">")),
        hour=hour,
        period=hour // _PERIOD_HOURS,
        minute=pl.col("planned") // 60 % 60 // _SLOT_MINUTES,
    )


@dataclass(frozen=True)
class Fitted:
    """Rows of `delay_parameters`. What they do not cover stays as it is assumed."""

    rows: pl.DataFrame

    @classmethod
    def of(cls, **parameters: pl.DataFrame) -> Self:
        """From frames of `applies_to` and `value`."""
        named = (own.with_columns(parameter=pl.lit(name)) for name, own in parameters.items())
        return cls(pl.concat(map(DELAY_PARAMETERS.conform, named)))

    def day_spread(self, assumed: float) -> float:
        return float(next(iter(self.rows.filter(parameter="day_spread")["value"]), assumed))

    def applied(self, events: pl.DataFrame) -> pl.DataFrame:
        """The events with their fitted `usual_s` and `mean_s`."""
        if self.rows.is_empty():
            return events
        terms = (self._value(term, group(*columns)) for term, (columns, _) in TERMS.items())
        known_points = self.rows.filter(parameter="point")["applies_to"]
        return with_traits(events, known_points).with_columns(
            usual_s=pl.sum_horizontal(terms),
            mean_s=pl.col("mean_s") * self._value("scale", SCALE).fill_null(1),
        )

    def _value(self, parameter: str, applies_to: pl.Expr) -> pl.Expr:
        own = self.rows.filter(parameter=parameter)
        return applies_to.replace_strict(
            own["applies_to"], own["value"], default=None, return_dtype=pl.Float64
        )
