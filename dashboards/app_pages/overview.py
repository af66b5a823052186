"""The opening page: the answers in sentences, and one map."""

from collections.abc import Callable
from itertools import groupby

import streamlit as st

from railcap.reporting.maps import network_map, overview_map
from railcap.reporting.shared import captions, corridor, escape
from railcap.reporting.shared.language import Language, Sentence
from railcap.reporting.views import occupancy, overview
from ui import address, correction, downloads, links, maps, parts
from ui.view import View, current

# The five questions of the menus, each with its answers and the pages that say more.
QUESTIONS: dict[str, dict[str, Callable[[View, Language], list[Sentence]]]] = {
    "demand": {"relations": overview.underserved},
    "fullness": {"occupancy": overview.full_track, "loads": overview.full_trains},
    "punctuality": {"delays": overview.punctuality},
    "what_if": {"what_if": overview.alternatives},
    "plans": {"needs": overview.shortfalls},
}
# Pages that need no timetable, and the table that fills each.
WITHOUT_TRAINS = {"through_running": "through_pairs", "relations": "demand_relations"}


def show(view: View) -> None:
    language = view.language
    if not view.has("trains") and (pages := [p for p, t in WITHOUT_TRAINS.items() if view.has(t)]):
        with st.container(horizontal=True, vertical_alignment="center"):
            parts.say("overview.elsewhere")
            for page in pages:
                links.to_page(page)
    show_answers(view)

    downloads.report()

    if view.has("links"):
        show_map(view)
    else:
        parts.notice("overview.no_network")

    if view.has("facts_to_check"):
        correction.of_facts(view, occupancy.FACTS_SHOWN)

    parts.heading("overview.sure.title")
    st.markdown("\n".join(f"- {language.markdown(k, **v)}" for k, v in overview.certainty(view)))
    links.to_page("findings")


def prose(language: Language, sentences: list[Sentence]) -> str:
    """A paragraph for each run of sentences from one group of texts."""
    groups = groupby(sentences, lambda sentence: sentence[0].partition(".")[0])
    return "\n\n".join(" ".join(language.markdown(k, **v) for k, v in own) for _, own in groups)


def show_answers(view: View) -> None:
    language = view.language
    boxes = [*st.columns([1, 2], border=True), *st.columns(3, border=True)]
    for box, (question, answers) in zip(boxes, QUESTIONS.items(), strict=True):
        box.markdown(f"##### {language.text(f'menu.{question}')}", anchors=False)
        texts = {page: prose(language, answer(view, language)) for page, answer in answers.items()}
        # The longer answer gets more room, so that the map stays near the top.
        columns = box.columns([len(text) ** 0.5 for text in texts.values()])
        for column, (page, text) in zip(columns, texts.items(), strict=True):
            with column:
                if len(answers) > 1:
                    parts.note(f"overview.about_{page}")
                st.markdown(text)
                if page == "relations" and view.has("demand_relations"):
                    window = view.result.settings.service_window
                    st.caption(escape.markdown(captions.period(view, language, window)))
                links.to_page(page)


def show_map(view: View) -> None:
    language = view.language
    filled = [name for name, table in overview_map.LAYERS.items() if view.has(table)]
    layers = {name: language.text(f"overview.layer.{name}") for name in overview_map.LAYERS}
    places = {"": language.text("overview.everywhere")}
    places |= {f"point:{point}": point for point in view.values(corridor.POINTS)}
    for line, label in corridor.line_labels(view).items():
        places[f"line:{line}"] = language.text("overview.corridor", line=label)
    left, right = st.columns([2, 3])
    with left:
        label = language.text("overview.colour")
        layer = address.choose(language, "colour", label, layers, next(iter(filled), None))
    with right:
        found = address.choose(language, "find", language.text("overview.find"), places)
    kind, _, name = found.partition(":")

    query, columns = overview_map.QUERIES[layer], overview_map.COLUMNS[layer]
    values = view.rows(query)
    if values.is_empty():
        parts.notice("overview.layer.empty" if layer in filled else f"overview.lacks.{layer}")
    figure = network_map.draw(
        language,
        view.kept("network", lambda: network_map.load(view)),
        values,
        overview_map.classes(view, language, layer) if values.height else None,
        details=columns[1:] if values.height else (),
        focus=view.values(overview_map.sections_of(name)) if kind == "line" else name,
        height=520,
    )
    if section_id := maps.pick(figure, "overview"):
        links.open_section(section_id)
    if values.height:
        parts.note(f"overview.about.{layer}")
    if kind == "point":
        with st.container(horizontal=True):
            for section_id in view.values(overview_map.sections_at(name)):
                links.to_section(section_id, named=True)
    if values.height:
        with st.expander(language.text("overview.as_table")):
            parts.table(query, f"{view.window}-map-{layer}", columns)


show(current())
