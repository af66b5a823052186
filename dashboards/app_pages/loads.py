"""How full the trains are, and how busy the stations."""

from typing import Any

import polars as pl
import streamlit as st

from railcap.reporting.maps import network_map
from railcap.reporting.shared import matrix
from railcap.reporting.views.loads import counted, modelled, profile, stations
from railcap.selection import Query
from ui import maps, parts, switch
from ui.corridor import choose_corridor
from ui.tabs import forecast
from ui.view import View, current


def show(view: View) -> None:
    is_counted = view.has("train_loads")
    loaded = view.has("train_crowding")
    offered = {
        "links": (links, is_counted),
        "line": (line, loaded),
        "trains": (trains, loaded),
        "stations": (turnover, view.has("station_turnover")),
        "matrix": (rides, is_counted),
        "model": (model, view.has("model_fit")),
        "why": (why, view.has("modelled_runs")),
        "boardings": (modelled_stations, view.has("modelled_stations")),
    }
    views = {name: draw for name, (draw, has_input) in offered.items() if has_input}
    if not is_counted:
        parts.notice("loads.unmatched" if view.count(counted.COUNTS_READ) else "loads.needs")
    switch.show_one("loads.view", views | {"forecast": forecast.show})


def say_coverage(view: View) -> int:
    """Says how many trains were counted, and gives how many of them have no known seats."""
    coverage = view.one(counted.COVERAGE)
    if coverage["synthetic"]:
        parts.warn("loads.synthetic", **coverage)
    parts.say("loads.intro", **coverage)
    return int(coverage["without_seats"])


def choose_source(view: View) -> str:
    """One source at a time, so that no sum or ranking mixes them."""
    options = {s: view.language.text(f"loads.passengers.{s}") for s in view.values(counted.SOURCES)}
    return parts.choose("passengers", "column.passengers", options)


def say_source(view: View, source: str) -> None:
    if source == "synthetic":
        parts.warn("loads.all_synthetic")
    if source == "modelled":
        fit = view.one(modelled.FIT)
        parts.warn("loads.modelled", **parts.cells(fit))
        if fit["is_synthetic"] and fit["share_source"] == "fitted":
            parts.warn("loads.fitted_to_synthetic")
        if fit["rail_share"] > 1:
            parts.warn("loads.share_too_high")


def links(view: View) -> None:
    without_seats = say_coverage(view)
    if without_seats:
        parts.notice("loads.without_seats", trains=without_seats)
    by = counted.measure(without_seats)
    rows = view.rows(counted.links(by), parts.CHART_ROWS)
    if rows.is_empty():
        parts.notice("loads.none_in_window")
        return
    parts.note("loads.links_note")
    parts.chart(counted.load_chart(view.language, rows, by), "links")
    parts.table(counted.links(by), f"{view.window}-links", counted.LINK_COLUMNS)


def line(view: View) -> None:
    language = view.language
    corridor = choose_corridor()
    if corridor is None:
        return
    first, last = corridor.path[0], corridor.path[-1]
    left, middle, right = st.columns([4, 3, 3])
    with left:
        ways = {"": f"{first} → {last}", "back": f"{last} → {first}"}
        way = parts.choose("way", "loads.way", ways)
    with middle:
        source = choose_source(view)
    stretches = profile.stretches(corridor, backwards=bool(way))
    runs = profile.runs(view, stretches, source)
    if runs.is_empty():
        parts.notice("loads.none_on_line")
        return
    names = dict(runs["train_id", "train"].rows())
    with right:
        train_id = parts.choose("run", "column.train", {"": language.text("word.all")} | names)
    say_source(view, source)
    summed = runs.filter(train_id=train_id) if train_id else runs
    sums = profile.sums(summed)
    parts.heading("loads.profile")
    parts.note("loads.profile_note", trains=summed["train_id"].n_unique())
    if "assumed" in runs["seats_source"]:
        parts.warn("loads.seats_assumed")
    parts.chart(profile.profile_chart(language, stretches, sums), "profile")
    parts.heading("loads.heat")
    parts.note("loads.heat_note")
    if len(names) > profile.MOST_TRAINS:
        parts.note("loads.heat_cut", shown=profile.MOST_TRAINS, total=len(names))
    parts.chart(profile.heat_map(language, stretches, runs), "heat")
    parts.table(sums, f"{view.window}-profile", profile.COLUMNS)


def trains(view: View) -> None:
    language = view.language
    source = choose_source(view)
    say_source(view, source)
    totals = view.one(counted.crowded(source))
    if not totals["trains"]:
        parts.notice("loads.no_peak_in_window")
        return
    if judged := totals["trains"] - totals["without_seats"]:
        limit = language.percent(view.result.settings.crowding.crowded_above)
        parts.say("loads.crowded", judged=judged, limit=limit, **totals)
    if totals["without_seats"]:
        parts.notice("loads.without_seats", trains=totals["without_seats"])
    by = counted.measure(totals["without_seats"])
    rows = view.rows(counted.trains(source, by), parts.TABLE_ROWS)
    top = rows.head(parts.CHART_ROWS).with_columns(
        name=pl.format("{}: {}", "train", "fullest_link")
    )
    parts.chart(counted.crowding_chart(language, top, "name", by), "trains")
    parts.table(counted.trains(source, by), f"{view.window}-trains", counted.TRAIN_COLUMNS)
    parts.heading("loads.route")
    train_id = parts.choose("train", "column.train", dict(rows["train_id", "train"].rows()))
    parts.chart(
        counted.crowding_chart(language, view.rows(counted.route(train_id)), "link", by), "route"
    )


def turnover(view: View) -> None:
    rows = view.rows(stations.TURNOVER)
    if "synthetic" in rows["counts_source"]:
        parts.warn("loads.some_synthetic")
    found = {kind: rows.filter(strength=kind).height for kind in stations.STRENGTH_COLOURS}
    parts.say("loads.turnover", **view.result.settings.counts.model_dump())
    parts.figures({f"loads.strength.{kind}": count for kind, count in found.items()})
    shown = {"loads.busiest": rows, "loads.weakest": rows.filter(strength="weak").reverse()}
    for key, part in shown.items():
        if part.height:
            parts.heading(key)
            parts.chart(stations.turnover_chart(view.language, part.head(parts.CHART_ROWS)), key)
    parts.table(rows, "turnover")


def rides(view: View) -> None:
    say_coverage(view)
    rows = view.rows(matrix.busiest(stations.RIDES, "passengers"))
    if rows.is_empty():
        parts.notice("loads.no_rides")
        return
    parts.say(
        "loads.estimated", shown=round(rows["passengers"].sum()), total=round(rows["total"][0])
    )
    invented = Query(f"select 1 from ({stations.RIDES.sql}) where counts_source = 'synthetic'")
    title = view.language.text("loads.rides_synthetic" if view.count(invented) else "loads.rides")
    parts.chart(matrix.chart(view.language, rows, "passengers", title), "matrix")
    parts.note("loads.rides_note")
    parts.table(stations.RIDES, f"{view.window}-rides")


def say_model(view: View) -> dict[str, Any]:
    """Says what the model rests on, and gives its row of `modelled.FIT`."""
    fit = view.one(modelled.FIT)
    values = parts.cells(fit)
    if fit["fit_status"] is None:
        parts.say("loads.model", **values)
    else:
        tell = parts.say if fit["fit_status"] == "fitted" else parts.warn
        tell(f"loads.basis.{fit['fit_status']}", **values)
    if fit["rail_share"] > 1:
        parts.warn("loads.share_too_high")
    if fit["is_synthetic"]:
        parts.warn("loads.compared_to_synthetic")
    return fit


def model(view: View) -> None:
    fit = say_model(view)
    values, is_fitted = parts.cells(fit), fit["fit_status"] == "fitted"
    shown = ["held_out_r_squared", "baseline_r_squared"] if is_fitted else []
    rows, columns = pl.DataFrame(), None
    if fit["counted_scenario"] not in (None, view.scenario) and (
        is_fitted or fit["compared_loads"]
    ):
        parts.notice("loads.pivoted", **values)
    elif fit["left_out"] in ("station", "section"):
        rows = view.rows(modelled.compared_totals(fit["left_out"]))
        columns = [name for name in modelled.COMPARED_COLUMNS if name in rows.columns]
    elif fit["compared_loads"]:
        rows, columns = view.rows(modelled.COMPARED), list(modelled.COMPARED_COLUMNS)
        shown += ["r_squared", "mean_error", "counted_trains"]
    else:
        parts.notice("loads.nothing_to_compare")
    if shown:
        parts.figures({f"column.{name}": values[name] for name in shown})
    if rows.height:
        parts.note("loads.held_out_note" if is_fitted else "loads.fit_note", **values)
        misses(view, rows)
        parts.table(rows, "modelled-and-counted", columns)
    if is_fitted or (fit["fit_status"] and rows.is_empty()):
        parts.heading("loads.parameters")
        parts.table(modelled.PARAMETERS, "parameters")


def misses(view: View, rows: pl.DataFrame) -> None:
    language = view.language
    every = -(-rows.height // modelled.MOST_DOTS)
    if every > 1:
        parts.note("loads.thinned", every=every, total=rows.height)
    parts.chart(modelled.chart(language, rows.gather_every(every)), "model")
    parts.heading("loads.misses")
    if "train" in rows.columns:
        worst = modelled.worst_misses(rows)
        breaks = network_map.round_breaks(worst["model_miss"][0])
        classes = network_map.by_breaks(language, "model_miss", breaks)
        details = ["train", "counted_passengers", "modelled_passengers"]
        network = network_map.load(view)
        maps.show(network_map.draw(language, network, worst, classes, details=details), "misses")


def why(view: View) -> None:
    say_model(view)
    names = dict(view.rows(modelled.TRAINS).rows())
    rows = view.rows(modelled.why(parts.choose("explained", "column.train", names)))
    fullest = rows.sort("modelled_passengers", descending=True, maintain_order=True)
    peak = fullest.row(0, named=True)
    values = parts.cells(peak)
    parts.say("loads.why", **values)
    if peak["passengers_low"] is not None:
        parts.note("loads.why_range", **values)
    if values["expected_passengers"] != values["modelled_passengers"]:
        parts.say("loads.why_counts", **values)
    parts.chart(modelled.why_chart(view.language, rows), "why")
    parts.table(rows, "why", rows.columns[:10])


def modelled_stations(view: View) -> None:
    say_model(view)
    parts.table(modelled.STATIONS, "modelled-stations")


show(current())
