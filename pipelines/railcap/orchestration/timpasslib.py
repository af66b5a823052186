"""Runs the optimiser on a TimPassLib folder."""

from pathlib import Path

from railcap.findings import InputError
from railcap.planning.optimiser.timpasslib import solve_instance, timetable_rows
from railcap.progress import Progress
from railcap.readers.planning.timpasslib import read_instance
from railcap.reporting.exports.formats import write_whole
from railcap.reporting.views.proposal import describe_instance


def optimise_instance(
    folder: Path,
    out: Path | None,
    seconds: float | None,
    seed: int,
    progress: Progress,
) -> str:
    """Writes the timetable to `out`, if given, and says how good it is."""
    instance = read_instance(folder)
    if out and (out.is_dir() or out.resolve() in instance.files):
        raise InputError.of("cannot_write.timpasslib_input", file=str(out))
    answer = solve_instance(
        instance, seed, seconds, lambda done, _: progress("searching", round(100 * done), 100)
    )
    if out:
        write_whole(out, timetable_rows(instance, answer.times).encode())
    return describe_instance(answer, out)
