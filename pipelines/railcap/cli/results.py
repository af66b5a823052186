"""The commands that only read a result."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from railcap import terminal
from railcap.cli.options import ResultFile


def export(
    result: ResultFile,
    to: Annotated[Path, typer.Option(help="The file to write; its ending sets the format.")],
    table: Annotated[
        str | None,
        typer.Option(
            help="A table, or `printed`. For CSV and Parquet, the default is section_occupancy."
        ),
    ] = None,
    scenario: Annotated[
        str | None, typer.Option(help="Default: all of a table's rows, else the first.")
    ] = None,
    lang: Annotated[Literal["en", "cs"], typer.Option(help="The language of the file.")] = "en",
    document: Annotated[
        Literal["graph", "timetable", "headways", "platforms", "rotations"] | None,
        typer.Option(help="What a PDF or SVG shows. Default: the train graph."),
    ] = None,
    between: Annotated[
        tuple[str, str] | None, typer.Option(help="The two points at the document's ends.")
    ] = None,
    line: Annotated[
        str | None, typer.Option(help="The document's railway line, or line of trains.")
    ] = None,
    station: Annotated[str | None, typer.Option(help="The station of a platform plan.")] = None,
    window: Annotated[
        str | None, typer.Option(help="The document's hours. Default: the whole day.")
    ] = None,
) -> None:
    """Write a report, a train graph, a timetable, a workbook, a map or a table to a file."""
    from railcap.reporting.exports import formats as exporting
    from railcap.reporting.exports.request import Subject
    from railcap.warehouse import open_result

    subject = Subject(document, between, line, station, window)
    with open_result(result) as opened:
        notes = exporting.export(opened, to, table, lang, scenario, subject)
    terminal.say("\n".join([f"Wrote {to}", *notes]))


def compare(
    result: ResultFile,
    before: Annotated[str, typer.Argument(help="The scenario to start from.")],
    after: Annotated[str, typer.Argument(help="The scenario to set beside it.")],
    window: Annotated[str | None, typer.Option(help="Default: the service window.")] = None,
    other: Annotated[Path | None, typer.Option(help="The result that holds AFTER.")] = None,
    turnaround: Annotated[
        float | None, typer.Option(help="A trainset's minutes to turn. Default: the study's.")
    ] = None,
) -> None:
    """Compare two scenarios."""
    from railcap.planning.comparison import scenarios
    from railcap.reporting.views.comparison import describe
    from railcap.warehouse import open_result

    with open_result(result) as first, open_result(other or result) as second:
        found = scenarios.compare((first, before), (second, after), window, turnaround)
    names = (f"{before} of {result}", f"{after} of {other}") if other else (before, after)
    terminal.console().print(*describe(found, *names), sep="\n")
