"""The time that a scenario costs its passengers and its trains: what the optimiser shortens."""

import math
from typing import NamedTuple

import polars as pl

from railcap.settings import DemandSettings


class PassengerTime(NamedTuple):
    """The minutes of the routed commuters, and the commuters who have no connection."""

    minutes: float
    unrouted: float


def passenger_time(journeys: pl.DataFrame, demand: DemandSettings) -> PassengerTime | None:
    """From `demand_journeys`: waiting, the journey, and the penalty for each transfer.

    None if nobody is routed, or if the result is too old to know the waiting.
    """
    routed = journeys.filter(status="routed")
    if routed.is_empty() or routed["wait_min"].has_nulls():
        return None
    penalties = routed["mean_transfers"] * demand.transfer_penalty_min
    each = routed["wait_min"] + routed["mean_journey_min"] + penalties
    unrouted = journeys.filter(pl.col("status") != "routed")["commuters"]
    return PassengerTime(math.fsum(each * routed["commuters"]), math.fsum(unrouted))


def train_minutes(trains: pl.DataFrame) -> float:
    """From first departure to last arrival, over the date's own `trains`."""
    own = trains.filter(service_day=0)
    return int((own["arrival_s"] - own["departure_s"]).sum()) / 60
