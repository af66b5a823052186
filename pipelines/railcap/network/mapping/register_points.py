"""A register's operational points: which of ours they are, and a network made of them alone."""

from collections import Counter, defaultdict
from collections.abc import Mapping

import numpy as np
import polars as pl

from railcap import names
from railcap.mercator import EARTH_KM
from railcap.names import Matcher
from railcap.network.geometry import air_km, unit_vectors
from railcap.tables import Row
from railcap.tables.declared import DECLARED_LINKS, DECLARED_POINTS
from railcap.tables.network import NAMED_POINTS

# Further apart than this, one name or code means two places.
_NAMESAKE_KM = 5
# A TAF/TAP code is a country's two letters and five digits. A UIC code has digits for the country.
_LOCATION_DIGITS = 5


def match_points(
    points: pl.DataFrame, listed: pl.DataFrame, aliases: Mapping[str, str], within_m: float = 0
) -> dict[str, str]:
    """The code of the operational point that each point is: by code, name, or else position."""
    entries = {row["code"]: row for row in listed.to_dicts()}
    codes = {row["location_code"]: code for code, row in entries.items() if row["location_code"]}
    codes |= {code: code for code in entries}
    by_digits = {code[-_LOCATION_DIGITS:]: own for code, own in codes.items() if code != own}
    by_name: dict[str, list[str]] = defaultdict(list)
    for code, row in entries.items():
        by_name[aliases.get(row["name"], row["name"])].append(code)
    matcher = Matcher(by_name)

    def identify(point: Row) -> str | None:
        own = [code for code in (point["code"], *(point["other_codes"] or "").split("|")) if code]
        coded = [codes.get(" ".join(code.split())) for code in own]
        named = [code for name in matcher.candidates(point["point"]) for code in by_name[name]]
        # Digits alone may agree by chance, so they count only with a position that agrees too.
        by_uic = [by_digits.get(code[-_LOCATION_DIGITS:]) for code in own if code.isdigit()]
        for found, needs_position in ((coded, False), (named, False), (by_uic, True)):
            apart = {code: _km(point, entries[code]) for code in found if code}
            if near := sorted((km, code) for code, km in apart.items() if km <= _NAMESAKE_KM):
                return near[0][1]
            unplaced = [code for code, km in apart.items() if np.isnan(km)]
            if len(unplaced) == 1 and not needs_position:
                return unplaced[0]
        return None

    matched: dict[str, str] = {}
    for point in points.to_dicts():
        if code := identify(point):
            matched.setdefault(code, point["point"])
    if within_m:
        left = points.filter(~pl.col("point").is_in(list(matched.values())))
        matched |= _nearest(left, listed.filter(~pl.col("code").is_in(list(matched))), within_m)
    return {point: code for code, point in matched.items()}


def _km(one: Row, other: Row) -> float:
    return float(air_km(one["lat"], one["lon"], other["lat"], other["lon"]))


def _nearest(points: pl.DataFrame, listed: pl.DataFrame, within_m: float) -> dict[str, str]:
    """Each operational point's point, where they are that near. The nearest pairs go first."""
    from scipy.spatial import KDTree

    points, listed = points.drop_nulls(["lat", "lon"]), listed.drop_nulls(["lat", "lon"])
    if points.is_empty() or listed.is_empty():
        return {}
    ours, theirs = (unit_vectors(frame["lat"], frame["lon"]) for frame in (points, listed))
    chord, nearest = map(np.asarray, KDTree(theirs).query(ours))
    matched: dict[str, str] = {}
    for row in np.argsort(chord, kind="stable").tolist():
        if chord[row] * EARTH_KM * 1000 <= within_m:
            matched.setdefault(listed["code"][int(nearest[row])], points["point"][row])
    return matched


def complete_points(
    points: pl.DataFrame, listed: pl.DataFrame, aliases: Mapping[str, str]
) -> pl.DataFrame:
    """`named_points`, with the kinds and positions that only a register gives."""
    if listed.is_empty():
        return points
    entries = listed.unique("code", keep="last", maintain_order=True)
    matched = match_points(points, entries, aliases)
    by_code = entries.rows_by_key("code", named=True, unique=True)
    rows = points.to_dicts()
    for row in rows:
        if entry := by_code.get(matched.get(row["point"])):
            if entry["kind"] and (not row["kind"] or row["kind_source"] in ("inferred", "assumed")):
                row["kind"], row["kind_source"] = entry["kind"], "mapped"
            if row["lat"] is None or row["lon"] is None:
                row["lat"], row["lon"] = entry["lat"], entry["lon"]
    return NAMED_POINTS.rows(rows)


def register_network(
    declared_points: pl.DataFrame,
    declared_links: pl.DataFrame,
    listed: pl.DataFrame,
    sections: pl.DataFrame,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The declared points and links, and the register's beside them, still without their facts."""
    ends = pl.concat([sections["from_code"], sections["to_code"]]).implode()
    entries = listed.filter(pl.col("code").is_in(ends)).sort(pl.col("name") == pl.col("code"))
    entries = entries.unique("code", keep="first", maintain_order=True).sort("code")
    repeats = Counter(map(names.key, entries["name"]))
    name_of = {
        code: name if repeats[names.key(name)] == 1 else f"{name} ({code})"
        for code, name in entries["code", "name"].iter_rows()
    }
    own = declared_points.filter(pl.col("role") != "register")
    taken = set(map(names.key, own["point"]))
    points = DECLARED_POINTS.rows(
        {"point": name, "code": code, "role": "override"}
        for code, name in name_of.items()
        if names.key(name) not in taken
    )
    pairs = {
        frozenset(map(names.key, row)) for row in declared_links["from_point", "to_point"].rows()
    }
    links: list[Row] = []
    for file, *codes, line in sections["file", "from_code", "to_code", "line"].iter_rows():
        start, end = (name_of[code] for code in codes)
        if (pair := frozenset(map(names.key, (start, end)))) not in pairs:
            pairs.add(pair)
            facts = {"line": line, "link_source": "mapped", "is_override": False, "file": file}
            links.append({"from_point": start, "to_point": end, "row_number": len(links), **facts})
    return pl.concat([own, points]), pl.concat([declared_links, DECLARED_LINKS.rows(links)])
