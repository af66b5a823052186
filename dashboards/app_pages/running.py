"""How fast the vehicles can run, and what the timetable asks of them: times, units and money."""

from railcap.reporting.exports.request import Subject
from railcap.reporting.shared import line_names
from railcap.reporting.views import rotations, running
from ui import downloads, parts, switch
from ui.view import View, current


def show_times(view: View) -> None:
    language = view.language
    if not view.has("running_times"):
        parts.notice("running.needs")
        return
    times = running.calculator(view)
    parts.say("running.intro", supplement=language.percent(times.settings.supplement, 1))

    parts.heading("running.compared")
    routes = running.routes(view, times)
    labels = {
        key: language.text(
            "running.route_label", origin=way.points[0], destination=way.points[-1], train=way.train
        )
        for key, way in routes.items()
    }
    route = routes[parts.choose("route", "running.route", labels)]
    runs, stalled = running.compare(times, route, view.values(running.IN_USE))
    if stalled:
        parts.warn("running.stalled", vehicles=", ".join(stalled))
    if runs:
        totals = running.totals(times, route, runs)
        fastest = totals.sort("technical_s", "vehicle").row(0, named=True)
        parts.say(
            "running.fastest",
            vehicle=fastest["vehicle"],
            technical=language.number(fastest["technical_s"] / 60, 1),
            planned=fastest["planned_s"] / 60,
        )
        parts.chart(running.curve_chart(language, route, runs), "curve")
        parts.note("running.compared_note")
        parts.table(totals, "vehicles-compared")

    parts.heading("running.scheduled")
    parts.note("running.scheduled_note")
    parts.table(running.SCHEDULED, "running-times")

    parts.heading("running.vehicles")
    parts.table(running.VEHICLES, "vehicles")


def show_rotations(view: View) -> None:
    if not view.has("fleet"):
        parts.notice("rotations.needs")
        return
    fleet = view.rows(rotations.FLEET)
    least_min = view.result.settings.platforms.min_turnaround_min
    parts.say("rotations.intro", units=fleet["fleet_units"].sum(), turnaround=least_min)
    if outside := fleet["outside_units"].sum():
        parts.warn("rotations.outside", units=outside)
    parts.table(fleet, "fleet")

    parts.heading("rotations.plan")
    labels = line_names.labels(view)
    lines = {line: labels.get(line, line) for line in view.values(rotations.LINES)}
    line = parts.choose(
        "service", "column.train_line", {"": view.language.text("rotations.all"), **lines}
    )
    rows = view.rows(rotations.plan(line))
    if rows.height:
        parts.chart(rotations.plan_chart(view.language, line_names.named(view, rows)), "rotations")
        downloads.documents(Subject("rotations", line=line or None))
    if (count := rows["rotation"].n_unique()) > rotations.CHART_ROTATIONS:
        parts.note("rotations.first", shown=rotations.CHART_ROTATIONS, total=count)
    parts.table(rows, "rotations")


def show_costs(view: View) -> None:
    if not view.has("train_kilometres"):
        parts.notice("rotations.needs")
        return
    parts.say("costs.intro")
    lines = rotations.kilometres(view, "train_line")
    if runs := lines["unmeasured_runs"].sum():
        parts.warn("costs.unmeasured", runs=runs)
    parts.table(rotations.COSTS, "yearly-costs")
    if currency := view.result.settings.costs.currency:
        parts.note("costs.currency", currency=currency)
    parts.heading("costs.by_line")
    labelled = lines.with_columns(lines["train_line"].replace(line_names.labels(view)))
    parts.table(labelled, "kilometres-by-line")
    if (authorities := rotations.kilometres(view, "authority"))["authority"].count():
        parts.heading("costs.by_authority")
        parts.table(authorities, "kilometres-by-authority")


def show(view: View) -> None:
    times, units = {"times": show_times}, {"rotations": show_rotations, "costs": show_costs}
    # What the study has data for comes first.
    has_only_units = view.has("fleet") and not view.has("running_times")
    switch.show_one("running.view", units | times if has_only_units else times | units)


show(current())
