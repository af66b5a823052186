"""Lays each train over the links that it passes, and interpolates the times not given."""

import json
from collections import defaultdict

import polars as pl

from railcap.arithmetic import round_half_up
from railcap.findings import Log
from railcap.network.graph import Graph, Turn
from railcap.readers.tabular.faults import origin
from railcap.readers.timetables.feed import INTERPOLATED_UNCERTAINTY_S
from railcap.settings import NetworkSettings
from railcap.tables.network import LINK_RUNS, TRAIN_EVENTS
from railcap.tables.timetable import STOP_FLAGS

# The columns of a link that decide a route.
ROUTE_COLUMNS = ("from_point", "to_point", "weight_km", "link_source", "listed_trips")

# Stopping and starting never take more than this share of the time between two given times.
_MOST_LOST = 0.5


def link_graph(links: pl.DataFrame) -> Graph:
    """The graph of one scenario's `links` or `named_links`, to ask for a `route`."""
    graph = Graph()
    for one, other, km, source, trips in links.select(ROUTE_COLUMNS).iter_rows():
        graph.add(one, other, km)
        graph.trips[frozenset((one, other))] = trips or 0
        if source == "inferred":
            graph.inferred.add(frozenset((one, other)))
    if "unmade_turns" in links.columns:
        graph.avoid(_unmade_turns(links))
    return graph


def with_unmade_turns(links: pl.DataFrame, graph: Graph) -> pl.DataFrame:
    """Notes each of the graph's unmade turns on both its links, for `link_graph` to read."""
    turns = defaultdict(list)
    for one, at, other in sorted(graph.unmade):
        turns[frozenset((one, at))].append(min((one, at, other), (other, at, one)))
    own = (turns.get(frozenset(ends)) for ends in links["from_point", "to_point"].iter_rows())
    noted = [json.dumps(listed, ensure_ascii=False) if listed else None for listed in own]
    return links.with_columns(unmade_turns=pl.Series(noted, dtype=pl.String))


def _unmade_turns(links: pl.DataFrame) -> list[Turn]:
    """A turn lies between the two links that carry its note, even after an edit splits them."""
    sides: dict[Turn, list[str]] = defaultdict(list)
    noted = links["from_point", "to_point", "unmade_turns"].drop_nulls()
    for start, end, listed in noted.iter_rows():
        for one, at, other in json.loads(listed):
            if at in (start, end):
                sides[one, at, other].append(end if at == start else start)
    return [(ends[0], turn[1], ends[1]) for turn, ends in sides.items() if len(ends) == 2]


def both_ways(links: pl.DataFrame) -> pl.DataFrame:
    """Each row twice, the second with its ends swapped and `forward` false."""
    back = links.with_columns(from_point="to_point", to_point="from_point", forward=False)
    return pl.concat([links.with_columns(forward=True), back])


def lay_trains(
    timetable_trains: pl.DataFrame,
    timetable_calls: pl.DataFrame,
    stop_points: pl.DataFrame,
    named_links: pl.DataFrame,
    network: NetworkSettings,
    log: Log,
    *,
    keeps_gaps: bool = False,
) -> pl.DataFrame:
    """Rows of `train_events`: every point that a train stops at or passes, with its times.

    A train is invalid if it calls at an unknown point or, unless `keeps_gaps`, has no route.
    """
    trains = timetable_trains.select(
        "train_id", "uncertainty_s", "file", own_train="train", own_category="category"
    )
    calls = (
        timetable_calls.join(
            stop_points.select("stop_id", "point"), on="stop_id", how="left", maintain_order="left"
        )
        .join(trains, on="train_id", maintain_order="left")
        .with_columns(
            train=pl.coalesce("train", "own_train"),
            category=pl.coalesce("category", "own_category"),
        )
    )
    calls = _leave_out(calls, pl.col("point").is_null(), "unknown_point.train", log, name="stop_id")
    events = _add_passed_points(_merge_repeats(calls), link_graph(named_links))
    if not keeps_gaps:
        is_gap = pl.col("onward").is_not_null() & pl.col("km").is_null()
        events = _leave_out(events, is_gap, "no_route.train", log, start="point", end="onward")
    row = pl.int_range(pl.len())
    events = _interpolate(events, network).with_columns(
        seq=row - pl.when(~_continues()).then(row).forward_fill(), listed_id="train_id"
    )
    return TRAIN_EVENTS.conform(events, null=["scenario"])


def run_links(train_events: pl.DataFrame) -> pl.DataFrame:
    """Each train's runs from one point to the next. Events are in order, so no join is needed."""
    runs = train_events.with_columns(
        from_point="point",
        to_point=pl.col("point").shift(-1),
        entry_s="departure_s",
        exit_s=pl.col("arrival_s").shift(-1),
    ).filter(pl.col("seq").shift(-1) > pl.col("seq"))
    return LINK_RUNS.conform(runs)


def _continues(offset: int = 1) -> pl.Expr:
    """Whether the row `offset` above belongs to the same train."""
    return (pl.col("train_id") == pl.col("train_id").shift(offset)).fill_null(False)


def _leave_out(
    calls: pl.DataFrame, is_faulty: pl.Expr, code: str, log: Log, **columns: str
) -> pl.DataFrame:
    """Without the trains that have a faulty call. Trains with the same fault share a finding."""
    faulty = calls.filter(is_faulty)
    if faulty.is_empty():
        return calls
    # A train counts once, under its first fault.
    firsts = faulty.unique("train_id", keep="first", maintain_order=True)
    for _, same in firsts.group_by(list(columns.values()), maintain_order=True):
        row = same.row(0, named=True)
        values = {name: row[column] for name, column in columns.items()}
        log.invalid(code, train=row["train"], amount=same.height, **values, **origin(row))
    lost = firsts["train_id"].implode()
    # A portion that was coupled to a lost train now takes up the track itself.
    return calls.remove(pl.col("train_id").is_in(lost)).with_columns(
        pl.when(~pl.col("coupled_to").is_in(lost)).then("coupled_to").alias("coupled_to")
    )


def _merge_repeats(calls: pl.DataFrame) -> pl.DataFrame:
    """Calls in a row at one point, such as two of its platforms, are one call."""
    repeats = _continues() & (pl.col("point") == pl.col("point").shift())
    is_repeat = calls.select(repeats).to_series()
    if not is_repeat.any():
        return calls
    is_last = ~is_repeat.shift(-1, fill_value=False)
    merged = (
        calls.with_columns(visit=(~is_repeat).cum_sum() - 1)
        .filter(is_repeat | ~is_last)
        .group_by("visit")
        .agg(pl.min("arrival_s"), pl.max("departure_s"), pl.col(STOP_FLAGS).any())
        .sort("visit")
    )
    visits = calls.filter(is_last)
    return visits.with_columns(
        visits[own.name].clone().scatter(merged["visit"], own) for own in merged.drop("visit")
    )


def _add_passed_points(calls: pl.DataFrame, graph: Graph) -> pl.DataFrame:
    """A row for every point on the way, with `km` to the next one."""
    calls = calls.with_columns(onward=pl.when(_continues(-1)).then(pl.col("point").shift(-1)))
    hops = calls.drop_nulls("onward").unique(["point", "onward"], keep="first", maintain_order=True)
    legs = []
    for start, end in hops["point", "onward"].iter_rows():
        path = graph.route([start, end]) or []
        legs += [
            (start, end, point, step > 0, graph.neighbours[point][path[step + 1]])
            for step, point in enumerate(path[:-1])
        ]
    columns = {"point": pl.String, "onward": pl.String, "via": pl.String, "passed": pl.Boolean}
    ways = pl.DataFrame(legs, schema={**columns, "km": pl.Float64}, orient="row")
    listed = ~pl.col("passed").fill_null(False)
    return calls.join(
        ways, on=["point", "onward"], how="left", maintain_order="left_right"
    ).with_columns(
        pl.when(listed).then(pl.col("arrival_s", "departure_s", "on_request", "station_track")),
        pl.col(STOP_FLAGS) & listed,
        point=pl.coalesce("via", "point"),
    )


def _interpolate(events: pl.DataFrame, network: NetworkSettings) -> pl.DataFrame:
    """Share the time between two given times out by distance, after stopping and starting."""
    timed = pl.col("arrival_s").is_not_null()

    # Whole metres keep the running total exact, so a train's times do not depend on other trains.
    metres = (pl.col("km").shift().fill_null(0) * 1000).round().cast(pl.Int64).cum_sum()
    # Each start and each stop is a change of speed that costs time.
    stops = pl.col("stops").cast(pl.Int64)
    changes = (stops + stops.shift().fill_null(0)).cum_sum()
    given = pl.when(timed).then(pl.int_range(pl.len()))
    totals = events.select("arrival_s", "departure_s", metres=metres, changes=changes)
    gaps = events.select(
        row=pl.int_range(pl.len()), before=given.forward_fill(), after=given.backward_fill()
    ).filter(events["arrival_s"].is_null() | events["departure_s"].is_null())

    def since(column: str, until: str) -> pl.Series:
        return totals[column].gather(gaps[until]) - totals[column].gather(gaps["before"])

    # For each row without a time: the way so far and in all between the two given times.
    facts = pl.DataFrame(
        {
            "start": totals["departure_s"].gather(gaps["before"]),
            "end": totals["arrival_s"].gather(gaps["after"]),
            "metres": since("metres", "row"),
            "all_metres": since("metres", "after"),
            "changes": since("changes", "row"),
            "all_changes": since("changes", "after"),
        }
    )
    span, all_changes = pl.col("end") - pl.col("start"), pl.col("all_changes")
    loss = pl.min_horizontal(pl.lit(network.start_stop_s), _MOST_LOST * span / all_changes.clip(1))
    share = pl.col("metres") / pl.col("all_metres").clip(1)
    elapsed = loss * pl.col("changes") + (span - loss * all_changes) * share
    times = facts.select(pl.col("start") + round_half_up(elapsed).cast(pl.Int64)).to_series()
    time = events["arrival_s"].clone().scatter(gaps["row"], times)
    # Speeds vary and trains may wait unlisted, so the error grows away from the given times.
    doubt = pl.min_horizontal(elapsed, span - elapsed) * network.interpolation_doubt
    doubts = facts.select(doubt.round().cast(pl.Int64)).to_series()
    doubt_s = pl.zeros(events.height, pl.Int64, eager=True).scatter(gaps["row"], doubts)
    return events.with_columns(
        pl.col("arrival_s", "departure_s").fill_null(time),
        is_interpolated=~timed | pl.col("approximate_s").is_not_null(),
        uncertainty_s=pl.max_horizontal(
            pl.when(timed).then("uncertainty_s").otherwise(INTERPOLATED_UNCERTAINTY_S),
            "approximate_s",
            doubt_s,
        ),
    )
