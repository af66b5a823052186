"""Sheets as PDF or SVG. Text stays text, and the same sheets give the same bytes."""

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from matplotlib import style, text
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from railcap.reporting.exports.documents.paper import MM_PER_POINT, TYPEFACE, Sheet

_MM_PER_INCH = 25.4
_STYLE = {
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "railcap",
    "text.parse_math": False,
    "font.sans-serif": [TYPEFACE],
}
# Matplotlib's settings are global, and the dashboard builds files in several threads.
_LOCK = threading.Lock()


def pdf(sheets: Sequence[Sheet], title: str) -> bytes:
    content = io.BytesIO()
    facts = {"Title": title, "Creator": "railcap", "CreationDate": None}
    with _our_style(), PdfPages(content, metadata=facts) as pages:
        for sheet in sheets:
            pages.savefig(_figure([sheet]))
    return content.getvalue()


def svg(sheets: Sequence[Sheet]) -> bytes:
    """SVG has no pages, so the sheets lie one below another."""
    content = io.BytesIO()
    with _our_style():
        facts = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        _figure(sheets).savefig(content, format="svg", metadata=facts)
    return content.getvalue()


@contextmanager
def _our_style() -> Iterator[None]:
    with _LOCK, style.context(["default", _STYLE]), warnings.catch_warnings():
        # The export's own note names the letters that the font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


def _figure(sheets: Sequence[Sheet]) -> Figure:
    width, height = max(sheet.width for sheet in sheets), sum(sheet.height for sheet in sheets)
    figure = Figure(figsize=(width / _MM_PER_INCH, height / _MM_PER_INCH))
    top = 0.0
    for sheet in sheets:
        to_share = Affine2D().translate(0, top - height).scale(1 / width, -1 / height)
        place = to_share + figure.transFigure
        for colour, shapes in sheet.fills.items():
            figure.add_artist(PolyCollection(shapes, facecolors=colour, lw=0, transform=place))
        for pen, lines in sheet.lines.items():
            figure.add_artist(
                LineCollection(
                    lines,
                    colors=pen.colour,
                    linewidths=pen.width / MM_PER_POINT,
                    linestyles=[(0, pen.dashes)] if pen.dashes else "solid",
                    transform=place,
                )
            )
        for x, y, words, font, align, angle in sheet.texts:
            figure.add_artist(
                text.Text(
                    x,
                    y,
                    words,
                    color=font.colour,
                    fontproperties=font.properties,
                    horizontalalignment=align,
                    rotation=angle,
                    rotation_mode="anchor",
                    transform=place,
                )
            )
        top += sheet.height
    return figure
