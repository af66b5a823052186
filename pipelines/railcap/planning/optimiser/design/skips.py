"""The stops that a free line may pass."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from railcap.names import Matcher
from railcap.planning.optimiser.design.brief import Brief, Draft
from railcap.planning.optimiser.design.runs import calls_by_train
from railcap.planning.optimiser.design.services import Service
from railcap.settings.edits import Edit
from railcap.study import SETTINGS_FILE


class Skip(NamedTuple):
    """A line passes these points in both directions, and may then be of another class."""

    line: str
    points: tuple[str, ...]
    headway_class: str | None

    def applied(self, draft: Draft) -> Draft:
        keys = {"line": [self.line], "stops": self.points, "headway_class": self.headway_class}
        return draft.edited(Edit.model_validate({"action": "skip_stops", **keys}))


def possible_skips(brief: Brief, services: Sequence[Service]) -> Iterator[Skip]:
    """Each item of `optimise.skip`, with each free line that calls there between its ends."""
    calls = calls_by_train(brief.base("train_events"))
    stops: dict[str, set[str]] = {service.line: set() for service in services}
    for service in services:
        inner = calls.get(service.trains[0], [])[1:-1]
        stops[service.line].update(call.point for call in inner if call.serves_passengers)
    for item in brief.settings.optimise.skip:
        points = tuple(brief.points(item.stops, "skip"))
        # The line may be another scenario's.
        named = filter(None, map(Matcher(stops).find, item.line)) if item.line else stops
        lines = [line for line in named if stops[line].issuperset(points)]
        if not lines:
            brief.log.warning("stop_not_skippable", point=points, file=SETTINGS_FILE)
        yield from (Skip(line, points, item.headway_class) for line in lines)
