"""What a file is, by its content. Each reader is asked, so that none of their rules is repeated."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from railcap.findings import InputError, Log
from railcap.readers.actuals.files import holds_records
from railcap.readers.actuals.layout import ACTUALS
from railcap.readers.demand import (
    census,
    counts,
    ride,
    section_counts,
    station_counts,
    station_totals,
    train_counts,
)
from railcap.readers.files.archive import open_archive
from railcap.readers.infrastructure import maps
from railcap.readers.infrastructure.layers import facts
from railcap.readers.infrastructure.layers.files import read_layers
from railcap.readers.infrastructure.network_files import POINTS
from railcap.readers.infrastructure.sr70 import SR70
from railcap.readers.layouts import LAYOUTS
from railcap.readers.tabular.grid import Grid, read_grids
from railcap.readers.tabular.headers import HEADER_ROWS, Header, Layout, best_header
from railcap.readers.timetables import service_day
from railcap.readers.timetables.layout import TIMETABLE
from railcap.readers.timetables.printed import printed_columns
from railcap.readers.timetables.reader import read_feed, timetable_format
from railcap.settings import Settings
from railcap.study import ACTUALS_FOLDER, InputFile

_DEFAULTS = Settings.model_validate({})


@dataclass(frozen=True)
class Role:
    """What a file is used as. `place` is its path in a study, from its `name` and `suffix`.

    The user is asked for the layout's required columns, and for the `optional` ones.
    """

    layout: Layout
    place: str
    optional: tuple[str, ...] = ()


_COUNTS = "demand/counts-{name}"
ROLES = {
    "timetable": Role(TIMETABLE, "timetables/{name}"),
    "map": Role(
        facts.LAYOUT,
        "network/infrastructure-{name}",
        ("tracks", "max_speed_kmh", "electrified"),
    ),
    "points": Role(POINTS, "network/points{suffix}"),
    "commuting": Role(census.COMMUTING, "demand/commuting{suffix}"),
    "places": Role(census.PLACES, "demand/places{suffix}"),
    "train_counts": Role(train_counts.LAYOUT, _COUNTS),
    "station_counts": Role(station_counts.LAYOUT, _COUNTS),
    "section_counts": Role(section_counts.LAYOUT, _COUNTS),
    "records": Role(
        ACTUALS,
        f"{ACTUALS_FOLDER}/{{name}}",
        ("date", "planned_arrival", "actual_arrival", "planned_departure", "actual_departure"),
    ),
}

_MATRICES = (census.MATRIX, station_totals.WIDE, section_counts.WIDE)
_Finder = Callable[[Sequence[Grid], Settings, Log], Header]


def _among(*layouts: Layout) -> _Finder:
    return lambda grids, settings, log: best_header(grids, layouts, settings, log)


# The reader that knows most of a table's headings gets it. On a tie, the first that lacks none.
_FINDERS: dict[str, _Finder] = {
    "timetable": _among(TIMETABLE),
    "commuting": census.commuting_header,
    "counts": counts.counts_header,
    "places": _among(census.PLACES),
    "points": _among(SR70, POINTS),
}


@dataclass(frozen=True)
class Gaps:
    """Our columns that were not found, and the file's headings that could hold them."""

    required: Sequence[str] = ()
    optional: Sequence[str] = ()
    headings: Sequence[str] = ()


@dataclass(frozen=True)
class Recognised:
    """`role` is None for a file that no reader knows. `fault` then says if it is unreadable.

    The role `is_guess` where the headings point to it, but some that it needs are missing.
    """

    file: InputFile
    role: str | None = None
    format: str = "table"
    is_guess: bool = False
    fault: InputError | None = None
    grids: Sequence[Grid] = ()
    attributes: Sequence[str] = ()

    def may_be(self, role: str) -> bool:
        """A table can be taken for any other table. GTFS-ride may hold its timetable too."""
        if self.format == "ride":
            return role in ("train_counts", "timetable")
        return role == self.role or (bool(self.grids) and role != "map")

    def gaps(self, role: str) -> Gaps:
        """What the user would have to point out, to use the file in that role."""
        layout, optional = ROLES[role].layout, ROLES[role].optional
        found: Mapping[str, object]
        if role == "map":
            found = facts.find_columns(self.attributes, _DEFAULTS)
            headings = [heading for heading in self.attributes if heading not in found.values()]
        elif (role != self.role or self.is_guess) and (header := _header_as(layout, self.grids)):
            found = header.found
            headings = header.unread if found else _fullest_row(header.grid)
        else:
            return Gaps()
        offered = [name for name in optional if headings and name not in found]
        return Gaps(layout.missing(found), offered, list(dict.fromkeys(headings)))

    @cached_property
    def days(self) -> tuple[dt.date, dt.date, dt.date] | None:
        """A timetable's first, busiest and last date, if it has dates. This reads all of it."""
        with suppress(InputError):
            feed = read_feed(self.file, _DEFAULTS, Log(skip_invalid=True))
            if service_day.is_dated(feed):
                first, trips = service_day.trips_by_day([feed])
                return first, service_day.busiest_day([feed]), first + dt.timedelta(len(trips) - 1)
        return None


def _header_as(layout: Layout, grids: Sequence[Grid]) -> Header | None:
    # Several sheets may fit. The run says so, and how to choose one.
    with suppress(InputError):
        return best_header(grids, [layout], _DEFAULTS, Log())
    return None


def _fullest_row(grid: Grid) -> list[str]:
    """Where no heading is known, the header is taken to be the first row that is no mere title."""
    return max((list(filter(None, cells)) for _, cells in grid.rows(HEADER_ROWS)), key=len)


def recognise(file: InputFile) -> Recognised:
    try:
        if holds_records(file, _DEFAULTS):
            return Recognised(file, "records")
        return _as_map(file) or _as_feed(file) or _as_table(file)
    except InputError as error:
        return Recognised(file, fault=error)


def _as_map(file: InputFile) -> Recognised | None:
    if (name := maps.format_of(file).name) != "layer":
        return Recognised(file, "map", name)
    if not (found := list(read_layers(file))):
        return None
    attributes = dict.fromkeys(name for layer in found for name in layer.columns)
    return Recognised(file, "map", "layer", attributes=list(attributes))


def _as_feed(file: InputFile) -> Recognised | None:
    with open_archive(file) as members:
        has_counts = ride.member(members, ride.COUNTS_FILE) is not None
    if has_counts:
        return Recognised(file, "train_counts", "ride")
    name = timetable_format(file)
    return None if name == "table" else Recognised(file, "timetable", name)


def _as_table(file: InputFile) -> Recognised:
    grids = read_grids(file, Log())
    headers = _headers(grids)
    role = max(
        headers,
        key=lambda role: (len(headers[role].found), headers[role].is_complete),
        default=None,
    )
    best = headers[role] if role else None
    is_plain = best and best.is_complete and len(best.found) > 1
    if not is_plain and printed_columns(grids, _DEFAULTS, Log()):
        return Recognised(file, "timetable", "printed", grids=grids)
    if best is None or _is_another_table(grids, best):
        return Recognised(file, grids=grids)
    kind = "sr70" if best.layout is SR70 and best.is_complete else "table"
    return Recognised(file, role, kind, is_guess=not best.is_complete, grids=grids)


def _headers(grids: Sequence[Grid]) -> dict[str, Header]:
    """Those that say something of the file, by role."""
    headers = {}
    for name, find in _FINDERS.items():
        with suppress(InputError):
            header = find(grids, _DEFAULTS, Log())
            if _is_telling(header):
                headers[_kind_of_counts(header) if name == "counts" else name] = header
    return headers


def _is_telling(header: Header) -> bool:
    """A matrix, or several known headings that include half of the required ones."""
    layout = header.layout
    has_half = 2 * len(layout.missing(header.found)) <= len(layout.missing({}))
    return layout in _MATRICES or (len(header.found) > 1 and has_half)


def _is_another_table(grids: Sequence[Grid], best: Header) -> bool:
    """Whether it is rather one of a study's other tables, such as links, which have no role."""
    offered = {role.layout.name for role in ROLES.values()}
    others = (_header_as(layout, grids) for layout in LAYOUTS if layout.name not in offered)
    return any(own and own.is_complete and len(own.found) > len(best.found) for own in others)


def _kind_of_counts(header: Header) -> str:
    if header.layout is train_counts.LAYOUT:
        return "train_counts"
    is_by_section = header.layout in (section_counts.LAYOUT, section_counts.WIDE)
    return "section_counts" if is_by_section else "station_counts"
