"""Groups a real timetable's trains into services, though few of them run exactly alike.

A service is the trains of a line that run between two neighbouring stops at about the same minute
of each period, wherever they start and end. So it includes short workings and extensions.
"""

import heapq
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import polars as pl

from railcap.planning.clock_face.services import periodic_services
from railcap.settings.clock_face import ClockFaceSettings


class Group(NamedTuple):
    trains: tuple[str, ...]
    period_s: int


def nearly_periodic(
    trains: pl.DataFrame, events: pl.DataFrame, clock_face: ClockFaceSettings
) -> Iterator[Group]:
    """The largest group first. A train belongs to one at most."""
    stops = events.join(trains, on="train_id", how="semi").filter("serves_passengers")
    stops = stops.sort("train_id", "seq").with_row_index("hop")
    # Each hop from a stop to the next poses as a train of its own.
    onward = stops.filter(~pl.col("train_id").is_first_distinct())
    hops = pl.concat([stops, onward.with_columns(pl.col("hop") - 1)])
    owners = stops["train_id"].to_list()
    as_train = pl.col("hop").cast(pl.String).alias("train_id")
    found = periodic_services(
        stops.select("hop", "train_id").join(trains, on="train_id").with_columns(as_train),
        hops.with_columns(as_train),
        clock_face,
    )
    groups = (
        Group(tuple(dict.fromkeys(owners[int(run.train_id)] for run in own.runs)), own.period_s)
        for own in found
    )
    queue = sorted((-len(own.trains), own) for own in groups)
    taken: set[str] = set()
    while queue:
        _, group = heapq.heappop(queue)
        left = tuple(train for train in group.trains if train not in taken)
        if left == group.trains:
            taken.update(left)
            yield group
        elif len(left) >= clock_face.min_repeats:
            heapq.heappush(queue, (-len(left), Group(left, group.period_s)))


def first_shared(typical: Sequence[str], route: Sequence[str]) -> int:
    """The first place on the typical route from which waits suit a train that runs this route.

    A train that joins on the way could not make up for the waits before that.
    """
    place = {point: at for at, point in enumerate(typical)}
    first, reached, before = 0, -1, None
    for step, point in enumerate(route):
        at = place.get(point)
        if at is not None:
            if step and before != at - 1:
                first = max(first, at, reached + 1)
            reached = max(reached, at)
        before = at
    return first
