"""Reading the Czech map layer and laying the national network on it."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import polars as pl

import railcap
from benchmarks.inputs import APART_DEGREES, Inputs
from benchmarks.measure import Figure, call, compare
from benchmarks.steps import read_national
from railcap.findings import Log
from railcap.network.mapping.links import Maps, map_links
from railcap.readers.infrastructure.maps import read_infrastructure
from railcap.study import open_study
from railcap.tables.register import REGISTER_POINTS, REGISTER_SECTIONS


def laying(result: railcap.Result, folder: Path, size: int) -> Callable[[], None]:
    """Reads so many copies of the layer, and lays as many copies of the network on them."""
    layer = Inputs(folder, size).layer()

    def copies(rows: pl.DataFrame, *names: str) -> pl.DataFrame:
        return pl.concat(
            rows.with_columns(
                *(pl.format("{} {}", name, pl.lit(copy)).alias(name) for name in names),
                pl.selectors.by_name("lon", require_all=False) + copy * APART_DEGREES,
            )
            for copy in range(size)
        )

    links = copies(result.table("named_links"), "from_point", "to_point")
    points = copies(result.table("named_points"), "point")
    stops = result.table("timetable_patterns").join(
        result.table("stop_points"), on="stop_id", maintain_order="left"
    )
    patterns = copies(stops, "point", "pattern_id")
    study = open_study(folder, infrastructure=layer)

    registers = REGISTER_POINTS.empty(), REGISTER_SECTIONS.empty()

    def lay() -> None:
        files, lines, _ = read_infrastructure(study, Log())
        maps = Maps(files, lines, *registers, study.settings.mapping, {})
        _, matches, _ = map_links(links, points, patterns, maps, Log())
        if 2 * matches.filter(match="good").height < links.height:
            raise RuntimeError("Most links were not laid")

    return lay


def figures(inputs: Inputs) -> Iterator[Figure]:
    """It makes its own tenfold layer, so it runs at size 1 only."""
    if inputs.size > 1:
        return
    with (
        railcap.open_result(inputs.national_result()) as result,
        tempfile.TemporaryDirectory() as folder,
    ):
        once, tenfold = (call(laying(result, Path(folder), size)) for size in (1, 10))
        reader = call(partial(read_national, inputs))
        yield compare("Reading and laying the Czech layer", once, "The CZPTT reader", reader, 1)
        yield compare("Ten times the layer and the network", tenfold, "Once", once, 12)
