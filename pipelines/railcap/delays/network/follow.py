"""Follows one given delay through a day on which nothing else goes wrong."""

from dataclasses import replace

import numpy as np
import polars as pl

from railcap.delays.network.days import each_day
from railcap.delays.network.events import CALL
from railcap.delays.network.graph import EventGraph, build_graph
from railcap.delays.network.railway import Railway
from railcap.findings import InputError
from railcap.names import Matcher
from railcap.phrases import phrase
from railcap.selection import Selection
from railcap.warehouse import Result

LONGEST_MIN = 1440


def follow_delay(
    result: Result,
    train: str,
    minutes: float,
    point: str | None = None,
    scenario: str | None = None,
) -> pl.DataFrame:
    """What follows if a train, given by number or id, leaves a point so many minutes late.

    The point is by default its first. There is a row for each point of every train that runs
    otherwise than it would have: train_id, seq, train, point, the new arrival_s and departure_s,
    and by how much these are later, as arrival_delay_s and departure_delay_s.
    """
    railway = Railway.read(Selection.of(result, scenario))
    if not 0 <= minutes <= LONGEST_MIN:
        raise InputError.of("followed_delay.minutes", value=minutes, most=LONGEST_MIN)
    train_id, seq = _find_call(railway, train, point)
    return follow(undisturbed(railway), train_id, seq, round(minutes * 60))


def undisturbed(railway: Railway) -> EventGraph:
    graph = build_graph(railway)
    return graph.with_delays(graph.events, 0)


def follow(graph: EventGraph, train_id: str, seq: int, delay_s: int) -> pl.DataFrame:
    """As `follow_delay`, on an `undisturbed` graph."""
    calls, events = graph.calls, graph.arrays.events.copy()
    events["floor"][calls.filter(train_id=train_id, seq=seq)["departure"].item()] = delay_s
    delayed = replace(graph, arrays=graph.arrays._replace(events=events))
    # A timetable with conflicts has delays of its own.
    [before], [after] = each_day(graph, np.ones(1)), each_day(delayed, np.ones(1))
    times = calls.select(*CALL, "train", "point")
    for end in ("arrival", "departure"):
        own = calls[end].to_numpy()
        times = times.with_columns(
            (calls[f"{end}_s"] + after[own]).alias(f"{end}_s"),
            pl.Series(f"{end}_delay_s", after[own] - before[own], pl.Int64),
        )
    differs = pl.any_horizontal(pl.col("arrival_delay_s", "departure_delay_s") != 0)
    return times.filter(differs.any().over("train_id"))


def _find_call(railway: Railway, train: str, point: str | None) -> tuple[str, int]:
    """Of several runs with the number, the date's first that leaves the point."""
    runs = railway.trains.filter(train_id=train)
    if runs.is_empty():
        runs = railway.trains.filter(train=train)
    if runs.is_empty():
        hint = Matcher(railway.trains["train"].to_list()).hint(train) or ""
        raise InputError.of("followed_delay.train", name=train, hint=hint)
    leaving = (
        railway.train_events.join(runs["train_id", "service_day"], on="train_id")
        .filter(pl.col("seq") < pl.col("seq").max().over("train_id"))
        .sort(pl.col("service_day").abs(), "departure_s", *CALL)
    )
    if point is not None:
        names = leaving["point"].unique(maintain_order=True).to_list()
        leaving = leaving.filter(pl.col("point") == (Matcher(names).find(point) or point))
        if leaving.is_empty():
            hint = phrase("hint.one_of", names=names)
            raise InputError.of("followed_delay.point", name=point, train=train, hint=hint)
    return leaving["train_id"][0], leaving["seq"][0]
