"""Blocking times: from when to when each block section is reserved for each train."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from railcap.names import Matcher
from railcap.running.trajectories import Trajectories
from railcap.separation.mapped_signals import LINK_KM
from railcap.settings.signalling import SignallingSettings
from railcap.tables.signals import BLOCKING_TIMES

_RUN = ("train_id", "seq", "exit_seq", "section_id", "forward", "is_through", "entry_s", "exit_s")


def blocking_times(
    section_runs: pl.DataFrame,
    train_events: pl.DataFrame,
    block_sections: pl.DataFrame,
    links: pl.DataFrame,
    trains: pl.DataFrame,
    vehicles: pl.DataFrame,
    aliases: Mapping[str, str],
    signalling: SignallingSettings,
) -> pl.DataFrame:
    """A row per run and block, on the sections whose blocks are known."""
    if block_sections.is_empty() or section_runs.is_empty():
        return BLOCKING_TIMES.empty()
    runs = section_runs.join(block_sections, on=["section_id", "forward"], how="semi")
    classes = runs.sort("train_id", "seq").unique("train_id", keep="first")
    own = trains.select("train_id", "vehicle", "units").join(
        classes.select("train_id", "headway_class"), on="train_id"
    )
    events = with_km(train_events.join(own, on="train_id", how="semi"), links)
    # An interpolated time adds nothing, except where the section's own times rest on it.
    ends = pl.concat([runs["train_id", "seq"], runs.select("train_id", seq="exit_seq")])
    seq = pl.col("seq")
    events = events.join(
        ends.unique().with_columns(is_end=True), on=["train_id", "seq"], how="left"
    ).filter(
        pl.col("is_end").is_not_null()
        | pl.col("stops")
        | ~pl.col("is_interpolated")
        | (seq == seq.min().over("train_id"))
        | (seq == seq.max().over("train_id"))
    )
    lengths = train_lengths(own, vehicles, signalling, aliases)
    return block_runs(runs, events, block_sections, lengths, signalling)


def with_km(events: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """Events (train_id, seq, point) in order, with the `km` that the train has run."""
    steps = pl.concat(
        links.select(previous=start, point=end, km=LINK_KM)
        for start, end in (("from_point", "to_point"), ("to_point", "from_point"))
    )
    return (
        events.sort("train_id", "seq")
        .with_columns(previous=pl.col("point").shift().over("train_id"))
        .join(steps, on=["previous", "point"], how="left", maintain_order="left")
        .with_columns(pl.col("km").fill_null(0).cum_sum().over("train_id"))
        .drop("previous")
    )


def train_lengths(
    trains: pl.DataFrame,
    vehicles: pl.DataFrame,
    settings: SignallingSettings,
    aliases: Mapping[str, str] | None = None,
) -> pl.DataFrame:
    """The length and rates of trains (train_id, vehicle, units, headway_class).

    They are the vehicle's, else assumed by class. A class of the user's own counts as stopping.
    """
    kind = pl.col("headway_class").str.to_lowercase()
    is_freight = kind.str.starts_with("freight")
    by_class = {"fast": settings.fast_length_m, "light_engine": settings.light_engine_length_m}
    length = (
        pl.when(is_freight)
        .then(settings.freight_length_m)
        .otherwise(
            kind.replace_strict(
                by_class, default=settings.stopping_length_m, return_dtype=pl.Float64
            )
        )
    )
    rate = (
        pl.when(is_freight).then(settings.freight_rate_ms2).otherwise(settings.passenger_rate_ms2)
    )
    matcher = Matcher(vehicles["vehicle"], aliases=aliases or {})
    found = {name: matcher.find(name) for name in trains["vehicle"].drop_nulls().unique()}
    name = (
        pl.col("vehicle")
        .cast(pl.String)
        .replace_strict(found, default=None, return_dtype=pl.String)
    )
    facts = vehicles.select("vehicle", "length_m", "acceleration_ms2", "braking_ms2")
    return (
        trains.with_columns(name)
        .join(facts, on="vehicle", how="left")
        .select(
            "train_id",
            (pl.col("length_m") * pl.col("units").fill_null(1)).fill_null(length),
            pl.col("acceleration_ms2", "braking_ms2").fill_null(rate),
        )
    )


def block_runs(
    runs: pl.DataFrame,
    events: pl.DataFrame,
    blocks: pl.DataFrame,
    lengths: pl.DataFrame,
    settings: SignallingSettings,
) -> pl.DataFrame:
    """The blocking times of any trains, real or tried out, in one scenario.

    runs: train_id, seq, exit_seq, section_id, forward, is_through, entry_s, exit_s.
    events: train_id, seq, km (see `with_km`), arrival_s, departure_s, stops. Those at the ends
    of each run are needed; any others sharpen the train's position.
    blocks: rows of `block_sections`. lengths: as `train_lengths` gives them.
    """
    events = events.select("train_id", "seq", "km", "arrival_s", "departure_s", "stops")
    events = events.join(lengths, on="train_id").sort("train_id", "seq")
    index = events.select("train_id", "seq", "length_m", way_in=pl.int_range(pl.len()))
    rows = (
        runs.select(_RUN)
        .join(index, on=["train_id", "seq"])
        .join(
            index.select("train_id", exit_seq="seq", way_out="way_in"), on=["train_id", "exit_seq"]
        )
        .join(blocks, on=["section_id", "forward"])
        .sort("train_id", "seq", "block")
    )
    if rows.is_empty():
        return BLOCKING_TIMES.empty().drop("scenario")
    paths = Trajectories(events)
    way_in, way_out = rows["way_in"].to_numpy(), rows["way_out"].to_numpy()

    signal = paths.place[way_in] + rows["signal_km"].to_numpy() * 1000
    warning = signal - rows["approach_km"].to_numpy() * 1000
    # A train that stops between the warning and the signal needs the block only to start again.
    dispatched = paths.leaves_stop(way_in, warning, signal) - settings.dispatch_min * 60
    sighted = paths.reaches(way_in, warning) - settings.sighting_min * 60
    needed = np.where(np.isnan(dispatched), sighted, dispatched)

    extent = (rows["to_km"] - rows["from_km"]).abs() * 1000 + rows["length_m"] + settings.overlap_m
    clear = signal + extent.to_numpy()
    # A train that has stopped in the next station is off the line, however long it stays.
    clear = np.where(paths.stops[way_out], np.minimum(clear, paths.place[way_out]), clear)
    cleared = paths.reaches(way_in, clear)

    # A train that starts, ends or turns inside the section holds all of it.
    through = rows["is_through"].to_numpy()
    if not through.all():
        entry, leaving = paths.place[way_in], paths.place[way_out]
        announced = paths.reaches(way_in, entry - settings.approach_m) - settings.sighting_min * 60
        entering = rows["entry_s"].to_numpy() - settings.dispatch_min * 60
        needed = np.where(through, needed, np.where(paths.stops[way_in], entering, announced))
        gone = paths.reaches(way_in, leaving + rows["length_m"].to_numpy())
        gone = np.where(paths.stops[way_out], rows["exit_s"].to_numpy(), gone)
        cleared = np.where(through, cleared, gone)

    is_route = (rows["kind"] != "block").to_numpy()
    setting_min = is_route * (settings.route_setting_min + settings.switches * settings.switch_min)
    release_min = np.where(is_route, settings.route_release_min, settings.block_release_min)
    timed = rows.with_columns(
        start_s=pl.Series(needed - setting_min * 60), end_s=pl.Series(cleared + release_min * 60)
    )
    return BLOCKING_TIMES.conform(timed.drop("scenario", strict=False))
