"""Puts all times on one clock: the study's `timezone`, or else that of most of the timetable."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

import polars as pl

from railcap.clock import DAY_S
from railcap.findings import Log
from railcap.readers.aliases import name_keys
from railcap.readers.timetables.feed import Feed, examples
from railcap.study import InputFile, Study
from railcap.zones import is_zone, offset_s

if TYPE_CHECKING:
    from railcap.readers.timetables.runs import Run

# For a timetable without a date. Most neighbours change their clocks together.
_SOME_DAY = dt.date(2026, 1, 14)


def on_one_clock(
    feeds: Sequence[tuple[str, Feed]], zone: str | None, day: dt.date | None, log: Log
) -> list[Feed]:
    """A scenario's feeds (label, feed) with their times in `zone` or else in the first one's."""
    known = {
        at: own for at, (_, feed) in enumerate(feeds) if (own := feed.timezone) and is_zone(own)
    }
    zone, day = zone or next(iter(known.values()), None), day or _SOME_DAY
    moved = [feed for _, feed in feeds]
    for at, own in known.items():
        label, feed = feeds[at]
        if zone and (shift := offset_s(zone, day) - offset_s(own, day)):
            log.info("times_shifted.feed", own=own, zone=zone, minutes=shift // 60, file=label)
            calls = feed.calls.with_columns(pl.col("arrival_s", "departure_s") + shift)
            moved[at] = replace(feed, calls=calls)
    return moved


def point_zones(points: Iterable[str], study: Study, log: Log) -> dict[str, str]:
    """The time zone of each of these names or codes that has one in the study's points."""
    from railcap.readers.infrastructure.network_files import read_points

    # The points' own step reports what is wrong with their file.
    listed = read_points(study, log.fork()).drop_nulls("timezone")
    key = name_keys(study.settings.aliases)
    known = {
        key(name): zone
        for *names, zone in listed.select("code", "point", "timezone").iter_rows()
        for name in names
        if name and is_zone(zone)
    }
    return {point: known[key(point)] for point in points if key(point) in known}


def from_local_times(runs: Sequence["Run"], file: InputFile, study: Study, log: Log) -> None:
    """Convert the calls of a table, which gives each point's own time, to the study's clock."""
    points = dict.fromkeys(call.point for run in runs for call in run.calls)
    zones = point_zones(points, study, log)
    if not zones:
        return
    day = next(own.date for own in study.scenarios if file in own.timetables) or _SOME_DAY
    offsets = {point: offset_s(zone, day) for point, zone in zones.items()}
    usual = Counter(offsets.values()).most_common(1)[0][0]
    if study.settings.timezone:
        home = offset_s(study.settings.timezone, day)
    elif len(zones) == len(points):
        home = usual
    else:
        home = _likeliest_offset(runs, offsets, usual)
        log.warning("timezone_assumed", offset=_utc(home), file=file.label)
    shifts = {point: home - offset for point, offset in offsets.items() if offset != home}
    if shifts:
        shown = examples(pl.Series(list(shifts)))
        log.info(
            "times_shifted", offset=_utc(home), examples=shown, file=file.label, amount=len(shifts)
        )
    for call in (call for run in runs for call in run.calls if call.point in shifts):
        times = [
            None if t is None else t + shifts[call.point] for t in (call.arrival, call.departure)
        ]
        call.is_day_before = any(time is not None and time < 0 for time in times)
        call.arrival, call.departure = (time and time + DAY_S * (time < 0) for time in times)


def _utc(offset: int) -> str:
    return str(dt.timezone(dt.timedelta(seconds=offset)))


def _likeliest_offset(runs: Sequence["Run"], offsets: dict[str, int], usual: int) -> int:
    """For the points without a zone: the nearest whole hour at which fewest hops run backwards."""
    hops = []
    for run in runs:
        timed = [
            (offsets.get(call.point), time)
            for call in run.calls
            for time in (call.arrival, call.departure)
            if time is not None
        ]
        hops += [hop for hop in pairwise(timed) if (hop[0][0] is None) != (hop[1][0] is None)]

    def backwards(home: int) -> int:
        in_utc = ([time - (home if own is None else own) for own, time in hop] for hop in hops)
        return sum((end - start) % DAY_S > DAY_S // 2 for start, end in in_utc)

    return min((usual + hours * 3600 for hours in sorted(range(-11, 12), key=abs)), key=backwards)
