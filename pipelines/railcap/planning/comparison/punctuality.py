"""How simulated punctuality changes, and whether that is more than chance."""

from dataclasses import dataclass

import polars as pl

from railcap.delays.network.confidence import change, mean_figures
from railcap.selection import Selection
from railcap.tables.punctuality import DAY_FIGURES

_ENDS = ("", "_low", "_high")


@dataclass(frozen=True)
class Punctuality:
    """`figures` has a row per `day_figure` that both scenarios have, for the whole day.

    Its columns are `before`, `after` and `change`, each also with the `_low` and `_high` end of
    its 95 % confidence interval.
    """

    figures: pl.DataFrame
    is_fitted: bool
    has_one_model: bool


def punctuality_changes(before: Selection, after: Selection) -> Punctuality | None:
    days = [own.table("simulated_days") for own in (before, after)]
    totals = [
        own.table("punctuality_totals").filter(pl.col("arrivals") > 0) for own in (before, after)
    ]
    if any(rows.is_empty() for rows in (*days, *totals)):
        return None
    sides = {
        "before": mean_figures(days[0]),
        "after": mean_figures(days[1]),
        "change": change(*days),
    }
    rows = [
        [name, *(means[name + end].item() for means in sides.values() for end in _ENDS)]
        for name in DAY_FIGURES
    ]
    schema = {"day_figure": pl.String} | {side + end: pl.Float64 for side in sides for end in _ENDS}
    old, new = (own.result for own in (before, after))
    return Punctuality(
        pl.DataFrame(rows, schema, orient="row").drop_nulls(list(sides)),
        all(own["delays_source"].item() == "fitted" for own in totals),
        old.settings.delays == new.settings.delays
        and old.table("delay_parameters").equals(new.table("delay_parameters")),
    )
