"""The timetable as hops from call to call, and the changes that are possible after each."""

import math
from collections.abc import Iterable

import numpy as np
import polars as pl

from railcap.clock import DAY_S
from railcap.demand.assignment.kernel import Graph
from railcap.mercator import EARTH_KM
from railcap.network.geometry import air_km, unit_vectors
from railcap.settings import DemandSettings


def seconds(minutes: float) -> int:
    """Whole seconds, rounded up; float error does not add one."""
    return math.ceil(round(minutes * 60, 6))


def hops_of(train_events: pl.DataFrame) -> pl.DataFrame:
    """Each ride from one call for passengers to the next. `ride` numbers them along the trains.

    `may_board` holds for its start and `may_alight` for its end.
    """
    calls = train_events.filter("serves_passengers").sort("train_id", "seq")
    return (
        calls.select(
            "train_id",
            "seq",
            "point",
            "departure_s",
            "may_board",
            may_alight=pl.col("may_alight").shift(-1),
            end_seq=pl.col("seq").shift(-1),
            end_point=pl.col("point").shift(-1),
            arrival_s=pl.col("arrival_s").shift(-1),
            goes_on=pl.col("train_id") == pl.col("train_id").shift(-2),
        )
        .filter(pl.col("train_id") == pl.col("train_id").shift(-1))
        .with_columns(ride=pl.int_range(pl.len()), day=pl.lit(0, pl.Int64))
    )


def own_hops(hops: pl.DataFrame, trains: pl.DataFrame) -> pl.DataFrame:
    """The hops of the date's own trains."""
    return hops.join(trains.filter(service_day=0), on="train_id", how="semi", maintain_order="left")


def repeated(hops: pl.DataFrame, days: Iterable[int]) -> pl.DataFrame:
    """The same hops on each of the given days."""
    return pl.concat(
        hops.with_columns(pl.col("departure_s", "arrival_s") + day * DAY_S, pl.col("day") + day)
        for day in days
    )


def numbered(hops: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    """The hops in order of departure, with `hop`, `from_stop` and `to_stop` as numbers."""
    return hops.sort("departure_s", "day", "ride").with_columns(
        hop=pl.int_range(pl.len()),
        from_stop=pl.col("point").replace_strict(stops["point"], stops["stop"]),
        to_stop=pl.col("end_point").replace_strict(stops["point"], stops["stop"]),
    )


def graph_of(hops: pl.DataFrame, stops: pl.DataFrame, demand: DemandSettings) -> Graph:
    none = hops.height
    following = hops.select("day", ride=pl.col("ride") - 1, stay="hop")
    linked = hops.join(following, on=["day", "ride"], how="left", maintain_order="left").select(
        "arrival_s",
        "to_stop",
        "may_alight",
        stay=pl.when("goes_on").then("stay").fill_null(none),
        later=pl.col("hop").shift(-1).over("from_stop", "may_board").fill_null(none),
    )
    departures = hops.filter("may_board").select("from_stop", "departure_s", onto="hop")
    changes = (
        hops.filter("may_alight")
        .select("hop", "to_stop", "arrival_s")
        .join(walks(stops, demand), on="to_stop")
        .with_columns(ready_s=pl.col("arrival_s") + pl.col("change_s"))
        .sort("ready_s")
        .join_asof(
            departures.unique(["from_stop", "departure_s"], keep="first", maintain_order=True),
            left_on="ready_s",
            right_on="departure_s",
            by="from_stop",
            strategy="forward",
            check_sortedness=False,
        )
        .drop_nulls("onto")
        .sort("hop", "change_s", "from_stop")
    )
    change_from = np.searchsorted(changes["hop"].to_numpy(), np.arange(none + 1))
    columns = [*linked.iter_columns(), change_from, changes["onto"]]
    # Unsigned indices spare the compiled loop a test for negative ones at every step.
    return Graph(np.array(columns[0], np.int64), *(np.array(c, np.uint32) for c in columns[1:]))


def walks(stops: pl.DataFrame, demand: DemandSettings) -> pl.DataFrame:
    """The time to change trains at each stop, and between stops within walking distance."""
    from scipy.spatial import KDTree

    located = stops.drop_nulls(["lat", "lon"])
    stop, lat, lon = (located[name].to_numpy() for name in ("stop", "lat", "lon"))
    chord = 2 * math.sin(demand.transfer_walk_km / EARTH_KM / 2)
    one, other = KDTree(unit_vectors(lat, lon)).query_pairs(chord, output_type="ndarray").T
    walk_s = np.ceil(air_km(lat[one], lon[one], lat[other], lon[other]) / demand.walk_kmh * 3600)
    every = stops["stop"].to_numpy()
    ways = {
        "to_stop": np.concatenate([every, stop[one], stop[other]]),
        "from_stop": np.concatenate([every, stop[other], stop[one]]),
        "change_s": np.concatenate([np.zeros(len(every)), walk_s, walk_s]),
    }
    # At least a second, so that a change always leads to a later hop.
    least_s = max(seconds(demand.transfer_min), 1)
    return pl.DataFrame(ways).cast(pl.Int64).with_columns(pl.col("change_s") + least_s)
