"""The change in punctuality between two scenarios, in sentences and as a table."""

from collections.abc import Iterator

import polars as pl

from railcap.planning.comparison.punctuality import Punctuality
from railcap.reporting.shared.language import Language, Sentence
from railcap.tables import Row

_SHARE = "on_time_share"
_DECIMALS = {
    _SHARE: 1, "mean_delay_min": 2, "knock_on_min": 1, "missed_connections": 2,
    "lost_passenger_min": 0,
}  # fmt: skip


def sentences(found: Punctuality, language: Language) -> Iterator[Sentence]:
    for row in found.figures.filter(day_figure=_SHARE).to_dicts():
        low, high = row["change_low"], row["change_high"]
        is_sure = low is not None and (low > 0 or high < 0)
        verdict = "same" if not is_sure else "better" if low > 0 else "worse"
        shares = {side: language.percent(row[side], 1) for side in ("before", "after")}
        yield f"on_time.{verdict}", {**shares, "change": _with_interval(row, "change", language)}


def cautions(found: Punctuality) -> Iterator[Sentence]:
    if not found.is_fitted:
        yield "delays_assumed", {}
    if not found.has_one_model:
        yield "other_delays", {}


def table(found: Punctuality, language: Language) -> pl.DataFrame:
    """Each figure in words, with its interval in brackets."""
    return pl.DataFrame(
        {"day_figure": row["day_figure"]}
        | {
            f"figure_{side}": _with_interval(row, side, language)
            for side in ("before", "after", "change")
        }
        for row in found.figures.to_dicts()
    )


def _with_interval(row: Row, side: str, language: Language) -> str:
    scale, decimals = 100 if row["day_figure"] == _SHARE else 1, _DECIMALS[row["day_figure"]]
    mean, low, high = (
        None if row[side + end] is None else language.number(scale * row[side + end], decimals)
        for end in ("", "_low", "_high")
    )
    return (
        str(mean)
        if low is None
        else language.text("punctuality.interval", mean=mean, low=low, high=high)
    )
