"""What a file is, by its content. Each reader is asked, so that none of their rules is repeated."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

from railcap.findings import InputError, Log
from railcap.readers.demand import census, counts, section_counts, station_counts, train_counts
from railcap.readers.infrastructure import layers, layers_facts
from railcap.readers.infrastructure.layers_files import read_layers
from railcap.readers.infrastructure.network_files import POINTS
from railcap.readers.infrastructure.sr70 import SR70
from railcap.readers.tabular.grid import Grid, read_grids
from railcap.readers.tabular.headers import HEADER_ROWS, Header, Layout, best_header
from railcap.readers.timetables import service_day
from railcap.readers.timetables.layout import TIMETABLE
from railcap.readers.timetables.printed import printed_columns
from railcap.readers.timetables.reader import read_feed, timetable_format
from railcap.settings import Settings
from railcap.study import InputFile

_DEFAULTS = Settings()


@dataclass(frozen=True)
class Role:
    """What a file is used as. `place` is its path in a study, from its `name` and `suffix`."""

    layout: Layout
    place: str


_COUNTS = "demand/counts-{name}"
ROLES = {
    "timetable": Role(TIMETABLE, "timetables/{name}"),
    "map": Role(layers_facts.LAYOUT, "network/infrastructure-{name}"),
    "points": Role(POINTS, "network/points{suffix}"),
    "commuting": Role(census.COMMUTING, "demand/commuting{suffix}"),
    "places": Role(census.PLACES, "demand/places{suffix}"),
    "train_counts": Role(train_counts.LAYOUT, _COUNTS),
    "station_counts": Role(station_counts.LAYOUT, _COUNTS),
    "section_counts": Role(section_counts.LAYOUT, _COUNTS),
}

_Finder = Callable[[Sequence[Grid], Settings, Log], Header]


def _among(*layouts: Layout) -> _Finder:
    return lambda grids, settings, log: best_header(grids, layouts, settings, log)


# Of the readers that can take a table, the one that knows most of its headings gets it. On a
# tie, the first.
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

    columns: Sequence[str] = ()
    headings: Sequence[str] = ()
    are_required: bool = True

    def remain(self, picked: Mapping[str, str]) -> bool:
        return self.are_required and not picked.keys() >= set(self.columns)


@dataclass(frozen=True)
class Recognised:
    """`role` is None for a file that no reader knows. `fault` then says if it is unreadable."""

    file: InputFile
    role: str | None = None
    format: str = "table"
    fault: InputError | None = None
    grids: Sequence[Grid] = ()
    attributes: Sequence[str] = ()
    _gaps: dict[str, Gaps] = field(default_factory=dict)

    def may_be(self, role: str) -> bool:
        """A table can be taken for any other table; any other file only for what it is."""
        return role == self.role or (bool(self.grids) and role != "map")

    def gaps(self, role: str) -> Gaps:
        """What the user would have to point out, to use the file in that role."""
        if role not in self._gaps:
            self._gaps[role] = self._map_gaps() if role == "map" else self._table_gaps(role)
        return self._gaps[role]

    def _map_gaps(self) -> Gaps:
        found = layers_facts.find_columns(self.attributes, _DEFAULTS)
        lacking = [name for name in layers_facts.LAYOUT.columns if name not in {*found, "name"}]
        unused = [heading for heading in self.attributes if heading not in found.values()]
        return Gaps(lacking if unused else (), unused, are_required=False)

    def _table_gaps(self, role: str) -> Gaps:
        if role == self.role or not self.grids:
            return Gaps()
        try:
            header = best_header(self.grids, [ROLES[role].layout], _DEFAULTS, Log())
        except InputError:
            # The run reports it, with the way to mend it.
            return Gaps()
        headings = header.unread if header.found else _fullest_row(header.grid)
        return Gaps(header.layout.missing(header.found), list(dict.fromkeys(headings)))

    @cached_property
    def days(self) -> tuple[dt.date, dt.date, dt.date] | None:
        """A timetable's first, busiest and last date, if it has dates. This reads all of it."""
        with suppress(InputError):
            feed = read_feed(self.file, _DEFAULTS, Log(skip_invalid=True))
            if service_day.is_dated(feed):
                first, trips = service_day.trips_by_day([feed])
                return first, service_day.busiest_day([feed]), first + dt.timedelta(len(trips) - 1)
        return None


def _fullest_row(grid: Grid) -> list[str]:
    """Where no heading is known, the header is taken to be the first row that is no mere title."""
    return max((list(filter(None, cells)) for _, cells in grid.rows(HEADER_ROWS)), key=len)


def recognise(file: InputFile) -> Recognised:
    try:
        return _as_map(file) or _as_feed(file) or _as_table(file)
    except InputError as error:
        return Recognised(file, fault=error)


def _as_map(file: InputFile) -> Recognised | None:
    if (name := layers.format_of(file).name) != "layer":
        return Recognised(file, "map", name)
    if not (found := list(read_layers(file))):
        return None
    attributes = dict.fromkeys(name for layer in found for name in layer.columns)
    return Recognised(file, "map", "layer", attributes=list(attributes))


def _as_feed(file: InputFile) -> Recognised | None:
    name = timetable_format(file)
    return None if name == "table" else Recognised(file, "timetable", name)


def _as_table(file: InputFile) -> Recognised:
    grids = read_grids(file, Log())
    fits = _fitting(grids)
    role = max(fits, key=lambda role: len(fits[role].found), default=None)
    # A single known heading says little: a printed timetable's first column may be `Name`.
    if (not role or len(fits[role].found) < 2) and printed_columns(grids, _DEFAULTS, Log()):
        return Recognised(file, "timetable", "printed", grids=grids)
    is_register = role is not None and fits[role].layout is SR70
    return Recognised(file, role, "sr70" if is_register else "table", grids=grids)


def _fitting(grids: Sequence[Grid]) -> Mapping[str, Header]:
    fits = {}
    for name, find in _FINDERS.items():
        with suppress(InputError):
            if (header := find(grids, _DEFAULTS, Log())).is_complete:
                fits[_kind_of_counts(header) if name == "counts" else name] = header
    return fits


def _kind_of_counts(header: Header) -> str:
    if header.layout is train_counts.LAYOUT:
        return "train_counts"
    is_by_section = header.layout in (section_counts.LAYOUT, section_counts.WIDE)
    return "section_counts" if is_by_section else "station_counts"
