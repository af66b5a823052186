"""Matches the required connections to a scenario's points and lines."""

import re

import polars as pl

from railcap.findings import Log, Where
from railcap.names import Matcher
from railcap.network.points import find_point, point_matcher
from railcap.readers.planning.connections import read_connections
from railcap.study import Study
from railcap.tables import Row
from railcap.tables.connections import CONNECTIONS

# Such as `12`, `xx.12`, `bus 12` or `ferry :12`. `S 12` is more likely a misspelt line.
_MINUTE = re.compile(
    r"(?:(?:.*\D)?:|(?:.+ )?[x*]+\.|\w*bus[ @]*)?([0-5]?\d(?:[.,]\d+)?)", re.IGNORECASE
)


def match_connections(
    study: Study, points: pl.DataFrame, service_trains: pl.DataFrame, log: Log
) -> pl.DataFrame:
    """A connection of a line that the scenario lacks is left out, with a warning."""
    declared = read_connections(study, log)
    if not declared:
        return CONNECTIONS.empty()
    places = point_matcher(points, study.settings.aliases)
    lines = Matcher(service_trains["line"].drop_nulls().unique().sort())
    rows = []
    for row in declared:
        where = Where(file=row["file"], row_number=row["row_number"])
        named = {
            column: find_point(places, row[column], log, row["file"], row["row_number"])
            for column in ("point", "coming_from", "towards")
            if row[column]
        }
        sides = [_side(side, row[f"{side}_line"], lines, log, where) for side in ("from", "to")]
        if not (sides[0] and sides[1] and all(named.values())):
            continue
        found = {**row, **named, **sides[0], **sides[1]}
        if found["from_line"] or found["to_line"]:
            rows.append(found)
        else:
            log.warning("connection_left_out.no_line", **where)
    return CONNECTIONS.rows(rows)


def _side(side: str, cell: str, lines: Matcher, log: Log, where: Where) -> Row | None:
    """A line's name wins over a minute that is written alike."""
    if line := lines.find(cell):
        return {f"{side}_line": line, f"{side}_minute": None}
    if minute := _MINUTE.fullmatch(cell):
        return {f"{side}_line": None, f"{side}_minute": float(minute[1].replace(",", "."))}
    log.warning("connection_left_out.unknown_line", name=cell, hint=lines.hint(cell), **where)
    return None
