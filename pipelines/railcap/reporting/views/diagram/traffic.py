"""What a space-time diagram shows, placed on a corridor's kilometres and a window's seconds."""

from dataclasses import dataclass

import polars as pl

from railcap.categories import DEFAULT
from railcap.clock import DAY_S, into_window
from railcap.network.routing import both_ways
from railcap.reporting.shared.corridor import Corridor, corridor_km
from railcap.reporting.shared.queries import query
from railcap.selection import Selection
from railcap.settings import Window
from railcap.tables import Row

CONFLICT_COLUMNS = (
    "conflict_place",
    "time_s",
    "conflict_kind",
    "certainty",
    "first_train",
    "second_train",
    "shortfall_min",
    "second_track",
    "conflict_source",
    "conflict_detail",
)
# What a leg says of the call at each of its ends, after `from_` and `to_`.
_CALL = {
    "interpolated": "is_interpolated",
    "stops": "stops",
    "serves": "serves_passengers",
    "may_board": "may_board",
    "may_alight": "may_alight",
    "on_request": "on_request",
}


@dataclass(frozen=True)
class TimeRange:
    """The seconds that a diagram shows. Past midnight they go on counting."""

    start_s: int
    end_s: int

    @classmethod
    def of(cls, window: Window) -> "TimeRange":
        return cls(window.start, window.start + window.length_s)

    @property
    def length_s(self) -> int:
        return self.end_s - self.start_s

    def parts(self, length_s: int) -> list["TimeRange"]:
        starts = range(self.start_s, self.end_s, length_s)
        return [TimeRange(start, min(start + length_s, self.end_s)) for start in starts]


def _ask(selection: Selection, name: str, corridor: Corridor) -> pl.DataFrame:
    sections = corridor.sections["section_id"].to_list()
    return selection.rows(query(name, points=corridor.path, sections=sections, usual=DEFAULT))


def legs(selection: Selection, corridor: Corridor, *, with_coupled: bool = False) -> pl.DataFrame:
    """One row per train and link. It stands from `since_s` to `start_s` and `end_s` to `until_s`.

    A portion coupled to another train takes no track, and is left out unless asked for.
    """
    events = _ask(selection, "diagram/events", corridor)
    starts = events.filter(pl.col("coupled_to").is_null() | with_coupled).select(
        *("train_id", "seq", "train", "category", "kind"),
        from_point="point",
        since_s="arrival_s",
        start_s="departure_s",
        **{f"from_{name}": column for name, column in _CALL.items()},
    )
    ends = events.select(
        "train_id",
        seq=pl.col("seq") - 1,
        to_point="point",
        end_s="arrival_s",
        until_s="departure_s",
        **{f"to_{name}": column for name, column in _CALL.items()},
    )
    down = pl.col("forward")
    links = both_ways(corridor.links.select("from_point", "to_point", "from_km", "to_km")).select(
        "from_point",
        "to_point",
        from_km=pl.when(down).then("from_km").otherwise("to_km"),
        to_km=pl.when(down).then("to_km").otherwise("from_km"),
    )
    return (
        starts.join(ends, on=["train_id", "seq"])
        .join(links, on=["from_point", "to_point"])
        .sort("train_id", "seq", "from_km")
    )


def runs(legs: pl.DataFrame) -> list[list[Row]]:
    """Legs in groups, each as far as a train goes on along the corridor without turning back."""
    found: list[list[Row]] = []
    reached = None
    for leg in legs.iter_rows(named=True):
        is_down = leg["to_km"] > leg["from_km"]
        if reached != (leg["train_id"], is_down, leg["from_km"], leg["start_s"]):
            found.append([])
        found[-1].append(leg)
        reached = (leg["train_id"], is_down, leg["to_km"], leg["until_s"])
    return found


def occupations(selection: Selection, corridor: Corridor) -> pl.DataFrame:
    """A box per passage: the whole section, from entering it to leaving it."""
    return _boxes(_ask(selection, "diagram/occupations", corridor), corridor)


def blocking_times(selection: Selection, corridor: Corridor) -> pl.DataFrame:
    """A box per passage and block, cut to the corridor."""
    ends = corridor_km("from_km"), corridor_km("to_km")
    return (
        _boxes(_ask(selection, "diagram/blocking_times", corridor), corridor)
        .with_columns(
            top_km=pl.max_horizontal("top_km", pl.min_horizontal(*ends)),
            bottom_km=pl.min_horizontal("bottom_km", pl.max_horizontal(*ends)),
        )
        .filter(pl.col("top_km") < pl.col("bottom_km"))
    )


def _boxes(rows: pl.DataFrame, corridor: Corridor) -> pl.DataFrame:
    placed = rows.join(corridor.sections, on="section_id", maintain_order="left")
    return placed.with_columns(down=pl.col("forward") == pl.col("along"))


def conflicts(
    selection: Selection, corridor: Corridor, span: TimeRange, legs: pl.DataFrame
) -> pl.DataFrame:
    """Those of the span by time, to be marked at `mark_s` and `km`. `legs` are the whole day's.

    The mark is at the station, where the trains meet, at the start of a run, or mid-section.
    """
    stations = corridor.points.unique("point", keep="first").select(from_point="point", km="km")
    sections = corridor.sections.unique("section_id", keep="first")
    middle = (pl.col("top_km") + pl.col("bottom_km")) / 2
    in_station = pl.col("from_point") == pl.col("to_point")
    found = (
        _ask(selection, "diagram/conflicts", corridor)
        .with_row_index()
        .join(stations, on="from_point", how="left")
        .join(sections, on="section_id", how="left")
        .with_columns(
            corridor_km(km).alias(km) for km in ("meet_km", "double_from_km", "double_to_km")
        )
        .with_columns(pl.col("meet_km").fill_null(middle).clip("top_km", "bottom_km"))
    )
    return (
        found.join(_on_first_train(found, legs), on="index", how="left")
        .with_columns(
            km=pl.when(in_station).then("km").otherwise(pl.coalesce("leg_km", "meet_km")),
            time_s=into_window(pl.col("time_s"), span.start_s) + span.start_s,
        )
        .with_columns(
            mark_s=(pl.col("time_s") + pl.col("later_s").fill_null(0)).clip(
                span.start_s, span.end_s
            )
        )
        # A run that leaves the corridor at once has no place on it.
        .filter(pl.col("time_s") < span.end_s, pl.col("km").is_not_null())
        .sort("time_s", "index")
    )


def _on_first_train(found: pl.DataFrame, legs: pl.DataFrame) -> pl.DataFrame:
    """Where the first train passes `meet_km`, or makes the run, and how long after `time_s`."""
    share = (pl.col("meet_km") - pl.col("from_km")) / (pl.col("to_km") - pl.col("from_km"))
    shares_end = (pl.col("from_point") == pl.col("from_point_leg")) | (
        pl.col("to_point") == pl.col("to_point_leg")
    )
    is_run = pl.col("section_id").is_null()
    time = pl.col("start_s") + share.fill_null(0) * (pl.col("end_s") - pl.col("start_s"))
    return (
        found.join(legs, left_on="first_train_id", right_on="train_id", suffix="_leg")
        .filter(pl.col("from_point") != pl.col("to_point"))
        .filter(share.is_between(0, 1) | (is_run & shares_end))
        .select(
            "index",
            leg_km=pl.coalesce("meet_km", "from_km"),
            later_s=(time - pl.col("time_s") + DAY_S // 2) % DAY_S - DAY_S // 2,
        )
        .sort(pl.col("later_s").abs(), "leg_km")
        .unique("index", keep="first")
    )


def shifted(rows: pl.DataFrame, by: int | pl.Expr) -> pl.DataFrame:
    return rows.with_columns(pl.col("^(since|start|end|until)_s$") + by)


def within(rows: pl.DataFrame, span: TimeRange) -> pl.DataFrame:
    """The legs or boxes that reach into the span.

    As in every window, what follows midnight is the same date's early morning.
    """
    first, last = ("since_s", "until_s") if "since_s" in rows.columns else ("start_s", "end_s")
    if span.end_s > DAY_S:
        morning = shifted(rows.filter(pl.col("start_s") >= 0), DAY_S)
        rows = pl.concat([rows.filter(pl.col("start_s") < DAY_S), morning])
    return rows.filter(pl.col(first) < span.end_s, pl.col(last) >= span.start_s)


def extra_legs(paths: pl.DataFrame, corridor: Corridor, span: TimeRange) -> pl.DataFrame:
    """As `legs`, for rows of path, point, arrival_s and departure_s in running order.

    A path may leave points out. Those off the corridor are passed over. It is labelled with its
    `train`, if the rows have that column.
    """
    at = corridor.points.select("point", "km")
    calls = paths.filter(pl.col("point").is_in(corridor.path)).select(
        train_id=pl.col("path").cast(pl.String),
        train=pl.col("train" if "train" in paths.columns else "path").cast(pl.String),
        seq=pl.int_range(pl.len()).over("path"),
        from_point="point",
        since_s=pl.coalesce("arrival_s", "departure_s"),
        start_s=pl.coalesce("departure_s", "arrival_s"),
    )
    following = {"to_point": "from_point", "end_s": "since_s", "until_s": "start_s"}
    found = (
        calls.with_columns(
            **{name: pl.col(of).shift(-1).over("train_id") for name, of in following.items()}
        )
        .join(at.select(from_point="point", from_km="km"), on="from_point")
        .join(at.select(to_point="point", to_km="km"), on="to_point")
        # A ring has its first point at both ends: take the nearer.
        .sort("train_id", "seq", (pl.col("to_km") - pl.col("from_km")).abs(), "from_km")
        .unique(["train_id", "seq"], keep="first", maintain_order=True)
        .with_columns(
            category=pl.lit(None, pl.String),
            from_interpolated=False,
            to_interpolated=False,
        )
    )
    return pl.concat(shifted(found, day * DAY_S) for day in (-1, 0, 1)).filter(
        pl.col("since_s") < span.end_s, pl.col("until_s") >= span.start_s
    )
