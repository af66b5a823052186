"""Declares a new scenario in study.toml, and leaves the rest of the file as it is."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomlkit

from railcap.findings import InputError
from railcap.settings import Settings
from railcap.study import SETTINGS_FILE, Study

Keys = Mapping[str, Any]


def check_name(study: Study, name: str) -> Path:
    """The study's folder, if it can take a new scenario of this name. Raises `InputError`."""
    if study.folder is None:
        raise InputError.of("cannot_write.scenario_without_study", file=study.name)
    if not re.fullmatch(r"[\w-]+", name):
        raise InputError.of("cannot_write.path_name", name=name, file=str(study.folder))
    if any(own.name == name for own in study.scenarios):
        raise InputError.of("cannot_write.path_name_taken", name=name, file=str(study.folder))
    return study.folder


def to_declare(
    settings: Settings, present: Iterable[str], name: str, keys: Keys
) -> dict[str, Keys]:
    """The scenarios to add. Declaring only the new one would drop those that timetables imply."""
    implied: dict[str, Keys] = {} if settings.scenarios else {own: {} for own in present}
    return implied | {name: dict(keys)}


def with_scenario(study: Study, name: str, keys: Keys) -> dict[Path, bytes]:
    """The new content of study.toml by its path, with the scenario at the end if TOML allows."""
    path = check_name(study, name) / SETTINGS_FILE
    old = path.read_bytes() if path.is_file() else b""
    scenarios = to_declare(study.settings, (own.name for own in study.scenarios), name, keys)
    added = "\n" * (2 - old.endswith(b"\n") if old else 0) + tomlkit.dumps({"scenarios": scenarios})
    new = old + (added.replace("\n", "\r\n") if b"\r\n" in old else added).encode()
    try:
        tomllib.loads(new.decode("utf-8-sig"))
    except tomllib.TOMLDecodeError:
        # The scenarios are an inline table, to which nothing can be appended.
        document = tomlkit.parse(old.decode("utf-8-sig"))
        document["scenarios"] = {**document.pop("scenarios").unwrap(), **scenarios}
        new = tomlkit.dumps(document).encode()
    return {path: new}
