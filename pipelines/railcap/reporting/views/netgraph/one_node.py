"""The netgraph of one node: each of its lines on a level row, as far as its next stop at a node.

However many lines meet, this only grows taller. All lengths are pixels.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import plotly.graph_objects as go

from railcap.reporting.shared.language import Language
from railcap.reporting.views.netgraph import graph
from railcap.reporting.views.netgraph.canvas import LANE, WIDTH, Canvas
from railcap.reporting.views.netgraph.graph import Leg, Line
from railcap.selection import Selection

_HALF_NODE, _NEIGHBOUR, _NAME_LETTERS = 45, 135, 18
_LEAST_ROWS, _GAP, _TITLE = 2, 8, 30


@dataclass(frozen=True)
class Arm:
    """A line on one side of the node. The two arms of a line that runs through share `visit`."""

    line: Line
    visit: tuple[int, int]
    neighbour: str
    terminus: str
    leaves: Leg | None
    arrives: Leg | None

    @property
    def label(self) -> str:
        if self.terminus == self.neighbour:
            return self.line.name
        return f"{self.line.name} · {self.terminus}"


def arms(lines: Sequence[Line], node: str) -> Iterator[Arm]:
    for number, line in enumerate(lines):
        legs, back = line.legs, line.back
        points = [legs[0].start, *(leg.end for leg in legs)]
        stops = [0, *(n for n, leg in enumerate(legs, 1) if leg.stops_at_end)]
        for at in (n for n, point in enumerate(points) if point == node):
            if at > 0:
                since = max(n for n in stops if n < at)
                leaves, arrives = _joined(back[since:at][::-1]), _joined(legs[since:at])
                yield Arm(line, (number, at), points[since], points[0], leaves, arrives)
            if at < len(legs):
                until = min((n for n in stops if n > at), default=len(legs))
                leaves, arrives = _joined(legs[at:until]), _joined(back[at:until][::-1])
                yield Arm(line, (number, at), points[until], points[-1], leaves, arrives)


def _joined(legs: Sequence[Leg]) -> Leg | None:
    if not legs:
        return None
    last = legs[-1]
    return replace(legs[0], end=last.end, arrival=last.arrival, stops_at_end=last.stops_at_end)


def draw(language: Language, selection: Selection, lines: list[Line], node: str) -> go.Figure:
    towards: dict[str, list[Arm]] = defaultdict(list)
    for arm in sorted(arms(lines, node), key=lambda arm: arm.label):
        towards[arm.neighbour].append(arm)
    canvas, depth = Canvas(), 0.0
    ports = defaultdict(list)
    for side, neighbours in zip((-1, 1), _sides(selection, towards), strict=True):
        top, outer = 0.0, side * (WIDTH / 2 - _NEIGHBOUR)
        for neighbour in neighbours:
            own = towards[neighbour]
            height = max(len(own), _LEAST_ROWS) * LANE + _GAP
            for row, arm in enumerate(own):
                y = top - height / 2 - (row - (len(own) - 1) / 2) * LANE
                start, end = np.array([side * _HALF_NODE, y]), np.array([outer, y])
                canvas.stroke(arm.line, start, end)
                canvas.minutes(arm.label, arm.leaves, arm.arrives, start, end)
                ports[arm.visit].append(start)
            box = np.array([[outer, top - height], [outer + side * _NEIGHBOUR, top]])
            canvas.shape("rect", *box)
            canvas.node_name(box.mean(axis=0), neighbour, _NAME_LETTERS)
            top -= height + _GAP
        depth = min(depth, top)
    for ends in ports.values():
        if len(ends) == 2:
            # A line that leaves on the side it came from bends inside the node.
            canvas.thread(ends[0], np.mean(ends, axis=0) * [0.4, 1], ends[1])
    canvas.shape("rect", np.array([-_HALF_NODE, depth + _GAP]), np.array([_HALF_NODE, 0]), "below")
    canvas.node_name(np.array([0, _TITLE / 2]), node, len(node))
    return canvas.chart(
        language, np.array([-WIDTH / 2 - 1, depth]), np.array([WIDTH / 2 + 1, _TITLE])
    )


def _sides(selection: Selection, towards: dict[str, list[Arm]]) -> list[list[str]]:
    """The western half of the lines on the left, and north at the top, where that is known."""
    places = graph.places(selection).drop_nulls().rows_by_key("point", unique=True)
    lat, lon = ({name: places.get(name, (0, 0))[n] for name in towards} for n in (0, 1))
    eastwards = sorted(towards, key=lambda name: (lon[name], name))
    rows = np.cumsum([max(len(towards[name]), _LEAST_ROWS) for name in eastwards])
    cut = int(np.abs(rows - rows[-1] / 2).argmin()) + 1
    return [sorted(s, key=lambda name: -lat[name]) for s in (eastwards[:cut], eastwards[cut:])]
