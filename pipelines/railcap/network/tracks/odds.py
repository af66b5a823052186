"""How likely each stretch is to have more than one track.

Each sign adds to the stretch's log odds, and neighbours that share their trains lend each other
theirs. The weights were fitted on western Czechia and rounded; docs/validation.md tests them.
"""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railcap.readers.timetables.feed import starts
from railcap.settings.network import TrackInference

Odds = NDArray[np.float64]

# Log odds of what is as good as known.
CERTAIN = 20.0
# Trains of one line keep one another's times, so many signs never add up as independent ones do.
_MOST_FROM_ONE_SIGN = 4.0
# A recurring meeting proves two tracks where it happens, but that may be only a loop.
_PROVED, _LONE_MEETING = 4.0, 1.0
_PER_OVERLAP, _PER_MISSING_MEETING, _PER_WAIT = 0.25, 1.0, 0.25
_PER_END = 0.75
_ALONG_A_LINE = 4.0
# A shorter stretch gets part of the prior, so that cutting a line finely does not multiply it.
_FULL_PRIOR_KM = 5
_ROUNDS = 60


def prior_odds(rules: TrackInference) -> pl.Expr:
    """Busy or fast lines are mostly double, and quiet, slow ones single."""
    busier = (pl.col("daily_trains") / rules.even_odds_trains).log()
    faster = (pl.col("speed_kmh") / rules.even_odds_kmh - 1).fill_null(0)
    # Hardly any single track is far busier or faster than where the odds are even.
    very_busy, very_fast = 3 * busier.clip(0, 2), 6 * (faster - 1 / 3).clip(0, 1 / 2)
    # A fast line with few trains is more likely one whose local trains the feed leaves out.
    quiet = busier.clip(-1.5, 0) / 2 * (-4 * faster).clip(0, 1)
    usual = quiet + 1.5 * faster.clip(-1 / 3, 1) + very_fast
    return very_busy + usual * (pl.col("length_km") / _FULL_PRIOR_KM).clip(0, 1).fill_null(1)


def sign_odds() -> pl.Expr:
    """The log odds that a row of `read_signs` adds, given whether its meetings recur and prove."""

    def weighed(daily: pl.Expr) -> pl.Expr:
        return (daily * pl.col("independence")).clip(-_MOST_FROM_ONE_SIGN, _MOST_FROM_ONE_SIGN)

    overlaps = pl.col("daily_overlaps")
    missing = (pl.col("chance_meetings") - overlaps).clip(0)
    return (
        pl.when("is_double").then(_PROVED).otherwise(_LONE_MEETING * pl.col("recurs"))
        + weighed(_PER_OVERLAP * overlaps - _PER_MISSING_MEETING * missing)
        - weighed(_PER_WAIT * pl.col("daily_waits"))
        + _PER_END * pl.col("ends_apart")
        - _PER_END * pl.col("ends_shared")
    )


def ties(runs: pl.DataFrame) -> pl.DataFrame:
    """For each two stretches that trains run between, the log odds that their tracks are alike.

    They are highest where both have the same trains, and low where a line branches off.
    """
    total = runs.group_by("stretch").agg(total=pl.col("daily").sum())
    before = pl.col("stretch").shift()
    through = (
        runs.select(
            "daily",
            one=pl.min_horizontal("stretch", before),
            other=pl.max_horizontal("stretch", before),
            follows=~starts("train_id") & (pl.col("from_point") == pl.col("exit_point").shift()),
        )
        .filter("follows", pl.col("one") != pl.col("other"))
        .group_by("one", "other")
        .agg(pl.col("daily").sum())
        .join(total, left_on="one", right_on="stretch")
        .join(total, left_on="other", right_on="stretch")
    )
    share = pl.col("daily") / pl.max_horizontal("total", "total_right")
    return through.select("one", "other", odds=_ALONG_A_LINE * share).sort("one", "other")


def spread(own: Odds, tied: pl.DataFrame) -> Odds:
    """Each stretch's log odds once its neighbours have had their say, by belief propagation."""
    one, other = tied["one"].to_numpy(), tied["other"].to_numpy()
    sender, receiver = np.concatenate([one, other]), np.concatenate([other, one])
    strength = np.tanh(np.tile(tied["odds"].to_numpy(), 2) / 2)
    said, odds = np.zeros(len(sender)), own
    for _ in range(_ROUNDS):
        # What a neighbour said is not said back to it.
        unprompted = odds[sender] - np.roll(said, len(one))
        said = (said + 2 * np.arctanh(strength * np.tanh(unprompted / 2))) / 2
        odds = own + np.bincount(receiver, said, len(own))
    return odds
