"""`python -m benchmarks [--size N ...] [NAME ...]` prints the figures as Markdown tables."""

import argparse
import importlib
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import measure
from benchmarks.inputs import Inputs

NAMES = (
    "small_study",
    "readers",
    "czptt_changes",
    "national",
    "maps",
    "rotations",
    "openstreetmap",
    "analysis",
    "stations",
    "delays",
    "punctuality",
    "assignment",
    "dashboard",
    "timpasslib",
    "first_start",
)
_HEAD = "| Task | Baseline | Ratio | Target | Seconds | Peak MB |\n|---|---|--:|--:|--:|--:|"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("--size", type=int, action="append", help="default: 1, then 10")
    parser.add_argument("--within", type=Path, help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if unknown := set(asked.names) - set(NAMES):
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
    if asked.within:
        _measure(asked.names[0], Inputs(asked.within, asked.size[0]))
        return
    with tempfile.TemporaryDirectory() as folder:
        for size in asked.size or (1, 10):
            print(f"\nSize {size}\n\n{_HEAD}", flush=True)
            # A process each, so that one's memory does not count towards the next.
            for name in asked.names or NAMES:
                options = [name, f"--size={size}", f"--within={folder}"]
                subprocess.run([sys.executable, "-m", "benchmarks", *options], check=True)


def _measure(name: str, inputs: Inputs) -> None:
    try:
        for figure in importlib.import_module(f"benchmarks.{name}").figures(inputs):
            print(figure, flush=True)
    except measure.MissingDataError as error:
        print(f"Skipped {name}: {error}", file=sys.stderr)


if __name__ == "__main__":
    main()
