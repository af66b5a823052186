"""Compares two scenarios, of one result or of two. It reads results, and costs a run nothing."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from railcap.clock import in_window
from railcap.findings import InputError
from railcap.planning.comparison.money import Money, fleet_of, money_changes
from railcap.planning.comparison.passengers import Passengers, crowding_changes, passenger_changes
from railcap.planning.comparison.punctuality import Punctuality, punctuality_changes
from railcap.planning.comparison.sections import section_changes
from railcap.planning.comparison.stops import stop_changes
from railcap.planning.comparison.travel_time import passenger_time, train_minutes
from railcap.selection import Selection
from railcap.settings import Window
from railcap.tables.columns import EXACT_LENGTHS
from railcap.warehouse import Result

# A figure before and after; None where it is not known.
Pair = tuple[float | None, float | None]

# What a comparison reads: its punctuality from the second list, and all else from the first.
COMPARED_TABLES = (
    *("settings", "scenarios", "scenario_edits", "links", "link_traffic", "trains", "train_events"),
    *("section_occupancy", "knock_on_delays", "conflicts", "demand_journeys", "demand_flows"),
    *("modelled_trips", "modelled_relations", "model_fit", "ridership_parameters"),
    *("fleet", "train_kilometres", "yearly_costs"),
    *("train_crowding", "train_loads", "modelled_loads", "counted_calls"),
)
PUNCTUALITY_TABLES = ("punctuality_totals", "simulated_days", "delay_parameters")
# A table that an older result lacks reads as empty, which would pass for no conflicts or trains.
_NEEDED_TABLES = (
    "conflicts", "trains", "train_events", "section_occupancy", "knock_on_delays", "links",
    "link_traffic", "demand_journeys",
)  # fmt: skip


@dataclass(frozen=True)
class Comparison:
    window: str
    turnaround_min: float
    totals: Mapping[str, Pair]
    sections: pl.DataFrame
    conflicts: pl.DataFrame
    # Both are None where the two studies route commuters in different windows.
    journeys: pl.DataFrame | None
    journey_window: str | None
    stops: pl.DataFrame
    trainsets: pl.DataFrame
    edits: pl.DataFrame
    # None without modelled passengers, and without known seats.
    passengers: Passengers | None
    crowding: pl.DataFrame | None
    # None where a result has no yearly figures.
    money: Money | None
    # None where a result has no simulated days.
    punctuality: Punctuality | None


def compare(
    before: tuple[Result, str],
    after: tuple[Result, str],
    window: str | None = None,
    turnaround_min: float | None = None,
) -> Comparison:
    """Compare two scenarios, each given as a result and the scenario's name.

    The window and turnaround default to those of `before`'s study. Raises `InputError`.
    """
    if turnaround_min is None:
        turnaround_min = before[0].settings.platforms.min_turnaround_min
    if not 0 <= turnaround_min <= 1440:
        raise InputError.of("bad_value.turnaround", minutes=turnaround_min)
    old = Selection.of(*before, window)
    new = Selection.of(*after, old.window)
    period = _shared_window(old, new)
    for selection in (old, new):
        _require_tables(selection.result)

    conflicts = [_conflicts(selection, period) for selection in (old, new)]
    fleets = [fleet_of(selection, turnaround_min) for selection in (old, new)]
    sets = [fleet.select("vehicle", trainsets="units") for fleet in fleets]
    edits = [_edits(selection) for selection in (old, new)]
    was, now = map(_totals, (old, new), conflicts, fleets, edits)
    totals: dict[str, Pair] = {key: (_number(was[key]), _number(now[key])) for key in was}
    if not any(made["cost"].count() for made in edits):
        totals["cost"] = (None, None)
    if not any(totals["unrated"]):
        totals["unrated"] = (None, None)
    journeys = journey_changes(old, new)
    if journeys is None:
        totals["passenger_min"] = (None, None)
    passengers = passenger_changes(old, new)
    totals["passengers"] = (passengers.before, passengers.after) if passengers else (None, None)
    money = money_changes((old, new), fleets, passengers)
    totals["yearly_train_km"] = money.quantity("train_km") if money else (None, None)
    totals["yearly_cost"] = (money.before, money.after) if money else (None, None)
    return Comparison(
        old.window,
        turnaround_min,
        totals | _journey_totals(journeys),
        section_changes(old, new),
        _beside(conflicts, ["conflict_kind", "certainty"], "conflicts"),
        journeys,
        None if journeys is None else old.result.settings.service_window,
        stop_changes(old, new, period),
        _beside(sets, ["vehicle"], "trainsets"),
        _differing(*edits),
        passengers,
        crowding_changes(old, new),
        money,
        punctuality_changes(old, new),
    )


def _shared_window(before: Selection, after: Selection) -> Window:
    old, new = (own.result.settings.windows[own.window] for own in (before, after))
    if old != new:
        other, file = str(before.result.path), str(after.result.path)
        raise InputError.of("windows_differ", window=before.window, other=other, file=file)
    return old


def _require_tables(result: Result) -> None:
    for table in _NEEDED_TABLES:
        if table not in result.table_names:
            raise InputError.of("unknown_table.to_compare", table=table, file=str(result.path))


def _totals(
    selection: Selection, conflicts: pl.DataFrame, fleet: pl.DataFrame, edits: pl.DataFrame
) -> dict[str, object]:
    journeys = selection.table("demand_journeys")
    passengers = passenger_time(journeys, selection.result.settings.demand)
    return {
        **_track_totals(selection),
        "passenger_min": passengers and passengers.minutes,
        "train_min": train_minutes(selection.table("trains")),
        "conflicts": conflicts.filter(certainty="conflict")["conflicts"].sum(),
        "doubts": conflicts.filter(certainty="doubt")["conflicts"].sum(),
        **_distance(selection),
        "trainsets": fleet["units"].sum(),
        "outside_units": fleet["outside_units"].sum(),
        "cost": math.fsum(edits["cost"].drop_nulls()),
    }


def journey_changes(before: Selection, after: Selection) -> pl.DataFrame | None:
    """A row per relation that either scenario routes, weighted by the commuters of `before`."""
    settings = [own.result.settings for own in (before, after)]
    windows = [own.windows[own.service_window] for own in settings]
    if len({(window.start, window.length_s) for window in windows}) > 1:
        return None
    old, new = (
        selection.table(
            "demand_journeys",
            f"origin, destination, commuters, journey_min as journey_{name}, mean_journey_min as "
            f"mean_journey_{name}, connections as connections_{name}",
            status="routed",
        )
        for selection, name in ((before, "before"), (after, "after"))
    )
    return (
        old.join(new, on=["origin", "destination"], how="full", coalesce=True)
        .with_columns(
            pl.coalesce("commuters", "commuters_right"),
            pl.col("connections_before", "connections_after").fill_null(0),
            journey_change=pl.col("journey_after") - pl.col("journey_before"),
            route_change=pl.when(pl.col("journey_before").is_null())
            .then(pl.lit("gained"))
            .when(pl.col("journey_after").is_null())
            .then(pl.lit("lost"))
            .otherwise(pl.lit("kept")),
        )
        .drop("commuters_right")
        .sort(
            pl.col("route_change") == "kept",
            -pl.col("commuters") * pl.col("journey_change").abs().fill_null(1),
            "origin",
            "destination",
        )
    )


def _journey_totals(journeys: pl.DataFrame | None) -> dict[str, Pair]:
    def mean(column: str) -> float | None:
        if journeys is None:
            return None
        kept = journeys.filter(route_change="kept")
        commuters = math.fsum(kept["commuters"])
        return math.fsum(kept[column] * kept["commuters"]) / commuters if commuters else None

    return {
        name: (mean(f"{name}_before"), mean(f"{name}_after"))
        for name in ("journey", "mean_journey")
    }


def _number(value: object) -> float | None:
    return value if isinstance(value, int | float) else None


def _track_totals(selection: Selection) -> dict[str, object]:
    columns = "occupancy, rating, is_unrated(rating) as is_unrated"
    tracks = selection.table("section_occupancy", columns, window_name=selection.window)
    # A track without a rating is counted, but is not called the fullest.
    trusted = tracks.filter(is_unrated=False)
    delays = selection.table("knock_on_delays", "total_min", window_name=selection.window)[
        "total_min"
    ]
    return {
        "occupancy": trusted["occupancy"].max(),
        "unrated": tracks["is_unrated"].sum(),
        "overloaded": tracks.filter(rating="overloaded").height,
        "knock_on": math.fsum(delays) if len(delays) or not trusted["occupancy"].sum() else None,
    }


def _conflicts(selection: Selection, window: Window) -> pl.DataFrame:
    found = selection.table("conflicts", "kind as conflict_kind, certainty, time_s")
    return (
        found.filter(in_window(pl.col("time_s"), window.start, window.length_s))
        .group_by("conflict_kind", "certainty")
        .agg(conflicts=pl.len().cast(pl.Int64))
    )


def _distance(selection: Selection) -> dict[str, object]:
    """Train-kilometres on the links of known length, and how many used links have none."""
    links = selection.table("links", "from_point, to_point, length_km, length_source")
    links = pl.concat([links, links.with_columns(from_point="to_point", to_point="from_point")])
    traffic = selection.table(
        "link_traffic", "from_point, to_point, trains", window_name=selection.window
    )
    used = traffic.filter(pl.col("trains") > 0).join(links, on=["from_point", "to_point"])
    known = used.drop_nulls("length_km")
    estimated = known.filter(~pl.col("length_source").is_in(EXACT_LENGTHS))
    total = math.fsum(known["trains"] * known["length_km"])
    return {
        "train_km": total if known.height or used.is_empty() else None,
        "unmeasured_runs": used.filter(pl.col("length_km").is_null())["trains"].sum(),
        "inferred_runs": estimated["trains"].sum(),
    }


def _edits(selection: Selection) -> pl.DataFrame:
    return selection.table("scenario_edits").sort("position").select("description", "note", "cost")


def _differing(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """The edits that only one scenario makes. The same edit may be made twice."""
    key = ["description", "cost", "nth"]
    old, new = (own.with_columns(nth=pl.int_range(pl.len()).over(key[:2])) for own in (old, new))
    return pl.concat(
        one.join(other, on=key, how="anti", nulls_equal=True, maintain_order="left").select(
            edit_made="description", edit_side=pl.lit(side), edit_cost="cost", edit_note="note"
        )
        for side, one, other in (("before", old, new), ("after", new, old))
    )


def _beside(frames: list[pl.DataFrame], key: list[str], count: str) -> pl.DataFrame:
    old, new = (
        frame.rename({count: f"{count}_{side}"})
        for frame, side in zip(frames, ("before", "after"), strict=True)
    )
    joined = old.join(new, on=key, how="full", coalesce=True, nulls_equal=True)
    return joined.with_columns(pl.exclude(key).fill_null(0)).sort(key, nulls_last=True)
