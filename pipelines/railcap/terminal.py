"""What the commands print."""

import io
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as Bar
from rich.text import Text

from railcap.findings import Finding
from railcap.progress import Progress

_STYLES = {"error": "red", "warning": "yellow", "info": "dim"}


def console(*, stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    # A legacy code page cannot show every station's name, which is no reason to fail.
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="replace")
    return Console(
        stderr=stderr,
        markup=False,
        highlight=False,
        emoji=False,
        width=None if stream.isatty() else 160,
    )


def say(text: str) -> None:
    console().print(text, soft_wrap=True)


def show_findings(findings: Iterable[Finding], *, stderr: bool = False) -> None:
    """Print findings, the worst first. One that several scenarios share is printed once."""
    lines: dict[tuple[str, str], list[str]] = {}
    for finding in findings:
        lines.setdefault((finding.severity, str(finding)), []).extend(
            filter(None, [finding.scenario])
        )
    scenarios = {scenario for named in lines.values() for scenario in named}
    output = console(stderr=stderr)
    for severity, text in sorted(lines, key=lambda line: list(_STYLES).index(line[0])):
        named = lines[severity, text]
        only = f" (scenario {', '.join(named)})" if named and set(named) != scenarios else ""
        output.print(
            Text.assemble((severity, _STYLES[severity]), f": {text}{only}"), soft_wrap=True
        )
    counts = Counter(severity for severity, _ in lines)
    if len(lines) != 1:
        output.print(
            f"{counts['error']} errors, {counts['warning']} warnings, {counts['info']} notes."
        )


@contextmanager
def progress_bar(title: str) -> Iterator[Progress]:
    """A bar on a terminal; in a log, one line as the work starts."""
    output = console(stderr=True)
    if not output.is_terminal:
        output.print(f"Building {title} ...", soft_wrap=True)
    columns = (
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Bar(*columns, console=output, transient=True, disable=not output.is_terminal) as bar:
        task = bar.add_task(title, total=None)
        yield lambda step, done, total: bar.update(
            task, description=f"{title}: {step.replace('_', ' ')}", completed=done, total=total
        )
