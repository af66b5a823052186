"""The tables that the report and the workbook share."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from railcap.reporting.shared.language import Language
from railcap.reporting.shared.queries import query
from railcap.reporting.views import delays, findings, occupancy, punctuality, relations
from railcap.reporting.views.loads import counted
from railcap.selection import Query, Selection
from railcap.tables import Row

# In the order in which D24 calculations are printed.
INDICATORS = (
    "window_min", "maintenance_min", "fixed_min", "trains", "occupied_min", "mean_occupation_min",
    "buffer_min", "practical_capacity", "maximum_capacity", "reserve", "utilisation", "occupancy",
    "occupancy_low", "occupancy_high", "rating", "track_number", "track_use", "buffer_column",
    "headway_source", "tracks_source", "maintenance_source",
)  # fmt: skip

_UNSURE = ("assumed", "synthetic", "modelled")
_TRACK = ("headway_source", "tracks_source")
_PASSENGERS = ("passengers_source", "counts_source")
# For each figure, the columns that say what it rests on.
_RESTS_ON = {
    "maintenance_min": ("maintenance_source",),
    **dict.fromkeys(
        ("occupancy", "practical_capacity", "reserve", "utilisation"),
        (*_TRACK, "maintenance_source"),
    ),
    **dict.fromkeys(
        ("occupied_min", "mean_occupation_min", "buffer_min", "maximum_capacity"), _TRACK
    ),
    **dict.fromkeys(("compressed_min", "consumption", "balance", "total_min"), _TRACK),
    "shortfall_min": ("limit_source",),
    "direct_trains": ("station_source",),
    "passengers": _PASSENGERS,
    "seats": ("seats_source",),
    "load_factor": (*_PASSENGERS, "seats_source"),
}


def is_marked(row: Mapping[str, Any], column: str) -> bool:
    """Whether a value is, or rests on, something assumed, synthetic or modelled."""
    sources = (column,) if column.endswith("_source") else _RESTS_ON.get(column, ())
    if row.get("maintenance_min") == 0:
        sources = tuple(name for name in sources if name != "maintenance_source")
    return any(row.get(name) in _UNSURE for name in sources)


@dataclass(frozen=True)
class Listing:
    """A result table as people read it, gravest rows first."""

    query: Query
    columns: Sequence[str]
    brief: Sequence[str] = ()
    """The columns that fit a printed page, where not all do."""

    @property
    def is_by_window(self) -> bool:
        return "$window" in self.query.sql


_LIMITING = query("report/limiting")
_CONFLICTS = query("report/conflicts")
# What was counted comes before what is modelled.
_TRAINS = query("report/trains")
_PAIRS = query("report/pairs")

LISTINGS = {
    "limiting": Listing(
        _LIMITING,
        ("line", "limiting_section", "trains", "occupied_min", "occupancy", "occupancy_low",
         "occupancy_high", "rating"),
    ),
    "facts": Listing(occupancy.FACTS, occupancy.FACT_COLUMNS),
    "conflicts": Listing(
        _CONFLICTS,
        ("section", "time_s", "first_train", "second_train", "conflict_kind", "certainty",
         "shortfall_min"),
    ),
    "punctuality": Listing(punctuality.STATIONS, punctuality.STATION_COLUMNS),
    "observed": Listing(punctuality.observed("line"), punctuality.OBSERVED_COLUMNS),
    "delays": Listing(
        delays.cells(),
        delays.CELL_COLUMNS,
        ("section", "category", "trains", "total_min", "balance", "balance_low", "balance_high",
         "rating"),
    ),
    "relations": Listing(relations.strongest(), relations.COLUMNS, relations.COLUMNS[:8]),
    "trains": Listing(
        _TRAINS, counted.TRAIN_COLUMNS,
        (*counted.TRAIN_COLUMNS[:6], "crowding", "passengers_source")
    ),
    "links": Listing(
        counted.links("passengers"), counted.LINK_COLUMNS,
        (*counted.LINK_COLUMNS[:6], "counts_source")
    ),
    "pairs": Listing(_PAIRS, ("paired_line", "paired_with", "pair_mismatches", "pair_source")),
    "findings": Listing(findings.findings(), ("severity", "code", "file", "row_number", "message")),
    "inputs": Listing(findings.INPUT_FILES, ("file", "size_bytes", "sha256")),
}  # fmt: skip


@dataclass(frozen=True)
class Block:
    """One direction of a line, its tracks in running order. `line` is None off every line."""

    line: str | None
    direction: str
    tracks: list[Row]

    def title(self, language: Language) -> str:
        if self.line is None:
            return language.text("report.other_sections")
        # A line without a name of its own is named by its ends.
        if sorted(self.line.split(" – ")) == sorted(re.split(" [→↔] ", self.direction)):
            return self.direction
        return language.text("report.block", line=self.line, direction=self.direction)


# Lines with the fullest tracks come first.
_ALONG_LINES = query("report/along_lines")


def blocks(selection: Selection) -> Iterator[Block]:
    """A single track is in both directions' blocks; a line of single track has just one."""
    rows = selection.rows(_ALONG_LINES).iter_rows(named=True)
    for line, group in groupby(rows, lambda row: row["line"]):
        tracks = list(group)
        start, end = tracks[0]["entered_at"], tracks[-1]["left_at"]
        if line is None or all(track["both_directions"] for track in tracks):
            yield Block(line, f"{start} ↔ {end}", tracks)
            continue
        for direction, entry, ordered in (
            (f"{start} → {end}", "entered_at", tracks),
            (f"{end} → {start}", "left_at", tracks[::-1]),
        ):
            own = [t for t in ordered if t["both_directions"] or t["from_point"] == t[entry]]
            if own:
                yield Block(line, direction, own)


def each_window(selection: Selection) -> list[Selection]:
    names = selection.values(Query("select window_name from windows order by position"))
    return [Selection(selection.result, selection.scenario, name) for name in names]


def fullest(selection: Selection) -> Row:
    """The window's track that is surely fullest, or nothing."""
    rows = selection.rows(occupancy.tracks(with_trains=True), 1).to_dicts()
    return rows[0] if rows else {}
