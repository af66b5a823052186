"""A study's rules for turning units, with its names of stations resolved."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import polars as pl

from railcap.findings import Log
from railcap.network.points import find_point, point_matcher
from railcap.settings import Settings
from railcap.settings.rotations import RotationsSettings
from railcap.study import SETTINGS_FILE


@dataclass(frozen=True)
class Rules:
    """A unit turns in `least_min` unless `by_point` says otherwise, and likes `usual_min` best."""

    least_min: float
    usual_min: float
    options: RotationsSettings = field(default_factory=RotationsSettings)
    by_point: Mapping[str, float] = field(default_factory=dict)
    boundary: tuple[str, ...] = ()
    abroad: tuple[str, ...] = ()
    away_min: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, config: Settings, points: pl.DataFrame, log: Log | None = None) -> Self:
        """A name that is none of the `points` is passed over, and is an error in a given log."""
        options, log = config.rotations, Log() if log is None else log
        named: dict[str, str] = {}
        if names := [*options.turnaround_min, *options.boundary, *options.away_min]:
            matcher = point_matcher(points, config.aliases)
            found = {name: find_point(matcher, name, log, SETTINGS_FILE) for name in names}
            named = {name: point for name, point in found.items() if point}
        return cls(
            config.platforms.min_turnaround_min,
            config.platforms.max_turnaround_min,
            options,
            {named[name]: own for name, own in options.turnaround_min.items() if name in named},
            tuple(named[name] for name in options.boundary if name in named),
            _abroad(points),
            {named[name]: own for name, own in options.away_min.items() if name in named},
        )

    def turnaround_min(self, point: str) -> float:
        return self.by_point.get(point, self.least_min)

    def turnaround_s(self, point: str) -> int:
        return round(self.turnaround_min(point) * 60)


def _abroad(points: pl.DataFrame) -> tuple[str, ...]:
    """Among five-digit location codes, only those of other countries begin with the country."""
    code = points["code"]
    if code.str.contains(r"^\d{5}$").sum() * 2 <= len(code):
        return ()
    return tuple(points.filter(code.str.contains(r"^[A-Z]{2}\d{5}$"))["point"])
