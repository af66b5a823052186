"""Praha–Benešov against Richter's thesis and the infrastructure manager's tables."""

from pathlib import Path

import polars as pl
import pytest

from railcap import bundled
from support import build


def test_the_example_has_the_length_and_line_blocks_of_the_thesis():
    folder = bundled.folder("data_raw") / "praha-benesov"
    sections, blocks = build(folder, "sections", "block_sections")
    scenario = pl.col("scenario") == sections["scenario"][0]
    assert sections.filter(scenario)["length_km"].sum() == pytest.approx(179.050 - 134.527)
    on_line = blocks.filter(scenario, pl.col("kind").is_in(["exit", "block"]))
    # Table 22, both directions together.
    assert sorted(on_line.group_by("section_id").len()["len"]) == [2, 3, 6, 7, 9, 10, 12]


def test_agreement_with_the_infrastructure_manager_stays_as_published(
    shared, tmp_path, monkeypatch
):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    from benchmarks.benesov_validation import TABLES, compare, write_study

    reference = shared("reference/benesov_headways.csv").parent
    running, headways = compare(build(write_study(tmp_path), *TABLES), reference)
    assert (running.height, headways.height) == (36, 84)
    assert (running["off"].abs() <= 0.5).sum() >= 25
    assert running["off"].abs().max() <= 1.5
    assert (headways["off"].abs() <= 0.5).sum() >= 72
    assert (headways["off"].abs() <= 1.5).sum() >= 83
    assert headways["off"].abs().max() <= 2
