"""Technical running times over a network: any vehicle, any route, any stops."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Literal

import polars as pl

from railcap.arithmetic import round_half_up
from railcap.findings import InputError
from railcap.names import Matcher
from railcap.running.kinematics import Curve, StallError, Stretch, Train, fastest_run
from railcap.running.vehicles import lacking, train_of
from railcap.settings.running import RunningSettings
from railcap.tables import Row
from railcap.tables.columns import EXACT_LENGTHS

Link = tuple[str, str]

HALF_MINUTE_S = 30


@dataclass(frozen=True)
class Run:
    """A fastest run. `metres` and `seconds` are at each of `points`, and leave out dwells."""

    points: tuple[str, ...]
    metres: tuple[float, ...]
    seconds: tuple[float, ...]
    curve: Curve
    limits: tuple[Stretch, ...]
    source: Literal["computed", "inferred"]

    @property
    def total_s(self) -> float:
        return self.seconds[-1]


class RunningTimes:
    """Built from one scenario's rows of `links`, `speeds`, `vehicles` and `traction`."""

    def __init__(
        self,
        links: pl.DataFrame,
        speeds: pl.DataFrame,
        vehicles: pl.DataFrame,
        traction: pl.DataFrame,
        settings: RunningSettings | None = None,
        aliases: Mapping[str, str] | None = None,
    ) -> None:
        self.settings = settings or RunningSettings()
        self._vehicles = {row["vehicle"]: row for row in vehicles.to_dicts()}
        self._matcher = Matcher(self._vehicles, aliases=aliases)
        self._efforts: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for row in traction.sort("speed_kmh").to_dicts():
            self._efforts[row["vehicle"]].append((row["speed_kmh"], row["effort_kn"]))
        self._links: dict[Link, Row] = {}
        columns = ("from_point", "to_point", "length_km", "length_source", "max_speed_kmh")
        for row in links.select(columns).to_dicts():
            one, other = row["from_point"], row["to_point"]
            self._links[one, other] = self._links[other, one] = row
        self._profiles: dict[Link, list[Row]] = defaultdict(list)
        for row in speeds.sort("start_km").to_dicts():
            self._profiles[row["from_point"], row["to_point"]].append(row)
        self._runs: dict[tuple[object, ...], Run] = {}

    def vehicle(self, name: str) -> str:
        """The vehicle that a name means. Raises `InputError` unless it can be run."""
        if (found := self._matcher.find(name)) is None:
            hint = self._matcher.hint(name)
            raise InputError.of("unknown_vehicle.running", name=name, hint=hint)
        row = self._vehicles[found]
        if missing := lacking(row, found in self._efforts):
            raise InputError.of(
                "vehicle_incomplete.running",
                name=found,
                missing=missing,
                file=row["file"],
                row_number=row["row_number"],
            )
        return found

    def knows(self, one: str, other: str) -> bool:
        """Whether a link of known length and speed joins the two points."""
        link = self._links.get((one, other))
        if link is None or link["length_km"] is None:
            return False
        return link["max_speed_kmh"] is not None or (one, other) in self._profiles

    def source(self, points: Sequence[str]) -> Literal["computed", "inferred"]:
        """How far a time over these points can be trusted: `inferred` if any length is."""
        sure = all(self._links[link]["length_source"] in EXACT_LENGTHS for link in pairwise(points))
        return "computed" if sure else "inferred"

    def has_profile(self, one: str, other: str) -> bool:
        """Whether the link's local speed limits are known, and not just its top speed."""
        return (one, other) in self._profiles

    def has_assumed_rates(self, vehicle: str) -> bool:
        row = self._vehicles[self.vehicle(vehicle)]
        return row["rates_source"] == "assumed" or row["braking_ms2"] is None

    def at_the_limits_s(self, points: Sequence[str]) -> float:
        """The time at the speed limit all the way, which no train can beat."""
        stretches = (stretch for link in pairwise(points) for stretch, _ in self._limits(*link))
        return sum(3.6 * stretch.length_m / stretch.speed_kmh for stretch in stretches)

    def run(
        self,
        vehicle: str,
        points: Sequence[str],
        stops: Sequence[bool] | None = None,
        units: int = 1,
    ) -> Run:
        """The fastest run over neighbouring points. By default it stops at its ends only.

        `stops` has a flag per point; an end that is no stop is passed at speed. Raises
        `InputError` where a vehicle, length or speed is unknown, or the train cannot climb.
        """
        if stops is None:
            stops = [index in (0, len(points) - 1) for index in range(len(points))]
        if len(points) < 2 or len(stops) != len(points):
            raise ValueError("A run needs two points or more, and a stop flag for each.")
        key = (vehicle, units, tuple(points), tuple(stops))
        if key not in self._runs:
            name = self.vehicle(vehicle)
            train = train_of(self._vehicles[name], self._efforts.get(name, []), units)
            inner = [index for index in range(1, len(points) - 1) if stops[index]]
            legs: list[Run] = []
            for first, last in pairwise([0, *inner, len(points) - 1]):
                # After a reversal the train stands on the track that it leaves by.
                goes_on = first > 0 and points[first - 1] != points[first + 1]
                behind = legs[-1].limits if goes_on else ()
                leg = points[first : last + 1]
                legs.append(self._leg(name, train, leg, (stops[first], stops[last]), behind))
            self._runs[key] = _joined(legs)
        return self._runs[key]

    def stop_cost_s(self, vehicle: str, points: Sequence[str], index: int, units: int = 1) -> float:
        """What a stop at `points[index]` adds to a run from rest to rest, without its dwell."""
        stops = [place in (0, index, len(points) - 1) for place in range(len(points))]
        stopping = self.run(vehicle, points, stops, units)
        return stopping.total_s - self.run(vehicle, points, None, units).total_s

    def planned_s(self, technical_s: float) -> int:
        """A technical time with its supplement, in half minutes."""
        halves = round(technical_s * (1 + self.settings.supplement) / HALF_MINUTE_S, 6)
        up = self.settings.rounding == "up"
        return HALF_MINUTE_S * (math.ceil(halves) if up else int(round_half_up(halves)))

    def planned_times(
        self, vehicle: str, points: Sequence[str], stops: Sequence[bool], units: int = 1
    ) -> list[int]:
        """The timetable's seconds at each point, from 0 and without dwells.

        Each run from stop to stop gets its `planned_s`, or the next half minute where rounding
        would leave less than the technical time. Passed points share it in proportion.
        """
        technical = self.run(vehicle, points, stops, units).seconds
        last = len(points) - 1
        times = [0]
        for start, end in pairwise([0, *(at for at in range(1, last) if stops[at]), last]):
            technical_s = technical[end] - technical[start]
            least_s = HALF_MINUTE_S * max(math.ceil(round(technical_s / HALF_MINUTE_S, 6)), 1)
            planned_s = max(self.planned_s(technical_s), least_s)
            links = [after - before for before, after in pairwise(technical[start : end + 1])]
            times += [times[start] + run_s for run_s in accumulate(share_out(planned_s, links))]
        return times

    def _limits(self, one: str, other: str) -> list[tuple[Stretch, Row]]:
        """A link's stretches, each with its row of `speeds` if it has one."""
        if (link := self._links.get((one, other))) is None:
            raise InputError.of("unknown_link.running", one=one, other=other)
        if link["length_km"] is None:
            raise InputError.of("length_unknown.running", one=one, other=other)
        if not self.knows(one, other):
            raise InputError.of("speed_unknown.running", one=one, other=other)
        if (one, other) not in self._profiles:
            return [(Stretch(link["length_km"] * 1000, link["max_speed_kmh"]), {})]
        return [
            (Stretch(length_m, row["speed_kmh"], row["gradient_permille"] or 0.0), row)
            for row in self._profiles[one, other]
            for length_m in [(row["end_km"] - row["start_km"]) * 1000]
        ]

    def _leg(
        self,
        name: str,
        train: Train,
        points: Sequence[str],
        at_rest: tuple[bool, bool],
        behind: Sequence[Stretch],
    ) -> Run:
        by_link = [self._limits(*link) for link in pairwise(points)]
        stretches = tuple(stretch for limits in by_link for stretch, _ in limits)
        try:
            curve = fastest_run(
                stretches, train, from_rest=at_rest[0], to_rest=at_rest[1], behind=behind
            )
        except StallError as stall:
            stretch, row = [pair for limits in by_link for pair in limits][stall.index]
            row = row or self._vehicles[name]
            raise InputError.of(
                "cannot_climb.running",
                name=name,
                gradient=stretch.gradient_permille,
                km=stall.position_m / 1000,
                start=points[0],
                end=points[-1],
                file=row["file"],
                row_number=row["row_number"],
            ) from None
        lengths = (sum(stretch.length_m for stretch, _ in limits) for limits in by_link)
        metres = (0.0, *accumulate(lengths))
        seconds = tuple(curve.at(position)[0] for position in metres)
        return Run(tuple(points), metres, seconds, curve, stretches, self.source(points))


def share_out(total_s: int, weights: Sequence[float]) -> list[int]:
    """Whole seconds in proportion to the weights, which add up to the total."""
    whole = sum(weights) or 1
    marks = [round(total_s * sum(weights[:at]) / whole) for at in range(len(weights))]
    return [later - earlier for earlier, later in pairwise([*marks, total_s])]


def _chained(parts: Sequence[Sequence[float]]) -> tuple[float, ...]:
    """Join series that each count from 0, so that each goes on from the end of the last."""
    whole = [0.0]
    for part in parts:
        start = whole[-1]
        whole += [start + value for value in part[1:]]
    return tuple(whole)


def _joined(legs: Sequence[Run]) -> Run:
    curves = [leg.curve for leg in legs]
    return Run(
        (legs[0].points[0], *(point for leg in legs for point in leg.points[1:])),
        _chained([leg.metres for leg in legs]),
        _chained([leg.seconds for leg in legs]),
        Curve(
            _chained([curve.metres for curve in curves]),
            (curves[0].speeds_ms[0], *(speed for curve in curves for speed in curve.speeds_ms[1:])),
            _chained([curve.seconds for curve in curves]),
        ),
        tuple(stretch for leg in legs for stretch in leg.limits),
        "inferred" if any(leg.source == "inferred" for leg in legs) else "computed",
    )
