"""A timetable's periodic services as free lines: a move becomes a `shift_line` edit."""

from collections import Counter
from collections.abc import Sequence

import polars as pl

from railcap.planning.clock_face.services import PeriodicService, periodic_services
from railcap.planning.optimiser.design.brief import Brief, Draft
from railcap.planning.optimiser.design.services import TICK_S, Move, Service
from railcap.settings.edits import Edit


class TimetableLines:
    """Only the lines that `free` names. Their dwells may grow, but never shrink."""

    def __init__(self, brief: Brief, draft: Draft) -> None:
        planned = set(draft.plans["line"])
        free = [
            line
            for line in brief.lines(brief.settings.optimise.free or (), "free")
            if line not in planned and brief.is_free(line, by_default=False)
        ]
        self._trains = brief.base("trains").filter(pl.col("line").is_in(free))
        events = brief.base("train_events")
        self.services = [
            _service(own, events, brief)
            for own in periodic_services(self._trains, events, brief.settings.clock_face)
            if own.period_s % TICK_S == 0
        ]

    def moved(self, draft: Draft, moves: Sequence[Move]) -> Draft:
        return draft.edited(
            *(
                Edit(
                    action="shift_line",
                    line=[service.line],
                    trains=self._numbers(service),
                    minutes=move.shift_s / 60,
                    waits={point: wait_s / 60 for point, wait_s in move.waits_s.items()},
                )
                for service, move in zip(self.services, moves, strict=True)
                if move != Move()
            )
        )

    def _numbers(self, service: Service) -> list[str]:
        own = self._trains.filter(pl.col("train_id").is_in(service.trains))
        return own.sort("departure_s")["train"].to_list()


def _service(found: PeriodicService, events: pl.DataFrame, brief: Brief) -> Service:
    line, period_s = found.route.line or "", found.period_s
    limit_s = brief.max_shift_s(line)
    half_s = period_s // 2 // TICK_S * TICK_S
    if limit_s is not None and 2 * limit_s < period_s:
        latest_s = limit_s // TICK_S * TICK_S
        earliest_s = -latest_s
    else:
        earliest_s, latest_s = -half_s, period_s - half_s - TICK_S
    # A wait is written by the point's name.
    visits = Counter(events.filter(train_id=found.usual.train_id)["point"])
    may_wait = frozenset(point for point, count in visits.items() if count == 1)
    trains = tuple(run.train_id for run in found.runs)
    return Service(line, trains, period_s, earliest_s, latest_s, may_wait)
