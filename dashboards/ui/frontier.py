"""The frontier of works, with the two compared scenarios beside it."""

from railcap.planning.comparison.scenarios import Comparison
from railcap.reporting.views import frontier
from railcap.selection import Selection
from railcap.warehouse import Result
from ui import parts
from ui.view import current


def show(
    before: tuple[Result, str], after: tuple[Result, str], found: Comparison, name: str
) -> None:
    """Nothing, unless the optimiser has saved a frontier for one of the two."""
    rows = frontier.options(Selection.of(*after), Selection.of(*before))
    if rows.is_empty():
        return
    aim = frontier.aim_of(rows)
    sides = zip((before, after), found.totals["cost"], found.totals[aim], strict=True)
    scenarios = {
        scenario: (cost or 0, minutes)
        for (_, scenario), cost, minutes in sides
        if minutes is not None
    }
    currency = after[0].settings.costs.currency
    parts.heading("frontier.title")
    parts.chart(frontier.chart(current().language, rows, scenarios, currency), f"{name}-frontier")
    parts.note("frontier.note")
    if unfit := rows.filter(rows[aim].is_null())["variant"].drop_nulls().to_list():
        parts.note("frontier.no_timetable", variants=", ".join(unfit))
