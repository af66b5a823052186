"""The platform plan of a station: the fewest tracks that hold its trains and their turnarounds."""

from dataclasses import dataclass

import polars as pl

from railcap.clock import DAY_S, in_window
from railcap.separation import Stay, platform_stays, station_visits, times_over, train_lines
from railcap.separation.stations.platforms import next_trains, repeated_until
from railcap.settings import Window
from railcap.settings.platforms import PlatformsSettings
from railcap.tables import Row

_SCHEMA = pl.Schema(
    {
        "from_s": pl.Int64(),
        "until_s": pl.Int64(),
        "kind": pl.String(),
        "arriving_train": pl.String(),
        "arrival_s": pl.Int64(),
        "departing_train": pl.String(),
        "departure_s": pl.Int64(),
        "line": pl.String(),
        "free_s": pl.Int64(),
        "track": pl.Int64(),
    }
)


@dataclass(frozen=True)
class PlatformPlan:
    """`stays` has a row for each `Stay`, with its trains and its `track`, from 1.

    `left_out` counts the window's trains that pass, or stop without serving passengers.
    """

    stays: pl.DataFrame
    start_s: int
    end_s: int
    left_out: int

    @property
    def tracks(self) -> int:
        return self.stays["track"].n_unique()

    @property
    def has_named_tracks(self) -> bool:
        return "station_track" in self.stays.columns

    def spans_over(self, tracks: int) -> list[tuple[int, int]]:
        """When, within the window, more than so many tracks are taken."""
        held = self.stays.select(pl.col("from_s", "free_s").clip(self.start_s, self.end_s))
        return times_over(held.rows(), tracks)


def platform_plan(
    train_events: pl.DataFrame,
    trains: pl.DataFrame,
    station: str,
    window: Window,
    rules: PlatformsSettings,
    rotations: pl.DataFrame | None = None,
) -> PlatformPlan:
    """One scenario's plan. `train_events` must hold the whole run of each train at the station.

    Turnarounds are those of the `rotations`. Older results have none, and get them foreseen.
    """
    visits = station_visits(train_events, [station]).get(station, [])
    start_s, end_s = window.start, window.start + window.length_s
    turns = None if rotations is None else next_trains(rotations, trains, rules)
    stays = platform_stays(visits, train_lines(trains), rules, turns)
    stays = [stay for stay in stays if stay.serves_passengers]

    # In order of arrival, a new track is opened only when all others are taken: none is spare.
    rows, free_s = [], list[int]()
    for stay in repeated_until(stays, end_s):
        if stay.free_s > start_s:
            track = next((at for at, own in enumerate(free_s) if own <= stay.from_s), len(free_s))
            free_s[track : track + 1] = [stay.free_s]
            rows.append(_row(stay) | {"track": track + 1})

    planned = {visit.stay for stay in stays for visit in stay.visits}
    others = {own.stay: own.arrival_s for own in reversed(visits) if own.stay not in planned}
    left_out = sum(
        0 <= time_s < DAY_S and in_window(time_s, start_s, window.length_s)
        for time_s in others.values()
    )
    return PlatformPlan(pl.DataFrame(rows, _SCHEMA), start_s, end_s, left_out)


def named_plan(station_stays: pl.DataFrame, window: Window) -> PlatformPlan:
    """One station's plan on its own tracks, with every train. Each stay has its `station_track`.

    `left_out` counts the stays that find no track. They have the last row of the plan.
    """
    start_s, end_s = window.start, window.start + window.length_s
    comes, goes = (pl.col(side).is_not_null() for side in ("came", "goes"))

    def trains(which: pl.Expr) -> pl.Expr:
        return pl.when(which.any()).then(pl.col("train").filter(which).str.join(" + "))

    stays = station_stays.group_by("stay", maintain_order=True).agg(
        pl.first("from_s", "until_s", "free_s", "kind", "line", "station_track"),
        arriving_train=trains(comes),
        departing_train=trains(goes),
        arrival_s=pl.col("arrival_s").filter(comes).min(),
        departure_s=pl.col("departure_s").filter(goes).max(),
    )
    from_s, name = pl.col("from_s"), pl.col("station_track")
    tomorrow = stays.filter(from_s >= 0).with_columns(pl.col("^.*_s$") + DAY_S)
    stays = pl.concat([stays.filter(from_s < DAY_S), tomorrow])
    stays = stays.filter(from_s < end_s, pl.col("free_s") > start_s)
    number = name.str.extract(r"^(\d+)").cast(pl.Int64, strict=False)
    names = stays.select(name.unique()).sort(number, name, nulls_last=True)
    stays = stays.join(
        names.with_row_index("track", 1),
        on="station_track",
        nulls_equal=True,
        maintain_order="left",
    )
    stays = stays.select(*_SCHEMA, name).cast(_SCHEMA)
    return PlatformPlan(stays, start_s, end_s, stays["station_track"].null_count())


def _row(stay: Stay) -> Row:
    arriving = " + ".join(visit.train for visit in stay.visits if visit.came)
    departing = " + ".join(visit.train for visit in stay.visits if visit.goes)
    return {
        "from_s": stay.from_s,
        "until_s": stay.until_s,
        "kind": stay.kind,
        "arriving_train": arriving or None,
        "arrival_s": stay.from_s if arriving else None,
        "departing_train": departing or None,
        "departure_s": stay.until_s if departing else None,
        "line": stay.line,
        "free_s": stay.free_s,
    }
