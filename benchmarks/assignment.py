"""Generated relations among the Czech municipalities, routed over the national timetable.

As a script, it works on those in a folder:
`python -m benchmarks.assignment RESULT FOLDER TASK`, with the task `route`, `count` or `model`.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

import numpy as np
import polars as pl

import railcap
from benchmarks.baselines import LXML, lxml_process
from benchmarks.inputs import APART_DEGREES, Inputs
from benchmarks.measure import Figure, compare, python, shared
from railcap.demand.assignment.journeys import assign
from railcap.demand.relations.catchments import find_stations
from railcap.demand.ridership.fit import Evidence, fit
from railcap.demand.ridership.model import Setting, model_trips
from railcap.demand.ridership.pivot import Model, model_loads
from railcap.findings import Log
from railcap.network.geometry import air_km
from railcap.orchestration.step import sql_text
from railcap.settings import Settings
from railcap.settings.ridership import RidershipSettings
from railcap.tables import TABLES
from railcap.warehouse import Warehouse

T = TypeVar("T")

RELATIONS = 200_000
_TIMETABLE = ("points", "trains", "train_events", "windows", "settings", "scenarios")


def generate(folder: Path, size: int) -> None:
    """Synthetic relations, seeded; a destination's chance falls with the square of its distance."""
    places = pl.read_csv(shared("data/czech/municipalities.csv")).select(
        place=pl.format("{} ({})", "Obec", "Kód obce"),
        name="Obec",
        lat="Latitude",
        lon="Longitude",
        status=pl.lit("known"),
    )
    rng = np.random.default_rng(0)
    lat, lon = places["lat"].to_numpy(), places["lon"].to_numpy()
    origins = np.arange(RELATIONS) % places.height
    destinations = np.zeros(RELATIONS, np.int64)
    for origin in range(places.height):
        chance = (air_km(lat[origin], lon[origin], lat, lon) + 5) ** -2
        chance[origin] = 0
        own = destinations[origin :: places.height]
        own[:] = rng.choice(places.height, len(own), replace=False, p=chance / chance.sum())
    relations = {
        "origin": places["place"][origins],
        "destination": places["place"][destinations],
        "commuters": rng.geometric(0.1, RELATIONS),
    }
    for name, frame in (("named_places", places), ("named_relations", pl.DataFrame(relations))):
        copies = pl.concat(_copy(frame, copy) for copy in range(size))
        TABLES[name].conform(copies, null=TABLES[name].dtypes).write_parquet(
            folder / f"{name}.parquet"
        )


def _copy(frame: pl.DataFrame, copy: int) -> pl.DataFrame:
    named = pl.selectors.matches("^(place|name|origin|destination)$")
    east = pl.selectors.matches("^lon$") + copy * APART_DEGREES
    return frame.with_columns(((f"{copy}" if copy else "") + named).name.keep(), east)


def _table(name: str, result: railcap.Result, folder: Path) -> pl.DataFrame:
    file = folder / f"{name}.parquet"
    return pl.read_parquet(file) if file.exists() else result.table(name)


def route(source: Path, folder: Path, task: str) -> None:
    """Catchments, service verdicts, journeys and flows; or after catchments, another task."""
    with railcap.open_result(source) as result:
        tables = {name: _table(name, result, folder) for name in _TIMETABLE}
        settings = result.settings
    demand = settings.demand
    tables |= {file.stem: pl.read_parquet(file) for file in folder.glob("named_*.parquet")}
    points, trains, events = (tables[name] for name in _TIMETABLE[:3])
    found = find_stations(tables["named_places"], points, events, demand, {}, Log())
    for name, frame in zip(("place_stations", "service_reach"), found, strict=True):
        tables[name] = frame.with_columns(scenario=pl.lit(trains["scenario"][0]))
    network = (tables["place_stations"], points, trains, events)
    if task == "count":
        _count(tables, settings).write_parquet(folder / "counted.parquet")
        return
    if task == "model":
        print(_model(tables, pl.read_parquet(folder / "counted.parquet"), settings).row(0))
        return
    with Warehouse(folder) as warehouse:
        for name, frame in tables.items():
            warehouse.write(TABLES[name], frame)
        relations = warehouse.query(sql_text("demand_relations"))
    journeys, _ = assign(relations, *network, tables["windows"], demand, Log())
    print(journeys["status"].value_counts(sort=True))


def _bundle(kind: type[T], tables: dict[str, pl.DataFrame]) -> T:
    return kind(**{name: tables.get(name, TABLES[name].empty()) for name in kind.__annotations__})


def _count(tables: dict[str, pl.DataFrame], settings: Settings) -> pl.DataFrame:
    """Synthetic counts on every tenth train: the model's loads at other parameters."""
    known = RidershipSettings(reference_share=0.2, morning_peak_h=7, other_trips=2)
    none = TABLES["ridership_parameters"].empty()
    runs = model_trips(_bundle(Setting, tables), none, settings.demand, known).runs
    return runs.filter(pl.col("train_id").rank("dense") % 10 == 0).with_columns(
        passengers=pl.col("rail_commuters") + pl.col("other_passengers"), is_synthetic=True
    )


def _model(
    tables: dict[str, pl.DataFrame], counted: pl.DataFrame, settings: Settings
) -> pl.DataFrame:
    rules = (settings.demand, settings.ridership)
    evidence = _bundle(Evidence, tables | {"train_loads": counted})
    values, counts, basis = fit(evidence, {}, settings.counts, *rules, Log())
    trips, runs, *_ = model_trips(_bundle(Setting, tables), values, *rules)
    runs = runs.with_columns(scenario=pl.lit(tables["trains"]["scenario"][0]))
    model = Model(trips, runs, basis, TABLES["ridership_base"].empty(), counts)
    return model_loads(model, counted, *rules, Log())[1]


def figures(inputs: Inputs) -> Iterator[Figure]:
    generate(inputs.folder, inputs.size)
    command = ("-m", "benchmarks.assignment", inputs.national_result(), inputs.folder)
    parsing = lxml_process(inputs.czptt())
    name = f"{RELATIONS * inputs.size:,} generated relations routed for the morning peak"
    yield compare(name, python(*command, "route"), LXML, parsing, 4)
    route(inputs.national_result(), inputs.folder, "count")
    name = "The same, fitted to synthetic counts and loaded for the whole day"
    yield compare(name, python(*command, "model"), LXML, parsing, 4)


if __name__ == "__main__":
    route(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3])
