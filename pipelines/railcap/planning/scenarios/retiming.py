"""A train's times after its stops, vehicle or line speed have changed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from railcap.findings import InputError
from railcap.planning.scenarios.railway import Railway
from railcap.tables import Row
from railcap.tables.timetable import PASSENGER_FLAGS


@dataclass
class Change:
    """What an edit asks of a train. `stops` maps a point to its new dwell, or to None to pass.

    `waits_s` add to the dwells. A wait where the train would pass `adds_stops` without passengers.
    """

    shift_s: int = 0
    stops: dict[str, int | None] = field(default_factory=dict)
    waits_s: dict[str, int] = field(default_factory=dict)
    adds_stops: bool = False
    vehicle: str | None = None
    units: int | None = None
    headway_class: str | None = None
    on_faster_line: bool = False

    @property
    def alters_running(self) -> bool:
        return bool(self.stops or self.adds_stops or self.vehicle or self.on_faster_line)


def retimed(
    train: Row, events: Sequence[Row], change: Change, railway: Railway
) -> tuple[list[Row], bool]:
    """The new events, and whether the vehicle's running times stand behind them.

    The train leaves when it did. From there each time moves by the difference in planned running
    time, so that the timetable keeps its own margins.
    """
    new = [_with_stop(event, change, _must_stand(events, at)) for at, event in enumerate(events)]
    for event in new[1:-1]:
        if (wait_s := change.waits_s.get(event["point"])) is not None:
            event |= {"stops": True, "departure_s": event["departure_s"] + wait_s}
    extra_s = _computed_extra_s(train, events, new, change, railway)
    is_computed = extra_s is not None
    if extra_s is None:
        cost_s = railway.settings.network.start_stop_s
        extra_s = [
            round(cost_s * (now - then))
            for then, now in zip(_starts_and_stops(events), _starts_and_stops(new), strict=True)
        ]
    extra_dwell_s, left_s = 0, None
    for old, event, running_s in zip(events, new, extra_s, strict=True):
        dwell_s = event["departure_s"] - event["arrival_s"]
        arrival_s = old["arrival_s"] + change.shift_s + running_s + extra_dwell_s
        event["arrival_s"] = arrival_s if left_s is None else max(arrival_s, left_s)
        event["departure_s"] = left_s = event["arrival_s"] + dwell_s
        extra_dwell_s += dwell_s - (old["departure_s"] - old["arrival_s"])
    return new, is_computed


def _must_stand(events: Sequence[Row], at: int) -> bool:
    """Whether the train starts, ends or reverses there, so that no edit changes its time."""
    return at in (0, len(events) - 1) or events[at - 1]["point"] == events[at + 1]["point"]


def _with_stop(event: Row, change: Change, must_stand: bool) -> Row:
    if event["point"] not in change.stops:
        return dict(event)
    dwell_s = change.stops[event["point"]]
    event = event | dict.fromkeys(PASSENGER_FLAGS, dwell_s is not None)
    if must_stand:
        return event
    if dwell_s is None:
        return {**event, "stops": False, "departure_s": event["arrival_s"]}
    departure_s = event["departure_s"] if event["stops"] else event["arrival_s"] + dwell_s
    return {**event, "stops": True, "departure_s": departure_s}


def _computed_extra_s(
    train: Row, old: Sequence[Row], new: Sequence[Row], change: Change, railway: Railway
) -> list[int] | None:
    """The running time added up to each point. None without a vehicle, a length or a speed."""
    if not change.alters_running:
        return [0] * len(old)
    if train["vehicle"] is None:
        return None
    vehicle, units = train["vehicle"], train["units"] or 1
    old_speeds = railway.running_before_works if change.on_faster_line else railway.running
    points = [event["point"] for event in old]
    old_stops, new_stops = ([event["stops"] for event in events] for events in (old, new))
    try:
        before = old_speeds.planned_times(vehicle, points, old_stops, units)
        after = railway.running.planned_times(
            change.vehicle or vehicle, points, new_stops, change.units or units
        )
    except InputError:
        return None
    return [now - then for then, now in zip(before, after, strict=True)]


def _starts_and_stops(events: Sequence[Row]) -> list[int]:
    """How often the train has started or braked up to each point."""
    changes = (one["stops"] + other["stops"] for one, other in pairwise(events))
    return list(accumulate(changes, initial=0))
