"""The published trains of every date on the network, and which of them run on the same days."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railcap.clock import DAY_S
from railcap.findings import Log
from railcap.network.evidence import near_pairs
from railcap.network.routing import lay_trains
from railcap.settings import NetworkSettings
from railcap.tables.published import PUBLISHED_EVENTS

Whole = NDArray[np.int64]
_BITS_SET = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).sum(1, dtype=np.uint8)
_PAIRS_AT_ONCE = 100_000


def lay_published(
    published_trains: pl.DataFrame,
    published_calls: pl.DataFrame,
    stop_points: pl.DataFrame,
    named_links: pl.DataFrame,
    network: NetworkSettings,
) -> pl.DataFrame:
    """Rows of `published_events`.

    A declared network need not carry the trains of other dates, so a missing way is no error.
    Two events in a row then have no link between them.
    """
    strays = published_calls.join(stop_points, on="stop_id", how="anti")["train_id"]
    calls = published_calls.remove(pl.col("train_id").is_in(strays.implode()))
    if calls.is_empty():
        return PUBLISHED_EVENTS.empty()
    events = lay_trains(
        published_trains, calls, stop_points, named_links, network, Log(), keeps_gaps=True
    )
    return PUBLISHED_EVENTS.conform(events)


class Calendars:
    """The days on which each train of `published_trains` runs."""

    def __init__(self, trains: pl.DataFrame) -> None:
        distinct = trains["days"].unique().sort()
        self._ids = pl.Enum(trains["train_id"])
        self._calendar = distinct.search_sorted(trains["days"]).to_numpy().astype(np.int64)
        digits = np.frombuffer("".join(distinct).encode("ascii"), np.uint8)
        self._running = (digits == ord("1")).reshape(len(distinct), -1 if len(distinct) else 0)

    @property
    def period_days(self) -> int:
        """On how many days any train runs."""
        return int(self._running.any(axis=0).sum())

    @property
    def full_days(self) -> float:
        """The period in days of full service. A long tail of days with few trains adds little."""
        trains = (np.bincount(self._calendar) @ self._running).astype(np.float64)
        return float(trains.sum() ** 2 / (trains**2).sum())

    def days(self, train_ids: pl.Series) -> Whole:
        """On how many days each of these trains runs."""
        counts: Whole = self._running.sum(axis=1)[self._of(train_ids)]
        return counts

    def near_pairs(self, spans: pl.DataFrame, place: str, start: str, end: str) -> pl.DataFrame:
        """`evidence.near_pairs` among trains that run together, with on how many `days` they do.

        Pairs across midnight are found too. All the columns that are named in `start` and `end`,
        or like `entry_s`, `exit_s`, `arrival_s` or `departure_s`, are moved onto one day's clock.
        """
        times = {start, end, "entry_s", "exit_s", "arrival_s", "departure_s"} & {*spans.columns}

        def moved(rows: pl.DataFrame, days: pl.Expr) -> pl.DataFrame:
            return rows.with_columns(pl.col(*times) - days * DAY_S, _day=pl.col("_day") + days)

        spans = spans.with_columns(_calendar=pl.Series(self._of(spans["train_id"])), _day=0)
        spans = moved(spans, pl.col(start) // DAY_S)
        # What lasts past midnight is met again by the next day's trains, as one of the day before.
        overnight = moved(spans.filter(pl.col(end) >= DAY_S), pl.lit(1, pl.Int64))
        pairs = near_pairs(pl.concat([spans, overnight]), place, start, end, self._may_meet)
        pairs = pairs.filter(pl.col(f"{start}_2") >= 0)
        days = self._together(
            pairs["_calendar"].to_numpy(),
            pairs["_calendar_2"].to_numpy(),
            (pairs["_day"] - pairs["_day_2"]).to_numpy(),
        )
        return pairs.with_columns(days=pl.Series(days)).drop("^_(calendar|day)(_2)?$")

    def _may_meet(self, spans: pl.DataFrame, first: Whole, second: Whole) -> NDArray[np.bool_]:
        calendar, day = spans["_calendar"].to_numpy(), spans["_day"].to_numpy()
        return self._together(calendar[first], calendar[second], day[first] - day[second]) > 0

    def _of(self, train_ids: pl.Series) -> Whole:
        own: Whole = self._calendar[train_ids.cast(self._ids).to_physical().to_numpy()]
        return own

    def _together(self, one: Whole, other: Whole, later: Whole) -> Whole:
        days = np.zeros(len(one), np.int64)
        size, length = self._running.shape
        own = np.packbits(self._running, axis=1)
        for shift in pl.Series(later).unique():
            padded = np.pad(self._running, ((0, 0), (abs(shift), abs(shift))))
            shifted = np.packbits(padded[:, abs(shift) + shift :][:, :length], axis=1)
            rows = np.flatnonzero(later == shift)
            # Far fewer calendars meet than trains.
            kinds, kind = np.unique(one[rows] * size + other[rows], return_inverse=True)
            parts = np.array_split(kinds, len(kinds) // _PAIRS_AT_ONCE + 1)
            counts = [_BITS_SET[own[part // size] & shifted[part % size]].sum(1) for part in parts]
            days[rows] = np.concatenate(counts)[kind]
        return days


@dataclass(frozen=True)
class Published:
    """A scenario's rows of `published_events`, and when their trains run."""

    events: pl.DataFrame
    calendars: Calendars
