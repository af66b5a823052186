"""Reading GTFS feeds and the national timetable."""

import datetime as dt
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import gtfs_kit
import polars as pl

from benchmarks.baselines import CZPTT, LXML, lxml_process, parse_with_lxml
from benchmarks.measure import Figure, call, compare, python, shared
from railcap.findings import InputError, Log
from railcap.network.routing import lay_trains
from railcap.orchestration import step as declare
from railcap.orchestration.step import Step
from railcap.orchestration.steps import STEPS
from railcap.readers.czptt import read_czptt
from railcap.readers.timetable import read_timetables
from railcap.study import open_study
from railcap.tables.network import LINKS, TRAIN_EVENTS
from railcap.warehouse import MemoryWarehouse

FEEDS = ("metro-north-2026", "nyc-subway-2018", "sncf-ter-2019")
_GTFS_KIT = "gtfs_kit's `read_feed` and `compute_stop_stats`"


def trains_per_link(path: Path, date: dt.date, steps: Sequence[Step] = STEPS) -> pl.DataFrame:
    """The `link_traffic` table, from every step of the pipeline that it depends on."""
    study, log, done = open_study(path, date), Log(), set()
    makers = {table.name: step for step in steps for table in step.outputs}

    def make(name: str) -> None:
        step = makers[name]
        if step.name not in done:
            done.add(step.name)
            for needed in step.inputs:
                make(needed)
            for table, frame in zip(step.outputs, step.run(study, warehouse, log), strict=True):
                warehouse.write(table, frame)
            if log.errors:
                raise InputError(log.errors)

    with tempfile.TemporaryDirectory() as folder:
        warehouse = MemoryWarehouse(Path(folder) / "work.duckdb")
        with warehouse.connected():
            make("link_traffic")
            return warehouse.read("link_traffic")


def _steps_without_tracks() -> list[Step]:
    """The pipeline lays trains and infers tracks in one step. A count needs only the first."""

    def links(named_links: pl.DataFrame) -> pl.DataFrame:
        return named_links

    own = [(lay_trains, TRAIN_EVENTS), (links, LINKS)]
    return [*STEPS, *(declare.python("network", function, table) for function, table in own)]


def stop_stats(path: Path, date: dt.date) -> int:
    """The number of stops for which gtfs_kit gives figures."""
    # Given a unit, it does not work one out from the shapes.
    with warnings.catch_warnings(action="ignore"):
        feed = gtfs_kit.read_feed(path, dist_units="km")
    return len(gtfs_kit.compute_stop_stats(feed, [f"{date:%Y%m%d}"]))


def gtfs_figures() -> Iterator[Figure]:
    for name in FEEDS:
        path = shared(f"data/gtfs/{name}.zip")
        date = read_timetables(open_study(path), Log())[0]["date"].item()
        ours, theirs = partial(trains_per_link, path, date), partial(stop_stats, path, date)
        ways = [
            (f"Trains per link of {name} on {date}", ours, 0.5),
            (f"{name}, tracks not inferred", partial(ours, steps=_steps_without_tracks()), None),
        ]
        # These first calls also take the late imports of both sides out of the timing.
        first, *others = (way().sort(pl.all()) for _, way, _ in ways)
        if not (theirs() and first["trains"].sum() and all(map(first.equals, others))):
            raise RuntimeError(f"{name}: the runs to compare are empty or disagree")
        for task, way, target in ways:
            yield compare(task, call(way), _GTFS_KIT, call(theirs), target)


def national_figures(scratch: Path) -> Iterator[Figure]:
    path, points = shared(CZPTT), shared("data/czech/SR70-2025-12-14.csv")
    study = open_study(path)
    yield compare(
        "The CZPTT reader",
        call(lambda: read_czptt(study.scenarios[0].timetables[0], study.settings, Log())),
        LXML,
        call(partial(parse_with_lxml, path)),
        target=1,
    )
    options = ("--points", points, "--date", "2026-03-11", "--out", scratch / "national.duckdb")
    yield compare(
        "`railcap run` on the national timetable (target: under 2,000 MB)",
        python("-m", "railcap", "run", path, *options),
        LXML,
        lxml_process(),
        target=None,
    )


def figures(scratch: Path) -> Iterator[Figure]:
    yield from gtfs_figures()
    yield from national_figures(scratch)
