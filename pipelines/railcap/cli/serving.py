"""The commands that start a server."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from railcap import bundled, terminal
from railcap.authoring import access
from railcap.cli.options import Host, Port
from railcap.cli.studies import build, summarise
from railcap.findings import InputError
from railcap.servers import run_server

DEMO_STUDY = "hradec-pardubice"


def demo(
    port: Port = None,
    dashboard: Annotated[bool, typer.Option(help="Open the dashboard afterwards.")] = True,
) -> None:
    """Build the example studies into results/ and open the dashboard."""
    studies = [path for path in bundled.folder("data_raw").iterdir() if path.is_dir()]
    results = [
        build(study)
        for study in sorted(studies, key=lambda path: (path.name != DEMO_STUDY, path.name))
    ]
    summarise(results[0])
    if dashboard:
        _open_dashboard(results, port, "localhost", access.Writing("local"))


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
