"""A map of the network that needs no tiles: `draw(language, load(selection), values, classes)`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go
import polars as pl

from railcap.arrays import Floats, Indices
from railcap.reporting.maps import layout
from railcap.reporting.maps.shapes import Shapes, link_shapes
from railcap.reporting.shared import charts, escape
from railcap.reporting.shared.language import Language
from railcap.reporting.shared.queries import query
from railcap.selection import Query, Selection

# Part of viridis, light to dark, so that the order survives colour blindness and grey print.
RAMP = ("#7AD151", "#22A884", "#2A788E", "#414487", "#440154")
FAINT = "#BDBDBD"

_WIDTH_PX, _MARGIN_PX = 940, 45
_HALO = ", ".join(["0 0 3px white"] * 5)
_NEAR_KM = 15
_MOST_LABELS, _MOST_DOTS = 32, 150
_MAIN_POINTS, _DENSE_LINKS = 8, 500
# The smallest bend that is drawn, as a share of the network's width.
_DETAIL = 1e-4
_ENDS = ["from_point", "to_point"]

_LINKS = Query(
    """
    select from_point, to_point, section_id, weight_km
    from links where scenario = $scenario order by section_id, position
    """
)
# Ordered by claim to a label: first where many trains start, then where many stop.
_POINTS = query("network_map/points")


@dataclass(frozen=True)
class Network:
    """`points` has point, kind, x and y (km); `links` has its ends' x0, y0, x1 and y1.

    Where links are mapped, `links` also has `xs` and `ys`: the bends between those ends.
    """

    points: pl.DataFrame
    links: pl.DataFrame
    unlocated: int
    latitude: float | None
    """Where the map is true to scale. None for a schematic."""

    @property
    def is_dense(self) -> bool:
        return self.links.height >= _DENSE_LINKS

    @property
    def needed_names(self) -> int:
        """How many of the first points are named even across a line. A dense map has no gaps."""
        return self.points.height if self.is_dense else _MAIN_POINTS


@dataclass(frozen=True)
class Classes:
    """How a column colours the links. The last class is the gravest, drawn widest and on top."""

    column: str
    colours: Mapping[str, str]
    """By value, for a column of words; by the name of the class, where there are `breaks`."""
    breaks: Sequence[float] | None = None


def by_breaks(
    language: Language, column: str, breaks: Sequence[float], colours: Sequence[str] = RAMP
) -> Classes:
    """One class more than `breaks`. A value on a break is in the class below it."""
    shown = [language.cell(column, value) for value in breaks]
    names = [f"{low} – {high}" for low, high in pairwise(shown)]
    names = [f"≤ {shown[0]}", *names, f"> {shown[-1]}"]
    picks = np.linspace(0, len(colours) - 1, len(names)).round().astype(int)
    return Classes(column, {n: colours[i] for n, i in zip(names, picks, strict=True)}, breaks)


def round_breaks(highest: float | None) -> list[float]:
    """Up to four whole breaks below a value, from the series 1, 2, 5, 10 …"""
    series = [float(digit * 10**power) for power in range(10) for digit in (1, 2, 5)]
    return [value for value in series if value < (highest or 0)][-4:] or [1.0]


def load(selection: Selection) -> Network:
    return laid_out(
        selection.rows(_POINTS), selection.rows(_LINKS), link_shapes(selection, _DETAIL)
    )


def laid_out(points: pl.DataFrame, links: pl.DataFrame, shapes: Shapes | None = None) -> Network:
    """With fewer than two located points, the whole map is a schematic."""
    located = points.drop_nulls(["lat", "lon"])
    latitude = None
    if located.n_unique(["lat", "lon"]) > 1:
        latitude = located.select(pl.median("lat")).item()
        points = points.with_columns(**layout.projected(latitude))
    else:
        points = points.with_columns(x=None, y=None)
    points = layout.positions(points, links).select("point", "kind", pl.col("x", "y").cast(float))
    for n, end in enumerate(_ENDS):
        place = points.select(**{end: "point", f"x{n}": "x", f"y{n}": "y"})
        links = links.join(place, on=end, maintain_order="left")
    if shapes and latitude is not None:
        links = _with_bends(links, shapes, latitude)
    return Network(points, links, points.height - located.height, latitude)


def _with_bends(links: pl.DataFrame, shapes: Shapes, latitude: float) -> pl.DataFrame:
    """A shape's own ends are left out, so that links meet at their points."""
    bends = [shapes.get(ends, np.empty((0, 2)))[1:-1] for ends in links.select(_ENDS).iter_rows()]
    vertices = pl.DataFrame(
        np.concatenate([np.empty((0, 2)), *bends]), ["lon", "lat"], orient="row"
    )
    lists = (
        vertices.with_columns(
            link=np.repeat(np.arange(len(bends)), [len(own) for own in bends]),
            **layout.projected(latitude),
        )
        .group_by(pl.col("link").cast(pl.UInt32))
        .agg(xs="x", ys="y")
    )
    joined = links.with_row_index("link").join(lists, "link", "left", maintain_order="left")
    return joined.drop("link")


def pieces(rows: pl.DataFrame) -> tuple[Indices, Floats]:
    """The straight pieces of links, as x0, y0, x1 and y1, and the link that each is part of."""
    if "xs" not in rows.columns or rows.is_empty():
        return np.arange(rows.height), rows.select("x0", "y0", "x1", "y1").to_numpy()
    paths = rows.select(
        pl.concat_list(f"{axis}0", pl.col(f"{axis}s").fill_null([]), f"{axis}1") for axis in "xy"
    )
    link = np.repeat(np.arange(rows.height), paths["x0"].list.len().to_numpy())
    xy = paths.explode("x0", "y0", empty_as_null=False).to_numpy()
    goes_on = link[1:] == link[:-1]
    return link[1:][goes_on], np.hstack([xy[:-1], xy[1:]])[goes_on]


def draw(
    language: Language,
    network: Network,
    values: pl.DataFrame | None = None,
    classes: Classes | None = None,
    *,
    details: Sequence[str] = (),
    focus: str | Collection[str] = (),
    height: int = 560,
) -> go.Figure:
    """The network, coloured by `values`.

    `values` has `section_id`, or else `from_point` and `to_point` of links either way round; the
    column of `classes`; the columns of `details`, for the tooltip; and, to dash a link,
    `is_assumed`. Of several rows for a link, such as its tracks, the gravest is shown.
    `focus` is a point's name, or section ids. `clicked` tells which section a click was on.
    """
    chart = charts.figure(language, height)
    links = network.links.with_columns(rank=pl.lit(None, pl.Int64), is_assumed=False)
    if values is not None and classes:
        links = _with_values(network.links, values, classes)
        details = list(dict.fromkeys([classes.column, *details]))
    points = network.points
    if isinstance(focus, str) and focus in points["point"]:
        seen = points.filter(point=focus)
        chart.add_scatter(**_dots(seen, 20, "circle-open", charts.PURPLE), hoverinfo="skip")
        around = pl.DataFrame({"step": [-_NEAR_KM, _NEAR_KM]})
        seen = seen.join(around, how="cross").with_columns(pl.col("x", "y") + pl.col("step"))
    else:
        chosen = links.filter(
            pl.col("section_id").is_in([] if isinstance(focus, str) else [*focus])
        )
        add_lines(chart, chosen, "rgba(240, 228, 66, 0.6)", 16)
        seen = points.filter(pl.col("point").is_in([*chosen["from_point"], *chosen["to_point"]]))
    _add_links(language, chart, links, classes)
    first = seen["point"].to_list()
    needed = max(len(set(first)), network.needed_names)
    scale = frame(language, chart, network, seen if first else points, first, needed)
    _add_targets(language, chart, links, details, scale)
    return chart


def clicked(selected: Sequence[Mapping[str, Any]]) -> str | None:
    """The section_id among the points of a chart's selection."""
    return next((p["customdata"] for p in selected if isinstance(p.get("customdata"), str)), None)


def add_lines(
    chart: go.Figure, rows: pl.DataFrame, colour: str, width: float, dash: bool = False, **key: Any
) -> None:
    """Rows with x0, y0, x1 and y1 as one trace. A `name` puts it in the legend."""
    if rows.is_empty() and not key:
        return
    ends = pieces(rows)[1].reshape(-1, 2, 2)
    path = np.concatenate([ends, np.full((len(ends), 1, 2), np.nan)], axis=1)
    # Joined where they meet, so that dashes run on over short links.
    keep = np.ones((len(ends), 3), bool)
    keep[:-1, 1:] = (ends[:-1, 1] != ends[1:, 0]).any(axis=1)[:, None]
    x, y = path[keep].T if len(ends) else ([None], [None])
    line = {"color": colour, "width": width, "dash": "5px,3px" if dash else "solid"}
    chart.add_scatter(
        x=x, y=y, mode="lines", line=line, hoverinfo="skip", showlegend=bool(key), **key
    )


def frame(
    language: Language,
    chart: go.Figure,
    network: Network,
    seen: pl.DataFrame,
    first: Sequence[str],
    needed: int,
) -> float:
    """Zooms to `seen` (x, y) and names what fits, `first` first. Gives the pixels to a km.

    Only the first `needed` names may lie across a line.
    """
    chart.update_layout(
        dragmode="pan",
        hovermode="closest",
        plot_bgcolor="#F8F9FA",  # in a dark theme too, where the darkest class would vanish
        margin={"l": 0, "r": 0, "t": 40, "b": 24},
        legend={"x": 0, "xanchor": "left", "itemclick": False, "itemdoubleclick": False},
        xaxis={"visible": False},
        yaxis={"visible": False, "scaleanchor": "x"},
    )
    if seen.is_empty():
        return 1.0
    xy = seen.select("x", "y").to_numpy()
    size = np.array([_WIDTH_PX, chart.layout.height - 64])
    scale = float(((size - (4 * _MARGIN_PX, _MARGIN_PX)) / np.ptp(xy, axis=0).clip(1)).min())
    corner = (xy.min(axis=0) + xy.max(axis=0) - size / scale) / 2
    far = corner + size / scale
    chart.update_layout(xaxis_range=[corner[0], far[0]], yaxis_range=[corner[1], far[1]])

    inside = network.points.filter(
        pl.col("x").is_between(corner[0], far[0]),
        pl.col("y").is_between(corner[1], far[1]),
        (pl.col("kind") != "marker") | pl.col("point").is_in(first),
    ).sort(~pl.col("point").is_in(first), maintain_order=True)
    ink = (_along(network.links, scale / 6)[1] - corner) * scale
    pixels = inside.head(_MOST_DOTS).select(
        "point", (pl.col("x") - corner[0]) * scale, (pl.col("y") - corner[1]) * scale
    )
    sides = layout.labels(pixels.rows(), ink, (size[0], size[1]), _MOST_LABELS, needed)
    dots = inside if inside.height <= _MOST_DOTS else inside.filter(pl.col("point").is_in([*sides]))
    names = [escape.chart(point) for point in dots["point"]]
    chart.add_scatter(
        **_dots(dots, 6, "circle", "white") | {"mode": "markers+text"},
        text=[name if p in sides else "" for p, name in zip(dots["point"], names, strict=True)],
        textposition=[sides.get(point, "top center") for point in dots["point"]],
        textfont={"size": 12, "shadow": _HALO, "color": "#222222"},
        hovertext=names,
        hoverinfo="text",
    )
    _add_notes(language, chart, network, corner, scale)
    return scale


def _dots(points: pl.DataFrame, size: int, symbol: str, colour: str) -> dict[str, Any]:
    outline = {"color": "#222222", "width": size / 6}
    return {
        "x": points["x"].to_list(),
        "y": points["y"].to_list(),
        "mode": "markers",
        "marker": {"size": size, "symbol": symbol, "color": colour, "line": outline},
        "unselected": {"marker": {"opacity": 1}, "textfont": {"color": "#222222"}},
        "showlegend": False,
    }


def _add_notes(
    language: Language, chart: go.Figure, network: Network, corner: Floats, scale: float
) -> None:
    """A scale bar where there is a scale, and what is not where it really lies."""
    small = {"showarrow": False, "font": {"size": 12, "color": charts.GREY}}
    if network.latitude is not None:
        km = round_breaks(130 / scale)[-1]
        x, y = corner + 12 / scale
        chart.add_shape(type="line", x0=x, x1=x + km, y0=y, y1=y, line_color=charts.GREY)
        chart.add_annotation(x=x + km / 2, y=y, text=f"{km:.0f} km", yanchor="bottom", **small)
    if network.unlocated:
        key = "map.schematic" if network.latitude is None else "map.unlocated"
        text = language.text(key, points=network.unlocated)
        place = {"xref": "paper", "yref": "paper", "xanchor": "right", "yanchor": "top"}
        chart.add_annotation(x=1, y=0, text=text, **place, **small)


def _with_values(links: pl.DataFrame, values: pl.DataFrame, classes: Classes) -> pl.DataFrame:
    value = pl.col(classes.column)
    if classes.breaks is None:
        ranks = {name: n for n, name in enumerate(classes.colours)}
        rank = value.replace_strict(ranks, default=None, return_dtype=pl.Int64)
    else:
        above = pl.sum_horizontal(value > limit for limit in classes.breaks)
        rank = pl.when(value.is_not_null()).then(above.cast(pl.Int64))
    if "is_assumed" not in values.columns:
        values = values.with_columns(is_assumed=False)
    on = ["section_id"] if "section_id" in values.columns else _ENDS
    if on == _ENDS:
        values = pl.concat(
            [values, values.with_columns(from_point="to_point", to_point="from_point")]
        )
    gravest = (
        values.with_columns(rank=rank)
        .sort("rank", classes.column, descending=True, nulls_last=True, maintain_order=True)
        .unique(on, keep="first")
    )
    joined = links.join(gravest, on=on, how="left", maintain_order="left")
    return joined.with_columns(pl.col("is_assumed").fill_null(False))


def _add_links(
    language: Language, chart: go.Figure, links: pl.DataFrame, classes: Classes | None
) -> None:
    blank = links.filter(pl.col("rank").is_null())
    key = {"name": language.text("map.no_value")} if classes and blank.height else {}
    add_lines(chart, blank, FAINT, 1.2, False, **key)
    if not classes:
        return
    thinnest = 3.0 if links.height < _DENSE_LINKS else 1.5
    for rank, (name, colour) in enumerate(classes.colours.items()):
        rows = links.filter(rank=rank)
        width = thinnest * (1 + 1.4 * rank / max(len(classes.colours) - 1, 1))
        shown = name if classes.breaks else language.cell(classes.column, name)
        add_lines(
            chart, rows.filter(~pl.col("is_assumed")), colour, width, name=escape.chart(shown)
        )
        add_lines(chart, rows.filter("is_assumed"), colour, width, dash=True)
    if links.filter(pl.col("rank").is_not_null())["is_assumed"].any():
        add_lines(chart, links.clear(), charts.GREY, 2, True, name=language.text("map.dashed"))
    chart.update_layout(legend_title={"text": language.label(classes.column), "side": "left"})


def _along(links: pl.DataFrame, per_km: float) -> tuple[Indices, Floats]:
    """Spots spread evenly over each link, at least one, and the link that each lies on."""
    owner, ends = pieces(links)
    start, step = ends[:, :2], ends[:, 2:] - ends[:, :2]
    # No piece is without length, so that each spot falls on one of its own link's.
    piece_km = np.hypot(*step.T).clip(1e-6)
    km = np.bincount(owner, piece_km, links.height)
    most = max(20_000 // max(links.height, 1), 1)
    counts = np.ceil(km * per_km).clip(1, most).astype(int)
    link = np.repeat(np.arange(links.height), counts)
    share = (np.arange(len(link)) - (counts.cumsum() - counts)[link] + 0.5) / counts[link]
    at, piece_ends = km.cumsum()[link] - km[link] * (1 - share), piece_km.cumsum()
    piece = piece_ends.searchsorted(at)
    within = 1 - (piece_ends[piece] - at) / piece_km[piece]
    return link, start[piece] + step[piece] * within[:, None]


def _add_targets(
    language: Language, chart: go.Figure, links: pl.DataFrame, details: Sequence[str], scale: float
) -> None:
    """Plotly hovers and clicks on markers only, so unseen ones lie along each link."""
    if links.is_empty():
        return
    name = pl.col("from_point") + " – " + pl.col("to_point")
    is_per_link = links.n_unique(["section_id", *details]) > links.n_unique("section_id")
    links = links.with_columns(heading=name if is_per_link else pl.col("section_id"))
    distinct = links.select("heading", *details).unique("heading")
    tips = dict(
        zip(distinct["heading"], charts.hover(language, distinct, "heading", details), strict=True)
    )
    # A large network gets one marker to a link, however far it is zoomed in.
    per_km = scale / 25 if links.height < _DENSE_LINKS else 0
    link, spots = _along(links, per_km)
    chart.add_scatter(
        x=spots[:, 0],
        y=spots[:, 1],
        mode="markers",
        marker={"size": 10, "color": "rgba(0, 0, 0, 0)"},
        customdata=links["section_id"].gather(link).to_numpy(),
        hovertext=np.array([tips[h] for h in links["heading"].gather(link)], dtype=object),
        hoverinfo="text",
        hoverlabel={"bgcolor": "white", "font": {"color": "#222222"}},
        showlegend=False,
    )
