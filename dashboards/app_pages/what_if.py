"""What if a line is added, stops are skipped or a section is doubled?"""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from railcap.clock import format_time
from railcap.findings import InputError
from railcap.orchestration.what_if import Trial, try_out
from railcap.reporting.exports.scenarios.study_toml import with_scenario
from railcap.reporting.shared import corridor, line_names
from railcap.reporting.views import what_if
from railcap.reporting.views.paths import search
from railcap.settings.edits import Edit
from railcap.warehouse import Result
from ui import address, before_after, best_minutes, parts, saving
from ui.view import View, current

PARAMETER = "edits"
PERIODS_MIN = (15, 20, 30, 60, 120)

# Gives an edit's keys. It is called only once the edit is asked for, as copying a train takes time.
Draft = Callable[[], dict[str, Any]]


def show(view: View) -> None:
    if not view.has("links"):
        parts.notice("corridor.no_network")
        return
    parts.say("what_if.intro")
    edits = asked_edits()
    with st.container(border=True):
        edits += new_edit(view, edits)
    st.session_state["remembered"][PARAMETER] = text = what_if.as_json(edits)
    if not edits:
        parts.notice("what_if.none")
        best_minutes.show(view)
        return
    st.session_state["shown"][PARAMETER] = text
    list_edits(view, edits)
    show_outcome(view, edits)
    parts.note("what_if.best.after_saving")


def asked_edits() -> list[Edit]:
    asked = address.wanted(PARAMETER) or ""
    st.session_state.get("picked", {}).pop(PARAMETER, None)
    try:
        return what_if.parse(asked)
    except InputError as error:
        parts.warn("what_if.bad_link", cause=current().language.error(error))
        return []


def trial(view: View, edits: list[Edit]) -> Trial:
    with st.spinner(view.language.text("what_if.working")):
        return cached_trial(view.result, view.version, view.scenario, what_if.as_json(edits))


@st.cache_resource(max_entries=16, show_spinner=False)
def cached_trial(_result: Result, version: object, scenario: str, edits: str) -> Trial:
    """`version` stands for the result in the cache's key."""
    return try_out(_result, scenario, what_if.parse(edits))


def new_edit(view: View, edits: list[Edit]) -> list[Edit]:
    """The edit that was just added, if it can be made."""
    text = view.language.text
    kind = st.segmented_control(
        text("what_if.kind"),
        list(FORMS),
        format_func=lambda name: text(f"what_if.kinds.{name}"),
        default="line",
        required=True,
        key="what_if_kind",
        label_visibility="collapsed",
    )
    draft = FORMS[kind](view)
    if not st.button(text("what_if.add"), type="primary", key="what_if_add", disabled=not draft):
        return []
    try:
        added = what_if.parse([draft()] if draft else [])
        trial(view, edits + added)
    except InputError as error:
        parts.warn("what_if.cannot", cause=current().language.error(error))
        return []
    return added


def pick(name: str, label: str, options: Mapping[Any, str], default: object = None) -> Any:
    values = list(options)
    index = values.index(default) if default in values else 0
    words = current().language.text(label)
    return st.selectbox(words, values, index, options.__getitem__, key=f"what_if_{name}")


def run_form(view: View) -> Draft | None:
    """The route, and where the running times come from."""
    text, points = view.language.text, view.values(corridor.POINTS)
    usual = view.rows(search.USUAL_RUN, 1).rows() or [(points[0], points[-1])]
    names = {point: point for point in points}
    left, middle, right = st.columns([3, 3, 4])
    with left:
        start = pick("from", "column.from_point", names, usual[0][0])
    with middle:
        end = pick("to", "column.to_point", names, usual[0][1])
    if start == end:
        parts.notice("corridor.same_point", start=start, end=end)
        return None
    trains = view.rows(search.trains_between(start, end))
    options = {"usual:": text("paths.usual_train")} if trains.height else {}
    lines = dict(view.rows(what_if.lines_between(start, end)).rows())
    names = line_names.by_code(view)
    for line, train in lines.items():
        options[f"line:{line}"] = text("what_if.like_line", line=names.get(line, line), train=train)
    for vehicle in view.values(search.VEHICLES):
        options[f"vehicle:{vehicle}"] = text("paths.vehicle", vehicle=vehicle)
    for train, category, is_mirrored, departure_s in trains.rows():
        key = "paths.mirrored" if is_mirrored else "paths.train"
        name = " ".join(filter(None, (category, train)))
        options[f"train:{train}"] = text(key, train=name, time=format_time(departure_s))
    with right:
        kind, _, name = (pick("like", "paths.model", options) or "").partition(":")
    if kind == "vehicle":
        return lambda: {"route": [start, end], "vehicle": name}
    model = lines[name] if kind == "line" else name or None
    return lambda: what_if.copied_run(view, start, end, model)


def as_line(run: Draft | None, name: str, **pattern: object) -> Draft | None:
    if run is None:
        return None
    return lambda: {"action": "add_line", "plan": {"line": name, **pattern, **run()}}


def line_form(view: View) -> Draft | None:
    text, run = view.language.text, run_form(view)
    columns = st.columns(5)
    name = columns[0].text_input(text("what_if.name"), "X1", key="what_if_name")
    with columns[1]:
        period = pick("period", "what_if.period", {n: str(n) for n in PERIODS_MIN}, 60)
    with columns[2]:
        minute = pick("minute", "what_if.minute", {n: str(n) for n in range(period)})
    with columns[3]:
        backs = {"": text("what_if.symmetric"), "none": text("paths.one_way")}
        backs |= {str(n): text("what_if.back_at", minute=n) for n in range(period)}
        back = pick("back", "what_if.back", backs)
    hours = columns[4].text_input(text("what_if.hours"), "5:00-22:00", key="what_if_hours")
    returns = {"return_minute": back} if back else {}
    return as_line(run, name, period=period, minute=minute, hours=hours, **returns)


def train_form(view: View) -> Draft | None:
    text, run = view.language.text, run_form(view)
    columns = st.columns(5)
    name = columns[0].text_input(text("what_if.name"), "X1", key="what_if_name")
    opens = format_time(view.result.settings.windows[view.window].start)
    departure = columns[1].text_input(text("what_if.departure"), opens, key="what_if_departure")
    return as_line(run, name, departure=departure)


def skip_form(view: View) -> Draft | None:
    text = view.language.text
    left, right = st.columns([6, 4])
    stops = left.multiselect(
        text("what_if.stops"),
        view.values(what_if.STOPS),
        key="what_if_stops",
        placeholder=text("what_if.pick_stops"),
    )
    if not stops:
        return None
    trains = view.rows(what_if.trains_calling(stops))
    options = {"": text("what_if.all_trains")}
    names = line_names.by_code(view)
    for line in trains["line"].drop_nulls().unique().sort():
        options[f"line:{line}"] = text("what_if.of_line", line=names.get(line, line))
    for train, category, _ in trains.rows():
        options[f"trains:{train}"] = " ".join(filter(None, (category, train)))
    with right:
        key, _, name = pick("trains", "what_if.trains", options).partition(":")
    return lambda: {"action": "skip_stops", "stops": stops, **({key: name} if key else {})}


def track_form(view: View) -> Draft | None:
    sections = view.rows(what_if.SECTIONS)
    options = {
        section: view.language.text("what_if.section_option", section=section, tracks=tracks)
        for section, _, _, tracks in sections.rows()
    }
    with st.container(width=620):
        chosen = pick("section", "what_if.section", options)
    _, start, end, _ = sections.filter(section_id=chosen).row(0)
    return lambda: {"action": "add_track", "from": start, "to": end}


FORMS = {"line": line_form, "train": train_form, "skip": skip_form, "track": track_form}


def list_edits(view: View, edits: list[Edit]) -> None:
    def keep(others: list[Edit]) -> None:
        st.session_state.setdefault("picked", {})[PARAMETER] = what_if.as_json(others)

    parts.heading("what_if.changes")
    for index, edit in enumerate(edits):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(what_if.describe(view.language, edit, line_names.by_code(view)))
            st.button(
                view.language.text("what_if.remove"),
                key=f"what_if_remove_{index}",
                on_click=keep,
                args=[edits[:index] + edits[index + 1 :]],
                icon=":material/close:",
                type="tertiary",
            )


def show_outcome(view: View, edits: list[Edit]) -> None:
    try:
        found = trial(view, edits)
    except InputError as error:
        parts.warn("what_if.cannot", cause=current().language.error(error))
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            view.language.text("what_if.download"),
            what_if.as_toml(view.result, view.scenario, edits).encode(),
            file_name=parts.file_name(view.scenario, found.after[1], ending=".toml"),
            mime="application/toml",
            key="download_scenario",
            on_click="ignore",
            icon=":material/download:",
        )
        parts.note("what_if.download_note")
    name = what_if.free_name(view.result)
    keys = what_if.scenario_keys(view.result, view.scenario, edits)
    saving.as_scenario(view, lambda source: with_scenario(source.study(), name, keys), name)
    parts.heading("what_if.outcome")
    if found.kept:
        parts.notice("what_if.cut", kept=found.kept[0], total=found.kept[1])
    phrases = dict(found.after[0].table("findings")["message", "phrase"].rows())
    for message in found.remarks:
        parts.warn("what_if.remark", message=view.language.stored(phrases.get(message), message))
    before_after.show(found.before or (view.result, view.scenario), found.after, "what-if")


show(current())
