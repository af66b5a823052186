"""A study: its study.toml and where its files are."""

import datetime as dt
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

from pydantic import ValidationError

from railcap import urls
from railcap.findings import Finding, InputError, Log, finding
from railcap.names import Matcher
from railcap.settings import ScenarioSettings, Settings
from railcap.settings.base import cause_of
from railcap.settings.edits import Edit

_Value = TypeVar("_Value")
# A path, or a URL as text.
Source = str | os.PathLike[str]

SETTINGS_FILE = "study.toml"
ACTUALS_FOLDER = "actuals"
FOLDERS = ("timetables", "network", "demand", "planning", ACTUALS_FOLDER)
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls")


@dataclass(frozen=True)
class InputFile:
    """A file or folder of input, and the name by which findings call it.

    For a `url`, `path` is its downloaded copy.
    """

    path: Path
    label: str
    url: str | None = None

    @classmethod
    def at(cls, url: str) -> Self:
        return cls(urls.copy_of(url), urls.public(url), url)

    @property
    def is_missing_download(self) -> bool:
        return self.url is not None and not self.path.is_file()


@dataclass(frozen=True)
class Scenario:
    """A timetable, a date and a network. Later network folders override earlier ones."""

    name: str
    timetables: tuple[InputFile, ...]
    date: dt.date | None
    network_folders: tuple[str, ...]
    # None stands for planning/lines.
    line_plans: tuple[InputFile, ...] | None = None
    # The scenarios that it extends, and itself.
    lineage: tuple[str, ...] = ()
    # Each edit, after the name of the scenario that declares it.
    edits: tuple[tuple[str, Edit], ...] = ()
    # Whether its timetables are ones that trains really run to. None leaves it to their format.
    published: bool | None = None


@dataclass(frozen=True)
class Study:
    """A study folder, or a bare timetable (then `folder` is None)."""

    name: str
    folder: Path | None
    settings: Settings
    scenarios: tuple[Scenario, ...]
    points_file: InputFile | None = None
    infrastructure_files: tuple[InputFile, ...] = ()

    @property
    def title(self) -> str:
        return self.settings.title or self.name

    def files(self, folder: str, stem: str) -> list[InputFile]:
        """The files of a folder whose name without its extension fits `stem`, such as `counts*`."""
        if self.folder is None:
            return []
        pattern = re.compile(stem.replace("*", ".*"), re.IGNORECASE)
        found = [
            InputFile(path, f"{folder}/{path.name}")
            for path in listing(self.folder / folder)
            if pattern.fullmatch(path.stem)
            and ("*" in stem or path.suffix.lower() in TABLE_SUFFIXES)
        ]
        if "*" not in stem and len(found) > 1:
            raise InputError.of("two_files.table", other=found[1].label, file=found[0].label)
        if Path(folder).parts[0] != ACTUALS_FOLDER:
            return found
        # Records are often filed by year or month.
        within = (self.files(own.label, stem) if own.path.is_dir() else [own] for own in found)
        return [file for files in within for file in files]

    def network_files(self, scenario: Scenario, stem: str) -> list[InputFile]:
        """A network table's files for a scenario: the base first, then what overrides it."""
        base, *others = (self.files(folder, stem) for folder in scenario.network_folders)
        if stem == "points" and self.points_file and not self.points_file.is_missing_download:
            base = [self.points_file]
        return base + [file for files in others for file in files]

    def infrastructure(self, scenario: Scenario) -> list[InputFile]:
        """A scenario's map files: those of network/, those given for this run, then its own."""
        base, *others = (self.files(name, "infrastructure*") for name in scenario.network_folders)
        given = [file for file in self.infrastructure_files if not file.is_missing_download]
        return [*base, *given, *(file for files in others for file in files)]

    def line_plans(self, scenario: Scenario) -> list[InputFile]:
        if scenario.line_plans is None:
            return self.files("planning", "lines")
        return list(scenario.line_plans)

    def named_files(self) -> list[InputFile]:
        """The timetables and line plans that the scenarios name."""
        return [
            file for own in self.scenarios for file in (*own.timetables, *(own.line_plans or ()))
        ]

    def _given_files(self) -> list[InputFile]:
        points = [self.points_file] if self.points_file else []
        return [*self.named_files(), *points, *self.infrastructure_files]

    def has_urls(self) -> bool:
        return any(file.url for file in self._given_files())

    def all_files(self) -> list[InputFile]:
        """Everything that a run may read."""
        files = self._given_files()
        if self.folder:
            folders = {name for scenario in self.scenarios for name in scenario.network_folders}
            for name in sorted({*folders, "demand", "planning", ACTUALS_FOLDER}):
                files += [file for file in self.files(name, "*") if file.path.is_file()]
            if (self.folder / SETTINGS_FILE).is_file():
                files.append(InputFile(self.folder / SETTINGS_FILE, SETTINGS_FILE))
        return sorted(set(files), key=lambda file: file.label)


def open_study(
    source: Source,
    date: dt.date | None = None,
    points: Source | None = None,
    infrastructure: Source | Sequence[Source] | None = None,
    *,
    skip_invalid: bool = False,
) -> Study:
    """Open a study folder or a bare timetable.

    `date`, `points` and `skip_invalid` override its own. `infrastructure` adds to its map files.
    """
    maps = given_maps(infrastructure or ())
    forced = {"skip_invalid": True} if skip_invalid else {}
    given, points_file = _given(source), _given(points) if points else None
    path = given.path.parent if given.label == SETTINGS_FILE else given.path
    if not is_study(path):
        scenario = Scenario(_stem(path), (given,), date, ("network",))
        defaults = Settings.model_validate(forced)
        return Study(_stem(path), None, defaults, (scenario,), points_file, maps)
    settings = _read_settings(path / SETTINGS_FILE).model_copy(update=forced)
    return Study(path.name, path, settings, _scenarios(path, settings, date), points_file, maps)


def given_maps(sources: Source | Sequence[Source]) -> tuple[InputFile, ...]:
    """Each file once. Namesakes from different folders are labelled by their whole path."""
    listed = [sources] if isinstance(sources, str | os.PathLike) else sources
    files = list(dict.fromkeys(map(_given, listed)))
    labels = [file.label for file in files]
    return tuple(
        file if file.url or labels.count(file.label) == 1 else InputFile(file.path, str(file.path))
        for file in files
    )


def _given(source: Source) -> InputFile:
    if urls.is_url(source):
        return InputFile.at(str(source))
    if not Path(source).exists():
        raise InputError.of("missing_file.source", file=str(source))
    path = Path(source).resolve()
    return InputFile(path, path.name)


def is_study(path: Path) -> bool:
    return (path / SETTINGS_FILE).is_file() or any((path / name).is_dir() for name in FOLDERS)


def _stem(path: Path) -> str:
    return path.name if path.is_dir() else path.stem


def listing(folder: Path) -> list[Path]:
    """A folder's entries, without notes and what Excel and file managers leave behind."""
    if not folder.is_dir():
        return []
    ignored = (".", "~$", "readme", "thumbs.db", "desktop.ini", "__macosx")
    entries = (path for path in folder.iterdir() if not path.name.lower().startswith(ignored))
    return sorted(entries, key=lambda path: path.name)


def _read_settings(path: Path) -> Settings:
    try:
        text = path.read_text(encoding="utf-8-sig") if path.is_file() else ""
        return Settings.model_validate(tomllib.loads(text))
    except UnicodeDecodeError:
        raise InputError.of("bad_settings.encoding", file=SETTINGS_FILE) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError.of("bad_settings.toml", cause=str(error), file=SETTINGS_FILE) from None
    except ValidationError as error:
        raise InputError(map(_settings_error, error.errors())) from None


def _settings_error(problem: Mapping[str, Any]) -> Finding:
    setting = ".".join(map(str, problem["loc"]))
    if not isinstance(problem["input"], dict):
        setting += f" = {problem['input']!r}"
    code = "bad_settings.value" if setting else "bad_settings.whole"
    return finding("error", code, setting=setting, cause=cause_of(problem), file=SETTINGS_FILE)


def _scenarios(folder: Path, settings: Settings, date: dt.date | None) -> tuple[Scenario, ...]:
    log = Log()
    entries = listing(folder / "timetables")
    implied = {_stem(path): ScenarioSettings() for path in entries} or {"base": ScenarioSettings()}
    declared = dict(settings.scenarios or implied)
    # A scenario that is extended need not be declared, if its timetable implies it.
    extended = {own.extends for own in declared.values()}
    declared = {name: own for name, own in implied.items() if name in extended} | declared
    scenarios = []
    for name in declared:
        with log.catching():
            scenarios.append(_scenario(name, declared, folder, date, settings.date, log))
    if log.errors:
        raise InputError(dict.fromkeys(log.errors))
    return tuple(scenarios)


def _scenario(
    name: str,
    declared: Mapping[str, ScenarioSettings],
    folder: Path,
    forced_date: dt.date | None,
    default_date: dt.date | None,
    log: Log,
) -> Scenario:
    """A scenario, with what it inherits from those that it extends."""
    lineage = _lineage(name, declared)
    chain = [declared[ancestor] for ancestor in lineage]
    timetables = _last([one.timetable for one in chain])
    if timetables is None:
        timetables = _implied_timetable(lineage[0], listing(folder / "timetables"))
        if not timetables and listing(folder / ACTUALS_FOLDER):
            timetables = [ACTUALS_FOLDER]
    plans = _last([one.lines for one in chain])
    overrides = [one.network.rstrip("/") for one in chain if one.network]
    for label in (*timetables, *overrides, *(plans or ())):
        if not (folder / label).exists() and not (label in timetables and urls.is_url(label)):
            log.error("missing_file.of_scenario", name=name, path=label, file=SETTINGS_FILE)
    return Scenario(
        name,
        _input_files(folder, timetables),
        forced_date or _last([one.date for one in chain]) or default_date,
        tuple(dict.fromkeys(["network", *overrides])),
        None if plans is None else _input_files(folder, plans),
        tuple(lineage),
        tuple((ancestor, edit) for ancestor in lineage for edit in declared[ancestor].edits),
        _published(chain),
    )


def _published(chain: Sequence[ScenarioSettings]) -> bool | None:
    """What is said of one timetable does not pass to a scenario that names another."""
    since = max((at for at, one in enumerate(chain) if one.timetable is not None), default=0)
    return _last([one.published for one in chain[since:]])


def _input_files(folder: Path, labels: Sequence[str]) -> tuple[InputFile, ...]:
    return tuple(
        InputFile.at(label) if urls.is_url(label) else InputFile(folder / label, label)
        for label in dict.fromkeys(labels)
    )


def _last(values: Sequence[_Value | None]) -> _Value | None:
    return next((value for value in reversed(values) if value is not None), None)


def _lineage(name: str, declared: Mapping[str, ScenarioSettings]) -> list[str]:
    """The scenarios that one extends, the furthest first, and then itself."""
    chain = [name]
    while (parent := declared[chain[-1]].extends) is not None:
        if parent not in declared:
            hint = Matcher(declared).hint(parent)
            raise InputError.of(
                "bad_settings.unknown_parent",
                name=chain[-1],
                parent=parent,
                hint=hint,
                file=SETTINGS_FILE,
            )
        if parent in chain:
            circle = sorted(chain[chain.index(parent) :])
            raise InputError.of("bad_settings.circle", names=circle, file=SETTINGS_FILE)
        chain.append(parent)
    return chain[::-1]


def _implied_timetable(name: str, entries: Sequence[Path]) -> list[str]:
    """The entry of timetables/ that has the scenario's name, or the only one there."""
    labels = [
        f"timetables/{path.name}"
        for path in [path for path in entries if _stem(path) == name] or entries
    ]
    if len(labels) > 1:
        raise InputError.of("two_files.timetable", name=name, paths=labels, file=SETTINGS_FILE)
    return labels
