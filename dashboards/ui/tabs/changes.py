"""What differs from the result that this one replaced."""

import datetime as dt

from railcap.reporting.views import changes
from ui import parts
from ui.view import View


def show(view: View) -> None:
    language, [published] = view.language, view.values(changes.PREVIOUS)
    if published is None:
        parts.notice("changes.first")
        return
    previous = language.moment(dt.datetime.fromisoformat(published))
    if not (counts := dict(view.rows(changes.COUNTS).rows())):
        parts.notice("changes.none", previous=previous)
        return
    parts.say("changes.intro", previous=previous)
    parts.figures({f"changes.kind.{kind}": counts.get(kind, 0) for kind in changes.KINDS})
    for kind in filter(counts.__contains__, changes.KINDS):
        parts.heading(f"changes.kind.{kind}")
        rows = view.rows(changes.of_kind(kind))
        parts.table(changes.worded(language, kind, rows), f"changed-{kind}")
