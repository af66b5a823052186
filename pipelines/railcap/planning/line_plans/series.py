"""One direction of a planned line as trains: their rows of `service_trains` and their events."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from railcap import categories
from railcap.findings import Log
from railcap.network.routing import lay_trains
from railcap.planning.line_plans.course import Call, Course, takes_passengers
from railcap.planning.scenarios.railway import Railway
from railcap.tables import Row
from railcap.tables.edits import SERVICE_TRAINS
from railcap.tables.network import TRAIN_EVENTS
from railcap.tables.timetable import TIMETABLE_CALLS

_CALLS = ("train_id", "seq", "stop_id", "arrival_s", "departure_s", "stops", "serves_passengers")
_PLAN_FACTS = ("line", "headway_class", "vehicle", "units", "file", "row_number")


@dataclass(frozen=True)
class Series:
    """Trains that run alike: the `calls`, later by each of the sorted `starts`."""

    course: Course
    calls: Sequence[Call]
    starts: Sequence[int]
    trains: Sequence[str]


def lay_series(series: Sequence[Series], railway: Railway) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Their rows of `service_trains` and of `train_events`."""
    if not series:
        return SERVICE_TRAINS.empty(), TRAIN_EVENTS.empty()
    trains = SERVICE_TRAINS.rows(row for own in series for row in _trains(own)).sort("train_id")
    calls = pl.DataFrame(
        [row for own in series for row in _calls(own)],
        {name: TIMETABLE_CALLS.dtypes[name] for name in _CALLS},
        orient="row",
    )
    calls = TIMETABLE_CALLS.conform(
        calls.sort("train_id", "seq").with_columns(
            may_board="serves_passengers", may_alight="serves_passengers", on_request=False
        ),
        null=["train", "category", "coupled_to", "row_number", "station_track", "approximate_s"],
    )
    points = railway.points.select("point", stop_id="point")
    # A course follows the links, so laying it has nothing to report.
    events = lay_trains(trains, calls, points, railway.links, railway.settings.network, Log())
    return trains, TRAIN_EVENTS.conform(events.with_columns(scenario=None))


def _trains(series: Series) -> list[Row]:
    row = series.course.plan.row
    category = row["category"] or categories.DEFAULT
    facts = {
        **{name: row[name] for name in _PLAN_FACTS},
        "category": categories.known_category(category) or category,
        "service_day": 0,
        "uncertainty_s": 0,
        "times_source": "declared" if series.course.given else "computed",
    }
    names = ("train_id", "journey_id", "train", "source_id")
    return [facts | dict.fromkeys(names, train) for train in series.trains]


def _calls(series: Series) -> list[tuple[object, ...]]:
    serves = takes_passengers(series.course.plan)
    return [
        (
            train,
            seq,
            call.point,
            start + call.arrival_s if call.is_timed else None,
            start + call.departure_s if call.is_timed else None,
            call.stops,
            serves and seq in series.course.dwells,
        )
        for start, train in zip(series.starts, series.trains, strict=True)
        for seq, call in enumerate(series.calls)
    ]
