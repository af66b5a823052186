"""The course of one direction of a planned line: its points, stops and times."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from railcap.categories import NO_SEATS, known_category
from railcap.findings import InputError
from railcap.phrases import Phrase, phrase
from railcap.planning.scenarios.railway import Railway
from railcap.readers.planning.line_plan_cells import Amounts, LinePlan, problem, refusal
from railcap.running.times import share_out


class Call(NamedTuple):
    """A point of a run. Where `is_timed` is false the time is interpolated."""

    point: str
    arrival_s: int
    departure_s: int
    stops: bool
    is_timed: bool = True


@dataclass(frozen=True)
class Course:
    """`dwells` has every stop, `given` the seconds to each timing point, by place in `points`.

    `waits` are those that the row gives. One where the train would pass is an extra stop.
    """

    plan: LinePlan
    railway: Railway
    points: tuple[str, ...]
    dwells: Mapping[int, int]
    given: Mapping[int, int]
    waits: Mapping[int, int] = field(default_factory=dict)

    def calls(self, extra_stops: Collection[int] = ()) -> list[Call]:
        """Timed from 0 at the first point. An extra stop costs its braking and starting."""
        extra_stops = {*extra_stops, *self.waits} - self.dwells.keys()
        stops = [at in self.dwells or at in extra_stops for at in range(len(self.points))]
        if self.given:
            runs = self._given_runs()
            loss_s = round(self.railway.settings.network.start_stop_s)
            for at in extra_stops:
                runs[at - 1] += loss_s
                runs[at] += loss_s
        else:
            runs = self._computed_runs(stops)
        calls = [Call(self.points[0], 0, 0, stops[0])]
        for at, run_s in enumerate(runs, 1):
            arrival_s = calls[-1].departure_s + run_s
            departure_s = arrival_s + self.dwells.get(at, 0) + self.waits.get(at, 0)
            is_timed = stops[at] or not self.given or at in self.given
            calls.append(Call(self.points[at], arrival_s, departure_s, stops[at], is_timed))
        return calls

    def _computed_runs(self, stops: Sequence[bool]) -> list[int]:
        running, row = self.railway.running, self.plan.row
        try:
            times = running.planned_times(row["vehicle"], self.points, stops, row["units"] or 1)
        except InputError as error:
            found = error.findings[0]
            cause = Phrase.from_json(found.phrase or "")
            if found.file:
                key = "line_plan.in_row" if found.row_number else "line_plan.in_file"
                cause = phrase(key, file=found.file, row=found.row_number, cause=cause)
            raise refusal(row, problem("cannot_compute", cause=cause), code=found.code) from None
        return [later - earlier for earlier, later in pairwise(times)]

    def _given_runs(self) -> list[int]:
        """Between timing points, time goes to dwells, to starts and stops, and by distance."""
        runs = []
        for start, end in pairwise([0, *sorted(self.given)]):
            moving_s = self.given[end] - sum(self.dwells.get(at, 0) for at in range(start + 1, end))
            if moving_s <= 0:
                raise refusal(
                    self.plan.row,
                    problem(
                        "dwells_too_long",
                        minutes=self.given[end] / 60,
                        start=self.points[start],
                        end=self.points[end],
                    ),
                )
            links = range(start, end)
            changes = [(at in self.dwells) + (at + 1 in self.dwells) for at in links]
            km = [self.railway.graph.length(self.points[at : at + 2]) for at in links]
            loss_s = self.railway.settings.network.start_stop_s
            loss_s = min(loss_s, moving_s / 2 / max(sum(changes), 1))
            pace = (moving_s - loss_s * sum(changes)) / sum(km)
            runs += share_out(
                moving_s, [loss_s * n + pace * far for n, far in zip(changes, km, strict=True)]
            )
        return runs

    def reversed(self) -> "Course":
        last = len(self.points) - 1
        timing = pairwise([0, *sorted(self.given)])
        return replace(
            self,
            points=self.points[::-1],
            dwells={last - at: seconds for at, seconds in self.dwells.items()},
            given={last - start: self.given[end] for start, end in timing},
        )


def takes_passengers(plan: LinePlan) -> bool:
    return known_category(plan.row["category"] or "") not in NO_SEATS


def assumed_halts(railway: Railway, points: Collection[str]) -> Phrase | str:
    """A hint to add to a message, where some of the points may really be crossing stations."""
    halts = railway.points.filter(kind="halt", kind_source="assumed")["point"]
    if not (own := sorted(set(halts).intersection(points))):
        return ""
    return phrase("line_plan.assumed_halts", points=own)


def courses(plan: LinePlan, railway: Railway) -> tuple[Course, Course, set[str] | None]:
    """Out, back, and the crossing stations if the row names them. Raises all that is wrong."""
    names = _Names(plan, railway)
    kinds = dict(railway.points["point", "kind"].iter_rows())
    stopping = _stopping_places(plan, names, kinds)
    dwells = _dwells(plan, names, stopping, railway.settings.line_plans.dwell_s)
    crossings = None if plan.crossings is None else set(names.on_route("crossings", plan.crossings))
    names.problems += [
        problem(
            "crossing_not_station",
            point=point,
            kind=phrase(f"line_plan.kind.{kinds[point]}"),
            hint=assumed_halts(railway, [point]),
        )
        for point in sorted(crossings or ())
        if kinds[point] not in ("station", "junction")
    ]

    out = Course(plan, railway, names.route, dwells, {})
    back = out.reversed()
    out = replace(out, given=names.timing("times", plan.out.times, out))
    back = replace(back, given=names.timing("return_times", plan.back.times, back))
    waits = names.waits("waits", plan.out.waits, out)
    return_waits = names.waits("return_waits", plan.back.waits, back)
    names.check()
    if not back.given:
        back = out.reversed()
    elif not out.given and not plan.row["vehicle"]:
        out = back.reversed()
    return replace(out, waits=waits), replace(back, waits=return_waits), crossings


def _stopping_places(plan: LinePlan, names: "_Names", kinds: Mapping[str, str]) -> set[int]:
    points, last = names.route, len(names.route) - 1
    passed = set(names.on_route("passes", plan.passes))
    if plan.stops is None:
        served = ("station", "halt") if takes_passengers(plan) else ()
        stops = {point for point in points if kinds[point] in served}
    else:
        stops = set(names.on_route("stops", plan.stops))
        names.problems += [problem("stops_and_passes", point=own) for own in sorted(stops & passed)]
    # A train cannot reverse without stopping.
    turns = {at for at in range(1, last) if points[at - 1] == points[at + 1]}
    return turns | {
        at
        for at, point in enumerate(points)
        if (point in stops or at in (0, last)) and point not in passed
    }


def _dwells(plan: LinePlan, names: "_Names", stopping: set[int], default_s: int) -> dict[int, int]:
    points, last = names.route, len(names.route) - 1
    usual_s = dict(plan.dwells).get(None, default_s)
    own_s = {
        point: seconds
        for name, seconds in plan.dwells
        for point in names.on_route("dwell_s", [name] if name else [])
    }
    inner = {points[at] for at in stopping - {0, last}}
    names.problems += [problem("dwell_not_stop", point=own) for own in own_s if own not in inner]
    return {at: own_s.get(points[at], usual_s) if 0 < at < last else 0 for at in stopping}


class _Names:
    """Finds a row's names on its route, and gathers the problems."""

    def __init__(self, plan: LinePlan, railway: Railway) -> None:
        self._row, self._matcher = plan.row, railway.matcher
        self.problems: list[Phrase] = []
        waypoints = self._known("route", plan.route)
        self.check()
        route = waypoints[:1]
        for start, end in pairwise(waypoints):
            leg = railway.graph.route([start, end])
            if leg is None:
                self.problems.append(problem("no_links", start=start, end=end))
            elif start == end:
                self.problems.append(problem("point_twice", start=start))
            route += (leg or [])[1:]
        self.check()
        self.route = tuple(route)

    def check(self) -> None:
        if self.problems:
            raise refusal(self._row, *self.problems)

    def _known(self, column: str, names: Sequence[str]) -> list[str]:
        points = []
        for name in names:
            if point := self._matcher.find(name):
                points.append(point)
            else:
                hint = self._matcher.hint(name)
                self.problems.append(problem("unknown_point", column=column, name=name, hint=hint))
        return points

    def on_route(self, column: str, names: Sequence[str]) -> list[str]:
        points = self._known(column, names)
        self.problems += [
            problem("off_route", column=column, point=point)
            for point in points
            if point not in self.route
        ]
        return [point for point in points if point in self.route]

    def waits(self, column: str, waits: Amounts | None, course: Course) -> dict[int, int]:
        found = {}
        for name, seconds in waits or ():
            for point in self.on_route(column, [name or ""]):
                if point in course.points[1:-1]:
                    found[course.points.index(point, 1)] = seconds
                else:
                    self.problems.append(problem("wait_at_end", column=column, point=point))
        return found

    def timing(self, column: str, times: Amounts, course: Course) -> dict[int, int]:
        points, last = course.points, len(course.points) - 1
        if not times:
            return {}
        if times[0][0] is None:
            places = sorted({*course.dwells, last} - {0})
            if len(places) != len(times):
                self.problems.append(
                    problem(
                        "times_count",
                        column=column,
                        given=len(times),
                        needed=len(places),
                        points=[points[at] for at in places],
                    )
                )
            return dict(zip(places, (seconds for _, seconds in times), strict=False))
        named = self.on_route(column, [name or "" for name, _ in times])
        if len(named) < len(times):
            return {}
        given, at = {}, 0
        for point, (_, seconds) in zip(named, times, strict=True):
            if point not in points[at + 1 :]:
                self.problems.append(
                    problem("times_order", column=column, point=point, start=points[0])
                )
                return {}
            at = points.index(point, at + 1)
            given[at] = seconds
        if at != last:
            self.problems.append(problem("times_end", column=column, end=points[last]))
        return given
