"""The gaps that published trains keep, which no headway that we only assume may exceed."""

import numpy as np
import polars as pl

from railcap.arrays import Floats, Indices
from railcap.network.published import Calendars
from railcap.separation.runs import runs_through_sections, with_ends
from railcap.separation.tracks import assign_tracks
from railcap.settings import CapacitySettings, NetworkSettings
from railcap.tables.capacity import OBSERVED_GAPS

_ANY, _PASSING = "any", "inside"
_KIND = pl.when(pattern="PP").then(pl.col("headway_class") + ", passing").otherwise("headway_class")
_PLACE = ("section_id", "reason")
_SHOWN = ("gap_s", "uncertainty_s", "blocks", "first_train", "second_train")


def observe_gaps(
    published_trains: pl.DataFrame,
    published_events: pl.DataFrame,
    points: pl.DataFrame,
    links: pl.DataFrame,
    sections: pl.DataFrame,
    operating_intervals: pl.DataFrame,
    capacity: CapacitySettings,
    network: NetworkSettings,
) -> pl.DataFrame:
    """The tightest recurring gap for each kind of pair, over all dates."""
    if published_events.is_empty():
        return OBSERVED_GAPS.empty()
    runs = runs_through_sections(published_events, published_trains, links, points)
    runs = assign_tracks(runs.filter("is_through"), sections, links, operating_intervals, capacity)
    # A train that enters later than this is held up by no assumed headway.
    plain_min = capacity.headway_min + capacity.headway_doubt_min
    reach_s = round(max(plain_min, capacity.following_min, capacity.crossing_min) * 60)
    single = sections.filter(tracks_low=1)["section_id"].implode()
    spans = with_ends(runs, links).select(
        "section_id", "track", "train_id", "train", "forward", "near_end",
        "entry_s", "exit_s", "entry_uncertainty_s", "exit_uncertainty_s",
        kind=_KIND,
        may_be_single=pl.col("section_id").is_in(single),
        until_s=pl.col("exit_s") + reach_s,
    )  # fmt: skip
    if spans.is_empty():
        return OBSERVED_GAPS.empty()
    calendars = Calendars(published_trains)
    pairs = calendars.near_pairs(spans, "section_id", "entry_s", "until_s")
    recurring_days = min(network.tracks.recurring_days, calendars.period_days / 2)
    key = [*_PLACE, "from_point", "first_kind", "second_kind"]
    gaps = _gaps(pairs, capacity)
    places = _passing_places(gaps.filter("passes"), calendars, recurring_days)
    gaps = _recurring(gaps.remove("passes"))
    most_blocks = pl.col("blocks").max().over(key)
    tightest = gaps.with_columns(most_blocks).unique(key, keep="first", maintain_order=True)
    tightest = pl.concat([tightest.with_columns(parts=1), places], how="diagonal_relaxed")
    return OBSERVED_GAPS.conform(tightest.sort(key))


def _gaps(pairs: pl.DataFrame, capacity: CapacitySettings) -> pl.DataFrame:
    """What each pair shows, the surest and tightest first. `at_most_s` holds however times err."""

    def doubt(one: str, other: str) -> pl.Expr:
        return pl.max_horizontal(f"{one}_uncertainty_s", f"{other}_uncertainty_s_2")

    opposing = pl.col("forward") != pl.col("forward_2")
    at_entry, at_exit = (pl.col(f"{end}_s_2") - pl.col(f"{end}_s") for end in ("entry", "exit"))
    faster_run_s = pl.min_horizontal(
        pl.col("exit_s") - pl.col("entry_s"), pl.col("exit_s_2") - pl.col("entry_s_2")
    )
    at_most_s, least_s = pl.col("gap_s") + pl.col("uncertainty_s"), capacity.least_headway_min * 60
    blocks = (faster_run_s / at_most_s.clip(least_s)).ceil().clip(1)
    # Portions of one train are often listed as trains of their own.
    apart_s = pl.max_horizontal(at_entry.abs(), at_exit.abs())
    coupled = (apart_s < least_s) | ((apart_s == least_s) & (doubt("entry", "entry") > 0))
    follows = (pl.col("track") == pl.col("track_2")) & ~coupled
    return (
        pairs.filter(pl.when(opposing).then("may_be_single").otherwise(follows))
        .with_columns(
            reason=pl.when(opposing).then(pl.lit("opposing")).otherwise(pl.lit("headway")),
            from_point="near_end_2",
            first_kind=pl.when(opposing).then(pl.lit(_ANY)).otherwise("kind"),
            second_kind=pl.when(opposing).then(pl.lit(_ANY)).otherwise("kind_2"),
            first_train="train",
            second_train="train_2",
            gap_s=pl.when(opposing)
            .then(pl.col("entry_s_2") - pl.col("exit_s"))
            .otherwise(pl.min_horizontal(at_entry, at_exit)),
            uncertainty_s=pl.when(opposing)
            .then(doubt("exit", "entry"))
            .when(at_exit < at_entry)
            .then(doubt("exit", "exit"))
            .otherwise(doubt("entry", "entry")),
        )
        # Trains that pass each other inside a section tell of its tracks, not of its signals.
        .with_columns(passes=at_most_s < pl.when(opposing).then(0).otherwise(1))
        .with_columns(blocks=pl.when(opposing).then(1).otherwise(blocks).cast(pl.Int64))
        .sort(at_most_s, "uncertainty_s", "entry_s", "train_id", "train_id_2")
    )


def _passing_places(pairs: pl.DataFrame, calendars: Calendars, days: float) -> pl.DataFrame:
    """A row for each section in which several pairs meet, or overtake, day after day.

    A train that meets two others needs two passing places, while one serves any overtakings.
    """
    pairs = pairs.filter(
        pl.min_horizontal(pl.col("entry_s").n_unique(), pl.col("entry_s_2").n_unique()).over(_PLACE)
        > 1,
        pl.col("days").sum().over(_PLACE) >= days,
    )
    meetings = pairs.filter(reason="opposing")
    met = pl.concat(
        meetings.select(*_PLACE, "days", train_id=own) for own in ("train_id", "train_id_2")
    )
    most_met = (
        met.with_columns(share=pl.col("days") / pl.Series(calendars.days(met["train_id"])))
        .group_by(*_PLACE, "train_id")
        .agg(pl.col("days", "share").sum())
        .filter(pl.col("days") >= days)
        .group_by(_PLACE)
        .agg(met=pl.col("share").round(6).max().floor().cast(pl.Int64))
    )
    return (
        pairs.unique(_PLACE, keep="last", maintain_order=True)
        .join(most_met, on=_PLACE, how="left")
        .with_columns(
            reason=pl.col("reason").replace("headway", "overtaking"),
            first_kind=pl.lit(_PASSING),
            second_kind=pl.lit(_PASSING),
            blocks=1,
            parts=1 + pl.max_horizontal("met", 1),
        )
    )


def _recurring(gaps: pl.DataFrame) -> pl.DataFrame:
    """A section's tightest pair may be a fault in the data. It shows only what the next does."""

    def as_tightest(name: str) -> pl.Expr:
        return pl.col(name) == pl.col(name).first().over(_PLACE)

    # The same trains are often listed once for each of their calendars.
    is_odd = (
        as_tightest("entry_s")
        | as_tightest("entry_s_2")
        | (as_tightest("first_train") & as_tightest("second_train"))
    )
    at_most_s = pl.col("gap_s") + pl.col("uncertainty_s")
    gaps = gaps.with_columns(is_odd=is_odd.fill_null(False))
    others = gaps.remove("is_odd")
    runner_up = others.group_by(_PLACE).agg(pl.col(_SHOWN).first())
    odd = gaps.filter("is_odd").with_columns(own_s=at_most_s).drop(_SHOWN)
    vouched = odd.join(runner_up, on=_PLACE, maintain_order="left").filter(
        pl.col("own_s") <= at_most_s
    )
    return pl.concat([others, vouched], how="diagonal").sort(
        at_most_s, "uncertainty_s", maintain_order=True
    )


class ObservedGaps:
    """The rows of `observed_gaps` that apply to pairs of `runs`, which has its ends."""

    def __init__(self, runs: pl.DataFrame, observed_gaps: pl.DataFrame) -> None:
        def of_runs(rows: pl.DataFrame, **key: str | pl.Expr) -> pl.DataFrame:
            own = runs.select("section_id", **key)
            return own.join(rows, on=own.columns, how="left", maintain_order="left")

        following = observed_gaps.filter(reason="headway")
        blocks = following.group_by("section_id").agg(pl.col("blocks").max())
        # The fewest blocks that the section of each run can have.
        self.blocks: Floats = of_runs(blocks)["blocks"].fill_null(1).cast(pl.Float64).to_numpy()
        # The fewest parts likewise. Places to meet matter only on a shared track.
        places = observed_gaps.filter(pl.col("parts") > 1).select("section_id", "reason", "parts")
        meeting, overtaking = (
            of_runs(places.filter(reason=reason))["parts"].fill_null(1).cast(pl.Float64).to_numpy()
            for reason in ("opposing", "overtaking")
        )
        shared = runs["both_directions"].to_numpy()
        self.parts: Floats = np.maximum(np.where(shared, meeting, 1), overtaking)
        crossings = observed_gaps.filter(reason="opposing", parts=1)
        self._crossings = _bounds(of_runs(crossings, from_point="leaves_at"))

        ways = following.select("section_id", "from_point").unique().with_row_index("way", 1)
        kinds = pl.concat([following["first_kind"], following["second_kind"]]).unique()
        codes = {kind: code for code, kind in enumerate(kinds, 1)}

        def code(kind: pl.Expr) -> pl.Expr:
            return kind.replace_strict(codes, default=0, return_dtype=pl.Int64)

        # Each pair of kinds on each way has a number. No row has way 0 or kind 0.
        self._size = size = len(codes) + 1
        self._way = of_runs(ways, from_point="near_end")["way"].fill_null(0).to_numpy().astype(int)
        self._kind = runs.select(code(_KIND) * pl.col("is_through")).to_series().to_numpy()
        number = (pl.col("way").cast(pl.Int64) * size + code(pl.col("first_kind"))) * size
        following = (
            following.join(ways, on=["section_id", "from_point"])
            .with_columns(number=number + code(pl.col("second_kind")))
            .sort("number")
        )
        self._numbers = np.append(following["number"].to_numpy(), np.iinfo(np.int64).max)
        least_s, seen_s = np.append(_bounds(following), np.full((2, 1), np.inf), axis=1)
        # However vague its times, as those of a frequency, a gap that recurs is not all error.
        self._following = np.stack([np.maximum(least_s, seen_s / 2), seen_s])

    def crossing(self, first: Indices) -> Floats:
        """Two rows: the crossing interval seen where each run leaves, less its doubt and as is."""
        return self._crossings[:, first]

    def following(self, first: Indices, second: Indices) -> Floats:
        """Two rows likewise, of the gap where the two come closest. Infinite if none was seen."""
        wanted = (self._way[first] * self._size + self._kind[first]) * self._size
        wanted += self._kind[second]
        row = np.searchsorted(self._numbers, wanted)
        return self._following[:, np.where(self._numbers[row] == wanted, row, -1)]


def _bounds(rows: pl.DataFrame) -> Floats:
    gap_s = pl.col("gap_s").cast(pl.Float64)
    both = rows.select(least=gap_s - pl.col("uncertainty_s"), seen=gap_s)
    return np.asarray(both.fill_null(np.inf).to_numpy().T.clip(0), np.float64)
