"""The whole national run from process start, and again after one track count is corrected."""

import itertools
from collections.abc import Iterator

from benchmarks.baselines import LXML, lxml_process
from benchmarks.inputs import Inputs
from benchmarks.measure import Figure, Sample, Task, compare, python


def _from_scratch(inputs: Inputs) -> Task:
    out = inputs.folder / f"timed-{inputs.size}.duckdb"

    def task() -> Sample:
        out.unlink(missing_ok=True)
        return python("-m", "railcap", "run", inputs.national_study(), "--out", out)()

    return task


def figures(inputs: Inputs) -> Iterator[Figure]:
    study, whole = inputs.national_study(), _from_scratch(inputs)
    links, tracks = study / "network" / "links.csv", itertools.cycle((2, 3))
    ends = ",".join(map(inputs.named, ("Nižbor", "Žloukovice")))

    def corrected() -> Sample:
        links.write_text(f"from,to,tracks\n{ends},{next(tracks)}\n", encoding="utf-8")
        try:
            out = inputs.folder / f"timed-{inputs.size}.duckdb"
            return python("-m", "railcap", "run", study, "--out", out)()
        finally:
            links.unlink()

    yield compare("The national run", whole, LXML, lxml_process(inputs.czptt()), 5)
    yield compare("The same again, after a network edit", corrected, "the whole run", whole, 2 / 3)
    if inputs.size > 1:
        usual = _from_scratch(Inputs(inputs.folder, 1))
        yield compare("The national run", whole, "the same at size 1", usual, 1.2 * inputs.size)
