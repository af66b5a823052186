"""A railML train part: a stretch of a run with one formation and one set of days."""

from dataclasses import dataclass, replace
from itertools import pairwise

from railcap import categories
from railcap.clock import DAY_S
from railcap.readers.files.markup import Element
from railcap.readers.timetables.railml import values
from railcap.readers.timetables.railml.calendars import Calendars, Days
from railcap.readers.timetables.railml.values import FaultError, flag, text

# Best first. The other scopes are bounds, forecasts or records, not a plan.
_SCOPES = ("scheduled", "published", "calculated")
# railML 2 has no mode of transport, so only a category's code tells.
_NO_TRAINS = ("bus", "sev", "ev", "nad", "ship", "schiff", "ferry")
_FREIGHT = "Pn"

Times = tuple[int | None, int | None]


@dataclass(frozen=True)
class Call:
    """Either time may be missing."""

    stop_id: str
    arrival_s: int | None
    departure_s: int | None
    stops: bool
    may_board: bool
    may_alight: bool
    on_request: bool | None
    station_track: str | None
    train: str | None
    category: str | None
    row_number: int

    def later(self, seconds: int) -> "Call":
        arrival, departure = (
            None if time is None else time + seconds for time in (self.arrival_s, self.departure_s)
        )
        return replace(self, arrival_s=arrival, departure_s=departure) if seconds else self


@dataclass(frozen=True, eq=False)
class Part:
    calls: list[Call]
    days: Days
    line: str | None
    is_train: bool


def given_times(calls: list[Call]) -> list[int]:
    return [time for own in calls for time in (own.arrival_s, own.departure_s) if time is not None]


class PartReader:
    def __init__(self, roots: list[Element], timetable: Element, calendars: Calendars) -> None:
        def everywhere(path: str) -> dict[str, Element]:
            return values.by_id([found for root in roots for found in root.findall(path)])

        self.points = everywhere(".//operationControlPoints/ocp")
        self._tracks = everywhere(".//tracks/track")
        self._categories = values.by_id(timetable.findall("categories/category"))
        self._calendars = calendars

    def read(self, part: Element) -> Part:
        days, offset = self._calendars.of_part(part)
        category, has_seats, is_train = self._category(part)
        listed = values.in_order(part.findall("ocpsTT/ocpTT"), "sequence")
        calls = []
        for call, (arrival, departure) in zip(listed, _times(listed), strict=True):
            values.referred(call, "ocpRef", self.points)
            about = call.find("stopDescription")
            kind, way = text(call, "ocpType"), text(about, "onOff")
            waits = arrival is None or departure is None or departure > arrival
            stops = kind != "pass" if kind else waits or about is not None
            serves = stops and has_seats and flag(about, "commercial") is not False
            track = (
                text(call.find("stopDescription/trackInfo"), "track")
                or text(call, "trackInfo")
                or text(self._tracks.get(text(call, "trackRef") or ""), "code", "name")
            )
            own = Call(
                stop_id=text(call, "ocpRef") or "",
                arrival_s=arrival,
                departure_s=departure,
                stops=stops,
                may_board=serves and way != "off",
                may_alight=serves and way != "on",
                on_request=flag(about, "stopOnRequest"),
                station_track=track,
                train=text(part, "trainNumber"),
                category=category,
                row_number=call.sourceline,
            )
            calls.append(own.later(offset * DAY_S))
        if len(calls) < 2:
            raise FaultError(part, "too_short")
        if flag(part, "cancellation"):
            days = days & False
        return Part(calls, days, text(part, "line"), is_train)

    def _category(self, part: Element) -> tuple[str | None, bool, bool]:
        """Our category, whether it takes passengers, and whether it is a train at all."""
        key = text(part, "categoryRef")
        found = self._categories.get(key or "")
        code = text(found, "code", "abbreviation", "name") or key
        category = code and (categories.known_category(code) or code)
        if text(found, "trainUsage") == "goods" and category not in categories.NO_SEATS:
            category = _FREIGHT
        elif flag(found, "deadrun", "deadRun") and category not in categories.NO_SEATS:
            category = categories.EMPTY_STOCK
        return category, category not in categories.NO_SEATS, (code or "").lower() not in _NO_TRAINS


def _times(calls: list[Element]) -> list[Times]:
    """The best scope that each call has. Where scopes do not fit together, the best one alone."""
    scoped = [
        {
            own.get("scope", _SCOPES[0]): own
            for own in call.findall("times")
            if text(own, "arrival", "departure")
        }
        for call in calls
    ]
    present = [scope for scope in _SCOPES if any(scope in own for own in scoped)]
    mixed = _in_days([next((own[s] for s in present if s in own), None) for own in scoped])
    given = [time for pair in mixed for time in pair if time is not None]
    if all(one <= other for one, other in pairwise(given)):
        return mixed
    return _in_days([own.get(present[0]) for own in scoped])


def _in_days(elements: list[Element | None]) -> list[Times]:
    """Without day attributes, a step back of over half a day is midnight."""
    has_days = any(text(own, "arrivalDay", "departureDay") for own in elements)
    times: list[int | None] = []
    last = None
    for own in elements:
        for event in ("arrival", "departure"):
            time = None if own is None else values.seconds(own, event)
            if time is not None:
                if last is not None and not has_days:
                    time += days_behind(last, time) * DAY_S
                last = time
            times.append(time)
    return list(zip(times[::2], times[1::2], strict=True))


def days_behind(earlier_s: int, later_s: int) -> int:
    """The midnights that must lie between two times for the later not to seem long before."""
    return max((earlier_s - later_s + DAY_S // 2) // DAY_S, 0)
