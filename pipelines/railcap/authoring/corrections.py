"""A section's tracks, speed or headway, as changes to the study's own files."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import polars as pl
import tomlkit

from railcap import names
from railcap.authoring.source import Changes, Source
from railcap.authoring.table_file import TableFile
from railcap.findings import InputError
from railcap.network.points import point_matcher
from railcap.readers.infrastructure.network_files import HEADWAYS, LINKS
from railcap.readers.tabular.headers import Layout
from railcap.selection import Selection
from railcap.study import SETTINGS_FILE, InputFile, Scenario, Study
from railcap.tables import Row

# The column that `railcap init` labels each value in. Left as it is, a guess stays a guess.
_LABELS = {"tracks": "tracks_source", "max_speed_kmh": "speed_source"}


@dataclass(frozen=True)
class Correction:
    """What is None stays as it is. The headway holds for any two trains, in either direction."""

    section_id: str
    tracks: int | None = None
    max_speed_kmh: float | None = None
    headway_min: float | None = None


def declared_headways(selection: Selection, section_id: str) -> list[Row]:
    ends = _ends(selection, section_id)
    return selection.table("headways", from_point=ends, to_point=ends).to_dicts()


def is_matrix(headways: Sequence[Row]) -> bool:
    """Whether they tell trains apart, which a single headway in their place would lose."""
    by_pattern = any(row["first_pattern"] or row["second_pattern"] for row in headways)
    return by_pattern or len({row["minutes"] for row in headways}) > 1


def changes_for(correction: Correction, selection: Selection, source: Source) -> Changes:
    study = source.study()
    scenario = next((own for own in study.scenarios if own.name == selection.scenario), None)
    if scenario is None:
        raise InputError.of("cannot_write.study_changed", names=[SETTINGS_FILE])
    point = point_matcher(selection.table("points"), study.settings.aliases).find

    def link_key(row: Row) -> Hashable:
        return frozenset((point(row["from_point"]), point(row["to_point"])))

    def headway_key(row: Row) -> Hashable:
        classes = names.key(row["first_class"]), names.key(row["second_class"])
        return point(row["from_point"]), point(row["to_point"]), *classes

    section = correction.section_id
    changes: dict[Path, bytes] = {}
    given = {"tracks": correction.tracks, "max_speed_kmh": correction.max_speed_kmh}
    if values := {column: value for column, value in given.items() if value is not None}:
        links = _Table(study, scenario, LINKS, link_key)
        _correct_links(links, values, selection.table("links", section_id=section).sort("position"))
        changes |= links.changes()
        # The first links would otherwise be taken for the whole network.
        is_first = links.base.is_changed and not links.base.rows
        if is_first and not study.settings.network.infer_missing:
            changes[source.folder / SETTINGS_FILE] = _inferring_missing(source.settings_text())
    if correction.headway_min is not None:
        headways = _Table(study, scenario, HEADWAYS, headway_key)
        _correct_headways(headways, correction.headway_min, selection, section)
        changes |= headways.changes()
    return changes


class _Table:
    """A scenario's files of one network table: that of network/, then those that override it."""

    def __init__(
        self, study: Study, scenario: Scenario, layout: Layout, key: Callable[[Row], Hashable]
    ) -> None:
        files = study.network_files(scenario, layout.name)
        if study.folder and not study.files("network", layout.name):
            label = f"network/{layout.name}.csv"
            files.insert(0, InputFile(study.folder / label, label))
        self.files = [TableFile(file, layout, study.settings) for file in files]
        self.base = self.files[0]
        self._listed: dict[Hashable, list[tuple[TableFile, Row]]] = {}
        for file in self.files:
            for row in file.rows:
                self._listed.setdefault(key(row), []).append((file, row))

    def __contains__(self, key: Hashable) -> bool:
        return key in self._listed

    def change(self, key: Hashable, column: str, value: float) -> None:
        """In the row whose cell counts: the last that fills it, or else the first."""
        listed = self._listed[key]
        filled = (found for found in reversed(listed) if found[1][column] is not None)
        file, row = next(filled, listed[0])
        label = _LABELS.get(column, "")
        labels = {label: "declared"} if file.has(label) else {}
        file.change(row["row_number"], {column: value, **labels})

    def changes(self) -> dict[Path, bytes]:
        return {own.file.path: own.content() for own in self.files if own.is_changed}


def _correct_links(links: _Table, values: Mapping[str, float], section: pl.DataFrame) -> None:
    for start, end, origin in section["from_point", "to_point", "link_source"].rows():
        if (key := frozenset((start, end))) in links:
            for column, value in values.items():
                links.change(key, column, value)
        else:
            # That the link exists is still only what the timetable shows.
            links.base.add({"from": start, "to": end, **values, "link_source": origin})


def _correct_headways(headways: _Table, minutes: float, selection: Selection, section: str) -> None:
    declared = declared_headways(selection, section)
    if is_matrix(declared):
        raise InputError.of("cannot_write.headway_matrix", section=section)
    one, other = _ends(selection, section)
    running = selection.table("section_runs", "distinct headway_class", section_id=section)
    listed = (row[column] for row in declared for column in ("first_class", "second_class"))
    classes = {names.key(name): name for name in sorted({*running.to_series(), *listed})}
    for (start, end), first, second in product([(one, other), (other, one)], classes, classes):
        if (key := (start, end, first, second)) in headways:
            headways.change(key, "minutes", minutes)
        else:
            pair = {"first_class": classes[first], "second_class": classes[second]}
            headways.base.add({"from": start, "to": end, **pair, "minutes": minutes})


def _ends(selection: Selection, section_id: str) -> tuple[str, ...]:
    return selection.table("sections", "from_point, to_point", section_id=section_id).row(0)


def _inferring_missing(settings_text: str) -> bytes:
    settings = tomlkit.parse(settings_text)
    settings.setdefault("network", {})["infer_missing"] = True
    return tomlkit.dumps(settings).encode()
