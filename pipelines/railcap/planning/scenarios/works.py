"""Edits of the network: tracks, speeds, loops, block posts and halts."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import polars as pl

from railcap.findings import InputError, Log
from railcap.network.points import point_matcher
from railcap.network.routing import both_ways, link_graph
from railcap.phrases import phrase
from railcap.settings.edits import Edit
from railcap.study import SETTINGS_FILE
from railcap.tables import Row
from railcap.tables.network import NAMED_LINKS, NAMED_POINTS

_KINDS = {"add_loop": "station", "add_block_post": "block", "add_halt": "halt"}
_WORKS = {*_KINDS, "add_track", "raise_speed"}


def refusal(edit: Edit, cause: str, /, **values: object) -> InputError:
    """The error for an edit that cannot be made. `cause` is a key of the phrases `edit_refused`."""
    worded = phrase(f"edit_refused.{cause}", **values)
    return InputError.of("bad_edit.refused", edit=str(edit), cause=worded, file=SETTINGS_FILE)


def do_works(
    points: pl.DataFrame,
    links: pl.DataFrame,
    edits: Sequence[Edit],
    aliases: Mapping[str, str],
    log: Log,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`named_points` and `named_links` with the edits made."""
    works = [edit for edit in edits if edit.action in _WORKS]
    if not works:
        return points, links
    editor = _NetworkEditor(points, links, aliases)
    for edit in works:
        with log.catching():
            editor.apply(edit)
    ordered = sorted(editor.links.values(), key=lambda link: link["position"])
    return NAMED_POINTS.rows(editor.points.values()), NAMED_LINKS.rows(
        {**link, "position": index} for index, link in enumerate(ordered)
    )


def raise_profile(speeds: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """The speed profile, with no limit below the speed that an edit gives its link."""
    raised = both_ways(links).select("from_point", "to_point", "raised_to_kmh", "timed_for_kmh")
    timed_for = pl.max_horizontal("speed_kmh", "timed_for_kmh")
    return speeds.join(
        raised, on=["from_point", "to_point"], how="left", maintain_order="left"
    ).with_columns(
        speed_kmh=pl.max_horizontal(timed_for, "raised_to_kmh"),
        speed_before_kmh=pl.when(pl.col("raised_to_kmh").is_not_null()).then(timed_for),
    )


class _NetworkEditor:
    """A scenario's named points and links as rows, changed by one edit after another."""

    def __init__(
        self, points: pl.DataFrame, links: pl.DataFrame, aliases: Mapping[str, str]
    ) -> None:
        self.points = {row["point"]: row for row in points.to_dicts()}
        self.links = {
            frozenset((row["from_point"], row["to_point"])): row for row in links.to_dicts()
        }
        self._aliases = aliases

    def apply(self, edit: Edit) -> None:
        self._matcher = point_matcher(NAMED_POINTS.rows(self.points.values()), self._aliases)
        if edit.action in _KINDS:
            self._add_point(edit, _KINDS[edit.action])
        elif edit.speed_kmh is None:
            self._add_track(self._path(edit))
        elif edit.retime:
            self._raise_speed(self._path(edit), edit.speed_kmh)
        else:
            self._raise_speed_as_timed(self._path(edit), edit.speed_kmh)

    def _add_point(self, edit: Edit, kind: str) -> None:
        point = self._new_point(edit) if edit.km else self._find(edit, edit.at)
        if kind == "station" and self.points[point].get("platforms") == 1:
            # Trains could not cross at the loop if it had no platform.
            self.points[point]["platforms"] = 2
        elif not edit.km and (present := self.points[point]["kind"]) in ("station", kind):
            raise refusal(edit, f"already_{present}", point=point)
        self._set_kind(point, kind)

    def _add_track(self, path: Sequence[str]) -> None:
        for link in self._links_along(path):
            link["added_tracks"] = (link["added_tracks"] or 0) + 1
        for end in (path[0], path[-1]):
            # A track that ends on the open line ends at a switch.
            if self.points[end]["kind"] in ("halt", "block", "marker"):
                self._set_kind(end, "junction")

    def _raise_speed(self, path: Sequence[str], speed_kmh: float) -> None:
        for link in self._links_along(path):
            if link["raised_to_kmh"] is None:
                link["speed_before_kmh"] = link["max_speed_kmh"]
            link["raised_to_kmh"] = max(speed_kmh, link["raised_to_kmh"] or 0)
            link["max_speed_kmh"] = max(speed_kmh, link["max_speed_kmh"] or 0)

    def _raise_speed_as_timed(self, path: Sequence[str], speed_kmh: float) -> None:
        """The timetable was made for this speed, so a train gains only from a higher one."""
        for link in self._links_along(path):
            for key in ("timed_for_kmh", "max_speed_kmh"):
                link[key] = max(speed_kmh, link[key] or 0)
            if link["raised_to_kmh"] is not None:
                link["speed_before_kmh"] = max(speed_kmh, link["speed_before_kmh"] or 0)

    def _links_along(self, path: Sequence[str]) -> list[Row]:
        return [self.links[frozenset(pair)] for pair in pairwise(path)]

    def _set_kind(self, point: str, kind: str) -> None:
        self.points[point] |= {"kind": kind, "kind_source": "declared"}

    def _find(self, edit: Edit, name: str | None) -> str:
        if (point := self._matcher.find(name or "")) is None:
            raise refusal(edit, "not_a_point", name=name, hint=self._matcher.hint(name or ""))
        return point

    def _path(self, edit: Edit) -> list[str]:
        graph = link_graph(NAMED_LINKS.rows(self.links.values()))
        path = graph.route([self._find(edit, edit.start), self._find(edit, edit.end)])
        if path is None or len(path) < 2:
            raise refusal(edit, "no_route")
        return path

    def _new_point(self, edit: Edit) -> str:
        name, left_km = edit.at or "", edit.km or 0
        if self._matcher.candidates(name):
            raise refusal(edit, "point_exists", name=name)
        for one, other in pairwise(self._path(edit)):
            link = self.links[frozenset((one, other))]
            if link["length_km"] is None:
                raise refusal(edit, "no_length", start=one, end=other)
            if 0.001 < left_km < link["length_km"] - 0.001:
                share = left_km / link["length_km"]
                self._split(link, edit, share if link["from_point"] == one else 1 - share)
                return name
            left_km -= link["length_km"]
        raise refusal(edit, "km_outside")

    def _split(self, link: Row, edit: Edit, share: float) -> None:
        name = edit.at or ""
        start, end = self.points[link["from_point"]], self.points[link["to_point"]]
        self.points[name] = {"point": name, "kind": None}
        if None not in (start["lat"], start["lon"], end["lat"], end["lon"]):
            self.points[name] |= {
                axis: start[axis] + (end[axis] - start[axis]) * share for axis in ("lat", "lon")
            }
        del self.links[frozenset((start["point"], end["point"]))]
        for new_end, part in (("to_point", share), ("from_point", 1 - share)):
            scaled = {
                key: link[key] * part
                for key in ("length_km", "weight_km", "fixed_min")
                if link[key]
            }
            if link["blocks"] and edit.action == "add_halt":
                # A halt has no signal, so the section must keep its count of blocks.
                scaled["blocks"] = link["blocks"] if new_end == "to_point" else None
            elif link["blocks"]:
                # Rounded up, since a new signal makes no block longer.
                scaled["blocks"] = math.ceil(link["blocks"] * part - 1e-9)
            half = {**link, **scaled, new_end: name}
            self.links[frozenset((half["from_point"], half["to_point"]))] = half
