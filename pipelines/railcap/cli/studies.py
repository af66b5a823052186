"""The commands that start, check and build a study."""

import datetime as dt
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from railcap import terminal, urls
from railcap.cli.options import (
    Date,
    Infrastructure,
    Points,
    SkipInvalid,
    Source,
)
from railcap.findings import InputError


def run(
    source: Source,
    out: Annotated[Path | None, typer.Option(help="Default: results/<name>.duckdb.")] = None,
    date: Date = None,
    points: Points = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Reuse nothing from the last result.")
    ] = False,
    skip_invalid: SkipInvalid = False,
    infrastructure: Infrastructure = None,
) -> None:
    """Build a study, publish its result and print a summary."""
    summarise(build(source, out, date, points, fresh, skip_invalid, infrastructure))


def check(
    source: Source,
    date: Date = None,
    points: Points = None,
    skip_invalid: SkipInvalid = False,
    infrastructure: Infrastructure = None,
) -> None:
    """Read and validate a study, and list every finding."""
    with terminal.progress_bar(source_name(source)) as progress:
        from railcap.orchestration import runner

        findings = runner.check(
            source,
            date=date.date() if date else None,
            points=points,
            infrastructure=infrastructure,
            skip_invalid=skip_invalid,
            progress=progress,
        )
    terminal.show_findings(findings)
    if any(finding.severity == "error" for finding in findings):
        raise typer.Exit(2)


def init(
    folder: Annotated[Path, typer.Argument(help="The new study's folder.")],
    timetable: Annotated[
        Path | None, typer.Option("--from", help="Infer the network from this timetable.")
    ] = None,
    date: Date = None,
    points: Points = None,
    skip_invalid: SkipInvalid = False,
    infrastructure: Infrastructure = None,
) -> None:
    """Start a study, with the inferred network as files to correct."""
    from railcap.reporting.exports import starter
    from railcap.study import given_maps, is_study
    from railcap.warehouse import open_result

    starter.refuse_used_folder(folder)
    maps = given_maps(infrastructure or ())
    if timetable is None:
        if url := next((file.label for file in maps if file.url), None):
            raise InputError.of("missing_file.source", file=url)
        starter.start_empty(folder, maps)
        terminal.say(f"Started {folder}. Replace the sample in timetables/ with your timetable.")
        return
    if is_study(timetable) or timetable.suffix == ".toml":
        raise InputError.of("unknown_format.init_from", file=str(timetable))
    with tempfile.TemporaryDirectory() as scratch:
        built = build(
            timetable,
            Path(scratch) / "inferred.duckdb",
            date,
            points,
            skip_invalid=skip_invalid,
            infrastructure=infrastructure,
        )
        with open_result(built) as result:
            starter.start_from(folder, timetable, result, maps)
    terminal.say(f"Started {folder}. Correct the files in network/, then: railcap run {folder}")


def build(
    source: str | Path,
    out: Path | None = None,
    date: dt.datetime | None = None,
    points: str | None = None,
    fresh: bool = False,
    skip_invalid: bool = False,
    infrastructure: list[str] | None = None,
) -> Path:
    with terminal.progress_bar(source_name(source)) as progress:
        from railcap.orchestration import runner

        return runner.run(
            source,
            out,
            date=date.date() if date else None,
            points=points,
            fresh=fresh,
            infrastructure=infrastructure,
            skip_invalid=skip_invalid,
            progress=progress,
        )


def source_name(source: str | Path) -> str:
    return Path(urls.public(str(source))).resolve().name


def summarise(path: Path) -> None:
    from railcap.reporting import summary
    from railcap.warehouse import open_result

    with open_result(path) as result:
        terminal.console().print(*summary.summarise(result), sep="\n")
    terminal.say(f"Result: {path}")
