"""One train that a feed lists as several trips: twice, in portions, or one after another."""

from dataclasses import dataclass

import polars as pl

from railcap.readers.feed import ends, starts

# Portions are often timed from different sources, and round differently.
TOGETHER_S = 60
# The longest wait between two trips of one train, with and without the same number.
SAME_NUMBER_WAIT_S = 30 * 60
SAME_BLOCK_WAIT_S = 5 * 60


@dataclass(frozen=True)
class Day:
    """A date's trains and their calls, each train's calls together and in order."""

    trains: pl.DataFrame
    calls: pl.DataFrame

    def calls_of(self, ids: pl.Series) -> pl.DataFrame:
        return self.calls.filter(pl.col("train_id").is_in(ids.implode()))

    def without(self, ids: pl.Series) -> "Day":
        gone = pl.col("train_id").is_in(ids.implode())
        return Day(self.trains.remove(gone), self.calls.remove(gone)) if len(ids) else self


def _spans(day: Day) -> pl.DataFrame:
    """The trains with where and when they begin and end."""
    first = day.calls.filter(starts("train_id"))
    last = day.calls.filter(ends("train_id"))
    spans = first.select("train_id", origin="stop_id", start_s="departure_s").hstack(
        last.select(destination="stop_id", end_s="arrival_s", hops="seq")
    )
    return day.trains.join(spans, on="train_id", maintain_order="left")


def drop_copies(day: Day, unnumbered: frozenset[str]) -> Day:
    """Of trips without a number, keep one of those with the same line, stops and times."""
    if not unnumbered:
        return day
    alike = (
        _spans(day)
        .filter(pl.col("trip_id").is_in(list(unnumbered)))
        .filter(pl.len().over("line", "origin", "start_s", "end_s") > 1)
    )
    if alike.is_empty():
        return day
    runs = day.calls_of(alike["train_id"]).group_by("train_id")
    whole = runs.agg("stop_id", "arrival_s", "departure_s")
    alike = alike.join(whole, on="train_id", maintain_order="left")
    kept = alike.unique(["line", "stop_id", "arrival_s", "departure_s"], keep="first")
    return day.without(alike.join(kept, on="train_id", how="anti")["train_id"])


def couple(day: Day) -> Day:
    """Where trips of one number run together, the one with fewer calls rides along.

    One that rides along all the way and has no stop of its own is a copy, and is dropped.
    """
    ranked = (
        _spans(day)
        .filter(pl.col("train").is_duplicated())
        .sort("hops", descending=True, maintain_order=True)
        .select("train_id", "hops", rank=pl.int_range(pl.len()))
    )
    if ranked.is_empty():
        return day
    calls = day.calls.join(ranked, on="train_id").drop_nulls("arrival_s")

    def near(column: str) -> pl.Expr:
        return (pl.col(column) - pl.col(f"{column}_right")).abs() <= TOGETHER_S

    shared = (
        calls.join(calls, on=["train", "stop_id"])
        .filter(pl.col("rank_right") < pl.col("rank"), near("arrival_s") | near("departure_s"))
        .sort("rank", "rank_right", "seq", "seq_right")
    )
    # They leave one shared stop together and reach the next together.
    stretches = shared.with_columns(until=pl.col("seq").shift(-1)).filter(
        ~ends("rank"),
        ~ends("rank_right"),
        near("departure_s"),
        near("arrival_s").shift(-1),
        pl.col("until") > pl.col("seq"),
        pl.col("seq_right").shift(-1) > pl.col("seq_right"),
    )
    if stretches.is_empty():
        return day
    timed = calls.group_by("train_id").agg(timed=pl.len())
    copies = (
        stretches.group_by("train_id", "rank_right")
        .len()
        .join(timed, on="train_id")
        .filter(pl.col("len") == pl.col("timed") - 1)["train_id"]
    )
    riding = (
        stretches.remove(pl.col("train_id_right").is_in(copies.implode()))
        .select("train_id", coupled_to="train_id_right", seq=pl.int_ranges("seq", "until"))
        .explode("seq")
        .unique(["train_id", "seq"], keep="first", maintain_order=True)
    )
    return Day(day.trains, day.calls.update(riding, on=["train_id", "seq"])).without(copies)


def join_parts(day: Day) -> Day:
    """Join a trip to the one of its block or number that ends where it starts and goes on."""
    spans = _spans(day).with_columns(
        key=pl.coalesce("block " + pl.col("block_id"), "train " + pl.col("train"))
    )
    spans = spans.filter(pl.col("key").is_duplicated()).sort(
        "service_day", "key", "start_s", "end_s", maintain_order=True
    )
    longest = pl.when(starts("train")).then(SAME_BLOCK_WAIT_S).otherwise(SAME_NUMBER_WAIT_S)
    pairs = spans.with_columns(before=pl.col("train_id").shift()).filter(
        ~starts("key"),
        ~starts("service_day"),
        pl.col("origin") == pl.col("destination").shift(),
        (pl.col("start_s") - pl.col("end_s").shift()).is_between(0, longest),
    )
    if pairs.is_empty():
        return day
    # A trip that comes back to a stop of the one before is a real turnaround.
    visits = day.calls.select("train_id", "stop_id", "seq")
    returning = (
        pairs.select("train_id", "before")
        .join(visits.filter(pl.col("seq") > 0), on="train_id")
        .join(visits, left_on=["before", "stop_id"], right_on=["train_id", "stop_id"], how="semi")
    )
    pairs = pairs.join(returning, on="train_id", how="anti", maintain_order="left")
    head: dict[str, str] = {}
    for own, before in pairs.select("train_id", "before").iter_rows():
        head[own] = head.get(before, before)
    if not head:
        return day

    part = {own: place for place, own in enumerate(head, start=1)}
    calls = day.calls.with_columns(
        pl.col("train_id", "coupled_to").replace(head),
        part=pl.col("train_id").replace_strict(part, default=0),
    ).sort("train_id", "part", "seq")
    # At a seam, the later trip's call stays and takes the earlier one's arrival.
    seam = ~starts("train_id") & starts("part")
    serves = pl.col("serves_passengers")
    calls = (
        calls.with_columns(
            arrival_s=pl.when(seam).then(pl.col("arrival_s").shift()).otherwise("arrival_s"),
            serves_passengers=serves | (seam & serves.shift()),
        )
        .remove(seam.shift(-1))
        .with_columns(seq=pl.int_range(pl.len()).over("train_id"))
        .drop("part")
    )
    return Day(day.trains.remove(pl.col("train_id").is_in(list(head))), calls)


def side_by_side(day: Day, least_s: int) -> pl.DataFrame:
    """Pairs of trains that take a track each, yet share their times for at least so long."""
    hop = ["stop_id", "departure_s", "next_stop", "next_s"]
    hops = (
        day.calls.with_columns(
            next_stop=pl.col("stop_id").shift(-1), next_s=pl.col("arrival_s").shift(-1)
        )
        .filter(~ends("train_id"), pl.col("coupled_to").is_null())
        .select("train_id", "train", *hop)
        .drop_nulls()
    )
    hops = hops.filter(pl.struct(hop).hash().is_duplicated())
    return (
        hops.with_columns(other_id=pl.col("train_id").min().over(hop))
        .filter(pl.col("train_id") != pl.col("other_id"))
        .group_by("train_id", "other_id")
        .agg(together_s=(pl.col("next_s") - pl.col("departure_s")).sum())
        .filter(pl.col("together_s") >= least_s)
        .sort("train_id", "other_id")
    )
