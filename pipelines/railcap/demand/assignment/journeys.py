"""Routes every relation over the timetable in the service window."""

import math

import polars as pl

from railcap.demand.assignment.graph import hops_of, own_hops, repeated
from railcap.demand.assignment.search import DesiredDepartures, route_trips
from railcap.demand.capped_findings import headcount
from railcap.findings import Log
from railcap.phrases import phrase
from railcap.settings import DemandSettings
from railcap.tables.assignment import DEMAND_FLOWS, DEMAND_JOURNEYS, STATUSES

_NOT_ROUTED = [status for status in STATUSES if status != "routed"]


def assign(
    demand_relations: pl.DataFrame,
    place_stations: pl.DataFrame,
    points: pl.DataFrame,
    trains: pl.DataFrame,
    train_events: pl.DataFrame,
    windows: pl.DataFrame,
    demand: DemandSettings,
    log: Log,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each relation's best connection, and the commuters on each link if all went by rail."""
    if demand_relations.is_empty():
        return DEMAND_JOURNEYS.empty(), DEMAND_FLOWS.empty()
    name = demand_relations["window_name"][0]
    start_s, length_s = windows.filter(window_name=name).select("start_s", "length_s").row(0)
    trips = demand_relations.sort("origin", "destination").select(
        "origin", "destination", "commuters", "reason", trip=pl.int_range(pl.len()), profile=0
    )
    hops = hops_of(train_events)
    # A late journey may end on the next day's trains, taken to be the same as the date's.
    timetable = pl.concat([hops, repeated(own_hops(hops, trains), [1])])
    desired = DesiredDepartures(start_s, length_s, [[1]], max_shift_s=length_s)
    found, loads = route_trips(trips, timetable, place_stations, points, desired, demand)

    reason = pl.col("reason")
    why_not = pl.when(reason.is_in(_NOT_ROUTED)).then(reason).otherwise(pl.lit("no_connection"))
    journeys = trips.join(found, on="trip", how="left", maintain_order="left").with_columns(
        window_name=pl.lit(name),
        status=pl.when(pl.col("connections") > 0).then(pl.lit("routed")).otherwise(why_not),
        journey_min=pl.col("journey_s") / 60,
        access_min=(pl.col("journey_s") - pl.col("arrival_s") + pl.col("departure_s")) / 60,
        connections=pl.col("connections").fill_null(0),
        interval_min=length_s / 60 / pl.col("connections"),
        mean_journey_min=pl.col("mean_s") / 60,
        wait_min=pl.col("wait_s") / 60,
    )
    _report(journeys, log)
    used = on_links(hops.join(loads.filter(pl.col("commuters") > 0), on="ride"), train_events)
    # Decimals add up to the same sum in any order.
    sums = pl.col("commuters", "boardings", "alightings").cast(pl.Decimal(38, 12)).sum()
    flows = used.group_by("from_point", "to_point").agg(sums).sort("from_point", "to_point")
    flows = flows.with_columns(window_name=pl.lit(name))
    return DEMAND_JOURNEYS.conform(journeys), DEMAND_FLOWS.conform(flows)


def on_links(loaded: pl.DataFrame, train_events: pl.DataFrame, *more: str) -> pl.DataFrame:
    """Spread each hop's load, and `more` columns, over its links: a hop may pass points."""
    links = train_events.sort("train_id", "seq").select(
        "train_id",
        "seq",
        "train",
        from_point="point",
        to_point=pl.col("point").shift(-1),
        entry_s="departure_s",
    )
    seq = pl.col("seq")
    return (
        loaded.select(
            *("train_id", "end_seq", "commuters", "boardings", "alightings", *more),
            first_seq=seq,
            seq=pl.int_ranges("seq", "end_seq"),
        )
        .explode("seq")
        .with_columns(calls=seq == pl.col("first_seq"), ends=seq == pl.col("end_seq") - 1)
        .with_columns(pl.col("boardings") * pl.col("calls"), pl.col("alightings") * pl.col("ends"))
        .join(links, on=["train_id", "seq"])
        .sort("train_id", "seq")
    )


def _report(journeys: pl.DataFrame, log: Log) -> None:
    for status in _NOT_ROUTED:
        if (left := journeys.filter(status=status)).height:
            amount = math.fsum(left["commuters"])
            log.info(
                "commuters_not_routed",
                commuters=headcount(amount),
                why=phrase(f"not_routed.{status}"),
                status=status,
                relations=left.height,
                amount=amount,
            )
