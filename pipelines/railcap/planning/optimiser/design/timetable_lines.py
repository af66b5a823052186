"""A timetable's periodic services as free lines: a move becomes `shift_line` edits."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import polars as pl

from railcap.planning.clock_face.services import periodic_services
from railcap.planning.optimiser.design.brief import Brief, Draft
from railcap.planning.optimiser.design.pattern import HOUR
from railcap.planning.optimiser.design.real_services import Group, first_shared, nearly_periodic
from railcap.planning.optimiser.design.runs import calls_by_train
from railcap.planning.optimiser.design.services import TICK_S, Move, Service
from railcap.settings.edits import Edit

# A finding names so many trains.
_EXAMPLES = 5


class TimetableLines:
    """Only the lines and categories that `free` names. Dwells may grow, but never shrink."""

    def __init__(self, brief: Brief, _draft: Draft) -> None:
        self._brief = brief
        trains = _movable(brief)
        events = brief.base("train_events").join(trains, on="train_id", how="semi")
        self._trains = trains.rows_by_key("train_id", named=True, unique=True)
        self._calls = calls_by_train(events)
        groups = [own for own in _groups(brief, trains, events) if own.period_s % TICK_S == 0]
        self.services = sorted(map(self._service, groups), key=lambda own: own.line)
        moving = [train for group in groups for train in group.trains]
        _report(brief, "irregular", trains.filter(~pl.col("train_id").is_in(moving)))

    def moved(self, draft: Draft, moves: Sequence[Move]) -> Draft:
        """An edit for the trains of a line that move alike."""
        alike = defaultdict(list)
        for service, move in zip(self.services, moves, strict=True):
            for train in service.trains:
                row, own = self._trains[train], self._own_move(train, service, move)
                if own != Move():
                    alike[row["line"], own.shift_s, tuple(own.waits_s.items())].append(row["train"])
        return draft.edited(
            *(
                Edit(
                    action="shift_line",
                    line=[line] if line else [],
                    trains=numbers,
                    minutes=shift_s / 60,
                    waits={point: wait_s / 60 for point, wait_s in waits_s},
                )
                for (line, shift_s, waits_s), numbers in alike.items()
            )
        )

    def _route(self, train: str) -> list[str]:
        return [call.point for call in self._calls[train]]

    def _service(self, group: Group) -> Service:
        typical = max(group.trains, key=lambda train: len(self._calls[train]))
        row, is_published = self._trains[typical], self._brief.is_published
        limit_s = self._brief.max_shift_s(row["line"], row["category"])
        if limit_s is None and is_published:
            limit_s = round(self._brief.settings.optimise.published_shift_min * 60)
        if limit_s is not None and 2 * limit_s < group.period_s:
            latest_s = limit_s // TICK_S * TICK_S
            earliest_s = -latest_s
        else:
            earliest_s = -(group.period_s // 2 // TICK_S * TICK_S)
            latest_s = earliest_s + group.period_s - TICK_S
        return Service(
            row["line"] or row["category"],
            group.trains,
            group.period_s,
            earliest_s,
            latest_s,
            self._may_wait(typical, group.trains) if len(group.trains) > 1 else frozenset(),
            typical=typical if is_published else None,
            is_published=is_published,
        )

    def _may_wait(self, typical: str, trains: Sequence[str]) -> frozenset[str]:
        """A wait is written by the point's name. Published trains get no new stop for one."""
        route = self._route(typical)
        points = set(route[max(first_shared(route, self._route(own)) for own in trains) :])
        for train in trains:
            points -= {point for point, visits in Counter(self._route(train)).items() if visits > 1}
            if self._brief.is_published:
                points -= {call.point for call in self._calls[train] if not call.stops}
        return frozenset(points)

    def _own_move(self, train: str, service: Service, move: Move) -> Move:
        """A train that starts on the way has the waits up to there behind it."""
        route = self._route(service.typical or service.trains[0])
        start, *between, _ = self._route(train)
        behind = route[: route.index(start) + 1] if start in route else []
        return Move(
            move.shift_s + sum(move.waits_s.get(point, 0) for point in behind),
            {point: wait_s for point, wait_s in move.waits_s.items() if point in between},
        )


def _movable(brief: Brief) -> pl.DataFrame:
    """The freed trains of the date, less those that an edit could not move safely."""
    trains = brief.freed.filter(service_day=0)
    if trains.is_empty():
        return trains
    every, train = brief.base("service_trains"), pl.col("train_id")
    twins = every.filter(pl.col("journey_id").n_unique().over("line", "train") > 1)
    unnamed = every.filter(
        pl.col("journey_id").n_unique().over("train") > 1, pl.col("line").is_null()
    )
    held = {
        "coupled": brief.base("train_events").drop_nulls("coupled_to"),
        "same_number": pl.concat([twins, unnamed]),
    }
    if brief.is_published:
        held["edge"] = brief.base("rotations").filter(pl.col("enters_area") | pl.col("leaves_area"))
    for cause, rows in held.items():
        is_held = train.is_in(rows["train_id"].implode())
        _report(brief, cause, trains.filter(is_held))
        trains = trains.filter(~is_held)
    return trains


def _groups(brief: Brief, trains: pl.DataFrame, events: pl.DataFrame) -> list[Group]:
    clock_face = brief.settings.clock_face
    if brief.is_published:
        groups = list(nearly_periodic(trains, events, clock_face))
        # The odd trains would hold the services in place, so each may shift by itself.
        odd = set(trains["train_id"]).difference(*(own.trains for own in groups))
        period_s = max((own.period_s for own in groups), default=HOUR * TICK_S)
        return groups + [Group((train,), period_s) for train in sorted(odd)]
    return [
        Group(tuple(run.train_id for run in own.runs), own.period_s)
        for own in periodic_services(trains, events, clock_face)
    ]


def _report(brief: Brief, cause: str, trains: pl.DataFrame) -> None:
    if trains.height:
        numbers = trains["train"].sort().head(_EXAMPLES).to_list()
        brief.log.info(f"trains_not_optimised.{cause}", count=trains.height, trains=numbers)
