"""One self-contained HTML report: answers first, then the tables behind them, all bounded."""

from markupsafe import Markup

from railcap.reporting.exports.documents import saving
from railcap.reporting.exports.documents.binder import Binder
from railcap.reporting.exports.documents.graph import sheets as graph
from railcap.reporting.exports.report import answers, tables
from railcap.reporting.exports.report.page import Page
from railcap.reporting.exports.report.tables import LISTINGS
from railcap.reporting.exports.request import Request
from railcap.reporting.shared import captions, corridor, line_names
from railcap.reporting.shared.language import Language
from railcap.reporting.shared.queries import query
from railcap.reporting.views import occupancy, punctuality, relations
from railcap.reporting.views.diagram import traffic
from railcap.selection import Query, Selection
from railcap.tables import Row

MOST_ROWS, MOST_TRACKS, _MOST_FILES, _MOST_SCENARIOS = 15, 36, 60, 12
_MOST_GRAPHS = 3
# In millimetres: a page of the report, with room for a heading.
_GRAPH_SIZE = (200.0, 250.0)

_COUNTS = query("report/counts")
_KINDS_OF_FINDING = query("report/kinds_of_finding")
_WINDOW = (
    "period", "fullest_track", "occupancy", "occupancy_low", "occupancy_high", "overloaded",
    "adequate", "spare", "unrated",
)  # fmt: skip
_SCENARIO = (
    "day_trains", "fullest_track", "occupancy", "occupancy_low", "occupancy_high", "overloaded",
    "unrated", "conflicts", "doubts", "crowded_counted", "crowded_modelled", "met",
)  # fmt: skip


def document(request: Request) -> bytes:
    page = Page(Language(request.language))
    windows = {each: _state(each) for each in tables.each_window(request.selection)}
    tightest = max(
        windows, key=lambda w: (windows[w]["overloaded"], windows[w]["occupancy_low"] or 0)
    )
    answers.track(page, tightest)
    answers.trains(page, tightest)
    answers.places(page, tightest)
    answers.certainty(page, tightest)

    if windows[tightest]["tracks"]:
        page.say("occupancy.indicators", "chapter")
        rows = [s | {"period": captions.period(w, page.language)} for w, s in windows.items()]
        page.table(rows, _WINDOW)
        _d24(page, tightest)
        _listing(page, tightest, "limiting", "occupancy.limiting_note")
    if tightest.has("trains"):
        _listing(page, tightest, "conflicts", "report.conflicts", **tightest.one(_COUNTS))
        _train_graphs(page, tightest)
    _listing(page, tightest, "punctuality", "report.punctuality_note")
    for said in (punctuality.answer, punctuality.trust):
        for key, values in said(tightest, page.language):
            page.say(key, **values)
    _listing(page, tightest, "observed", "punctuality.records_note")
    _listing(page, tightest, "delays", "report.delays_note")
    standard = request.result.query("from settings").row(0, named=True)
    _listing(page, tightest, "relations", "relations.intro", **standard)
    _listing(page, tightest, "trains", "report.trains_note")
    _listing(page, tightest, "links", "loads.links_note")
    _listing(page, tightest, "pairs", "report.pairs_note")
    _scenarios(page, tightest)
    _assumptions(page, tightest)
    _listing(page, tightest, "inputs", "report.inputs_note")
    return page.html(request.result.title, captions.caption(tightest, page.language)).encode(
        "utf-8"
    )


def _state(selection: Selection) -> Row:
    """The window's totals, and its fullest track."""
    fullest = tables.fullest(selection)
    blank = dict.fromkeys(_WINDOW)
    named = {"fullest_track": fullest.get("section")}
    return blank | selection.one(occupancy.totals()) | fullest | named


def _d24(page: Page, selection: Selection) -> None:
    page.say("report.d24_note", "note")
    period = captions.period(selection, page.language)
    blocks, room = list(tables.blocks(selection)), MOST_TRACKS
    for block in blocks:
        # A line too long for the report still shows its beginning.
        if len(block.tracks) > room and room < MOST_TRACKS:
            break
        title = f"{block.title(page.language)} · {period}"
        page.across(block.tracks[:room], "section", tables.INDICATORS, title)
        room -= min(len(block.tracks), room)
    page.cut(MOST_TRACKS - room, sum(len(block.tracks) for block in blocks))


def _train_graphs(page: Page, selection: Selection) -> None:
    binder = Binder(selection, page.language, "graph", _GRAPH_SIZE)
    span = traffic.TimeRange.of(selection.result.settings.windows[selection.window])
    for line in selection.values(corridor.LINES)[:_MOST_GRAPHS]:
        way = corridor.of_line(selection, line)
        graph.draw(binder, way, traffic.legs(selection, way), span, only_busiest=True)
    if sheets := binder.close():
        page.say("document.graph", "chapter")
        page.say("graph.report_note", "lead")
    for sheet in sheets:
        page.add("drawing", svg=Markup(saving.inline_svg(sheet)))


def _listing(page: Page, selection: Selection, name: str, note: str, /, **values: object) -> None:
    listing = LISTINGS[name]
    found = selection.rows(listing.query, _MOST_FILES if name == "inputs" else MOST_ROWS)
    rows = line_names.named(selection, found).to_dicts()
    # That there is no conflict is an answer too.
    if rows or name == "conflicts":
        page.say(f"report.table.{name}", "h2")
        page.say(note, "lead", **values)
    if rows:
        title = captions.period(selection, page.language) if listing.is_by_window else ""
        page.table(rows, listing.brief or listing.columns, title)
        page.cut(len(rows), selection.count(listing.query))


def _scenarios(page: Page, selection: Selection) -> None:
    names = selection.values(Query("select scenario from scenarios order by position"))
    if len(names) < 2:
        return
    names.sort(key=lambda name: name != selection.scenario)
    rows = [
        _scenario(page.language, Selection(selection.result, name, selection.window))
        for name in names[:_MOST_SCENARIOS]
    ]
    if all(row[column] is None for row in rows for column in _SCENARIO):
        return
    page.say("report.scenarios", "h2")
    page.say("report.scenarios_note", "lead")
    page.across(rows, "scenario", _SCENARIO, captions.period(selection, page.language))
    page.cut(len(rows), len(names))


def _scenario(language: Language, selection: Selection) -> Row:
    row: Row = dict.fromkeys(_SCENARIO) | {"scenario": selection.scenario}
    if selection.has("trains"):
        row |= _state(selection) | selection.one(_COUNTS)
    crowding = selection.rows(answers.CROWDING).to_dicts()
    for kind, is_modelled in (("counted", False), ("modelled", True)):
        own = [c for c in crowding if (c["passengers_source"] == "modelled") == is_modelled]
        crowded, judged = (sum(c[key] for c in own) for key in ("crowded", "judged"))
        if judged:
            row[f"crowded_{kind}"] = language.text("word.some_of", some=crowded, total=judged)
            if any(c["synthetic"] for c in own):
                row[f"crowded_{kind}"] += f" ({language.text('need_source.synthetic')})"
    served = selection.one(relations.totals())
    if judged := served["relations"] - served["unjudged"]:
        row["met"] = language.text("word.some_of", some=served["met"], total=judged)
    return row


def _assumptions(page: Page, selection: Selection) -> None:
    totals, settings = selection.one(occupancy.totals()), selection.result.settings.capacity
    made = [name for name in occupancy.ASSUMPTIONS if totals[name]]
    if totals["tracks"]:
        page.say("assumption.title", "h2")
        if not made:
            page.say("assumption.none")
    for name in made:
        counts = {"some": totals[name], "total": totals[occupancy.ASSUMPTIONS[name]]}
        page.say(f"assumption.{name}", **counts, **settings.model_dump())
    if kinds := page.language.with_phrases(selection.rows(_KINDS_OF_FINDING)).to_dicts():
        page.say("report.table.findings", "h2")
        page.say("report.findings_note", "lead")
        page.table(kinds, ("severity", "code", "findings", "message"))
