"""The answer to a request for free paths: its tables and its notes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from railcap.clock import DAY_S, format_hms
from railcap.findings import InputError
from railcap.phrases import Phrase, phrase
from railcap.planning.paths.finder import Finder, Path
from railcap.planning.paths.request import LONGEST_WAIT_MIN, STEP_S, PathRequest
from railcap.planning.paths.search import NEVER
from railcap.selection import Query, Selection
from railcap.warehouse import Result

_OPTIONS = {
    "option": pl.Int64, "from_point": pl.String, "to_point": pl.String, "departure_s": pl.Int64,
    "latest_departure_s": pl.Int64, "arrival_s": pl.Int64, "lost_min": pl.Float64,
    "waits": pl.String,
}  # fmt: skip
_EVENTS = {
    "option": pl.Int64, "path": pl.String, "point": pl.String, "arrival_s": pl.Int64,
    "departure_s": pl.Int64, "stops": pl.Boolean, "is_timed": pl.Boolean,
    "serves_passengers": pl.Boolean, "category": pl.String, "headway_class": pl.String,
    "vehicle": pl.String, "units": pl.Int64,
}  # fmt: skip


@dataclass(frozen=True)
class FreePaths:
    """The answer to a `PathRequest`.

    `departures`: every departure from the start that fits, with `lost_min`.
    `options`: the paths worth taking, each an alternative to the others; a row per direction.
    `events`: their times at every point. `packed`: likewise for `more_trains` that fit together.
    `note_phrases` and `wait_phrases` give `notes` and each row's `waits` for any language.
    """

    scenario: str
    window: str
    departures: pl.DataFrame
    options: pl.DataFrame
    events: pl.DataFrame
    packed: pl.DataFrame
    more_trains: int
    blocking_section: str | None
    note_phrases: list[Phrase]
    wait_phrases: list[Phrase]

    @property
    def notes(self) -> list[str]:
        """What the answer rests on, in English."""
        return [str(note) for note in self.note_phrases]

    def timetable_csv(self, option: int | None = None) -> str:
        """An option, or else all of `packed`, as a timetable file."""
        events = self.packed if option is None else self.events.filter(option=option)
        if events.is_empty():
            raise InputError.of("bad_request.option", option=option)

        def clock(column: str) -> pl.Expr:
            seconds = pl.col(column) - pl.col("departure_s").min().over("path") // DAY_S * DAY_S
            return pl.when("is_timed").then(seconds.map_elements(format_hms, pl.String))

        stop = (
            pl.when("serves_passengers")
            .then(pl.lit("yes"))
            .when("stops")
            .then(pl.lit("operational"))
            .otherwise(pl.lit("no"))
        )
        facts = ("category", "headway_class", "vehicle", "units", "point")
        return events.select(
            pl.col("path").alias("train"),
            *facts,
            arrival=clock("arrival_s"),
            departure=clock("departure_s"),
            stop=stop,
        ).write_csv()


def find_paths(result: Result, request: PathRequest) -> FreePaths:
    """The departures in a window that break no headway or interval. Raises `InputError`."""
    selection = _select(result, request)
    finder = Finder(selection, request)
    lost = finder.search(finder.legs[0], finder.obstacles)[0].lost[: finder.departures]
    fits = np.flatnonzero(lost < NEVER)
    options = list(enumerate(finder.options(), 1))
    packed = finder.packed(options[0][1][0]) if options else []
    summaries = [
        _summary(finder, number, path, spare)
        for number, (paths, spare) in options
        for path in paths
    ]
    events = [row for number, (paths, _) in options for row in _events(finder, number, paths)]
    return FreePaths(
        selection.scenario,
        selection.window,
        pl.DataFrame(
            {
                "departure_s": finder.obstacles.grid.origin_s + fits * STEP_S,
                "lost_min": lost[fits] * STEP_S / 60,
            }
        ),
        pl.DataFrame(summaries, _OPTIONS, orient="row"),
        pl.DataFrame(events, _EVENTS, orient="row"),
        pl.DataFrame(_events(finder, 0, packed), _EVENTS, orient="row"),
        finder.trains_in_window(packed),
        None if options else finder.blocking_section(),
        _notes(selection, finder) + ([] if options else _longer_wait(selection, request)),
        [_waits(finder, path) for _, (paths, _) in options for path in paths],
    )


def _select(result: Result, request: PathRequest) -> Selection:
    """An unknown scenario or window is a fault of the request, not of the result."""
    scenarios = result.query("select scenario from scenarios order by position")["scenario"]
    for code, name, known in (
        ("bad_request.scenario", request.scenario, scenarios.to_list()),
        ("bad_request.window", request.window, list(result.settings.windows)),
    ):
        if name and name not in known:
            raise InputError.of(code, name=name, known=known)
    return Selection.of(result, request.scenario, request.window)


def _longer_wait(selection: Selection, request: PathRequest) -> list[Phrase]:
    """A note, if a path would fit with a longer wait than the request allows."""
    patient = Finder(
        selection,
        replace(
            request,
            max_wait_min=min(3 * request.max_wait_min + 30, LONGEST_WAIT_MIN),
            both_ways=False,
        ),
    )
    least = patient.search(patient.legs[0], patient.obstacles)[0].lost[: patient.departures].min()
    if request.max_wait_min * 60 < least * STEP_S < NEVER:
        return [phrase("path.longer_wait", minutes=float(least * STEP_S / 60))]
    return []


def _notes(selection: Selection, finder: Finder) -> list[Phrase]:
    legs = finder.legs[0]
    sections = selection.table("sections", section_id=[leg.section_id for leg in legs])
    waiting = [leg.calls[-1].point for leg in legs if leg.may_wait_at_end]
    notes = list({str(run.basis): run.basis for run in finder.runs}.values())
    if finder.obstacles.tracks.sources & {"assumed", "observed"}:
        notes.append(phrase("path.assumed_headways"))
    if unsure := sections.filter(pl.col("tracks_source") != "declared").height:
        notes.append(phrase("path.undeclared_tracks", some=unsure, total=sections.height))
    if selection.table("points", point=waiting)["platforms"].has_nulls():
        notes.append(phrase("path.uncounted_platforms"))
    if (sections["tracks"] > 2).any():
        notes.append(phrase("path.many_tracks"))
    counted = selection.table(
        "background_occupancy",
        window_name=selection.window,
        section_id=list(sections["section_id"]),
    )
    if background := counted.group_by("section_id", "track").agg(pl.sum("trains"))["trains"].max():
        notes.append(phrase("path.background", trains=background))
    if selection.count(Query("select 1 from findings where code = 'no_freight'")):
        notes.append(phrase("path.no_freight"))
    return notes


def _events(finder: Finder, option: int, paths: Sequence[Path]) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    for number, (path, shift) in enumerate(
        ((path, shift) for path in paths for shift in finder.repeats), 1
    ):
        run, shift_s = finder.run_of(path), shift * STEP_S
        facts = (run.category, run.headway_class, run.vehicle, run.units)
        rows += [
            (
                option,
                f"new-{number}",
                call.point,
                call.arrival_s + shift_s,
                call.departure_s + shift_s,
                call.stops,
                call.is_timed,
                call.serves_passengers,
                *facts,
            )
            for call in finder.obstacles.grid.calls(path)
        ]
    return rows


def _waits(finder: Finder, path: Path) -> Phrase:
    """Where the path stands longer than the unhindered run, or stops though that passes."""
    waits = []
    for planned, call in zip(
        finder.run_of(path).calls, finder.obstacles.grid.calls(path), strict=True
    ):
        wait_s = call.departure_s - call.arrival_s - planned.departure_s + planned.arrival_s
        if wait_s > 0 or call.stops != planned.stops:
            waits.append(phrase("path.wait", point=call.point, minutes=wait_s / 60))
    return phrase("path.waits", waits=waits)


def _summary(finder: Finder, option: int, path: Path, spare_slots: int) -> tuple[object, ...]:
    planned, calls = finder.run_of(path).calls, finder.obstacles.grid.calls(path)
    left_s, arrival_s = calls[0].departure_s, calls[-1].arrival_s
    lost_min = (arrival_s - left_s - planned[-1].arrival_s) / 60
    return (
        option,
        calls[0].point,
        calls[-1].point,
        left_s,
        left_s + spare_slots * STEP_S,
        arrival_s,
        lost_min,
        str(_waits(finder, path)),
    )
