"""Broken operating intervals, and trains that lack a platform or a station track."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from railcap.clock import DAY_S
from railcap.phrases import Phrase, phrase
from railcap.separation import (
    Intervals,
    Movement,
    Stay,
    Visit,
    interval_between,
    platform_stays,
    station_intervals,
    station_visits,
    train_lines,
)
from railcap.separation.interval_rules import protects_passengers, touch
from railcap.separation.stations.layout import Layout, platform_counts, station_layouts
from railcap.separation.stations.platforms import next_trains, repeated_until, timetabled_stays
from railcap.separation.stations.stays import Stations
from railcap.separation.stations.visits import train_facts
from railcap.settings.platforms import PlatformsSettings
from railcap.tables import Row
from railcap.tables.intervals import STATION_CONFLICTS


@dataclass(frozen=True)
class _Clash:
    """`second` comes `shortfall_s` too soon after `first`."""

    first: Visit
    second: Visit
    time_s: int
    shortfall_s: int
    detail: Phrase
    source: str = "declared"
    is_avoidable: bool = False

    @property
    def is_certain(self) -> bool:
        doubt_s = max(self.first.uncertainty_s, self.second.uncertainty_s)
        return self.shortfall_s > doubt_s and self.source != "assumed" and not self.is_avoidable


@dataclass(frozen=True)
class Traffic:
    """One scenario's rows of the tables that say which train is where in a station."""

    train_events: pl.DataFrame
    trains: pl.DataFrame
    vehicles: pl.DataFrame
    rotations: pl.DataFrame
    station_stays: pl.DataFrame
    shared_tracks: pl.DataFrame
    track_shortages: pl.DataFrame


class _Move(NamedTuple):
    """A movement on the track that it was given, and on any that it could have had."""

    given: Movement
    visit: Visit
    possible: Movement


def find_station_conflicts(
    traffic: Traffic,
    stations: Stations,
    operating_intervals: pl.DataFrame,
    platforms: PlatformsSettings,
) -> pl.DataFrame:
    """Only stations that have intervals, tracks or a count of platforms are checked."""
    routed = stations.station_routes["point"]
    intervals = station_intervals(operating_intervals, routed, platforms.route_min)
    counts = platform_counts(stations.points, stations.station_tracks)
    rows = []
    if watched := {*intervals, *counts}:
        trains = traffic.trains
        lines, turns = train_lines(trains), next_trains(traffic.rotations, trains, platforms)
        layouts = station_layouts(
            intervals, stations.links, stations.station_tracks, stations.station_routes
        )
        placed = traffic.station_stays.filter(pl.col("point").is_in(routed.implode()))
        given = {row[:2]: row[2] for row in placed["train_id", "seq", "station_track"].iter_rows()}
        facts = train_facts(trains, traffic.vehicles)
        for station, visits in station_visits(traffic.train_events, watched, facts).items():
            if station in intervals:
                moves = _moves(layouts[station], visits, given)
                rows += _rows(station, "interval", _broken_intervals(intervals[station], moves))
            if station in counts:
                # Trains on named tracks are judged track by track, as two may share one.
                if station in stations.station_tracks["point"] and all(own.track for own in visits):
                    continue
                known = list(_timetabled_shortages(timetabled_stays(visits), counts[station]))
                stays = platform_stays(visits, lines, platforms, turns)
                assumed = _assumed_shortages(stays, counts[station], known)
                rows += _rows(station, "platforms", [*known, *assumed])
    rows += _on_tracks(traffic, [row for row in rows if row["kind"] == "platforms"])
    order = ["time_s", "from_point", "kind", "first_train_id", "second_train_id"]
    found = STATION_CONFLICTS.rows(rows).sort(order, maintain_order=True)
    return found.unique(order, keep="first", maintain_order=True)


def _on_tracks(traffic: Traffic, counted: Sequence[Row]) -> Iterator[Row]:
    """Two trains on one named track, and trains that find none though the platforms suffice."""
    clashing = traffic.shared_tracks.filter(pl.col("verdict").is_in(["doubt", "conflict"]))
    for row in clashing.iter_rows(named=True):
        detail = phrase("conflict.same_station_track", track=row["station_track"])
        # A doubt rests on the assumption that the track is not divided.
        source = "declared" if row["verdict"] == "conflict" else "assumed"
        yield _track_row(row, row["verdict"], source, detail)
    reported = {(row["from_point"], row["second_train_id"]) for row in counted}
    for row in traffic.track_shortages.iter_rows(named=True):
        if (row["point"], row["second_train_id"]) not in reported:
            train, track = row["second_train"], row["station_track"]
            detail = phrase("conflict.no_station_track", train=train, track=track)
            verdict, source = ("conflict", "declared") if row["is_proved"] else ("doubt", "assumed")
            yield _track_row(row, verdict, source, detail)


def _track_row(row: Row, certainty: str, source: str, detail: Phrase) -> Row:
    kept = ("first_train", "second_train", "first_train_id", "second_train_id", "time_s")
    return {name: row[name] for name in kept} | {
        "from_point": row["point"],
        "to_point": row["point"],
        "kind": "station_track",
        "certainty": certainty,
        "shortfall_min": row["overlap_s"] / 60,
        "source": source,
        "detail": str(detail),
        "phrase": detail.to_json(),
    }


def _moves(
    layout: Layout, visits: Iterable[Visit], given: Mapping[tuple[str, int], str | None]
) -> list[_Move]:
    moves = []
    for visit in visits:
        choices, track = layout.open_to(visit), given.get((visit.train_id, visit.seq))
        taken = layout.movements(visit, [track] if track else None)
        possible = layout.movements(visit, [*choices, track] if track else choices)
        moves += [_Move(one, visit, other) for one, other in zip(taken, possible, strict=True)]
    return sorted(moves, key=lambda own: (own.given.time_s, own.visit.train_id, own.given.event))


def _broken_intervals(intervals: Intervals, moves: Sequence[_Move]) -> Iterator[_Clash]:
    longest_s = max(intervals.values())
    for index, early in enumerate(moves):
        for later in range(index + 1, len(moves)):
            late = moves[later]
            gap_s = late.given.time_s - early.given.time_s
            if gap_s >= longest_s:
                break
            # A train that turns is not in its own way, nor in that of its portions.
            if early.visit.stay == late.visit.stay and early.given.event != late.given.event:
                continue
            clashes = []
            for first, second in [(early, late)] if gap_s else [(early, late), (late, early)]:
                kind, least_s = interval_between(intervals, first.given, second.given) or ("", 0)
                if least_s > gap_s:
                    detail = phrase(f"conflict.interval.{kind}", least_min=least_s / 60)
                    shares = touch(first.possible, second.possible)
                    # Other tracks might part the two, unless the interval protects passengers.
                    is_assumed = kind == "route" or (
                        shares == "maybe"
                        and not protects_passengers(kind, first.given, second.given)
                    )
                    source = "assumed" if is_assumed else "declared"
                    time_s, lacking_s = late.given.time_s, least_s - gap_s
                    clashes.append(
                        _Clash(first.visit, second.visit, time_s, lacking_s, detail, source)
                    )
            # At equal times either train may go first, so the shorter interval is what is lacking.
            if clashes:
                yield min(clashes, key=lambda clash: clash.shortfall_s)


def _arrivals(stays: Iterable[Stay]) -> Iterator[tuple[Stay, list[Stay]]]:
    """Each of the ordered stays, with those that hold a platform when it begins."""
    standing: list[Stay] = []
    for new in stays:
        standing = [old for old in standing if old.free_s > new.from_s]
        yield new, sorted(standing, key=lambda old: old.until_s)
        standing.append(new)


def _awaited(new: Stay, present: Sequence[Stay], platforms: int) -> Stay:
    """The stay whose end frees a platform for `new`. Where there are none, `new` itself."""
    return present[-platforms] if platforms else new


def _timetabled_shortages(stays: Sequence[Stay], platforms: int) -> Iterator[_Clash]:
    """Each train that finds every platform taken, by the timetable's own times."""
    for new, standing in _arrivals(stays):
        present = [old for old in standing if not _may_be_one(old, new)]
        if len(present) >= platforms:
            awaited = _awaited(new, present, platforms)
            yield _Clash(
                awaited.visits[0],
                new.visits[0],
                new.from_s,
                awaited.until_s - new.from_s,
                phrase("conflict.platforms", trains=len(present) + 1, platforms=platforms),
                # A train that takes no passengers may stand on a track without a platform.
                is_avoidable=sum(stay.serves_passengers for stay in (*present, new)) <= platforms,
            )


def _may_be_one(old: Stay, new: Stay) -> bool:
    """Whether one train ends at the moment when the other starts."""
    return {old.kind, new.kind} == {"ends", "starts"} and old.until_s == new.from_s


def _assumed_shortages(
    stays: Sequence[Stay], platforms: int, known: Iterable[_Clash]
) -> Iterator[_Clash]:
    """The further shortages of the platform plan, with its turnarounds, shunting and margins."""
    serving = [stay for stay in stays if stay.serves_passengers]
    last_s = max((stay.free_s for stay in serving if stay.from_s < DAY_S), default=0)
    on_the_date = [clash for clash in known if 0 <= clash.time_s < DAY_S]
    pairs = {frozenset((clash.first, clash.second)) for clash in on_the_date}
    arrivals = {(clash.second.train_id, clash.time_s) for clash in on_the_date}
    for new, present in _arrivals(repeated_until(serving, last_s)):
        if len(present) < platforms:
            continue
        awaited = _awaited(new, present, platforms)
        if min(awaited.free_s, new.free_s) <= 0:
            continue
        first, second = awaited.visits[0], new.visits[0]
        arrival = second.train_id, new.from_s % DAY_S
        if arrival in arrivals or frozenset((first, second)) in pairs:
            continue
        arrivals.add(arrival)
        counts = phrase("conflict.platforms", trains=len(present) + 1, platforms=platforms)
        detail = phrase("conflict.with_margins", counts=counts)
        if turning := next((own for own in (awaited, new, *present) if own.kind == "turns"), None):
            arriving, leaving = turning.visits[0].train, turning.visits[-1].train
            detail = phrase(
                "conflict.with_turnaround", counts=counts, arriving=arriving, leaving=leaving
            )
        yield _Clash(first, second, arrival[1], awaited.free_s - new.from_s, detail, "assumed")


def _rows(station: str, kind: str, clashes: Iterable[_Clash]) -> list[Row]:
    """One row for each meeting of two trains on the date: its worst clash, and every detail."""
    meetings: dict[frozenset[Visit], list[_Clash]] = {}
    for clash in clashes:
        if 0 <= clash.time_s < DAY_S:
            meetings.setdefault(frozenset((clash.first, clash.second)), []).append(clash)
    rows = []
    for own in meetings.values():
        own.sort(key=lambda clash: (not clash.is_certain, -clash.shortfall_s))
        worst, details = own[0], list({str(clash.detail): clash.detail for clash in own}.values())
        detail = phrase("conflict.several", details=details) if details[1:] else details[0]
        rows.append(
            {
                "from_point": station,
                "to_point": station,
                "kind": kind,
                "certainty": "conflict" if worst.is_certain else "doubt",
                "first_train": worst.first.train,
                "second_train": worst.second.train,
                "first_train_id": worst.first.train_id,
                "second_train_id": worst.second.train_id,
                "time_s": worst.time_s,
                "shortfall_min": worst.shortfall_s / 60,
                "source": worst.source,
                "detail": str(detail),
                "phrase": detail.to_json(),
            }
        )
    return rows
