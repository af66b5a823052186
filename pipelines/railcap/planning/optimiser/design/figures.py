"""The figures by which a scenario is judged. All come from the ordinary pipeline's tables."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import polars as pl

from railcap.findings import InputError
from railcap.phrases import phrase
from railcap.planning.comparison.travel_time import passenger_time, train_minutes
from railcap.planning.optimiser.design.brief import Brief, Tables, bad_setting
from railcap.planning.optimiser.design.transfers import transfer_minutes


@dataclass(frozen=True)
class Figures:
    """`conflicts` are the free trains', with doubts. Passengers are None without demand.

    `transfer_min` is the mean of the assumed changes, if any. `aim_min` is the main aim, less what
    it charges for commuters without a connection.
    """

    passenger_min: float | None
    unrouted: float | None
    train_min: float
    units: int
    conflicts: int
    transfer_min: float | None
    aim_min: float


def figures_of(brief: Brief, tables: Tables, free: Collection[str]) -> Figures:
    passengers = passenger_time(tables("demand_journeys"), brief.settings.demand)
    transfers = _transfers(brief, tables)
    return Figures(
        passengers.minutes if passengers else None,
        passengers.unrouted if passengers else None,
        train_minutes(tables("trains")),
        units_of(tables),
        conflicts_of(tables, free).height,
        math.fsum(transfers) / len(transfers) if len(transfers) else None,
        passengers[0] if passengers else aim_minutes(brief, tables),
    )


def _transfers(brief: Brief, tables: Tables) -> list[float]:
    if not brief.assumes_transfers:
        return []
    return transfer_minutes(tables("train_events"), brief.settings).to_list()


def units_of(tables: Tables) -> int:
    return int(tables("fleet")["units"].sum())


def overload(brief: Brief, tables: Tables) -> InputError | None:
    """The refusal to give if a section of `optimise.within_capacity` has too many trains."""
    for ends in brief.settings.optimise.within_capacity:
        start, end = brief.points(ends, "within_capacity")
        tracks = tables("section_occupancy").filter(
            (pl.col("from_point") == start) & (pl.col("to_point") == end)
            | pl.col("both_directions")
            & (pl.col("from_point") == end)
            & (pl.col("to_point") == start),
            window_name=brief.settings.service_window,
        )
        if tracks.is_empty():
            raise bad_setting(
                "within_capacity", phrase("optimise.no_section", start=start, end=end)
            )
        for row in tracks.filter(pl.col("reserve") < 0).to_dicts():
            return InputError.of("no_timetable_fits.capacity", **row)
    return None


def aim_minutes(brief: Brief, tables: Tables) -> float:
    """The main aim. A commuter without a connection counts as the longest journey."""
    if not brief.has_demand:
        transfers = brief.settings.optimise.transfer_weight * math.fsum(_transfers(brief, tables))
        return train_minutes(tables("trains")) + transfers
    journeys, demand = tables("demand_journeys"), brief.settings.demand
    minutes, unrouted = passenger_time(journeys, demand) or (0, journeys["commuters"].sum())
    return minutes + float(unrouted) * demand.max_journey_min


def conflicts_of(tables: Tables, trains: Collection[str]) -> pl.DataFrame:
    """The conflicts and doubts between these trains, on any day, and others."""
    every = tables("trains")
    journeys = every.filter(pl.col("train_id").is_in(list(trains)))["journey_id"].implode()
    runs = every.filter(pl.col("journey_id").is_in(journeys))["train_id"].implode()
    involved = pl.col("first_train_id", "second_train_id").is_in(runs)
    return tables("conflicts").filter(pl.any_horizontal(involved), pl.col("kind") != "too_fast")


def unexcused(brief: Brief, conflicts: pl.DataFrame) -> pl.DataFrame:
    """Without those that two trains of a published timetable already had."""
    if not brief.is_published:
        return conflicts
    ids = pl.col("first_train_id", "second_train_id")
    same = ["first_train_id", "second_train_id", "from_point", "kind", "certainty", "shortfall_min"]
    old = brief.base("conflicts").filter(
        pl.all_horizontal(ids.is_in(brief.timetabled["train_id"].implode()))
    )
    return conflicts.join(old, on=same, how="anti", maintain_order="left")
