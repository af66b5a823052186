"""A small study from process start to the summary, and again after an edit of one scenario."""

import itertools
import shutil
from collections.abc import Iterator

from benchmarks.inputs import SMALL, Inputs
from benchmarks.measure import Figure, Sample, compare, python

_EDIT = '\n[[scenarios.proposed.edits]]\naction = "shift_line"\ncategory = "Sp"\nminutes = {}\n'


def figures(inputs: Inputs) -> Iterator[Figure]:
    source, out = inputs.small_study(), inputs.folder / "small.duckdb"
    study = shutil.copytree(source, inputs.folder / f"edited-{inputs.size}")
    settings = (study / "study.toml").read_text(encoding="utf-8")
    minutes = itertools.count(1)

    def first() -> Sample:
        out.unlink(missing_ok=True)
        return python("-m", "railcap", "run", source, "--out", out)()

    def edited() -> Sample:
        (study / "study.toml").write_text(settings + _EDIT.format(next(minutes)), encoding="utf-8")
        return python("-m", "railcap", "run", study, "--out", out)()

    # This also fills the cache of compiled loops.
    first()
    imports = python("-c", "import dagster, polars, pandera.polars")
    target = 3 if inputs.size == 1 else None
    name = f"`railcap run` on {SMALL}"
    yield compare(name, first, "importing Dagster, Polars and pandera", imports, target)
    yield compare("The same again, after an edit", edited, "its first run", first, 1)
