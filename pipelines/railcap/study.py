"""A study: its study.toml and where its files are."""

import datetime as dt
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from railcap.findings import Finding, InputError, Log
from railcap.settings import ScenarioSettings, Settings

SETTINGS_FILE = "study.toml"
FOLDERS = ("timetables", "network", "demand", "planning")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls")


@dataclass(frozen=True)
class InputFile:
    """A file or folder of input, and the name by which findings call it."""

    path: Path
    label: str


@dataclass(frozen=True)
class Scenario:
    """A timetable, a date and a network. Later network folders override earlier ones."""

    name: str
    timetables: tuple[InputFile, ...]
    date: dt.date | None
    network_folders: tuple[str, ...]


@dataclass(frozen=True)
class Study:
    """A study folder, or a bare timetable (then `folder` is None)."""

    name: str
    folder: Path | None
    settings: Settings
    scenarios: tuple[Scenario, ...]
    points_file: InputFile | None = None

    @property
    def title(self) -> str:
        return self.settings.title or self.name

    def files(self, folder: str, stem: str) -> list[InputFile]:
        """The files of a folder whose name, less its ending, fits `stem` (`counts*`)."""
        if self.folder is None:
            return []
        pattern = re.compile(stem.replace("*", ".*"), re.IGNORECASE)
        found = [
            InputFile(path, f"{folder}/{path.name}")
            for path in _entries(self.folder / folder)
            if pattern.fullmatch(path.stem)
            and ("*" in stem or path.suffix.lower() in TABLE_SUFFIXES)
        ]
        if "*" not in stem and len(found) > 1:
            message = f"{found[1].label} holds the same table. Keep one of the two."
            raise InputError.of("two_files", message, file=found[0].label)
        return found

    def network_files(self, scenario: Scenario, stem: str) -> list[InputFile]:
        """A network table's files for a scenario: the base first, then what overrides it."""
        base, *others = (self.files(folder, stem) for folder in scenario.network_folders)
        if stem == "points" and self.points_file:
            base = [self.points_file]
        return base + [file for files in others for file in files]

    def all_files(self) -> list[InputFile]:
        """Everything that a run may read."""
        files = [file for scenario in self.scenarios for file in scenario.timetables]
        files += [self.points_file] if self.points_file else []
        if self.folder:
            folders = {name for scenario in self.scenarios for name in scenario.network_folders}
            for name in sorted({*folders, "demand", "planning"}):
                files += [file for file in self.files(name, "*") if file.path.is_file()]
            if (self.folder / SETTINGS_FILE).is_file():
                files.append(InputFile(self.folder / SETTINGS_FILE, SETTINGS_FILE))
        return sorted(set(files), key=lambda file: file.label)


def open_study(source: Path, date: dt.date | None = None, points: Path | None = None) -> Study:
    """Open a study folder or a bare timetable. `date` and `points` override the study's own."""
    for path in (source, points):
        if path and not path.exists():
            raise InputError.of("missing_file", "No such file or folder.", file=str(path))
    source = source.resolve()
    if source.name == SETTINGS_FILE:
        source = source.parent
    points_file = InputFile(points.resolve(), points.name) if points else None
    if not is_study(source):
        scenario = Scenario(_stem(source), (InputFile(source, source.name),), date, ("network",))
        return Study(_stem(source), None, Settings.model_validate({}), (scenario,), points_file)
    settings = _read_settings(source / SETTINGS_FILE)
    return Study(source.name, source, settings, _scenarios(source, settings, date), points_file)


def is_study(path: Path) -> bool:
    return (path / SETTINGS_FILE).is_file() or any((path / name).is_dir() for name in FOLDERS)


def _stem(path: Path) -> str:
    return path.name if path.is_dir() else path.stem


def _entries(folder: Path) -> list[Path]:
    """A folder's entries, without notes and what Excel and file managers leave behind."""
    if not folder.is_dir():
        return []
    litter = (".", "~$", "readme", "thumbs.db", "desktop.ini", "__macosx")
    entries = (path for path in folder.iterdir() if not path.name.lower().startswith(litter))
    return sorted(entries, key=lambda path: path.name)


def _read_settings(path: Path) -> Settings:
    try:
        text = path.read_text(encoding="utf-8-sig") if path.is_file() else ""
        return Settings.model_validate(tomllib.loads(text))
    except UnicodeDecodeError:
        raise InputError.of("bad_settings", "Save it as UTF-8.", file=SETTINGS_FILE) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError.of(
            "bad_settings", f"Not valid TOML: {error}.", file=SETTINGS_FILE
        ) from None
    except ValidationError as error:
        findings = []
        for problem in error.errors():
            where = ".".join(map(str, problem["loc"]))
            if not isinstance(problem["input"], dict):
                where += f" = {problem['input']!r}"
            cause = problem["msg"].removeprefix("Value error, ")
            message = f"{where}: {cause}" if where else cause
            findings.append(Finding("error", "bad_settings", message, SETTINGS_FILE))
        raise InputError(findings) from None


def _scenarios(folder: Path, settings: Settings, date: dt.date | None) -> tuple[Scenario, ...]:
    log = Log()
    entries = _entries(folder / "timetables")
    declared = settings.scenarios or {_stem(path): ScenarioSettings() for path in entries}
    scenarios = []
    for name, own in (declared or {"base": ScenarioSettings()}).items():
        labels = own.timetable
        if not labels:
            paths = [path for path in entries if _stem(path) == name] or entries
            labels = [f"timetables/{path.name}" for path in paths]
            if len(paths) > 1:
                message = (
                    f"Scenario {name!r} could use {' or '.join(labels)}. "
                    f"Name its timetable under [scenarios.{name}], or keep one file."
                )
                log.error("two_files", message, file=SETTINGS_FILE)
        overrides = [own.network.rstrip("/")] if own.network else []
        for label in (*labels, *overrides):
            if not (folder / label).exists():
                message = f"Scenario {name!r} names {label!r}, which does not exist."
                log.error("missing_file", message, file=SETTINGS_FILE)
        scenarios.append(
            Scenario(
                name,
                tuple(InputFile(folder / label, label) for label in dict.fromkeys(labels)),
                date or own.date or settings.date,
                tuple(dict.fromkeys(["network", *overrides])),
            )
        )
    if log.errors:
        raise InputError(log.errors)
    return tuple(scenarios)
