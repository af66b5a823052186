"""The commands. Each imports what it needs when it runs, so that the others start quickly."""

import atexit
import datetime as dt
import gc
import os
import sys
import tempfile
from pathlib import Path
from typing import Annotated, Literal

import typer

from railcap import bundled, terminal, urls
from railcap.authoring import access
from railcap.findings import InputError, PipelineError
from railcap.servers import run_server

DEMO_STUDY = "hradec-pardubice"

app = typer.Typer(
    help="Rail demand and capacity from timetables, census commuting and passenger counts.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

Source = Annotated[str, typer.Argument(help="A study folder, or a timetable's file or URL.")]
ResultFile = Annotated[Path, typer.Argument(help="A result of `railcap run`.")]
Date = Annotated[
    dt.datetime | None,
    typer.Option(
        formats=["%Y-%m-%d"], help="The day to study. Default: the busiest Tuesday to Thursday."
    ),
]
Points = Annotated[str | None, typer.Option(help="A list of points: SR70, or a points.csv.")]
SkipInvalid = Annotated[
    bool, typer.Option("--skip-invalid", help="Leave out faulty rows and trains, as findings.")
]
Infrastructure = Annotated[
    list[str] | None, typer.Option(help="A map layer, OpenStreetMap or RINF file; may repeat.")
]
Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[
    int | None, typer.Option(min=1, max=65535, help="Default: the first free from 8501.")
]


@app.command()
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
    _summarise(_build(source, out, date, points, fresh, skip_invalid, infrastructure))


@app.command()
def check(
    source: Source,
    date: Date = None,
    points: Points = None,
    skip_invalid: SkipInvalid = False,
    infrastructure: Infrastructure = None,
) -> None:
    """Read and validate a study, and list every finding."""
    with terminal.progress_bar(_name(source)) as progress:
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


@app.command()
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
        built = _build(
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


@app.command()
def demo(
    port: Port = None,
    dashboard: Annotated[bool, typer.Option(help="Open the dashboard afterwards.")] = True,
) -> None:
    """Build the example studies into results/ and open the dashboard."""
    studies = [path for path in bundled.folder("data_raw").iterdir() if path.is_dir()]
    results = [
        _build(study)
        for study in sorted(studies, key=lambda path: (path.name != DEMO_STUDY, path.name))
    ]
    _summarise(results[0])
    if dashboard:
        _open_dashboard(results, port, "localhost", access.Writing("local"))


@app.command()
def dashboard(
    results: Annotated[list[Path] | None, typer.Argument(help="Default: all in results/.")] = None,
    port: Port = None,
    host: Host = "localhost",
    studies: Annotated[
        Path,
        typer.Option(exists=True, file_okay=False, help="Where studies are saved and looked for."),
    ] = Path(),
    allow_writing: Annotated[
        bool | None,
        typer.Option(
            "--allow-writing/--read-only", help="Uploads and saving. Default: only on localhost."
        ),
    ] = None,
    upload_limit: Annotated[
        int, typer.Option(min=1, help="The largest file to accept, in MB.")
    ] = access.UPLOAD_LIMIT_MB,
) -> None:
    """Show results in the browser, or start a study there."""
    from railcap.warehouse import open_result

    for path in results or []:
        open_result(path).close()
    writing = access.Writing.on(host, allow_writing, studies, upload_limit)
    if not (results or writing.writers or any(Path("results").glob("*.duckdb"))):
        raise InputError.of("missing_file.no_results", file="results")
    # Given no list, the app looks in results/ itself, and so finds those that come later.
    _open_dashboard(results or [], port, host, writing)


@app.command()
def serve(
    folder: Annotated[
        Path, typer.Argument(help="A folder with a study in each subfolder.")
    ] = Path(),
    results: Annotated[Path, typer.Option(help="Where to publish the results.")] = Path("results"),
    port: Annotated[int, typer.Option(min=1, max=65535, help="The web UI's port.")] = 3000,
    host: Host = "localhost",
    nightly: Annotated[str, typer.Option(help="When all run again: cron, in UTC.")] = "0 1 * * *",
    settle: Annotated[
        int, typer.Option(min=1, help="Seconds for which changed files must rest.")
    ] = 30,
    processes: Annotated[int, typer.Option(min=1, help="Steps of a run at a time.")] = 1,
) -> None:
    """Keep the results of a folder of studies current, with Dagster's daemon and web UI."""
    from railcap.orchestration.serve import services

    options = services.Options(nightly, settle, processes)
    raise typer.Exit(services.serve(folder, results, host, port, options, terminal.say))


@app.command()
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


@app.command()
def paths(
    result: ResultFile,
    start: Annotated[str, typer.Option("--from", help="The first point.")],
    end: Annotated[str, typer.Option("--to", help="The last point.")],
    via: Annotated[list[str] | None, typer.Option(help="A point on the way; may repeat.")] = None,
    scenario: Annotated[str | None, typer.Option(help="Default: the first.")] = None,
    window: Annotated[
        str | None, typer.Option(help="When it leaves. Default: the service window.")
    ] = None,
    like: Annotated[
        str | None, typer.Option(help="A train to copy. Default: a stopping train.")
    ] = None,
    vehicle: Annotated[str | None, typer.Option(help="Compute the run for this vehicle.")] = None,
    stop: Annotated[
        list[str] | None, typer.Option(help="The vehicle's stops; may repeat. Default: all.")
    ] = None,
    category: Annotated[str, typer.Option(help="The vehicle's category of train.")] = "Os",
    dwell: Annotated[int, typer.Option(help="The vehicle's seconds at each stop.")] = 30,
    max_wait: Annotated[float, typer.Option(help="The most minutes that it may lose.")] = 20,
    every: Annotated[int | None, typer.Option(help="Repeat it every so many minutes.")] = None,
    both_ways: Annotated[bool, typer.Option("--both-ways", help="Find a path back, too.")] = False,
    save: Annotated[
        Path | None, typer.Option(help="A study to add the path to as a scenario.")
    ] = None,
    name: Annotated[str, typer.Option(help="That scenario's name.")] = "extra",
    option: Annotated[
        int, typer.Option(help="The option to save; 0 for all that fit together.")
    ] = 1,
) -> None:
    """Find where one more train fits."""
    from railcap.planning.paths import PathRequest, find_paths
    from railcap.reporting.views.paths.words import describe, save_as_scenario
    from railcap.warehouse import open_result

    request = PathRequest(
        start,
        end,
        via or (),
        scenario,
        window,
        like,
        vehicle,
        stop or None,
        category,
        dwell,
        max_wait,
        every,
        both_ways,
    )
    with open_result(result) as opened:
        found = find_paths(opened, request)
        terminal.console().print(*describe(found), sep="\n")
        if save:
            save_as_scenario(found, option or None, opened, save, name)
            terminal.say(f"Added the scenario {name} to {save}. Run the study again to see it.")


@app.command()
def optimise(
    study: Annotated[Path, typer.Argument(help="A study folder, or a TimPassLib instance.")],
    save: Annotated[
        str | None, typer.Option(help="Add the proposal to the study as this scenario.")
    ] = None,
    scenario: Annotated[
        str | None, typer.Option(help="Where to start. Default: the first with a line plan.")
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(min=0, help="How long to search. Default: a fixed effort.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**31 - 1, help="Of the search's chances.")] = 0,
    out: Annotated[
        Path | None, typer.Option(help="For TimPassLib: the file for the timetable.")
    ] = None,
) -> None:
    """Design a conflict-free clock-face timetable that is good for passengers."""
    from railcap.readers.planning.timpasslib import is_instance

    if is_instance(study):
        if save or scenario:
            raise InputError.of("bad_request.timpasslib_scenario", file=str(study))
        with terminal.progress_bar(_name(study)) as progress:
            from railcap.orchestration.timpasslib import optimise_instance

            summary = optimise_instance(study, out, seconds, seed, progress)
        terminal.say(summary)
        return
    if out:
        raise InputError.of("bad_request.out_of_study", file=str(study))
    with terminal.progress_bar(_name(study)) as progress:
        from railcap.orchestration import optimising
        from railcap.reporting.views.proposal import describe

        proposal = optimising.optimise(
            study, scenario, save=save, seconds=seconds, seed=seed, progress=progress
        )
    if proposal.findings:
        terminal.show_findings(proposal.findings)
    terminal.console().print(*describe(proposal), sep="\n")
    if save:
        terminal.say(f"Added the scenario {save} to {study}. Run the study again to see it.")


@app.command()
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


def _build(
    source: str | Path,
    out: Path | None = None,
    date: dt.datetime | None = None,
    points: str | None = None,
    fresh: bool = False,
    skip_invalid: bool = False,
    infrastructure: list[str] | None = None,
) -> Path:
    with terminal.progress_bar(_name(source)) as progress:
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


def _name(source: str | Path) -> str:
    return Path(urls.public(str(source))).resolve().name


def _summarise(path: Path) -> None:
    from railcap.reporting.summary import summarise
    from railcap.warehouse import open_result

    with open_result(path) as result:
        terminal.console().print(*summarise(result), sep="\n")
    terminal.say(f"Result: {path}")


def _open_dashboard(
    results: list[Path], port: int | None, host: str, writing: access.Writing
) -> None:
    options = {
        "server.address": host,
        "server.port": port,
        "server.maxUploadSize": writing.upload_limit_mb,
        "server.headless": not sys.stdout.isatty(),
        "server.showEmailPrompt": False,
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": False,
        "client.toolbarMode": "minimal",
    }
    flags = [f"--{name}={value}" for name, value in options.items() if value is not None]
    command = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        str(bundled.folder("dashboards") / "app.py"),
        *flags,
    ]
    paths = os.pathsep.join(str(path.resolve()) for path in results)
    raise typer.Exit(run_server(command, {"RAILCAP_RESULTS": paths, **writing.environment()}))


def main() -> None:
    """Exit with 0 on success, 2 on bad input and 1 on a fault of ours."""
    # The libraries create a million lasting objects, which the collector need not keep visiting.
    gc.set_threshold(5_000_000)
    atexit.register(gc.freeze)
    # No matrix here is large enough for threads, which would only spin as they start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(prog_name="railcap")
    except InputError as error:
        terminal.show_findings(error.findings, stderr=True)
        sys.exit(2)
    except PipelineError as error:
        message = f"The run failed, and any earlier result stays as it was.\n{error}"
        terminal.console(stderr=True).print(message, soft_wrap=True)
        sys.exit(1)
