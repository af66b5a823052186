"""Writes uploaded files as an ordinary study folder, and runs it."""

import datetime as dt
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomlkit

import railcap
from railcap import names
from railcap.authoring.recognition import ROLES
from railcap.findings import InputError
from railcap.progress import Progress
from railcap.study import FOLDERS, SETTINGS_FILE, TABLE_SUFFIXES, InputFile

_LONGEST_NAME = 60


@dataclass(frozen=True)
class Chosen:
    """A file, what it is used as, and the headings that the user picked for our columns."""

    file: InputFile
    role: str
    headings: Mapping[str, str] = field(default_factory=dict)

    @property
    def place(self) -> str:
        suffix = self.file.path.suffix.lower()
        return ROLES[self.role].place.format(
            name=self.file.label, suffix=suffix if suffix in TABLE_SUFFIXES else ".csv"
        )


@dataclass(frozen=True)
class NewStudy:
    title: str
    files: Sequence[Chosen]
    date: dt.date | None = None
    skip_invalid: bool = False

    @property
    def name(self) -> str:
        """Its folder's and its result's name: the title's words, so never a path."""
        return "-".join(names.words(self.title))[:_LONGEST_NAME] or "study"

    def create(self, studies: Path, results: Path, progress: Progress | None = None) -> Path:
        """The path of its result. If the run fails, no folder is left."""
        folder, result = studies / self.name, results / f"{self.name}.duckdb"
        self._refuse_clashes()
        settings = tomlkit.dumps(self._settings())
        if folder.exists() or result.exists() or self.name in (*FOLDERS, results.name):
            raise InputError.of("cannot_write.study_exists", name=self.name)
        folder.mkdir(parents=True)
        try:
            (folder / SETTINGS_FILE).write_text(settings, encoding="utf-8")
            for chosen in self.files:
                (folder / chosen.place).parent.mkdir(exist_ok=True)
                shutil.copyfile(chosen.file.path, folder / chosen.place)
            return railcap.run(folder, result, progress=progress)
        except BaseException:
            shutil.rmtree(folder)
            raise

    def _refuse_clashes(self) -> None:
        taken: dict[str, str] = {}
        for chosen in self.files:
            # Some file systems ignore case. Without a suffix, two formats of one table clash too.
            place = ROLES[chosen.role].place.format(name=chosen.file.label.casefold(), suffix="")
            if place in taken:
                raise InputError.of("two_files.upload", other=taken[place], file=chosen.file.label)
            taken[place] = chosen.file.label

    def _settings(self) -> dict[str, Any]:
        columns: dict[str, dict[str, str]] = {}
        for chosen in self.files:
            for column, heading in chosen.headings.items():
                table = columns.setdefault(ROLES[chosen.role].layout.name, {})
                if table.setdefault(column, heading) != heading:
                    raise InputError.of(
                        "two_files.headings",
                        heading=heading,
                        other=table[column],
                        file=chosen.file.label,
                    )
        settings = {
            "title": self.title.strip(),
            "date": self.date,
            "skip_invalid": self.skip_invalid,
            # A list of points, or a corrected link, then adds to what the timetable shows.
            "network": {"infer_missing": True},
            "columns": columns,
        }
        return {key: value for key, value in settings.items() if value}
