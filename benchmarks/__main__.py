"""`python -m benchmarks [NAME ...]` prints the figures as a Markdown table."""

import importlib
import pkgutil
import sys
import tempfile
from pathlib import Path

import benchmarks
from benchmarks.measure import MissingDataError


def main() -> None:
    names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    print("| Task | Baseline | Ratio | Target | Seconds | Peak MB |\n|---|---|--:|--:|--:|--:|")
    for name in sys.argv[1:] or [name for name in names if name != "__main__"]:
        figures = getattr(importlib.import_module(f"benchmarks.{name}"), "figures", lambda _: ())
        with tempfile.TemporaryDirectory() as scratch:
            try:
                for figure in figures(Path(scratch)):
                    print(figure, flush=True)
            except MissingDataError as error:
                print(f"Skipped {name}: {error}", file=sys.stderr)


if __name__ == "__main__":
    main()
