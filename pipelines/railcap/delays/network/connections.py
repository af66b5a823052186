"""The changes of train that the declared connections offer, and the trains that wait for them."""

import polars as pl

from railcap.delays.network.arrays import CONNECTION, NONE
from railcap.delays.network.railway import Railway
from railcap.delays.network.waits import as_waits
from railcap.tables import Row

_CHANGE = {
    **dict.fromkeys(("point", "from_train_id", "from_train", "to_train_id", "to_train"), pl.String),
    **dict.fromkeys(("arrival_s", "feeder", "onward", "spare_s"), pl.Int64),
}


def list_changes(railway: Railway, calls: pl.DataFrame) -> pl.DataFrame:
    """Each arrival with the first departure, in each direction, that keeps a declared connection.

    `feeder` and `onward` are their events. A fixed minute, such as a bus's, has no event: it is
    never late and never waits.
    """
    found = [pl.DataFrame(schema=_CHANGE)]
    for row in railway.connections.drop_nulls("from_line").iter_rows(named=True):
        least_s, most_s = round(row["min_minutes"] * 60), round(row["max_minutes"] * 60)
        arrivals = _serving(calls, row, arrives=True).select(
            "point",
            "arrival_s",
            from_train_id="train_id",
            from_train="train",
            feeder="arrival",
            ready_s=pl.col("arrival_s") + least_s,
        )
        if row["to_line"] is None:
            spare_s = (round(row["to_minute"] * 60) - pl.col("ready_s")) % 3600
            pairs = arrivals.with_columns(
                to_train_id=None, to_train=None, onward=NONE, spare_s=spare_s
            )
        else:
            pairs = _first_onward(arrivals, _serving(calls, row, arrives=False))
        kept = pairs.filter(pl.col("spare_s") <= most_s - least_s)
        found.append(kept.select(*_CHANGE).cast(pl.Schema(_CHANGE)))
    changes = pl.concat(found).sort("point", "feeder", "onward", "spare_s")
    return changes.unique(maintain_order=True)


def _serving(calls: pl.DataFrame, row: Row, *, arrives: bool) -> pl.DataFrame:
    """The calls at which passengers can make one side of the change."""
    line, via = (
        (row["from_line"], row["coming_from"]) if arrives else (row["to_line"], row["towards"])
    )
    own = calls.filter(line=line)
    if via is not None:
        seq, there = pl.col("seq"), pl.col("seq").filter(pl.col("point") == via)
        own = own.filter((seq > there.min() if arrives else seq < there.max()).over("train_id"))
    way, is_open = ("came", "may_alight") if arrives else ("goes", "may_board")
    return own.filter(is_open, point=row["point"]).drop_nulls(way)


def _first_onward(arrivals: pl.DataFrame, departures: pl.DataFrame) -> pl.DataFrame:
    onward = departures.select(
        "goes", "departure_s", to_train_id="train_id", to_train="train", onward="departure"
    )
    return (
        arrivals.join(onward.select("goes").unique(), how="cross")
        .sort("ready_s")
        .join_asof(
            onward.sort("onward"),
            left_on="ready_s",
            right_on="departure_s",
            by="goes",
            strategy="forward",
            check_sortedness=False,
        )
        .filter(pl.col("from_train_id") != pl.col("to_train_id"))
        .with_columns(spare_s=pl.col("departure_s") - pl.col("ready_s"))
    )


def connection_waits(railway: Railway, changes: pl.DataFrame) -> pl.DataFrame:
    held = changes.filter(pl.col("onward") != NONE)
    return as_waits(
        held.select(event="onward", awaited="feeder", lack=-pl.col("spare_s")),
        CONNECTION,
        railway.config.delays.network.hold_min,
    )
