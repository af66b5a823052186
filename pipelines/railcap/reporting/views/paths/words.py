"""Free paths in words."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from railcap.clock import format_time
from railcap.planning.paths import FreePaths
from railcap.reporting.summary import text_table


def describe(found: FreePaths) -> Iterator[RenderableType]:
    where = f"in {found.window} (scenario {found.scenario})"
    if found.blocking_section:
        yield Text(f"No path fits {where}. None gets through {found.blocking_section}.", "bold")
    else:
        yield Text(f"More trains that fit together {where}: at least {found.more_trains}.", "bold")
    rows = (
        (
            option,
            f"{start} → {end}",
            format_time(first) + (f"–{format_time(latest)}" if latest > first else ""),
            format_time(arrival),
            lost,
            waits,
        )
        for option, start, end, first, latest, arrival, lost, waits in found.options.iter_rows()
    )
    headers = ["Option", "Route", "Leaves", "Arrives", "Minutes lost", "Waits"]
    yield from text_table(headers, ["d", "", "", "", ".1f", ""], rows)
    yield Text()
    yield from (Text(f"- {note}") for note in found.notes)
