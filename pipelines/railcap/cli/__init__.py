"""The commands. Each imports what it needs when it runs, so that the others start quickly."""

import atexit
import gc
import os
import sys

import typer

from railcap import terminal
from railcap.cli import planning, results, serving, studies
from railcap.findings import InputError, PipelineError

app = typer.Typer(
    help="Rail demand and capacity from timetables, census commuting and passenger counts.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

# In the order in which `--help` lists them.
for command in (
    *(studies.run, studies.check, studies.init),
    *(serving.demo, serving.dashboard, serving.serve),
    *(results.export, planning.paths, planning.optimise, results.compare),
):
    app.command()(command)


def main() -> None:
    """Exit with 0 on success, 2 on bad input and 1 on a fault of ours."""
    # The libraries create a million lasting objects, which the collector need not keep visiting.
    gc.set_threshold(5_000_000)
    atexit.register(gc.freeze)
    # After each call into Polars, a step waits this long for any thread that is busy in Python.
    sys.setswitchinterval(0.0005)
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
