"""network/infrastructure*: map layers, OpenStreetMap and RINF, told apart by their content."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from railcap.findings import Log
from railcap.readers.infrastructure.osm import is_osm, read_osm
from railcap.readers.infrastructure.rinf import is_rinf, no_lines
from railcap.settings import Settings
from railcap.study import InputFile, Study
from railcap.tables.infrastructure import (
    INFRASTRUCTURE_FILES,
    INFRASTRUCTURE_LINES,
    INFRASTRUCTURE_SIGNALS,
)

_HEAD_BYTES = 8192


@dataclass(frozen=True)
class Format:
    """`fits` judges a file's first bytes. `read` gives its lines and its signals.

    Those frames may leave out `file` and any column that may be null.
    """

    name: str
    fits: Callable[[bytes], bool]
    read: Callable[[InputFile, Settings, Log], tuple[pl.DataFrame, pl.DataFrame]]


def _may_be_layer(head: bytes) -> bool:
    """Whatever no other format takes is searched for layers, as it may be a zip."""
    return True


def _read_layer(file: InputFile, settings: Settings, log: Log) -> tuple[pl.DataFrame, pl.DataFrame]:
    from railcap.readers.infrastructure.layers.lines import read_lines

    return read_lines(file, settings, log), INFRASTRUCTURE_SIGNALS.empty()


# The first that fits reads the file.
FORMATS: tuple[Format, ...] = (
    Format("osm", is_osm, read_osm),
    Format("rinf", is_rinf, no_lines),
    Format("layer", _may_be_layer, _read_layer),
)


def read_infrastructure(study: Study, log: Log) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """Each scenario's files, and the lines and signals of them all. A file is read once."""
    used = {scenario.name: study.infrastructure(scenario) for scenario in study.scenarios}
    formats: dict[InputFile, str] = {}
    lines, signals = [INFRASTRUCTURE_LINES.empty()], [INFRASTRUCTURE_SIGNALS.empty()]
    for file in dict.fromkeys(file for files in used.values() for file in files):
        with log.catching():
            kind = format_of(file)
            for table, frames, frame in zip(
                (INFRASTRUCTURE_LINES, INFRASTRUCTURE_SIGNALS),
                (lines, signals),
                kind.read(file, study.settings, log),
                strict=True,
            ):
                if not frame.is_empty():
                    labelled = frame.with_columns(file=pl.lit(file.label))
                    frames.append(table.conform(labelled, null=table.dtypes.names()))
            formats[file] = kind.name
    listed = INFRASTRUCTURE_FILES.rows(
        {"scenario": name, "file": file.label, "position": position, "format": formats[file]}
        for name, files in used.items()
        for position, file in enumerate(files)
        if file in formats
    )
    return listed, pl.concat(lines), pl.concat(signals)


def format_of(file: InputFile) -> Format:
    head = b""
    if file.path.is_file():
        with file.path.open("rb") as content:
            head = content.read(_HEAD_BYTES)
    return next(kind for kind in FORMATS if kind.fits(head))
