"""Which lines to join across a hub, and how many platform tracks a station needs."""

from railcap.capacity.platform_plan import PlatformPlan
from railcap.clock import format_time
from railcap.reporting.exports.request import Subject
from railcap.reporting.shared import line_names
from railcap.reporting.views import stations, through_running
from ui import downloads, parts
from ui.view import View, current

SPANS_NAMED = 6


def line_pairs(view: View) -> None:
    parts.heading("through_running.through")
    if not view.has("through_pairs"):
        parts.notice("through_running.through_needs")
        return
    rules, pairs = view.result.settings.through_running, view.rows(through_running.PAIRS)
    parts.say("through_running.through_intro", total=int(pairs["mismatches"].sum()))
    if is_counted := view.has("through_trains"):
        parts.note(
            "through_running.rule_either" if rules.either_order else "through_running.rule",
            least=rules.min_dwell_min,
            most=rules.within_min,
            evening=rules.evening_within_min,
            since=format_time(rules.evening_from),
        )
    else:
        parts.note("through_running.from_matrix")
    parts.table(pairs if is_counted else pairs.drop("first_side"), "through-pairs")
    parts.say("through_running.matrix")
    mismatches = line_names.named(view, view.rows(through_running.MISMATCHES))
    parts.chart(through_running.matrix_chart(view.language, mismatches), "mismatches")
    parts.say("through_running.runners_up")
    parts.table(through_running.PAIRINGS, "pairings")
    if is_counted:
        parts.say("through_running.matched")
        matches = view.rows(through_running.MATCHES)
        names = dict(
            zip(
                matches["joined_lines"],
                line_names.named(view, matches)["joined_lines"],
                strict=True,
            )
        )
        if pair := parts.choose(
            "pair",
            "through_running.pair",
            {"": view.language.text("through_running.all_pairs"), **names},
        ):
            matches = matches.filter(joined_lines=pair)
        parts.table(matches, "matched-trains")


def platforms(view: View) -> None:
    parts.heading("through_running.platforms")
    declared = dict(view.rows(through_running.STATIONS).iter_rows())
    if not declared:
        parts.notice("through_running.platforms_needs")
        return
    parts.say("through_running.platforms_intro")
    station = parts.choose("station", "through_running.station", {name: name for name in declared})
    settings, available = view.result.settings, declared[station]
    rules = settings.platforms
    plan = through_running.station_plan(view, station, settings.windows[view.window])
    if not plan.tracks:
        parts.notice("through_running.no_trains")
        return
    downloads.documents(Subject("platforms", station=station))
    if plan.has_named_tracks:
        named_tracks(view, station, plan)
        return
    parts.figures(
        {
            "through_running.needed": plan.tracks,
            "through_running.declared": "–" if available is None else available,
            "through_running.turnarounds": plan.stays.filter(kind="turns").height,
            "through_running.left_out": plan.left_out,
        }
    )
    if available is None:
        parts.note("through_running.undeclared")
    elif spans := plan.spans_over(available):
        times = ", ".join("–".join(map(format_time, span)) for span in spans[:SPANS_NAMED])
        parts.warn(
            "through_running.too_few",
            minutes=sum(end - start for start, end in spans) / 60,
            times=times + (", …" if len(spans) > SPANS_NAMED else ""),
        )
    chart = through_running.platform_chart(
        view.language,
        line_names.named(view, plan.stays, "line"),
        plan.start_s,
        plan.end_s,
        available,
    )
    parts.chart(chart, "platforms")
    parts.note(
        "through_running.assumed",
        which=view.language.text(
            "through_running.same_line" if rules.same_line else "through_running.any_line"
        ),
        least=rules.min_turnaround_min,
        most=rules.max_turnaround_min,
        siding=rules.siding_min,
        margin=rules.margin_min,
    )
    parts.table(
        through_running.named_stays(plan.stays), "platform-plan", through_running.STAY_COLUMNS
    )


def named_tracks(view: View, station: str, plan: PlatformPlan) -> None:
    rules = view.result.settings.platforms
    parts.figures(
        {
            "stations.used": plan.stays["station_track"].drop_nulls().n_unique(),
            "through_running.turnarounds": plan.stays.filter(kind="turns").height,
            "stations.unplaced": plan.left_out,
        }
    )
    chart = through_running.platform_chart(
        view.language, line_names.named(view, plan.stays, "line"), plan.start_s, plan.end_s, None
    )
    parts.chart(chart, "platforms")
    parts.note(
        "stations.named",
        most=rules.max_turnaround_min,
        siding=rules.siding_min,
        margin=rules.margin_min,
    )
    parts.say("stations.tracks")
    parts.table(stations.tracks(station), "station-tracks", stations.TRACK_COLUMNS)
    if view.count(stations.throats(station)):
        parts.say("stations.throats")
        parts.table(stations.throats(station), "throats", stations.THROAT_COLUMNS)
    columns = ["station_track", *through_running.STAY_COLUMNS[1:]]
    parts.table(through_running.named_stays(plan.stays), "platform-plan", columns)


def show(view: View) -> None:
    # What the study has data for comes first.
    sections = [line_pairs, platforms]
    for section in sections if view.has("through_pairs") else sections[::-1]:
        section(view)


show(current())
