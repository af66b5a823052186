"""Periodic services, their returns and the symmetry minute, from a timetable alone."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import polars as pl

from railcap.settings.clock_face import ClockFaceSettings
from railcap.tables import Row
from railcap.tables.clock_face import SERVICES

# At least this share of the gaps between a service's trains must be one period long.
_REGULAR_GAPS = 2 / 3
_HALF_HOUR_S = 1800


class _Run(NamedTuple):
    departure_s: int
    arrival_s: int
    train_id: str


class _Route(NamedTuple):
    line: str | None
    category: str | None
    origin: str
    destination: str


@dataclass(eq=False)
class PeriodicService:
    route: _Route
    stops: list[str]
    period_s: int
    runs: list[_Run]
    usual: _Run


_Pair = tuple[PeriodicService, PeriodicService]


def offset(value: float, period: float) -> float:
    """The signed distance from the nearest multiple of the period."""
    return (value + period / 2) % period - period / 2


def find_services(
    trains: pl.DataFrame, train_events: pl.DataFrame, clock_face: ClockFaceSettings
) -> pl.DataFrame:
    """Trains of one line, category and list of stops whose times repeat."""
    found = periodic_services(trains, train_events, clock_face)
    tolerance_s = clock_face.tolerance_min * 60
    options = _possible_returns(found)
    counts = Counter(service for pair in options for service in pair)
    certain = [pair for pair in options if counts[pair[0]] == counts[pair[1]] == 1]
    pairs = _paired(options, _shared_axis(certain or options, tolerance_s))
    axis_s = _shared_axis(pairs, tolerance_s)

    ids = {service: str(number) for number, service in enumerate(found, 1)}
    mirrored: dict[PeriodicService, Row] = defaultdict(dict)
    for pair in pairs:
        for service, back in (pair, pair[::-1]):
            mirrored[service] = {
                "return_service_id": ids[back],
                "symmetry_minute": _axis(pair) / 60 % 60,
                "is_symmetric": abs(_off_axis(pair, axis_s)) <= tolerance_s,
            }
    return SERVICES.rows(
        {
            "service_id": ids[service],
            **service.route._asdict(),
            "period_min": service.period_s / 60,
            "minute": service.usual.departure_s % service.period_s / 60,
            "travel_min": (service.usual.arrival_s - service.usual.departure_s) / 60,
            "trains": len(service.runs),
            "first_departure_s": service.runs[0].departure_s,
            "last_departure_s": service.runs[-1].departure_s,
            "train_id": service.usual.train_id,
            "network_symmetry_minute": axis_s / 60 % 60 if pairs else None,
            **mirrored[service],
        }
        for service in found
    )


def periodic_services(
    trains: pl.DataFrame, train_events: pl.DataFrame, clock_face: ClockFaceSettings
) -> list[PeriodicService]:
    """Each service with its route, its period and its runs."""
    found = [
        service
        for *route, stops, departures, arrivals, ids in _by_route_and_stops(
            trains, train_events, clock_face
        )
        for service in _split(
            _Route(*route), stops, list(map(_Run, departures, arrivals, ids)), clock_face
        )
    ]
    found.sort(key=lambda s: ([part or "" for part in s.route], s.runs[0]))
    return found


def _by_route_and_stops(
    trains: pl.DataFrame, train_events: pl.DataFrame, settings: ClockFaceSettings
) -> list[tuple[Any, ...]]:
    """The date's own passenger trains, by route and stops, in order of departure."""
    point, seq, serves = pl.col("point"), pl.col("seq"), pl.col("serves_passengers")
    # An express with one stop in the study runs between it and where it passes the study's edge.
    passes_edge = ((seq == seq.min()) | (seq == seq.max())) & ~pl.col("stops") & (serves.sum() == 1)
    return (
        train_events.lazy()
        .filter(serves | passes_edge.over("train_id"))
        .sort("seq")
        .group_by("train_id")
        .agg(
            pl.col("departure_s").first(),
            pl.col("arrival_s").last(),
            # Not the train's first, which may be that of an empty run from the depot.
            category=pl.col("category").first(),
            origin=point.first(),
            destination=point.last(),
            stops=point,
        )
        .filter(pl.col("stops").list.len() > 1)
        .join(trains.lazy().filter(service_day=0).select("train_id", "line"), "train_id")
        .sort(_Run._fields)
        .group_by(*_Route._fields, "stops", maintain_order=True)
        .agg(*_Run._fields)
        .filter(pl.col("train_id").list.len() >= settings.min_repeats)
        .collect()
        .rows()
    )


def _split(
    route: _Route, stops: list[str], runs: list[_Run], settings: ClockFaceSettings
) -> Iterator[PeriodicService]:
    """The shortest period first, so that one half-hourly service is not two hourly ones."""
    for period_s in sorted({round(minutes * 60) for minutes in settings.periods_min}):
        # With a short period, a wide tolerance would let any train pass.
        tolerance_s = min(settings.tolerance_min * 60, period_s / 10)
        while service := _periodic(runs, period_s, tolerance_s, settings.min_repeats):
            members, usual = service
            yield PeriodicService(route, stops, period_s, members, usual)
            taken = set(members)
            runs = [run for run in runs if run not in taken]


def _periodic(
    runs: Sequence[_Run], period_s: int, tolerance_s: float, least: int
) -> tuple[list[_Run], _Run] | None:
    """The trains that follow the commonest repeating pattern, and one that follows it exactly."""
    if len(runs) < least or all(
        b.departure_s - a.departure_s > period_s + 2 * tolerance_s for a, b in pairwise(runs)
    ):
        return None
    same: dict[tuple[int, int], list[_Run]] = defaultdict(list)
    for run in runs:
        same[run.departure_s % period_s, run.arrival_s - run.departure_s].append(run)
    for exact in sorted(same.values(), key=len, reverse=True):
        usual = exact[len(exact) // 2]
        slots: dict[int, _Run] = {}
        for run in runs:
            slot = round((run.departure_s - usual.departure_s) / period_s)
            shift_s = slot * period_s
            if (
                abs(run.departure_s - usual.departure_s - shift_s) <= tolerance_s
                and abs(run.arrival_s - usual.arrival_s - shift_s) <= tolerance_s
            ):
                slots.setdefault(slot, run)
        slots[0] = usual
        regular = sum(slot + 1 in slots for slot in slots)
        if len(slots) >= least and regular >= _REGULAR_GAPS * (len(slots) - 1):
            return list(slots.values()), usual
    return None


def _possible_returns(services: Sequence[PeriodicService]) -> list[_Pair]:
    seen: dict[tuple[_Route, int], list[PeriodicService]] = defaultdict(list)
    options = []
    for service in services:
        route = service.route
        back = route._replace(origin=route.destination, destination=route.origin)
        # On a ring both directions have the same ends.
        options += [(s, service) for s in seen[back, service.period_s] if s.stops != service.stops]
        seen[route, service.period_s].append(service)
    return options


def _paired(options: Sequence[_Pair], axis_s: float) -> list[_Pair]:
    """Of several possible returns, the one with the same stops, then the best mirror image."""

    def misfit(pair: _Pair) -> tuple[int, float]:
        return len(set(pair[0].stops) ^ set(pair[1].stops)), abs(_off_axis(pair, axis_s))

    pairs = []
    taken: set[PeriodicService] = set()
    for pair in sorted(options, key=misfit):
        if taken.isdisjoint(pair):
            pairs.append(pair)
            taken.update(pair)
    return pairs


def _axis(pair: _Pair) -> float:
    """Midway between one's departure and the other's arrival, as the mean of both ends."""
    times = sum(service.usual.departure_s + service.usual.arrival_s for service in pair)
    return offset(times / 4, pair[0].period_s / 2)


def _off_axis(pair: _Pair, axis_s: float) -> float:
    # Minutes 00 and 30 are one axis, also for a two-hourly service.
    return offset(_axis(pair) - axis_s, min(pair[0].period_s / 2, _HALF_HOUR_S))


def _shared_axis(pairs: Sequence[_Pair], tolerance_s: float) -> float:
    """The half minute that most trains mirror about; the nearer they do, the more they count."""
    weights: Counter[tuple[float, float]] = Counter()
    for pair in pairs:
        repeat_s = min(pair[0].period_s / 2, _HALF_HOUR_S)
        weights[_axis(pair), repeat_s] += len(pair[0].runs) + len(pair[1].runs)

    def support(axis_s: int) -> float:
        return sum(
            trains * max(0, tolerance_s + 30 - abs(offset(own_s - axis_s, repeat_s)))
            for (own_s, repeat_s), trains in weights.items()
        )

    return max(sorted(range(-_HALF_HOUR_S // 2, _HALF_HOUR_S // 2, 30), key=abs), key=support)
