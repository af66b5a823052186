"""The study's own settings and files, as tables."""

import hashlib
from pathlib import Path

import polars as pl

from railcap.findings import Log
from railcap.names import Matcher
from railcap.readers.actuals.files import record_files
from railcap.readers.layouts import check_column_settings
from railcap.study import FOLDERS, Study
from railcap.tables.study import INPUT_FILES, SETTINGS, WINDOWS
from railcap.warehouse import FORMAT_VERSION

# The tables that each folder may hold. Any other file there is probably a misspelt one.
KNOWN_FILES = {
    "network": (
        "points",
        "links",
        "headways",
        "intervals",
        "station_tracks",
        "routes",
        "vehicles",
        "speeds",
        "signals",
        "track_numbers",
        "background",
        "traction",
        "dwells",
        "timed_runs",
        "infrastructure*",
    ),
    "demand": ("places", "commuting", "counts*", "growth", "effects"),
    "planning": (
        "lines",
        "connections",
        "works",
        "frontier",
        "takt_edges",
        "hub_trains",
        "mismatches",
    ),
}


def read_settings(study: Study) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The settings that SQL reads, as one row, and the time windows in the study's order."""
    settings = study.settings
    row = {
        **settings.capacity.model_dump(),
        **settings.demand.model_dump(),
        "format_version": FORMAT_VERSION,
        "title": study.title,
        "service_window": settings.service_window,
        "settings_json": settings.model_dump_json(by_alias=True),
    }
    windows = (
        {
            "window_name": name,
            "position": position,
            "start_s": window.start,
            "length_s": window.length_s,
            "maintenance": window.maintenance,
        }
        for position, (name, window) in enumerate(settings.windows.items())
    )
    return SETTINGS.rows([row]), WINDOWS.rows(windows)


def list_input_files(study: Study, log: Log) -> pl.DataFrame:
    """Every input with its size and hash, and findings for what no reader will use."""
    check_column_settings(study.settings, log)
    warn_of_unread_files(study, log)
    rows = []
    for file in study.all_files():
        size, digest = content_hash(file.path)
        rows.append({"file": file.label, "size_bytes": size, "sha256": digest})
    return INPUT_FILES.rows(rows).unique("file", keep="first", maintain_order=True)


def content_hash(path: Path) -> tuple[int, str]:
    """A file's size and SHA-256. For a folder, its total size and the hash of its files' hashes."""
    if path.is_file():
        with path.open("rb") as content:
            return path.stat().st_size, hashlib.file_digest(content, "sha256").hexdigest()
    names = sorted(file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file())
    parts = [(name, *content_hash(path / name)) for name in names]
    return sum(part[1] for part in parts), hashlib.sha256(repr(parts).encode()).hexdigest()


def warn_of_unread_files(study: Study, log: Log) -> None:
    if study.folder is None:
        return
    networks = {name for scenario in study.scenarios for name in scenario.network_folders}
    named = {file.path for file in (*study.named_files(), *record_files(study))}
    for folder in sorted({*FOLDERS, *networks}):
        stems = KNOWN_FILES.get("network" if folder in networks else folder, ())
        with log.catching():
            read = named | {file.path for stem in stems for file in study.files(folder, stem)}
            for file in study.files(folder, "*"):
                if file.path not in read and file.path.is_file():
                    hint = Matcher(stem.rstrip("*") for stem in stems).hint(file.path.stem)
                    log.warning("file_not_read.study", hint=hint, file=file.label)
