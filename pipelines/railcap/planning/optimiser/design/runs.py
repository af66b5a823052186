"""The free services as they run in a draft, each cut into legs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from railcap.phrases import phrase
from railcap.planning.optimiser.design.model import CLOCK, Activity, Model, need
from railcap.planning.optimiser.design.services import TICK_S, Move, Service
from railcap.planning.optimiser.events import RIDE, Ints
from railcap.planning.scenarios.railway import Railway


class Call(NamedTuple):
    """A row of `train_events`, with the legs by which the train comes and goes."""

    point: str
    arrival_s: int
    departure_s: int
    stops: bool
    serves_passengers: bool
    may_board: bool
    may_alight: bool
    comes: int = CLOCK
    goes: int = CLOCK


@dataclass(frozen=True)
class Run:
    """`calls` are those of a typical train. `legs` has the leg that leaves each call of each train.

    `hours` has each train's first departure and last arrival. `max_wait` is in ticks.
    """

    service: Service
    calls: Sequence[Call]
    legs: Mapping[str, Sequence[int]]
    hours: Sequence[tuple[int, int]]
    max_wait: int

    @property
    def period(self) -> int:
        return self.service.period_s // TICK_S

    @property
    def waiting(self) -> list[Call]:
        return [call for call in self.calls if call.comes != call.goes]

    @property
    def own_legs(self) -> list[int]:
        return [self.calls[0].goes, *(call.goes for call in self.waiting)]

    def runs_during(self, start_s: int, end_s: int) -> bool:
        """Whether it has a train then, give or take a period."""
        slack_s = self.service.period_s
        return any(start_s - slack_s < end and start < end_s + slack_s for start, end in self.hours)

    def move(self, times: Ints, period: int) -> Move:
        """The move that these times of the legs stand for."""
        service = self.service
        repeats_s = service.period_s if service.takes_any_minute else period * TICK_S
        shift_s = (int(times[self.calls[0].goes]) * TICK_S - service.earliest_s) % repeats_s
        waits = {call: int(times[call.goes] - times[call.comes]) % period for call in self.waiting}
        return Move(
            service.earliest_s + shift_s,
            {call.point: wait * TICK_S for call, wait in waits.items() if wait},
        )

    def leg_times(self, move: Move) -> Iterator[tuple[int, int]]:
        """Each leg with its time under a move."""
        late_s = move.shift_s
        yield self.calls[0].goes, late_s // TICK_S
        for call in self.waiting:
            late_s += move.waits_s.get(call.point, 0)
            yield call.goes, late_s // TICK_S


def calls_by_train(events: pl.DataFrame) -> dict[str, list[Call]]:
    found: dict[str, list[Call]] = {}
    rows = events.sort("train_id", "seq").select("train_id", *Call._fields[:-2])
    for train, *call in rows.iter_rows():
        found.setdefault(train, []).append(Call(*call))
    return found


def lay_run(
    model: Model,
    number: int,
    service: Service,
    trains: Mapping[str, Sequence[Call]],
    railway: Railway,
    *,
    may_stop: bool,
) -> Run:
    """Gives the model the service's legs. With `may_stop`, it may also wait where it passes."""
    settings = railway.settings
    opens_s = settings.windows[settings.service_window].start
    typical = max(
        (trains[train] for train in ([service.typical] if service.typical else service.trains)),
        key=lambda own: (len(own), -abs(own[0].departure_s - opens_s)),
    )
    wait_min = settings.optimise.max_wait_min
    wait_s = round(60 * (settings.line_plans.max_wait_min if wait_min is None else wait_min))
    # A longer wait would run into the service's own next train.
    max_wait = min(wait_s, service.period_s - 1) // TICK_S
    places = waiting_places(service, typical, railway) if max_wait else set()

    leg = model.leg((number, 0))
    limit = need("shift", phrase("optimise.need.shift", line=service.line))
    shifts = service.earliest_s // TICK_S, service.latest_s // TICK_S
    if not service.takes_any_minute:
        model.bound(CLOCK, leg, *shifts, limit)
    longest = need("wait", phrase("optimise.need.wait", line=service.line), most_below=0)
    calls = [typical[0]._replace(comes=leg, goes=leg)]
    for at, call in enumerate(typical[1:], 1):
        comes, key = leg, (number, call.point, sum(own.point == call.point for own in calls))
        if at in places and (call.stops or may_stop):
            leg = model.leg(key)
            model.add(Activity(comes, leg, 0, max_wait, RIDE), longest)
            if service.is_published:
                model.bound(CLOCK, leg, *shifts, limit)
        else:
            # So that a work which lets it wait here does not add an event.
            model.tied(key, leg)
        calls.append(call._replace(comes=comes, goes=leg))
    legs = {train: _legs(trains[train], calls) for train in service.trains}
    hours = [(trains[own][0].departure_s, trains[own][-1].arrival_s) for own in service.trains]
    return Run(service, calls, legs, hours, max_wait)


def waiting_places(service: Service, calls: Sequence[Call], railway: Railway) -> set[int]:
    """The stations on the way, and the ends of double track.

    Amid single track, a service that names its crossings waits only at those.
    """
    bounds = railway.points.filter("bounds_section")
    stations = {*bounds.filter(kind="station")["point"], *(service.crossings or ())}
    single = [(one.point, other.point) in railway.single_track for one, other in pairwise(calls)]
    return {
        at
        for at in range(1, len(single))
        if calls[at].point in service.may_wait
        and (
            calls[at].point in (stations if service.crossings is None else service.crossings)
            if single[at] and single[at - 1]
            else calls[at].point in stations or single[at]
        )
    }


def _legs(own: Sequence[Call], typical: Sequence[Call]) -> list[int]:
    """A train that runs only a part of the way takes the legs of that part."""
    if [call.point for call in own] == [call.point for call in typical]:
        return [call.goes for call in typical]
    leaving = {call.point: call.goes for call in typical}
    legs = [leaving.get(own[0].point, typical[0].goes)]
    for call in own[1:]:
        legs.append(leaving.get(call.point, legs[-1]))
    return legs


def opposites(runs: Sequence[Run]) -> Iterator[tuple[Run, Run]]:
    """The services that are each other's way back."""
    unpaired: list[Run] = []
    for run in runs:
        if back := next((own for own in unpaired if _is_way_back(own, run)), None):
            unpaired.remove(back)
            yield back, run
        else:
            unpaired.append(run)


def _is_way_back(one: Run, other: Run) -> bool:
    return (
        (one.service.line, one.period) == (other.service.line, other.period)
        and (one.calls[0].point, one.calls[-1].point)
        == (other.calls[-1].point, other.calls[0].point)
        and any(one.runs_during(*hours) for hours in other.hours)
    )
