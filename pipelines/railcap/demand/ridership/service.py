"""The day's connections between pairs of stations, and the trains that their riders take.

The timetable is searched for one destination at a time, so that memory stays small.
"""

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np
import polars as pl
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from railcap.cores import cores
from railcap.demand.assignment import kernel as search
from railcap.demand.assignment.graph import graph_of, numbered, repeated, seconds, walks
from railcap.demand.assignment.search import PLAIN_WORK
from railcap.demand.ridership import kernel, timing
from railcap.demand.ridership.choice import ratio
from railcap.demand.ridership.timing import Connections, Timing
from railcap.settings import DemandSettings

T = TypeVar("T")

# Destinations to a batch. Fixed, so that sums are made in the same order on any number of cores.
_BATCH = 100
_MOST_THREADS = 4
# With more pairs of stations than this, their figures are held to seven digits, in half the memory.
_MANY_PAIRS = 1_000_000


class Legs(NamedTuple):
    """The trains of each connection, by the positions of the first and the last ride on them."""

    connection: np.ndarray
    first: np.ndarray
    last: np.ndarray


def stops_of(
    rides: pl.DataFrame, points: pl.DataFrame, counted: pl.DataFrame | None = None
) -> pl.DataFrame:
    """The points at which the rides begin or end, numbered as `stop`, and how many do.

    `counted_rides` is how many do in the counted scenario; without its stops, this is the one.
    """
    called = pl.concat([rides["point"], rides["end_point"]]).value_counts(name="rides")
    if counted is None or counted.is_empty():
        counted = called
    stops = points.join(called, on="point").join(
        counted.select("point", counted_rides="rides"), on="point", how="left"
    )
    return stops.sort("point").select(
        *("point", "lat", "lon", "rides", pl.col("counted_rides").fill_null(0)),
        stop=pl.int_range(pl.len()),
    )


class Service:
    """The date's rides, for the pairs from each of `origins` to the same place in `targets`."""

    def __init__(
        self,
        rides: pl.DataFrame,
        stops: pl.DataFrame,
        pairs: tuple[np.ndarray, np.ndarray],
        demand: DemandSettings,
    ) -> None:
        self._rides = rides.height
        self._origins, self._targets = pairs
        targets = self._targets
        rides = rides.with_row_index("position")
        network, of_ride = _networks(rides, stops, demand)
        order = np.flatnonzero(network[self._origins] == network[targets]).astype(np.int32)
        order = order[np.argsort(targets[order], kind="stable")]
        wanted, firsts = np.unique(targets[order], return_index=True)
        self._pairs_to = dict(zip(wanted.tolist(), np.split(order, firsts[1:]), strict=False))
        work = np.bincount(of_ride, minlength=stops.height)[network[wanted]].sum()
        self._networks = [
            (
                _Network(rides.filter(of_ride == own), stops, demand, is_small=work <= PLAIN_WORK),
                wanted[network[wanted] == own].tolist(),
            )
            for own in np.unique(network[wanted])
        ]

    def attraction(self, when: Timing) -> np.ndarray:
        """Each pair's attraction, with a row for each kind of trip."""
        count = len(self._origins)
        totals = np.zeros((3, count), np.float32 if count > _MANY_PAIRS else np.float64)

        def work(network: _Network, batch: list[np.ndarray]) -> None:
            for pairs in batch:
                found = self._search(network, pairs)
                for kind, parts in enumerate(when.attraction(found)):
                    totals[kind, pairs] = np.bincount(found.pair, parts, len(pairs))

        for _ in self._in_batches(work):
            pass
        return totals

    def load(
        self, when: Timing, attraction: np.ndarray, groups: Sequence[Mapping[int, np.ndarray]]
    ) -> np.ndarray:
        """Riders, boardings and alightings on each ride, for each group of travellers.

        A group has the trips of each pair, for each kind of trip that it makes.
        """

        def work(network: _Network, batch: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
            on_hops = np.zeros((len(network.ride), len(groups), 3))
            pending = np.zeros((len(network.ride), len(groups) + 1))
            for pairs in batch:
                found = self._search(network, pairs)
                parts, whole = when.attraction(found), attraction.take(pairs, axis=1)
                riders = np.zeros((len(groups), len(found.pair)))
                for row, group in enumerate(groups):
                    for kind, trips in group.items():
                        rate = ratio(trips.take(pairs), whole[kind])
                        riders[row] += rate[found.pair] * parts[kind]
                network.carry(riders, pending, on_hops)
            return network.ride, on_hops

        totals = np.zeros((len(groups), 3, self._rides))
        for ride, on_hops in self._in_batches(work):
            for row in np.ndindex(len(groups), 3):
                np.add.at(totals[row], ride, on_hops[:, *row])
        return totals

    def traced(self, is_counted: np.ndarray) -> tuple[Connections, Legs]:
        """All connections, and those of their legs that include a counted ride."""
        before = np.append(0, np.cumsum(is_counted))

        def work(network: _Network, batch: list[np.ndarray]) -> list[tuple[Connections, Legs]]:
            traced = []
            for pairs in batch:
                found = self._search(network, pairs)
                legs = network.legs()
                kept = np.flatnonzero(before[legs.last + 1] > before[legs.first])
                legs = Legs(*(column[kept] for column in legs))
                traced.append((found._replace(pair=pairs[found.pair]), legs))
            return traced

        none = np.zeros(0, np.int64)
        every, legs, count = [timing.connections(none, none, none)], [Legs(none, none, none)], 0
        for found, own in chain.from_iterable(self._in_batches(work)):
            every.append(found)
            legs.append(own._replace(connection=own.connection + count))
            count += len(found.pair)
        return (
            Connections(*map(np.concatenate, zip(*every, strict=True))),
            Legs(*map(np.concatenate, zip(*legs, strict=True))),
        )

    def _search(self, network: "_Network", pairs: np.ndarray) -> Connections:
        return network.search(self._targets[pairs[0]], self._origins[pairs])

    def _in_batches(self, work: Callable[["_Network", list[np.ndarray]], T]) -> Iterator[T]:
        """Gives `work` the pairs of some destinations at a time, on several cores."""
        batches = [
            (network, [self._pairs_to[target] for target in targets[first : first + _BATCH]])
            for network, targets in self._networks
            for first in range(0, len(targets), _BATCH)
        ]
        with ThreadPoolExecutor(min(cores(), _MOST_THREADS)) as pool:
            yield from pool.map(lambda own: work(own[0].with_own_labels(), own[1]), batches)


def _networks(
    rides: pl.DataFrame, stops: pl.DataFrame, demand: DemandSettings
) -> tuple[np.ndarray, np.ndarray]:
    """Number the networks that no train or walk joins; give that of each stop and of each ride."""
    ends = [
        rides[name].replace_strict(stops["point"], stops["stop"]) for name in ("point", "end_point")
    ]
    on_foot = walks(stops, demand)
    one, other = (
        np.concatenate([own, on_foot[name]])
        for own, name in zip(ends, ("from_stop", "to_stop"), strict=True)
    )
    edges = coo_array((np.ones(len(one)), (one, other)), shape=(stops.height,) * 2)
    network = connected_components(edges, directed=False)[1]
    return network, network[ends[0].to_numpy()]


class _Network:
    """The search over one network. `carry` and `legs` are about the connections found last."""

    def __init__(
        self, rides: pl.DataFrame, stops: pl.DataFrame, demand: DemandSettings, *, is_small: bool
    ) -> None:
        self._limit_s = seconds(demand.max_journey_min)
        self._penalty_s = seconds(demand.transfer_penalty_min)
        # A late journey may end on the next day's trains, taken to be the same as the date's.
        early = repeated(rides.filter(pl.col("departure_s") <= self._limit_s), [1])
        hops = numbered(pl.concat([rides, early]), stops)
        self.ride = hops["position"].to_numpy()
        starts = hops.filter("may_board", day=0).sort("from_stop", -pl.col("hop"))
        departures = kernel.Departures(
            np.searchsorted(starts["from_stop"].to_numpy(), np.arange(stops.height + 1)),
            np.array(starts["hop"], np.uint32),
            np.array(starts["departure_s"], np.int64),
        )
        self._is_small = is_small
        self._scan = (search.LOOPS if is_small else search.compiled_loops())[0]
        self._list, self._trace, self._carry = kernel.LOOPS if is_small else kernel.compiled_loops()
        self._graph = self._views(graph_of(hops, stops, demand))
        self._departures = self._views(departures)
        self._stops = stops.height

    def with_own_labels(self) -> Self:
        """A twin that one thread can search with."""
        twin = copy.copy(self)
        twin._make_room()
        return twin

    def _make_room(self) -> None:
        self._labels = search.blank_labels(len(self.ride), 0)
        self._found = kernel.Found(*np.zeros((4, len(self.ride)), np.int64))
        self._egress_s = np.full(self._stops, -1, np.int64)
        self._first_hops = np.zeros(0, np.int64)

    def search(self, target: int, origins: np.ndarray) -> Connections:
        labels = self._views(self._labels)
        self._egress_s[target] = 0
        self._scan(self._graph, labels, self._view(self._egress_s), self._penalty_s)
        self._egress_s[target] = -1
        asked = self._view(origins.astype(np.int64))
        count = self._list(
            self._departures, labels.value, asked, self._limit_s, self._views(self._found)
        )
        origin, self._first_hops, departure_s, arrival_s = (own[:count] for own in self._found)
        return timing.connections(origin, departure_s, arrival_s)

    def carry(self, riders: np.ndarray, pending: np.ndarray, loads: np.ndarray) -> None:
        arrays = (self._labels.onward, self._first_hops, riders, pending, loads)
        self._carry(self._graph.stay, *map(self._view, arrays))

    def legs(self) -> Legs:
        trains = self._labels.value[self._first_hops] % search.SCALE + 1
        legs = np.zeros((3, trains.sum()), np.int64)
        first_hops = self._view(self._first_hops)
        rows = tuple(map(self._view, legs))
        self._trace(self._graph.stay, self._views(self._labels), first_hops, rows)
        return Legs(legs[0], *self.ride[legs[1:]].astype(np.int64))

    def _view(self, array: Any) -> Any:
        return memoryview(array) if self._is_small else array

    def _views(self, arrays: Any) -> Any:
        return type(arrays)(*map(self._view, arrays))
