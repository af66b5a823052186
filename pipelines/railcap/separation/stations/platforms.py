"""When trains hold a station's platforms."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal, Self

import polars as pl

from railcap.clock import DAY_S
from railcap.rotations.rules import Rules
from railcap.rotations.turnarounds import Unit, turn_units
from railcap.separation.stations.visits import Visit
from railcap.settings import Settings
from railcap.settings.platforms import PlatformsSettings


@dataclass(frozen=True)
class Stay:
    """A unit at a platform from `from_s` to `until_s`. The next may come at `free_s`.

    `visits` are the trains that it arrives and leaves as, in order of time.
    """

    from_s: int
    until_s: int
    free_s: int
    kind: Literal["through", "turns", "ends", "starts"]
    visits: tuple[Visit, ...]
    line: str | None = None

    @property
    def serves_passengers(self) -> bool:
        return any(visit.serves_passengers for visit in self.visits)

    def shifted(self, seconds: int) -> Self:
        visits = tuple(
            own._replace(arrival_s=own.arrival_s + seconds, departure_s=own.departure_s + seconds)
            for own in self.visits
        )
        return replace(
            self,
            from_s=self.from_s + seconds,
            until_s=self.until_s + seconds,
            free_s=self.free_s + seconds,
            visits=visits,
        )


def platform_span(
    arrival_s: int, departure_s: int, rules: PlatformsSettings, *, starts: bool, ends: bool
) -> tuple[int, int]:
    """From when a passenger train that does not turn holds a platform, and when that is free."""
    from_s, until_s = _standing(arrival_s, departure_s, rules, starts, ends)
    return from_s, _free_s(from_s, until_s, rules)


def rules_at(station: str, settings: Settings, points: pl.DataFrame) -> PlatformsSettings:
    """The study's rules for platforms, with the station's own shortest turnaround."""
    least_min = Rules.of(settings, points).turnaround_min(station)
    return settings.platforms.model_copy(update={"min_turnaround_min": least_min})


def train_lines(trains: pl.DataFrame) -> dict[str, str | None]:
    """By train id, the line within which its unit turns. Without a line, the category counts."""
    return dict(trains.select("train_id", pl.coalesce("line", "category")).iter_rows())


def platform_turns(
    rotations: pl.DataFrame, trains: pl.DataFrame, rules: PlatformsSettings
) -> pl.DataFrame:
    """The train_id and next_train_id of the rotations' turnarounds that are spent at a platform.

    A unit goes to a siding if it waits long, or with `same_line` is only inferred to change lines.
    """
    lines = trains.select("train_id", line=pl.coalesce("line", "category"))
    stays_on_line = pl.col("line").eq_missing(pl.col("line_right")) | (not rules.same_line)
    return (
        rotations.filter(pl.col("turnaround_min") <= rules.max_turnaround_min, empty_km=0)
        .join(lines, on="train_id")
        .join(lines, left_on="next_train_id", right_on="train_id")
        .filter(stays_on_line | (pl.col("next_source") == "declared"))
        .select("train_id", "next_train_id")
        .unique()
        .sort(pl.all())
    )


def next_trains(
    rotations: pl.DataFrame, trains: pl.DataFrame, rules: PlatformsSettings
) -> dict[str, list[str]]:
    """`platform_turns` by the arriving train."""
    turns = platform_turns(rotations, trains, rules)
    return dict(turns.group_by("train_id").agg("next_train_id").iter_rows())


def timetabled_stays(visits: Sequence[Visit]) -> list[Stay]:
    """A station's stopping trains at their own times, with nothing assumed, in order of arrival.

    Portions that join or part share one platform.
    """
    stays = []
    for _, group in groupby((visit for visit in visits if visit.stops), lambda visit: visit.stay):
        parts = tuple(group)
        from_s, until_s = parts[0].arrival_s, max(part.departure_s for part in parts)
        # Even with no dwell, two trains cannot share a moment.
        stay = Stay(from_s, until_s, max(until_s, from_s + 1), "through", parts)
        if not any(part.goes for part in parts):
            stay = replace(stay, kind="ends")
        elif not any(part.came for part in parts):
            stay = replace(stay, kind="starts")
        stays.append(stay)
    return _in_order(stays)


def platform_stays(
    visits: Sequence[Visit],
    lines: dict[str, str | None],
    rules: PlatformsSettings,
    turns: Mapping[str, Sequence[str]] | None = None,
) -> list[Stay]:
    """A station's stays in order of arrival, with what the timetable leaves unsaid.

    A unit that turns stands at its platform in between. One that does not is shunted to or from a
    siding. A margin follows each. A train that takes no passengers keeps its own times.
    `turns` are the rotations' `next_trains`. Trains that are still being planned have none, so
    theirs are foreseen by the rotations' own matching.
    """
    stays: list[Stay] = []
    serving: list[Stay] = []
    for stay in timetabled_stays(visits):
        if not stay.serves_passengers:
            stays.append(stay)
            continue
        serving.append(replace(stay, line=lines[stay.visits[0].train_id]))
    pairs = _foreseen(serving, rules) if turns is None else _rotated(serving, turns)
    for stay in _turned(serving, pairs):
        starts, ends = stay.kind == "starts", stay.kind == "ends"
        from_s, until_s = _standing(stay.from_s, stay.until_s, rules, starts, ends)
        free_s = _free_s(from_s, until_s, rules)
        stays.append(replace(stay, from_s=from_s, until_s=until_s, free_s=free_s))
    return _in_order(stays)


def times_over(held: Iterable[tuple[int, int]], platforms: int) -> list[tuple[int, int]]:
    """When more than so many platforms are taken, given each stay's `from_s` and `free_s`.

    Spans include their start and exclude their end. With one less, it tells when all are taken.
    """
    changes: Counter[int] = Counter()
    for from_s, free_s in held:
        changes[from_s] += 1
        changes[free_s] -= 1
    edges, taken = [], 0
    for time_s, change in sorted(changes.items()):
        if (taken > platforms) != (taken + change > platforms):
            edges.append(time_s)
        taken += change
    return list(zip(edges[::2], edges[1::2], strict=True))


def repeated_until(stays: Sequence[Stay], end_s: int) -> list[Stay]:
    """The stays that begin before `end_s`. Past midnight, the same date's early hours repeat."""
    today = [stay for stay in stays if stay.from_s < min(end_s, DAY_S)]
    return today + [stay.shifted(DAY_S) for stay in stays if 0 <= stay.from_s < end_s - DAY_S]


def _rotated(
    stays: Sequence[Stay], turns: Mapping[str, Sequence[str]]
) -> Iterator[tuple[Stay, Stay]]:
    """Of units that part or join, those of the first departure stay at the platform."""
    ending = {own.train_id: stay for stay in stays if stay.kind == "ends" for own in stay.visits}
    starting = {
        own.train_id: stay for stay in stays if stay.kind == "starts" for own in stay.visits
    }
    pairs = [
        (comes, starting[following])
        for train_id, comes in ending.items()
        for following in turns.get(train_id, ())
        if following in starting
    ]
    used: set[Stay] = set()
    for comes, goes in sorted(pairs, key=lambda pair: (pair[1].until_s, pair[0].from_s)):
        if used.isdisjoint((comes, goes)):
            used |= {comes, goes}
            yield comes, goes


def _foreseen(stays: Sequence[Stay], rules: PlatformsSettings) -> Iterator[tuple[Stay, Stay]]:
    pools: dict[str | None, list[Stay]] = defaultdict(list)
    for stay in stays:
        pools[stay.visits[0].vehicle].append(stay)
    for pool in pools.values():
        ending = [stay for stay in pool if stay.kind == "ends"]
        starting = [stay for stay in pool if stay.kind == "starts"]
        for arrival, departure in turn_units(
            [Unit(stay.from_s, stay.line) for stay in ending],
            [Unit(stay.until_s, stay.line) for stay in starting],
            rules.min_turnaround_min,
            rules.max_turnaround_min,
        ):
            comes, goes = ending[arrival], starting[departure]
            is_soon = goes.until_s - comes.from_s <= rules.max_turnaround_min * 60
            if is_soon and (comes.line == goes.line or not rules.same_line):
                yield comes, goes


def _turned(stays: Sequence[Stay], pairs: Iterable[tuple[Stay, Stay]]) -> Iterator[Stay]:
    """The stays, with each arrival that forms a departure joined to it."""
    turned = set()
    for comes, goes in pairs:
        turned |= {comes, goes}
        yield replace(comes, kind="turns", until_s=goes.until_s, visits=comes.visits + goes.visits)
    yield from (stay for stay in stays if stay not in turned)


def _standing(
    arrival_s: int, departure_s: int, rules: PlatformsSettings, starts: bool, ends: bool
) -> tuple[int, int]:
    siding_s = round(rules.siding_min * 60)
    return (
        min(arrival_s, departure_s - siding_s) if starts else arrival_s,
        max(departure_s, arrival_s + siding_s) if ends else departure_s,
    )


def _free_s(from_s: int, until_s: int, rules: PlatformsSettings) -> int:
    return max(until_s + round(rules.margin_min * 60), from_s + 1)


def _in_order(stays: Sequence[Stay]) -> list[Stay]:
    return sorted(stays, key=lambda stay: (stay.from_s, stay.until_s, stay.visits[0].train_id))
