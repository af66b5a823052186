"""Solves an instance of TimPassLib, the public benchmark of timetabling with free routing."""

import numpy as np
import polars as pl

from railcap.findings import InputError
from railcap.planning.optimiser.events import CHANGE, RIDE, RULE, Demand, EventNetwork, Ints
from railcap.planning.optimiser.problem import (
    Answer,
    NoTimetableError,
    Problem,
    Requirement,
    UndecidedError,
)
from railcap.planning.optimiser.search.annealing import Progress
from railcap.planning.optimiser.solve import solve
from railcap.readers.planning.timpasslib import Instance

_KINDS = {"drive": RIDE, "wait": RIDE, "change": CHANGE}


def event_network(instance: Instance) -> EventNetwork:
    """Events and activities keep the order of their files."""
    events, activities, relations = instance.events, instance.activities, instance.relations
    stops = pl.concat([events["stop_id"], relations["origin"], relations["destination"]])
    stops = stops.unique(maintain_order=True)
    kind = _ints(activities["type"].replace_strict(_KINDS, default=RULE))
    leaves = (events["type"] == "departure").to_numpy()
    event_stop = _positions(events["stop_id"], stops)
    travelling = relations.filter(pl.col("origin") != pl.col("destination"))
    return EventNetwork(
        instance.period,
        events.height,
        _positions(activities["from_event"], events["event_id"]),
        _positions(activities["to_event"], events["event_id"]),
        _ints(activities["lower_bound"]),
        _ints(activities["upper_bound"]),
        kind,
        np.where(kind == CHANGE, instance.change_penalty, 0),
        np.zeros(activities.height),
        Demand(
            _positions(travelling["origin"], stops),
            _positions(travelling["destination"], stops),
            np.array(travelling["customers"], np.float64),
            event_stop[leaves],
            np.flatnonzero(leaves),
            event_stop[~leaves],
            np.flatnonzero(~leaves),
        ),
    )


def solve_instance(
    instance: Instance, seed: int, seconds: float | None, progress: Progress | None = None
) -> Answer:
    """Raises `InputError` if no timetable is found."""
    network = event_network(instance)
    binding = np.flatnonzero(network.upper - network.lower < network.period - 1).tolist()
    names = instance.activities["activity_index"].to_list()
    problem = Problem(network, requirements={at: Requirement(names[at]) for at in binding})
    try:
        return solve(problem, seed=seed, seconds=seconds, progress=progress)
    except NoTimetableError as error:
        clash = [requirement.name for requirement in error.clash]
        raise InputError.of(
            "bad_request.timpasslib_clash", activities=clash, file="Activities.csv"
        ) from None
    except UndecidedError:
        raise InputError.of("bad_request.timpasslib_undecided") from None


def timetable_rows(instance: Instance, times: Ints) -> str:
    events = instance.events["event_id"]
    return "".join(f"{event}; {time}\n" for event, time in zip(events, times, strict=True))


def _ints(values: pl.Series) -> Ints:
    return np.array(values, np.int64)


def _positions(ids: pl.Series, among: pl.Series) -> Ints:
    return _ints(ids.cast(pl.Enum(among)).to_physical())
