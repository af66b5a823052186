"""The national run with its map, from process start; and again after a corrected track count."""

import itertools
from collections.abc import Iterator

from benchmarks.baselines import LXML, lxml_process
from benchmarks.inputs import Inputs
from benchmarks.measure import Figure, Sample, Task, compare, python


def _run(inputs: Inputs, *, from_scratch: bool) -> Task:
    out = inputs.folder / f"timed-{inputs.size}.duckdb"
    arguments = (inputs.national_study(), "--infrastructure", inputs.layer(), "--out", out)

    def task() -> Sample:
        if from_scratch:
            out.unlink(missing_ok=True)
        return python("-m", "railcap", "run", *arguments)()

    return task


def figures(inputs: Inputs) -> Iterator[Figure]:
    whole, again = _run(inputs, from_scratch=True), _run(inputs, from_scratch=False)
    links, tracks = inputs.national_study() / "network" / "links.csv", itertools.cycle((2, 3))
    ends = ",".join(map(inputs.named, ("Nižbor", "Žloukovice")))

    def corrected() -> Sample:
        links.write_text(f"from,to,tracks\n{ends},{next(tracks)}\n", encoding="utf-8")
        try:
            return again()
        finally:
            links.unlink()

    # This fills the cache of compiled loops, which an installation does once.
    whole()
    yield compare("The national run", whole, LXML, lxml_process(inputs.czptt()), 4)
    yield compare("The same again, after a network edit", corrected, "the whole run", whole, 1 / 3)
    if inputs.size > 1:
        usual = _run(Inputs(inputs.folder, 1), from_scratch=True)
        yield compare("The national run", whole, "the same at size 1", usual, 1.2 * inputs.size)
