"""Each scenario's timetables, read and cut down to its date."""

import datetime as dt
from collections import defaultdict
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import polars as pl

from railcap.findings import InputError, Log
from railcap.ids import free_prefix
from railcap.phrases import phrase
from railcap.readers.actuals.files import gives_records
from railcap.readers.actuals.patterns import without_rare_hops
from railcap.readers.actuals.timetable import feed_of
from railcap.readers.files.archive import Member, open_archive
from railcap.readers.timetables import all_dates, service_day, time_zones
from railcap.readers.timetables.day_trains import trains_of_day
from railcap.readers.timetables.feed import Feed, examples
from railcap.readers.timetables.gtfs import is_gtfs, read_gtfs
from railcap.readers.timetables.patterns import stop_patterns
from railcap.readers.timetables.railml import is_railml
from railcap.readers.timetables.same_train import Day
from railcap.settings import Settings
from railcap.study import InputFile, Scenario, Study
from railcap.tables.actuals import ACTUAL_CALLS
from railcap.tables.published import PUBLISHED_CALLS, PUBLISHED_TRAINS
from railcap.tables.study import SCENARIOS
from railcap.tables.timetable import (
    TIMETABLE_CALLS,
    TIMETABLE_PATTERNS,
    TIMETABLE_STOPS,
    TIMETABLE_TRAINS,
    TIMETABLES,
)

OUTPUTS = (
    SCENARIOS, TIMETABLES, TIMETABLE_STOPS, TIMETABLE_PATTERNS, TIMETABLE_TRAINS, TIMETABLE_CALLS,
    PUBLISHED_TRAINS, PUBLISHED_CALLS,
)  # fmt: skip
# A few odd seconds do not make a published feed exact.
_SUB_MINUTE_SHARE = 0.05
_PROPOSAL_FORMATS = ("table", "printed")
_THIN_SHARE = 0.25


@dataclass(frozen=True)
class _Timetable:
    label: str
    feed: Feed
    patterns: Future[pl.DataFrame]
    has_errors: bool

    @cached_property
    def uncertainty_s(self) -> int:
        odd = (pl.col("arrival_s") % 60 != 0) | (pl.col("departure_s") % 60 != 0)
        share = (
            self.feed.calls.select(odd.filter(pl.col("approximate_s").is_null()).mean()).item() or 0
        )
        least = _SUB_MINUTE_SHARE if self.feed.format == "gtfs" else 0
        return 0 if self.feed.format == "czptt" or share > least else 60

    @property
    def uncertainty(self) -> pl.Expr:
        """Each train's `uncertainty_s`. Only an exported train comes with its own."""
        return pl.coalesce("^uncertainty_s$", self.uncertainty_s).alias("uncertainty_s")


def read_timetables(
    study: Study, log: Log, actual_calls: pl.DataFrame | None = None
) -> tuple[pl.DataFrame, ...]:
    """A frame for each table of `OUTPUTS`. A file that scenarios share is read once."""
    read: dict[InputFile, _Timetable] = {}
    records = ACTUAL_CALLS.empty() if actual_calls is None else actual_calls
    # A second core finds the patterns while this one picks the day's trains.
    pool = ThreadPoolExecutor(1)
    for file in dict.fromkeys(file for own in study.scenarios for file in own.timetables):
        is_records = gives_records(file, study.settings)
        # Records that could not be read have been reported.
        if not file.is_missing_download and not (is_records and records.is_empty()):
            with log.catching():
                errors = len(log.errors)
                if is_records:
                    feed = feed_of(records, file.label, study, log)
                else:
                    feed = read_feed(file, study.settings, log, study)
                patterns = pool.submit(_patterns, feed)
                read[file] = _Timetable(file.label, feed, patterns, len(log.errors) > errors)
    pool.shutdown(wait=False)
    parts: dict[str, list[pl.DataFrame]] = defaultdict(list)
    for position, scenario in enumerate(study.scenarios):
        own_log = log.fork()
        timetables = [read[file] for file in scenario.timetables if file in read]
        for name, frame in _scenario(scenario, position, timetables, study.settings, own_log):
            parts[name].append(frame.with_columns(scenario=pl.lit(scenario.name)))
        log.findings += [replace(found, scenario=scenario.name) for found in own_log.findings]
    return tuple(
        pl.concat([table.empty(), *map(table.conform, parts[table.name])]) for table in OUTPUTS
    )


def _patterns(feed: Feed) -> pl.DataFrame:
    if feed.exported and feed.exported.patterns is not None:
        return feed.exported.patterns
    patterns = stop_patterns(feed)
    return without_rare_hops(patterns) if feed.format == "actuals" else patterns


def read_feed(file: InputFile, settings: Settings, log: Log, study: Study | None = None) -> Feed:
    """Read a timetable of any format, told apart by its content.

    The `study` gives the time zones of a table's points.
    """
    match timetable_format(file):
        case "gtfs":
            return read_gtfs(file, settings, log)
        case "railml":
            from railcap.readers.timetables.railml.reader import read_railml

            return read_railml(file, settings, log)
        case "czptt":
            from railcap.readers.timetables.czptt.reader import read_czptt

            return read_czptt(file, settings, log)
        case _:
            from railcap.readers.timetables.table import read_table_timetable

            return read_table_timetable(file, settings, log, study)


def timetable_format(file: InputFile) -> str:
    """`gtfs`, `railml` or `czptt`. A workbook, or any other single file, may be a `table`."""
    with open_archive(file) as members:
        names = [member.name for member in members]
        if is_gtfs(members):
            return "gtfs"
        if file.path.is_file() and any(name.startswith("xl/") for name in names):
            return "table"
        if xml := _xml_format(members):
            return xml
    if names == [""]:
        return "table"
    found = examples(pl.Series(names)) if names else phrase("examples.nothing")
    raise InputError.of("unknown_format.timetable", found=found, file=file.label)


def _xml_format(members: list[Member]) -> str | None:
    """The format of the first file that is a timetable in XML."""
    for member in members:
        head = member.head().replace(b"\0", b"")
        if b"CZPTTCISMessage" in head or b"CZCanceledPTTMessage" in head:
            return "czptt"
        if is_railml(head):
            return "railml"
    return None


def _scenario(
    scenario: Scenario, position: int, timetables: list[_Timetable], settings: Settings, log: Log
) -> list[tuple[str, pl.DataFrame]]:
    day, date, source = _choose_day(scenario, [timetable.feed for timetable in timetables], log)
    feeds = time_zones.on_one_clock(
        [(own.label, own.feed) for own in timetables], settings.timezone, date, log
    )
    timetables = [
        own if feed is own.feed else replace(own, feed=feed)
        for own, feed in zip(timetables, feeds, strict=True)
    ]
    published = [own.feed for own in timetables if _is_published(own.feed, scenario)]
    row = {"position": position, "date": date, "date_source": source, "published": bool(published)}
    frames = [(SCENARIOS.name, SCENARIOS.rows([row]))]
    if day is None:
        return frames

    days = [trains_of_day(own.feed, own.label, day, date, log) for own in timetables]
    _warn_of_copies(timetables, days, log)
    first_pattern = 0
    for number, (timetable, own) in enumerate(zip(timetables, days, strict=True), start=1):
        feed = timetable.feed
        # With errors, the date's trains may be among those left out.
        if own.trains.is_empty() and not timetable.has_errors:
            report = log.warning if any(other.trains.height for other in days) else log.error
            code = "no_trains_on_date" if date else "no_trains_on_date.undated"
            report(code, date=date, period=service_day.period(feed), file=timetable.label)
        elif scenario.date and not timetable.has_errors:
            _warn_if_thin(timetable, own, scenario.date, log)
        summary = {
            "file": timetable.label,
            "format": feed.format,
            "trips_read": feed.trips_read,
            "trips_kept": own.trains["source_id"].n_unique(),
        }
        unique = pl.col("^(stop_id|train_id|journey_id|coupled_to)$")
        if number > 1:
            # The ids of different files must stay apart, so all but the first get a prefix.
            taken = _ids(timetables[0].feed, days[0])
            unique = (free_prefix(f"{number}:", _ids(feed, own), taken) + unique).name.keep()
        patterns = timetable.patterns.result().with_columns(
            unique, pl.col("pattern_id") + first_pattern
        )
        first_pattern += patterns["pattern_id"].n_unique()
        trains = own.trains.with_columns(unique, timetable.uncertainty)
        frames += [
            (TIMETABLES.name, TIMETABLES.rows([summary])),
            (TIMETABLE_STOPS.name, feed.stops.with_columns(unique)),
            (TIMETABLE_PATTERNS.name, patterns),
            (TIMETABLE_TRAINS.name, trains),
            (TIMETABLE_CALLS.name, own.calls.with_columns(unique)),
        ]
        if _is_published(feed, scenario) and feed.calls.height:
            trips, calls = _all_dates(timetable, number, published, day, log)
            trip = pl.col("trip_id").alias("train_id")
            frames += [
                (PUBLISHED_TRAINS.name, trips.with_columns(trip)),
                (PUBLISHED_CALLS.name, calls.with_columns(unique).with_columns(trip)),
            ]
    return frames


def _all_dates(
    timetable: _Timetable, number: int, published: list[Feed], day: dt.date, log: Log
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The trips to learn from and their calls, under a `trip_id` that is unique in the scenario."""
    feed = timetable.feed
    if feed.exported and feed.exported.published:
        trips, calls = (rows.with_columns(trip_id="train_id") for rows in feed.exported.published)
        if len(published) == 1:
            return trips, calls
        # Their days have no dates, so they cannot be set against another feed's.
        log.warning("other_dates_unused", file=timetable.label)
        return trips.clear(), calls.clear()
    trips, calls = all_dates.distinct_trips(feed, *all_dates.days_in_reach(published, day))
    # The day's ids are kept apart by a prefix that knows nothing of other dates' trips.
    trip = pl.format(f"{number}:{{}}", "trip_id").alias("trip_id")
    return trips.with_columns(trip, uncertainty_s=timetable.uncertainty_s), calls.with_columns(trip)


def _is_published(feed: Feed, scenario: Scenario) -> bool:
    if scenario.published is None and feed.exported:
        return feed.exported.published is not None
    if scenario.published is None:
        return feed.format not in _PROPOSAL_FORMATS
    return scenario.published


def _choose_day(
    scenario: Scenario, feeds: list[Feed], log: Log
) -> tuple[dt.date | None, dt.date | None, str | None]:
    """The day whose trains are used, its date unless only its weekday counts, and their source."""
    if scenario.date:
        return scenario.date, scenario.date, "declared"
    if not feeds:
        return None, None, None
    day = service_day.busiest_day(feeds)
    weekday = service_day.WEEKDAYS[day.weekday()]
    if any(map(service_day.is_dated, feeds)):
        log.info("date_inferred", weekday=weekday, date=day)
        return day, day, "inferred"
    if all(map(service_day.runs_daily, feeds)):
        return day, None, None
    log.info("date_inferred.weekday", weekday=weekday)
    return day, None, "inferred"


def _ids(feed: Feed, day: Day) -> pl.Series:
    return pl.concat([feed.stops["stop_id"], day.trains["train_id"], day.trains["journey_id"]])


def _warn_of_copies(timetables: list[_Timetable], days: list[Day], log: Log) -> None:
    """Timetables are added together, so a train that two of them list takes the track twice."""
    for (first, one), (second, other) in combinations(zip(timetables, days, strict=True), 2):
        shared = other.calls.join(
            one.calls, on=["train", "departure_s"], how="semi", maintain_order="left"
        )["train"]
        if count := shared.n_unique():
            log.warning(
                "train_in_two_timetables",
                other=first.label,
                examples=examples(shared),
                file=second.label,
                amount=count,
            )


def _warn_if_thin(timetable: _Timetable, own: Day, date: dt.date, log: Log) -> None:
    if not service_day.is_dated(timetable.feed):
        return
    first, counts = service_day.trips_by_day([timetable.feed])
    index = (date - first).days
    if (counts[index] if 0 <= index < len(counts) else 0) < _THIN_SHARE * counts.max():
        log.warning(
            "thin_service",
            trains=own.trains.height,
            date=date,
            most=int(counts.max()),
            busiest=first + dt.timedelta(int(counts.argmax())),
            file=timetable.label,
        )
