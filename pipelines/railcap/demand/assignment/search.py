"""Routes trips between places over the hops of a timetable."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from railcap.clock import DAY_S
from railcap.cores import cores
from railcap.demand.assignment import kernel
from railcap.demand.assignment.graph import graph_of, numbered, seconds
from railcap.settings import DemandSettings

# Up to this many hops times destinations, plain Python finishes before numba would have loaded.
PLAIN_WORK = 300_000
# Fixed, so that sums are made in the same order on any number of cores.
_BATCHES = 16

_FOUND = {
    "trip": pl.Int64,
    "connections": pl.Int64,
    "served": pl.Float64,
    "mean_s": pl.Float64,
    "mean_transfers": pl.Float64,
    "wait_s": pl.Float64,
    "journey_s": pl.Int64,
    "transfers": pl.Int64,
    "from_station": pl.String,
    "to_station": pl.String,
    "departure_s": pl.Int64,
    "arrival_s": pl.Int64,
}


@dataclass(frozen=True)
class DesiredDepartures:
    """When people want to leave, and how far they will shift that time to meet a train.

    A profile cuts the window into equal parts, and has a weight for each.
    """

    start_s: int
    length_s: int
    profiles: Sequence[Sequence[float]]
    max_shift_s: int

    def cumulative(self) -> np.ndarray:
        """The share that wants to leave before each second, one profile after another."""
        shares = [
            np.interp(
                np.arange(self.length_s),
                np.linspace(0, self.length_s, len(weights) + 1),
                np.cumsum([0, *weights]) / sum(weights),
            )
            for weights in self.profiles
        ]
        return np.concatenate(shares)


def route_trips(
    trips: pl.DataFrame,
    hops: pl.DataFrame,
    place_stations: pl.DataFrame,
    points: pl.DataFrame,
    desired: DesiredDepartures,
    demand: DemandSettings,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The trips that have a connection, and the commuters on each `ride` of the hops.

    `trips` has trip, origin, destination, commuters and profile.
    """
    rides = hops.select("ride").unique().sort("ride")
    limit_s = seconds(demand.max_journey_min)
    parts = _window_parts(desired)
    departure = pl.col("departure_s")
    hops = hops.filter(
        pl.any_horizontal(departure.is_between(first, last + limit_s) for first, last, _ in parts)
    )
    called = pl.concat([hops["point"], hops["end_point"]]).implode()
    stops = points.filter(pl.col("point").is_in(called)).sort("point")
    stops = stops.select("point", "lat", "lon", stop=pl.int_range(pl.len()))
    access = _access(place_stations, stops, demand)
    trips = _numbered_trips(trips, access)
    if trips.is_empty():
        unused = rides.with_columns(**dict.fromkeys(kernel.Loads._fields, pl.lit(0.0)))
        return pl.DataFrame(schema=_FOUND), unused

    hops = numbered(hops, stops)
    # Departures after the window can beat a connection inside it.
    first_s, last_s, shift_s = parts.pop()
    starts = _starts(hops, access, [*parts, (first_s, last_s + limit_s, shift_s)], desired.length_s)
    rules = (seconds(demand.transfer_penalty_min), limit_s, desired.length_s, desired.max_shift_s)
    graph = graph_of(hops, stops, demand)
    found, loads = _search(graph, starts, trips, access, stops.height, desired.cumulative(), rules)

    routed = found.connections > 0
    first = hops[starts.hop[found.best_start[routed]]]
    last = hops[found.best_last[routed]]
    columns = (
        trips["trip"].filter(routed),
        *(found.connections[routed], found.served[routed], found.mean_s[routed]),
        *(found.mean_transfers[routed], found.wait_s[routed]),
        *(found.best_s[routed], found.best_transfers[routed]),
        *(first["point"], last["end_point"], first["departure_s"], last["arrival_s"]),
    )
    position = np.searchsorted(rides["ride"].to_numpy(), hops["ride"].to_numpy())
    totals = {
        name: np.bincount(position, weights, rides.height)
        for name, weights in zip(kernel.Loads._fields, loads, strict=True)
    }
    return pl.DataFrame(dict(zip(_FOUND, columns, strict=True))), rides.with_columns(**totals)


def _window_parts(desired: DesiredDepartures) -> list[tuple[int, int, int]]:
    """The window's first and last second, and the shift from the date's clock to the window's.

    Past midnight a window goes on at 00:00 of the same date, in a second part.
    """
    start_s, last_s = desired.start_s, desired.start_s + desired.length_s - 1
    if last_s < DAY_S:
        return [(start_s, last_s, -start_s)]
    return [(start_s, DAY_S - 1, -start_s), (0, last_s - DAY_S, DAY_S - start_s)]


def _access(stations: pl.DataFrame, stops: pl.DataFrame, demand: DemandSettings) -> pl.DataFrame:
    """Each place's stops and the time to them, which is 0 where the distance is unknown."""
    access_s = pl.col("distance_km").fill_null(0) / demand.access_kmh * 3600
    return (
        stations.join(stops, on="point")
        .select(
            "place",
            "stop",
            place_id=pl.col("place").rank("dense").cast(pl.Int64) - 1,
            access_s=access_s.round().cast(pl.Int64),
        )
        .sort("place_id", "stop")
    )


def _numbered_trips(trips: pl.DataFrame, access: pl.DataFrame) -> pl.DataFrame:
    """The trips with a stop at both ends, by destination."""
    places = access.select("place", "place_id").unique()
    sharing = (
        access.select("stop", origin="place")
        .join(access.select("stop", destination="place"), on="stop")
        .select("origin", "destination", shares_stop=True)
        .unique()
    )
    return (
        trips.join(places.select(origin="place", origin_id="place_id"), on="origin")
        .join(places.select(destination="place", target="place_id"), on="destination")
        .join(sharing, on=["origin", "destination"], how="left")
        .with_columns(pl.col("shares_stop").fill_null(False))
        .sort("target", "origin_id", "trip")
    )


def _starts(
    hops: pl.DataFrame, access: pl.DataFrame, parts: Sequence[tuple[int, int, int]], window_s: int
) -> kernel.Starts:
    departures = pl.concat(
        hops.filter("may_board", pl.col("departure_s").is_between(first, last)).select(
            "hop", "from_stop", offset_s=pl.col("departure_s") + shift_s, shift_s=pl.lit(shift_s)
        )
        for first, last, shift_s in parts
    )
    starts = (
        departures.join(access, left_on="from_stop", right_on="stop")
        .with_columns(
            leave_s=pl.col("offset_s") - pl.col("access_s"), in_window=pl.col("offset_s") < window_s
        )
        .sort("place_id", -pl.col("leave_s"), "in_window", "hop")
    )
    places = np.arange(access["place_id"][-1] + 2)
    return kernel.Starts(
        np.searchsorted(starts["place_id"].to_numpy(), places),
        *(np.array(starts[name], np.int64) for name in kernel.Starts._fields[1:]),
    )


def _search(
    graph: kernel.Graph,
    starts: kernel.Starts,
    trips: pl.DataFrame,
    access: pl.DataFrame,
    stops: int,
    wanted_before: np.ndarray,
    rules: tuple[int, int, int, int],
) -> tuple[kernel.Trips, np.ndarray]:
    """Run the loops for each destination. Gives the trips, and the `Loads` of the hops as rows."""
    hops, count = len(graph.stay), trips.height
    found = kernel.Trips(
        np.array(trips["origin_id"], np.int64),
        np.array(trips["commuters"], np.float64),
        np.array(trips["profile"], np.int64),
        np.array(trips["shares_stop"], np.int64),
        np.zeros(count, np.int64),
        *np.zeros((4, count)),
        *np.zeros((4, count), np.int64),
    )
    targets, firsts = np.unique(trips["target"].to_numpy(), return_index=True)
    bounds = [*firsts.tolist(), count]
    place, stop, access_s = (access[name].to_numpy() for name in ("place_id", "stop", "access_s"))
    is_small = hops * len(targets) <= PLAIN_WORK
    scan, choose, carry = kernel.LOOPS if is_small else kernel.compiled_loops()

    def view(array: Any) -> Any:
        return memoryview(array) if is_small else array

    def views(arrays: Any) -> Any:
        return type(arrays)(*map(view, arrays))

    def run(batch: Sequence[int]) -> np.ndarray:
        totals = np.zeros((3, hops))
        scratch = kernel.blank_labels(hops, np.diff(starts.place_from).max())
        ways, leaving, asked = views(graph), views(starts), views(found)
        labels, loads = views(scratch), views(kernel.Loads(*totals))
        for index in batch:
            own = slice(*np.searchsorted(place, [targets[index], targets[index] + 1]))
            egress_s = np.full(stops, -1, np.int64)
            egress_s[stop[own]] = access_s[own]
            scan(ways, labels, view(egress_s), rules[0])
            span = (bounds[index], bounds[index + 1])
            choose(leaving, asked, labels, loads, ways.to_stop, view(wanted_before), span, rules)
            carry(ways.stay, labels, loads)
        return totals

    if is_small:
        return found, run(range(len(targets)))
    batches = [range(first, len(targets), _BATCHES) for first in range(_BATCHES)]
    with ThreadPoolExecutor(min(cores(), _BATCHES)) as pool:
        return found, sum(pool.map(run, batches), np.zeros((3, hops)))
