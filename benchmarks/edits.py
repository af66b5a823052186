"""An example study run again after an edit of one scenario."""

import itertools
import shutil
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import Figure, Sample, compare, python
from railcap import bundled

_EDIT = '\n[[scenarios.proposed.edits]]\naction = "shift_line"\ncategory = "Sp"\nminutes = {}\n'


def figures(scratch: Path) -> Iterator[Figure]:
    source, study = bundled.folder("data_raw") / "hradec-pardubice", scratch / "study"
    shutil.copytree(source, study)
    settings = (study / "study.toml").read_text(encoding="utf-8")
    minutes = itertools.count(1)

    def first() -> Sample:
        (scratch / "first.duckdb").unlink(missing_ok=True)
        return python("-m", "railcap", "run", source, "--out", scratch / "first.duckdb")()

    def edited() -> Sample:
        (study / "study.toml").write_text(settings + _EDIT.format(next(minutes)), encoding="utf-8")
        return python("-m", "railcap", "run", study, "--out", scratch / "edited.duckdb")()

    edited()
    yield compare("hradec-pardubice again, after an edit", edited, "its first run", first, 1)
