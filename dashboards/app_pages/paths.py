"""Does one more train fit, when, and at what cost in time?"""

from dataclasses import replace

import polars as pl
import streamlit as st

from railcap.clock import format_time
from railcap.findings import InputError
from railcap.planning.paths import FreePaths, PathRequest, find_paths
from railcap.reporting.shared import captions, corridor, escape
from railcap.reporting.shared.corridor import Corridor
from railcap.reporting.views.diagram.traffic import TimeRange
from railcap.reporting.views.paths import search
from ui import address, parts
from ui.view import View, current

PERIODS_MIN = (15, 20, 30, 60, 120)
WAITS_MIN = (0, 5, 10, 20, 30, 45, 60)
TOGETHER = "all"
PART_S = 4 * 3600


def show(view: View) -> None:
    points = view.values(corridor.POINTS)
    if not points:
        parts.notice("corridor.no_network")
        return
    parts.say("paths.intro")
    columns = st.columns([3, 3, 4])
    usual = view.rows(search.USUAL_RUN, 1).rows() or [(points[0], points[-1])]
    names = {point: point for point in points}
    with columns[0]:
        start = choose("from", "column.from_point", names, usual[0][0])
    with columns[1]:
        end = choose("to", "column.to_point", names, usual[0][1])
    way = corridor.between(view, start, end)
    if way is None:
        key = "corridor.same_point" if start == end else "corridor.no_route"
        parts.notice(key, start=start, end=end)
        return
    with columns[2]:
        kind, _, name = choose_model(view, start, end).partition(":")
    request = PathRequest(start, end, scenario=view.scenario, window=view.window)
    if kind == "vehicle":
        request = with_vehicle(view, replace(request, vehicle=name), way)
    else:
        request = replace(request, like=name or None)
    request = with_pattern(view, request)
    try:
        found = view.kept(request, lambda: find_paths(view.result, request))
    except InputError as error:
        parts.refusal("paths.cannot", error)
        return
    show_answer(view, request, found, way)


def choose(name: str, label: str, options: dict[str, str], default: str | None = None) -> str:
    language = current().language
    return address.choose(language, name, language.text(label), options, default)


def choose_model(view: View, start: str, end: str) -> str:
    text = view.language.text
    options = {"": text("paths.usual_train")}
    trains = view.rows(search.trains_between(start, end))
    for train, category, is_mirrored, departure_s in trains.rows():
        key = "paths.mirrored" if is_mirrored else "paths.train"
        name = " ".join(filter(None, (category, train)))
        options[f"train:{train}"] = text(key, train=name, time=format_time(departure_s))
    for vehicle in view.values(search.VEHICLES):
        options[f"vehicle:{vehicle}"] = text("paths.vehicle", vehicle=vehicle)
    return choose("like", "paths.model", options)


def with_vehicle(view: View, request: PathRequest, way: Corridor) -> PathRequest:
    left, right = st.columns([3, 7])
    with left:
        kinds = {name: name for name in view.values(search.CATEGORIES)}
        category = choose("category", "column.category", kinds)
    inner = way.points[1:-1].filter(pl.col("kind").is_in(["station", "halt"]))["point"].to_list()
    with right:
        label = view.language.text("paths.stops")
        stops = choose_several("stops", label, inner)
    return replace(request, category=category, stops=None if stops == inner else stops)


def choose_several(name: str, label: str, options: list[str]) -> list[str]:
    """Kept in the URL, joined by `|`. All are chosen at first, and when the options change."""
    asked = address.wanted(name)
    st.session_state.get("picked", {}).pop(name, None)
    if st.session_state.get(f"{name}_options", options) != options:
        asked = None
    st.session_state[f"{name}_options"] = options
    chosen = [option for option in options if asked is None or option in asked.split("|")]
    st.session_state[name] = chosen

    def pick() -> None:
        st.session_state.setdefault("picked", {})[name] = "|".join(st.session_state[name]) or "|"

    nothing = current().language.text("paths.no_stops")
    st.multiselect(label, options, key=name, on_change=pick, placeholder=nothing, wrap=True)
    if chosen != options:
        st.session_state["shown"][name] = "|".join(chosen) or "|"
    return chosen


def with_pattern(view: View, request: PathRequest) -> PathRequest:
    text = view.language.text
    left, middle, right = st.columns([3, 3, 4])
    with left:
        periods = {str(n): text("paths.every", minutes=n) for n in PERIODS_MIN}
        every = choose("every", "paths.period", {"": text("paths.once"), **periods})
    with middle:
        ways = choose("ways", "paths.ways", {"": text("paths.one_way"), "both": text("paths.both")})
    with right:
        waits = {str(n): f"{n} min" for n in WAITS_MIN}
        wait = choose("wait", "paths.longest_wait", waits, f"{request.max_wait_min:g}")
    return replace(
        request,
        every_min=int(every) if every else None,
        both_ways=bool(ways),
        max_wait_min=int(wait),
    )


def show_answer(view: View, request: PathRequest, found: FreePaths, way: Corridor) -> None:
    language, window = view.language, view.result.settings.windows[view.window]
    when = captions.period(view, language)
    if found.options.is_empty():
        parts.warn(
            "paths.blocked", window=when, section=found.blocking_section, wait=request.max_wait_min
        )
    else:
        key = "paths.fits_both" if request.both_ways else "paths.fits"
        st.success(language.markdown(key, window=when, trains=found.more_trains))
    notes = map(language.phrase, found.note_phrases)
    st.caption("\n".join(f"- {escape.markdown(note)}" for note in notes))

    columns = st.columns([6, 4])
    if found.options.is_empty():
        with columns[0]:
            span = choose_hours(view, TimeRange.of(window))
        parts.chart(search.chart(language, view, way, span), "paths")
        return
    with columns[0]:
        option = choose_option(view, found)
    events = found.packed if option is None else found.events.filter(option=option)
    with columns[1]:
        span = choose_hours(view, search.span_around(events))
    way = corridor.along(view, search.route(events))
    parts.chart(search.chart(language, view, way, span, events), "paths")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            language.text("paths.download"),
            found.timetable_csv(option).encode(),
            file_name=f"path-{option or TOGETHER}.csv",
            mime="text/csv",
            key="download_path",
            on_click="ignore",
            icon=":material/download:",
        )
        parts.note("paths.download_note")

    parts.heading("paths.departures")
    parts.note("paths.departures_note")
    parts.table(search.departures(language, found), f"{view.window}-free-paths")


def choose_option(view: View, found: FreePaths) -> int | None:
    """An option's number, or None for all the trains that fit together."""
    text = view.language.text
    best = search.least_delayed(found.options)
    labels = {
        option: text(
            "paths.option",
            option=option,
            times=" + ".join(format_time(row["departure_s"]) for row in rows),
            lost=sum(row["lost_min"] for row in rows),
        )
        for option, rows in found.options.rows_by_key("option", named=True).items()
    }
    # The best has no number of its own, so that it stays chosen when the question changes.
    options = {"": text("paths.best", label=labels[best])}
    options[TOGETHER] = text("paths.together", trains=found.more_trains)
    options |= {str(option): label for option, label in labels.items()}
    chosen = choose("option", "paths.drawn", options)
    return None if chosen == TOGETHER else int(chosen or best)


def choose_hours(view: View, whole: TimeRange) -> TimeRange:
    if whole.end_s - whole.start_s <= 1.5 * PART_S:
        return whole
    spans = {str(part.start_s // 60): part for part in whole.parts(PART_S)}
    options = {"": view.language.text("diagram.whole_window")}
    for key, part in spans.items():
        options[key] = f"{format_time(part.start_s)}–{format_time(part.end_s)}"
    return spans.get(choose("part", "diagram.hours", options), whole)


show(current())
