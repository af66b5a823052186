"""Turns a draft into a timetabling problem, and times back into a draft."""

import math
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from railcap.clock import DAY_S
from railcap.findings import InputError
from railcap.planning.optimiser.design import pattern
from railcap.planning.optimiser.design.brief import Brief, Draft
from railcap.planning.optimiser.design.connections import connect
from railcap.planning.optimiser.design.model import Model
from railcap.planning.optimiser.design.operator import price_units, price_waits
from railcap.planning.optimiser.design.passengers import Market, add_passengers
from railcap.planning.optimiser.design.planned_lines import PlannedLines
from railcap.planning.optimiser.design.platforms import PlatformReview
from railcap.planning.optimiser.design.published import as_published, keep_orders, price_shifts
from railcap.planning.optimiser.design.runs import Run, calls_by_train, lay_run, waiting_places
from railcap.planning.optimiser.design.separation import keep_apart
from railcap.planning.optimiser.design.services import TICK_S, FreeLines, Move, Service
from railcap.planning.optimiser.design.timetable_lines import TimetableLines
from railcap.planning.optimiser.design.transfers import add_transfers
from railcap.planning.optimiser.events import Ints
from railcap.planning.optimiser.problem import Problem, Review

# Each finds its kind of free lines in a draft.
SOURCES: Sequence[Callable[[Brief, Draft], FreeLines]] = (PlannedLines, TimetableLines)

# For each service, the points that it would pass and stops at in order to wait.
ExtraStops = Sequence[Collection[str]]


class Movable:
    """The free lines of every kind, as one."""

    def __init__(self, brief: Brief, draft: Draft) -> None:
        self._draft, self._sources = draft, [source(brief, draft) for source in SOURCES]
        self.services = [service for own in self._sources for service in own.services]
        if not self.services:
            raise InputError.of("nothing_to_optimise")
        self.trains = [train for service in self.services for train in service.trains]

    def moved(self, moves: Sequence[Move]) -> Draft:
        draft, rest = self._draft, iter(moves)
        for source in self._sources:
            draft = source.moved(draft, [next(rest) for _ in source.services])
        return draft


@dataclass(frozen=True)
class Formulation:
    """`separating` are the activities that keep trains apart. `market` is None without demand.

    `could_stop` says whether some service passes a place at which it could wait.
    """

    movable: Movable
    extra_stops: ExtraStops
    runs: Sequence[Run]
    model: Model
    separating: Sequence[int]
    review: Review | None
    market: Market | None
    could_stop: bool

    @property
    def problem(self) -> Problem:
        model = self.model
        return Problem(
            model.network(),
            requirements=dict(model.needs),
            mirrors=list(model.mirrors),
            review=self.review,
        )

    @property
    def keys(self) -> Sequence[Hashable]:
        """A name for each event, which it keeps in a draft with more works."""
        return self.model.keys

    def times_of(self, moves: Sequence[Move]) -> Ints:
        legs = np.zeros(len(self.keys), np.int64)
        for run, move in zip(self.runs, moves, strict=True):
            for leg, ticks in run.leg_times(move):
                legs[leg] = ticks
        return self.model.times(legs)

    def moves_of(self, times: Ints) -> list[Move]:
        moves = []
        for run, stops in zip(self.runs, self.extra_stops, strict=True):
            move = run.move(times, self.model.period)
            waits_s = {
                call.point: move.waits_s.get(call.point, 0)
                for call in run.calls
                if call.point in move.waits_s or call.point in stops
            }
            moves.append(replace(move, waits_s=waits_s))
        return moves

    def draft_of(self, times: Ints) -> Draft:
        return self.movable.moved(self.moves_of(times))


def formulate(
    brief: Brief, movable: Movable, extra_stops: ExtraStops | None = None, *, may_stop: bool = False
) -> Formulation:
    """With `may_stop` a train may also wait where it passes, as if it lost no time by stopping."""
    services = movable.services
    extra_stops = extra_stops or [()] * len(services)
    still = [Move(0, dict.fromkeys(sorted(stops), 0)) for stops in extra_stops]
    tables = brief.judge(movable.moved(still))
    railway = brief.railway(tables)
    trains = _without_copies(tables("trains"), services)
    events = tables("train_events").join(trains, on="train_id", how="semi", maintain_order="left")
    calls = calls_by_train(events)

    model = Model(_period(services, brief))
    runs = [
        lay_run(model, number, service, calls, railway, may_stop=may_stop)
        for number, service in enumerate(services)
    ]
    free = {train for service in services for train in service.trains}
    fixed = {train: own for train, own in calls.items() if train not in free}
    published = as_published(brief, events)
    separating = keep_apart(model, runs, railway, trains, events, published)
    keep_orders(model, runs, brief, railway, events)
    connect(model, runs, fixed, trains, tables("connections"), brief.log)
    pattern.space_evenly(model, runs, brief)
    pattern.mirror(model, runs, brief)
    pattern.meet_at_nodes(model, runs, brief)

    market = Market(runs, fixed, model.period, tables, brief.settings) if brief.has_demand else None
    price_waits(model, runs, railway, is_main_aim=market is None)
    price_units(model, runs, railway)
    price_shifts(model, runs, brief.settings.optimise.shift_weight)
    if market:
        add_passengers(model, market)
    elif brief.assumes_transfers:
        add_transfers(model, runs, events, brief.settings)
    review = PlatformReview(runs, model.period, railway, trains, events, published)
    could_stop = any(
        run.max_wait and not run.calls[at].stops
        for run in runs
        for at in waiting_places(run.service, run.calls, railway)
    )
    return Formulation(
        movable,
        extra_stops,
        runs,
        model,
        separating,
        review if review.stations else None,
        market,
        could_stop,
    )


def _period(services: Sequence[Service], brief: Brief) -> int:
    """The ticks after which every service repeats.

    It is so long that two moves of published trains, or two transfers, never look the same.
    """
    period_s = math.lcm(*(service.period_s for service in services))
    if period_s > DAY_S:
        minutes = sorted({service.period_s / 60 for service in services})
        raise InputError.of("nothing_to_optimise.periods", periods=[f"{own:g}" for own in minutes])
    apart_s = max(
        (2 * (own.latest_s - own.earliest_s) for own in services if own.is_published), default=0
    )
    if brief.assumes_transfers:
        apart_s += round(brief.settings.optimise.max_transfer_min * 60)
    return (apart_s // period_s + 1) * period_s // TICK_S


def _without_copies(trains: pl.DataFrame, services: Sequence[Service]) -> pl.DataFrame:
    """Without a free train's runs of the days before and after, as the day repeats anyway."""
    is_free = pl.col("train_id").is_in([train for own in services for train in own.trains])
    return trains.filter(is_free | (pl.col("service_day") == 0) | ~is_free.any().over("journey_id"))
