"""Finds points whose position the timetable proves wrong."""

from collections import defaultdict

import polars as pl

from railcap.findings import Log
from railcap.network.inference import hops
from railcap.network.link_warnings import is_too_far


def with_wrong_positions_moved(
    points: pl.DataFrame, patterns: pl.DataFrame, log: Log
) -> pl.DataFrame:
    """Put a point that most trains could not reach in time between its two busiest neighbours.

    Left where it is, it would make the way through it too long to explain the hop of any express.
    """
    trips: dict[str, int] = defaultdict(int)
    too_far: dict[str, dict[str, int]] = defaultdict(dict)
    for hop in hops(patterns, points):
        for end, other in ((hop.one, hop.other), (hop.other, hop.one)):
            trips[end] += hop.trips
            if hop.air_km and hop.run_s is not None and is_too_far(hop.air_km, hop.run_s):
                too_far[end][other] = hop.trips
    position = pl.col("lat", "lon")
    for point, others in too_far.items():
        if len(others) > 1 and 2 * sum(others.values()) > trips[point]:
            lat, lon = points.filter(point=point).select(position).row(0)
            log.warning("link_too_long.position", point=point, lat=lat, lon=lon)
            beside = pl.col("point").is_in(sorted(others, key=others.__getitem__)[-2:])
            between = position.filter(beside).mean()
            points = points.with_columns(pl.when(point=point).then(between).otherwise(position))
    return points
