"""Settles tracks and kinds of points, and joins links into sections."""

from collections import Counter, defaultdict
from collections.abc import Callable, Set
from itertools import accumulate
from typing import Any

import polars as pl

from railcap.findings import Log
from railcap.network.graph import chains
from railcap.network.passing_places import passing_places
from railcap.network.published import Published
from railcap.network.tracks.counts import TrackCount, infer_tracks, length_km, mapped_tracks
from railcap.settings import NetworkSettings
from railcap.tables import Row
from railcap.tables.columns import SOURCES
from railcap.tables.network import LINKS, POINTS, SECTIONS

_BOUNDING_KINDS = ("station", "junction")


def build_sections(
    named_points: pl.DataFrame,
    named_links: pl.DataFrame,
    train_events: pl.DataFrame,
    published: Published | None,
    new_points: Set[str],
    settings: NetworkSettings,
    log: Log,
) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """Sections, links and points. What the files leave open is inferred from the trains."""
    points = {row["point"]: row for row in named_points.to_dicts()}
    links = named_links.sort("position").to_dicts()
    # Any point of unknown kind might be a passing place, so evidence may not reach across it.
    unknown = {point for point, row in points.items() if _is_open(row, "kind")}
    may_pass = {point for point, row in points.items() if row["kind"] in _BOUNDING_KINDS}
    may_pass |= unknown | _where_the_map_changes(links)
    if published:
        # Its trains ran without these points, so an edit must not part the evidence.
        may_pass -= new_points
    stretches = _join(links, may_pass.__contains__)
    counts = infer_tracks(stretches, train_events, published, settings.tracks)
    for stretch, seen in zip(stretches, counts, strict=True):
        _report_contradiction(stretch, seen, log)
        for link in stretch:
            _settle_tracks(link, seen)
    links = [link for stretch in stretches for link in stretch]
    recurring_days = settings.tracks.recurring_days
    passing = passing_places(train_events, published, recurring_days) if unknown else set()
    served = set(train_events.filter("serves_passengers")["point"].unique())
    if published:
        served |= set(published.events.filter("serves_passengers")["point"].unique())
    _settle_kinds(points, links, passing, served)
    standing = {point for point, row in points.items() if row["kind"] in _BOUNDING_KINDS}
    for run in _join(links, (standing - new_points).__contains__):
        for point in _likely_loops(run, unknown & served, settings.longest_section_km):
            points[point] |= {"kind": "station", "kind_source": "assumed"}

    runs = _join(links, lambda point: points[point]["kind"] in _BOUNDING_KINDS)
    ends = Counter(frozenset((run[0]["from_point"], run[-1]["to_point"])) for run in runs)
    sections = [_section(run, ends, log) for run in runs]
    bounds = {section[end] for section in sections for end in ("from_point", "to_point")}
    return (
        SECTIONS.rows(sections),
        LINKS.rows(
            {**link, "section_id": section["section_id"], "position": position}
            for section, run in zip(sections, runs, strict=True)
            for position, link in enumerate(run)
        ),
        POINTS.rows({**row, "bounds_section": point in bounds} for point, row in points.items()),
    )


def _is_open(row: Row, column: str) -> bool:
    """Whether a value is missing, or is only what `railcap init` inferred."""
    return row[column] is None or row[f"{column}_source"] in ("inferred", "assumed")


def _settle(row: Row, column: str, value: object, source: str) -> None:
    """Fill in a missing value. An earlier assumption in the file gives way to evidence."""
    if row[column] is None or (row[f"{column}_source"], source) == ("assumed", "inferred"):
        row[column], row[f"{column}_source"] = value, source
    elif not _is_open(row, column) and row[f"{column}_source"] != "mapped":
        row[f"{column}_source"] = "declared"


def _where_the_map_changes(links: list[Row]) -> set[str]:
    counts = defaultdict(set)
    for link in links:
        for end in ("from_point", "to_point"):
            counts[link[end]].add(mapped_tracks(link))
    return {point for point, own in counts.items() if len(own) > 1}


def _settle_tracks(link: Row, seen: TrackCount) -> None:
    """A declared count stands. A mapped one stands unless the timetable proves more."""
    mapped = mapped_tracks(link)
    if mapped and seen.proved > mapped:
        link |= {"tracks": seen.proved, "tracks_source": "inferred"}
        low, high = mapped if seen.may_hide_loop else seen.proved, seen.proved
    else:
        _settle(link, "tracks", seen.tracks, seen.source)
        low = high = link["tracks"]
        if _is_open(link, "tracks"):
            low, high = min(low, seen.low), max(high, seen.high)
    added = link["added_tracks"] or 0
    link["tracks"] += added
    link |= {"tracks_low": low + added, "tracks_high": high + added, "seen": seen}


def _report_contradiction(stretch: list[Row], seen: TrackCount, log: Log) -> None:
    if (mapped := mapped_tracks(stretch[0])) is None:
        return
    facts = {
        "start": stretch[0]["from_point"],
        "end": stretch[-1]["to_point"],
        "mapped": mapped,
        "evidence": seen.evidence,
    }
    if seen.proved > mapped:
        log.warning("map_contradicted.more_tracks", tracks=seen.proved, **facts)
    elif mapped == 1 and seen.has_meetings:
        log.warning("map_contradicted.lone_meeting", **facts)
    elif mapped > 1 and seen.is_plainly_single:
        log.info("map_contradicted.run_as_single", **facts)


def _join(links: list[Row], bounds: Callable[[str], bool]) -> list[list[Row]]:
    """Runs of links between bounding points, each link turned to run its run's way."""

    def turned(link: Row, forward: bool) -> Row:
        return (
            link
            if forward
            else {**link, "from_point": link["to_point"], "to_point": link["from_point"]}
        )

    edges = {index: (link["from_point"], link["to_point"]) for index, link in enumerate(links)}
    return [
        [turned(links[index], forward) for index, forward in run] for run in chains(edges, bounds)
    ]


def _settle_kinds(
    points: dict[str, Row], links: list[Row], passing: set[str], served: set[str]
) -> None:
    """A point of unknown kind is a halt only inside single track where no train passes another."""
    tracks_at = defaultdict(list)
    for link in links:
        tracks_at[link["from_point"]].append(link["tracks"])
        tracks_at[link["to_point"]].append(link["tracks"])
    unknown = [point for point, row in points.items() if _is_open(row, "kind")]
    for row in points.values():
        if not _is_open(row, "kind"):
            _settle(row, "kind", row["kind"], "declared")
    for point in unknown:
        tracks = tracks_at[point]
        if len(tracks) != 2 or tracks[0] != tracks[1]:
            kind = "station" if point in served or len(tracks) < 2 else "junction"
            settled = (kind, "inferred")
        elif tracks[0] > 1:
            settled = ("station", "assumed")
        else:
            settled = ("station", "inferred") if point in passing else ("halt", "assumed")
        _settle(points[point], "kind", *settled)


def _likely_loops(run: list[Row], stops: set[str], longest_km: float) -> list[str]:
    """Stops that part a single-track section of unlikely length, each near the middle of a part."""
    length = length_km(run)
    if length is None or length <= longest_km or any(link["tracks"] > 1 for link in run):
        return []
    distances = accumulate(link["length_km"] for link in run[:-1])
    cuts = [
        (abs(km - length / 2), at)
        for at, km in enumerate(distances, start=1)
        if run[at]["from_point"] in stops
    ]
    if not cuts:
        return []
    at = min(cuts)[1]
    parts = (_likely_loops(part, stops, longest_km) for part in (run[:at], run[at:]))
    return [run[at]["from_point"], *(point for part in parts for point in part)]


def _section(run: list[Row], ends: Counter[frozenset[str]], log: Log) -> Row:
    def values(column: str) -> list[Any]:
        return [link[column] for link in run if link[column] is not None]

    start, end = run[0]["from_point"], run[-1]["to_point"]
    name = f"{start} – {end}"
    if ends[frozenset((start, end))] > 1 and len(run) > 1:
        name += f" via {run[0]['to_point']}"
    tracks = min(values("tracks"))
    source = min(
        (link["tracks_source"] for link in run if link["tracks"] == tracks), key=SOURCES.index
    )
    if tracks != max(values("tracks")):
        log.warning("tracks_change_in_section", section=name, tracks=tracks)
    seen = max((link["seen"] for link in run), key=lambda seen: (seen.more_suspected, seen.tracks))
    return {
        "section_id": name,
        "from_point": start,
        "to_point": end,
        "length_km": length_km(run),
        "tracks": tracks,
        "tracks_source": source,
        "tracks_low": min(values("tracks_low")),
        "tracks_high": min(values("tracks_high")),
        "tracks_evidence": str(seen.evidence),
        "tracks_evidence_phrase": seen.evidence.to_json(),
        "more_tracks_suspected": source != "declared" and tracks < 3 and seen.more_suspected,
        "max_speed_kmh": max(values("max_speed_kmh"), default=None),
        "buffer_column": min(values("buffer_column"), default=None),
        "fixed_min": sum(values("fixed_min")),
    }
