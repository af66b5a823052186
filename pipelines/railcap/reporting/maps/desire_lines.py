"""Relations as arcs between their places, over the network map."""

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import polars as pl

from railcap.arrays import Floats
from railcap.reporting.maps import layout, network_map
from railcap.reporting.maps.network_map import Network
from railcap.reporting.shared import charts
from railcap.reporting.shared.language import Language
from railcap.reporting.shared.queries import query
from railcap.reporting.views import relations
from railcap.selection import Selection

MOST_LINES = 300
READABLE_LINES = 40

_WIDTHS = (1.0, 1.8, 3.2, 5.5, 9.0)
_BOW, _STEPS = 0.14, 12


def thresholds(commuters: pl.Series) -> tuple[list[int], int]:
    """Round thresholds for the strongest relations, and the lowest that leaves a readable map."""
    series = [digit * 10**power for power in range(7) for digit in (1, 2, 5)]
    offered = [0, *(n for n in series if n >= 10 and (commuters >= n).any())]
    return offered, next(
        (n for n in offered if (commuters >= n).sum() <= READABLE_LINES), offered[-1]
    )


def located(
    selection: Selection, network: Network, rows: pl.DataFrame
) -> tuple[Network, pl.DataFrame]:
    """The map with places for its points, and those rows of `strongest` that can be drawn on it.

    A place lies at its own coordinates, or else at its busiest station.
    """
    names = list(
        dict.fromkeys(name for row in rows["origin", "destination"].rows() for name in row)
    )
    places = pl.DataFrame({"place": names}).join(
        selection.rows(query("relations/place_positions", places=names)),
        on="place",
        maintain_order="left",
    )
    latitude = network.latitude
    if network.links.is_empty():
        latitude = places.select(pl.median("lat")).item()
    places = places.join(
        network.points, left_on="station", right_on="point", how="left", maintain_order="left"
    )
    if latitude is not None:
        own = layout.projected(latitude)
        places = places.with_columns(own[axis].fill_null(pl.col(axis)).alias(axis) for axis in own)
    points = places.select("x", "y", point="place", kind=pl.lit("place")).drop_nulls()
    for n, end in enumerate(("origin", "destination")):
        at = points.select(**{end: "point", f"x{n}": "x", f"y{n}": "y"})
        rows = rows.join(at, on=end, maintain_order="left")
    rows = rows.filter((pl.col("x0") != pl.col("x1")) | (pl.col("y0") != pl.col("y1")))
    return replace(network, points=points, latitude=latitude), rows


def chart(language: Language, network: Network, rows: pl.DataFrame) -> go.Figure:
    """What `located` gives. An arc bows to the right, so the two directions lie apart."""
    figure = charts.figure(language, 600)
    network_map.add_lines(
        figure, network.links, network_map.FAINT, 1.2, name=language.text("relations.railway")
    )
    start, end = rows["x0", "y0"].to_numpy()[:, None], rows["x1", "y1"].to_numpy()[:, None]
    share = np.linspace(0, 1, _STEPS + 1)[:, None]
    right = (end - start)[..., ::-1] * (1, -1)
    arcs = start + (end - start) * share + right * 4 * _BOW * share * (1 - share)

    breaks = network_map.round_breaks(rows.select(pl.max("commuters")).item())
    sizes = np.searchsorted(breaks, rows["commuters"].to_numpy())
    verdicts, assumed = rows["verdict"].to_numpy(), rows["is_assumed"].to_numpy()
    for size, verdict, dash in sorted({*zip(sizes, verdicts, assumed, strict=True)}, reverse=True):
        chosen = _pieces(arcs[(sizes == size) & (verdicts == verdict) & (assumed == dash)])
        colour = relations.VERDICT_COLOURS[verdict]
        network_map.add_lines(figure, chosen, colour, _WIDTHS[size], dash)
        figure.data[-1].opacity = 0.8
    _add_legend(language, figure, rows, breaks, set(sizes))
    drawn, places = replace(network, links=_pieces(arcs)), network.points
    network_map.frame(language, figure, drawn, places, (), needed=places.height)
    tips = charts.hover(language, rows, "relation", ["commuters", "verdict", "reason"])
    spots = arcs[:, 3:-2:3]
    figure.add_scatter(
        x=spots[..., 0].ravel(),
        y=spots[..., 1].ravel(),
        mode="markers",
        marker={"size": 10, "color": "rgba(0, 0, 0, 0)"},
        hovertext=[tip for tip in tips for _ in range(spots.shape[1])],
        hoverinfo="text",
        hoverlabel={"bgcolor": "white", "font": {"color": "#222222"}},
        showlegend=False,
    )
    return figure


def _pieces(arcs: Floats) -> pl.DataFrame:
    pieces = np.concatenate([arcs[:, :-1], arcs[:, 1:]], axis=2).reshape(-1, 4)
    return pl.DataFrame(pieces, schema=["x0", "y0", "x1", "y1"], orient="row")


def _add_legend(
    language: Language, figure: go.Figure, rows: pl.DataFrame, breaks: list[float], sizes: set[int]
) -> None:
    def key(name: str, colour: str, width: float, dash: bool = False) -> None:
        network_map.add_lines(figure, rows.clear(), colour, width, dash, name=name)

    for verdict, colour in relations.VERDICT_COLOURS.items():
        if verdict in rows["verdict"]:
            key(language.cell("verdict", verdict), colour, 4)
    if rows["is_assumed"].any():
        key(language.text("relations.dashed"), charts.GREY, 2, dash=True)
    for size, name in enumerate(network_map.by_breaks(language, "commuters", breaks).colours):
        if size in sizes:
            key(language.text("relations.width", range=name), "#444444", _WIDTHS[size])
