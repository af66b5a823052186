"""Draws a netgraph as a schematic of the network. All lengths are pixels."""

import math
from collections import Counter, defaultdict

import numpy as np
import plotly.graph_objects as go

from railcap.arrays import Floats
from railcap.reporting.shared.language import Language
from railcap.reporting.views.netgraph import graph
from railcap.reporting.views.netgraph.canvas import LANE, WIDTH, Canvas
from railcap.reporting.views.netgraph.graph import Line
from railcap.selection import Selection

_LEG, _LEAST_RADIUS, _MARGIN, _NAME_LETTERS = 175, 36, 20, 11
# Squeezed further than this, the minutes would cover each other.
_LEAST_SCALE = 0.85
_TALLEST = 800


def draw(
    language: Language, selection: Selection, lines: list[Line], centre: str = ""
) -> go.Figure:
    """What does not fit the page is not shrunk, but dragged into view. It opens on `centre`."""
    bundles = graph.bundles(lines)
    radius: dict[str, float] = defaultdict(lambda: _LEAST_RADIUS)
    for ends, lanes in bundles.items():
        for node in ends:
            radius[node] = max(radius[node], lanes * LANE * 0.6)
    lengths = {(one, other): radius[one] + radius[other] + _LEG for one, other in bundles}
    spots = _upright(graph.positions(selection, lengths))

    canvas = Canvas()
    used: Counter[graph.Edge] = Counter()
    for line in lines:
        for leg, back in line.pairs():
            one, other = ends = graph.edge(leg)
            along = (spots[other] - spots[one]) / (math.dist(spots[one], spots[other]) or 1)
            aside = (used[ends] - (bundles[ends] - 1) / 2) * LANE
            used[ends] += 1
            shift = np.array([-along[1], along[0]]) * aside
            along = along if leg.start == one else -along
            start, end = spots[leg.start] + shift, spots[leg.end] + shift
            canvas.stroke(line, start, end)
            start, end = start + along * radius[leg.start], end - along * radius[leg.end]
            canvas.minutes(line.name, leg, back, start, end)
    for node, spot in spots.items():
        canvas.shape("circle", spot - radius[node], spot + radius[node])
        canvas.node_name(spot, node, _NAME_LETTERS)

    low = np.min([spot - radius[node] for node, spot in spots.items()], axis=0) - _MARGIN
    high = np.max([spot + radius[node] for node, spot in spots.items()], axis=0) + _MARGIN
    shown = np.minimum(high - low, [WIDTH / _LEAST_SCALE, _TALLEST if centre else np.inf])
    middle = spots[centre or graph.nodes(lines)[0]]
    corner = np.maximum(low, np.minimum(middle - shown / 2, high - shown))
    chart = canvas.chart(language, corner, corner + shown)
    is_cut = (shown < high - low).any()
    return chart.update_layout(yaxis_scaleanchor="x", dragmode="pan" if is_cut else False)


def _upright(spots: dict[str, Floats]) -> dict[str, Floats]:
    """A drawing wider than the page is turned by as little as makes it fit, or fit best."""
    xy = np.array(list(spots.values()))
    angles = np.radians(sorted(range(-90, 91, 10), key=abs))
    turned = [xy @ np.array([[np.cos(a), np.sin(a)], [-np.sin(a), np.cos(a)]]) for a in angles]
    room = WIDTH - 2 * (_LEAST_RADIUS + _MARGIN)
    best = min(turned, key=lambda own: max(np.ptp(own[:, 0]), room))
    return dict(zip(spots, best, strict=True))
