"""Why a track has its occupancy: its trains, their headways, and the formulas filled in."""

import math
import re

import polars as pl

from railcap.reporting.shared.language import NO_VALUE, Language
from railcap.reporting.shared.queries import query
from railcap.reporting.shared.ranges import has_range, range_text
from railcap.selection import Query, Selection
from railcap.settings import CapacitySettings
from railcap.tables import Row
from railcap.tables.columns import SOURCES

TRAIN_COLUMNS = (
    "train", "enters_s", "towards", "next_train", "charged_min", "charged_source", "headway_rule",
    "planned_gap_min", "category",
)  # fmt: skip

SECTIONS = Query(
    """
    select section_id from sections where scenario = $scenario
    order by strip_accents(lower(section_id)), section_id
    """
)


def tracks(section_id: str) -> Query:
    """The section's tracks with every indicator, the fullest first."""
    return query("section/tracks", section_id=section_id)


def fullest_tracks(selection: Selection, section_id: str) -> dict[str, Row]:
    """The first row of `tracks` in each window."""
    return {
        window: Selection(selection.result, selection.scenario, window).one(tracks(section_id))
        for window in selection.result.settings.windows
    }


def figure(language: Language, row: Row) -> str:
    """A track's occupancy, or its range where the evidence allows one."""
    if has_range(row):
        return range_text(language, row)
    return language.cell("occupancy", row["occupancy"])


def trains(selection: Selection, language: Language, section_id: str, track: int) -> pl.DataFrame:
    """The passages that enter in the window, from its start, with the rule behind each headway."""
    runs = selection.rows(query("section/trains", section_id=section_id, track=track))
    capacity = selection.result.settings.capacity
    rules = [_rule(language, run, capacity) for run in runs.to_dicts()]
    return runs.with_columns(
        enters_s="entry_s",
        towards="exit_point",
        charged_min="headway_min",
        charged_source="headway_source",
        headway_rule=pl.Series(rules, dtype=pl.String),
        planned_gap_min=pl.col("gap_s") / 60,
    ).select(TRAIN_COLUMNS)


def background(section_id: str, track: int) -> Query:
    """The counts of network/background that fall on the track in the window."""
    return query("section/background", section_id=section_id, track=track)


def _rule(language: Language, run: Row, capacity: CapacitySettings) -> str:
    """The parts are taken from the stored headway, so that they always add up to it."""
    headway, source = run["headway_min"], run["headway_source"]
    running = (run["exit_s"] - run["entry_s"]) / 60
    interval = round(headway - running, 6)
    slower = max(running - run["next_run_s"] / 60, 0)
    spacing = round(headway - slower, 6)
    if run["headway_reason"] == "overtaking":
        rule = "overtaking"
    elif run["next_is_opposing"]:
        if interval >= 0 and source == "observed":
            rule = "observed_crossing"
        elif interval >= 0 and run["crossing_is_declared"]:
            rule = "declared_crossing"
        else:
            rule = "crossing" if interval == capacity.crossing_min else "passing_place"
    elif source != "assumed":
        rule = source
    elif run["both_directions"]:
        rule = "following" if interval == capacity.following_min else "passing_place"
    elif headway == capacity.headway_min:
        rule, spacing = "double", headway
    elif spacing == capacity.headway_min:
        rule = "slower"
    else:
        rule = "blocks_slower" if slower else "blocks"
    parts = {"running": running, "interval": interval, "slower": slower, "base": spacing}
    return language.text(f"section.rule.{rule}", **run, **parts)


def formulas(language: Language, row: Row) -> pl.DataFrame:
    """A row per D24 indicator of a row of `tracks` with trains. Results are the stored ones."""

    def number(value: float | None, decimals: int = 3) -> str:
        if value is None:
            return NO_VALUE
        return language.number(value, decimals).rstrip("0").rstrip(language.separators[0])

    columns = {
        "N": "trains", "T": "window_min", "T_výl": "maintenance_min", "T_stál": "fixed_min",
        "T_obs": "occupied_min", "t_obs": "mean_occupation_min", "t_mez": "buffer_min",
        "n": "practical_capacity",
    }  # fmt: skip
    # The mean is over the background's exact share, which N rounds up.
    share = row["background_trains"] or 0
    surplus = math.ceil(share) - share
    per_train = f"T_obs / (N − {number(surplus)})" if surplus else "T_obs / N"
    base, slope = (number(row["buffer"][part], 5) for part in ("base_min", "slope"))
    by_trains = [row["headway_source"], row["tracks_source"]]
    by_time = [*by_trains, row["maintenance_source"]] if row["maintenance_min"] else by_trains
    steps = [
        ("occupancy", "T_obs / (T − T_výl − T_stál)", by_time),
        ("mean_occupation_min", per_train, by_trains),
        ("buffer_min", f"{base} + {slope} × t_obs" if row["buffer"]["slope"] else base, by_trains),
        ("practical_capacity", "⌊(T − T_výl − T_stál) / (t_obs + t_mez)⌋", by_time),
        ("reserve", "n − N", by_time),
        ("utilisation", "N / n", by_time),
        ("maximum_capacity", "⌊T / t_obs⌋", by_trains),
    ]
    return pl.DataFrame(
        {
            "d24_indicator": language.label(column),
            "d24_formula": formula,
            "d24_values": re.sub(r"[^\W\d]\w*", lambda m: number(row[columns[m[0]]]), formula),
            "d24_result": language.cell(column, row[column]),
            "d24_source": max(sources, key=SOURCES.index),
        }
        for column, formula, sources in steps
    )


def conflicts(section_id: str, track: int) -> Query:
    """Those on the track, and those that belong to no section but touch one of its points."""
    return query("section/conflicts", section_id=section_id, track=track)


def delays(section_id: str, track: int) -> Query:
    return query("section/delays", section_id=section_id, track=track)
