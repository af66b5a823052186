"""The arrivals and departures of the day, with the time that a late train can make up."""

import polars as pl

from railcap.categories import FREIGHT
from railcap.delays.network.railway import Railway
from railcap.delays.parameters import with_parameters
from railcap.findings import Log
from railcap.names import Matcher

CALL = ("train_id", "seq")
# The calls that `punctuality` lists.
IS_ARRIVAL = pl.col("stops") & ~pl.col("is_first")


def list_events(railway: Railway) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The calls, and their events, both train by train in running order.

    A call is a row of `train_events`, with the numbers of its `arrival` and `departure`. They are
    the same where the train starts or ends, or passes a point inside a section. An event's `kind`
    says how it is reached: `origin`, `run` or `dwell`.
    """
    calls = _with_margins(_calls(railway), railway)
    is_first, is_last = pl.col("is_first"), pl.col("is_last")
    stands = pl.col("stops") | (pl.col("departure_s") > pl.col("arrival_s"))
    has_dwell = (stands | pl.col("bounds_section")) & ~is_first & ~is_last
    calls = calls.with_columns(count=1 + has_dwell.cast(pl.Int64))
    is_dwell = pl.col("call") == pl.col("call").shift(fill_value=-1)
    events = (
        calls.with_columns(call=pl.int_range(pl.len()))
        .select(pl.all().gather(pl.col("call").repeat_by("count").explode()))
        .with_columns(
            kind=pl.when(is_first)
            .then(pl.lit("origin"))
            .when(is_dwell)
            .then(pl.lit("dwell"))
            .otherwise(pl.lit("run"))
            .cast(pl.Enum(["origin", "run", "dwell"])),
            planned=pl.when(is_first | is_dwell).then("departure_s").otherwise("arrival_s"),
            margin_s=pl.when(is_dwell).then("dwell_margin_s").otherwise("run_margin_s"),
            is_coupled=pl.when(is_first | is_dwell)
            .then(pl.col("coupled_to").is_not_null())
            .otherwise("comes_coupled"),
        )
        .with_columns(
            event=pl.col("planned").rank("ordinal").cast(pl.Int32) - 1,
            duration_s=pl.when(is_first).then(0).otherwise(pl.col("planned").diff()),
        )
    )
    last = calls["count"].cum_sum() - 1
    numbers = events["event"]
    calls = calls.with_columns(arrival=numbers[last + 1 - calls["count"]], departure=numbers[last])
    return calls, events


def _calls(railway: Railway) -> pl.DataFrame:
    train_id = pl.col("train_id")
    trains = railway.trains.select(
        "train_id",
        "category",
        "line",
        "origin",
        "destination",
        "vehicle",
        "service_day",
    )
    # The simulation by section reports the categories that are unknown.
    trains = with_parameters(trains, railway.config.delays, Log())
    entering = railway.rotations.filter("enters_area")["train_id"].implode()
    trains = trains.with_columns(
        is_from_afar=train_id.is_in(entering) | pl.col("category").is_in(FREIGHT)
    )
    return (
        railway.train_events.select(
            *(*CALL, "train", "point", "arrival_s", "departure_s"),
            *("stops", "serves_passengers", "may_board", "may_alight", "coupled_to"),
        )
        .sort(CALL)
        .join(railway.points["point", "bounds_section"], on="point", maintain_order="left")
        .join(trains, on="train_id", maintain_order="left")
        .with_columns(
            is_first=train_id.ne_missing(train_id.shift()),
            is_last=train_id.ne_missing(train_id.shift(-1)),
        )
        .with_columns(
            train_number=pl.col("is_first").cum_sum().cast(pl.Int32) - 1,
            came=pl.when(~pl.col("is_first")).then(pl.col("point").shift()),
            goes=pl.when(~pl.col("is_last")).then(pl.col("point").shift(-1)),
            comes_coupled=pl.col("coupled_to").shift().is_not_null() & ~pl.col("is_first"),
        )
    )


def _with_margins(calls: pl.DataFrame, railway: Railway) -> pl.DataFrame:
    """Add the margins of the run to each call and of its dwell, and `measured_excess_s`.

    That is by how much a measured stop exceeds the least dwell, on average.
    """
    config = railway.config
    dwell_s = pl.col("departure_s") - pl.col("arrival_s")
    usual_s = config.delays.network.least_dwell_min * 60
    least_s = pl.when("stops").then(pl.col("shortest_dwell_s").fill_null(usual_s)).otherwise(0)
    # A timetable with one time for a stop has the dwell in the running time.
    is_hidden = (dwell_s == 0) & ~pl.col("is_first")
    calls = calls.join(_measured(railway), on="vehicle", how="left", maintain_order="left")
    calls = calls.with_columns(
        dwell_margin_s=(dwell_s - least_s).clip(0),
        hidden_dwell_s=pl.when(is_hidden).then(least_s).otherwise(0),
        measured_excess_s=pl.col("dwell_s")
        - pl.when(is_hidden).then(least_s).otherwise(pl.min_horizontal(least_s, dwell_s)),
    )
    # A technical time that rests on a guess is too short, and would promise too much.
    computed = (
        railway.hop_times.filter(pl.col("scheduled_s") > 0, rests_on_guess=False)
        .join(calls.select(*CALL, "hidden_dwell_s"), on=CALL)
        .select(
            "train_id",
            seq=pl.int_ranges(pl.col("seq") + 1, pl.col("exit_seq") + 1),
            share=1 - (pl.col("technical_s") + pl.col("hidden_dwell_s")) / pl.col("scheduled_s"),
        )
        .explode("seq")
    )
    supplement = config.running.supplement
    share = pl.col("share").clip(0).fill_null(supplement / (1 + supplement))
    run_s = pl.col("arrival_s") - pl.col("departure_s").shift()
    return calls.join(computed, on=CALL, how="left", maintain_order="left").with_columns(
        run_margin_s=pl.when("is_first").then(0).otherwise(run_s * share)
    )


def _measured(railway: Railway) -> pl.DataFrame:
    """The measured dwells, under the vehicles' names as the trains write them."""
    measured = railway.measured_dwells.drop_nulls(["vehicle", "shortest_dwell_s"])
    matcher = Matcher(measured["vehicle"].to_list())
    written = railway.trains["vehicle"].drop_nulls().unique()
    names = pl.Series([matcher.find(name) for name in written], dtype=pl.String)
    return pl.DataFrame({"vehicle": written, "name": names}).join(
        measured.select("dwell_s", "shortest_dwell_s", name="vehicle"), on="name"
    )
