"""Sheets as PDF or SVG. Text stays text, and the same sheets give the same bytes."""

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from matplotlib import style
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Transform

from railcap.reporting.exports.documents.paper import MM_PER_POINT, TYPEFACE, Sheet, Spot

_MM_PER_INCH = 25.4
_STYLE = {
    "path.simplify": False,
    "path.snap": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "railcap",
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


def inline_svg(sheet: Sheet) -> str:
    """As an element of an HTML page, without the XML prologue."""
    text = svg([sheet]).decode("utf-8")
    return text[text.index("<svg") :]


@contextmanager
def _our_style() -> Iterator[None]:
    with _LOCK, style.context(["default", _STYLE]), warnings.catch_warnings():
        # The export's own note names the letters that the font lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield


class _Texts(Artist):
    """A sheet's thousands of texts. An artist for each would take several times as long.

    They go to the renderer as plain text, so a `$` in a name never starts a formula.
    """

    zorder = 3

    def __init__(self, sheet: Sheet, place: Transform) -> None:
        super().__init__()
        self._texts, self._place = sheet.texts, place

    def draw(self, renderer: RendererBase) -> None:
        context = renderer.new_gc()
        # SVG takes the anchor from it, so texts stay aligned in a viewer that lacks the font.
        anchor = Text(transform=self._place, rotation_mode="anchor")
        _, height = renderer.get_canvas_width_height()
        starts = self._place.transform([text.start for text in self._texts])
        for text, (x, y) in zip(self._texts, starts, strict=True):
            anchor.set_position((text.x, text.y))
            anchor.set_horizontalalignment(text.align)
            context.set_foreground(text.font.colour)
            baseline = height - y if renderer.flipy() else y
            renderer.draw_text(
                context, x, baseline, text.text, text.font.properties, text.angle, mtext=anchor
            )
        context.restore()


def _joined(lines: Sequence[Sequence[Spot]]) -> Path:
    """One path for many lines keeps the file small."""
    codes = [Path.LINETO if at else Path.MOVETO for line in lines for at in range(len(line))]
    return Path([corner for line in lines for corner in line], codes)


def _figure(sheets: Sequence[Sheet]) -> Figure:
    width, height = max(sheet.width for sheet in sheets), sum(sheet.height for sheet in sheets)
    figure = Figure(figsize=(width / _MM_PER_INCH, height / _MM_PER_INCH))
    top = 0.0
    for sheet in sheets:
        to_share = Affine2D().translate(0, top - height).scale(1 / width, -1 / height)
        place = to_share + figure.transFigure
        for colour, shapes in sheet.fills.items():
            figure.add_artist(PathPatch(_joined(shapes), fc=colour, lw=0, transform=place))
        for pen in sheet.pens:
            figure.add_artist(
                PathPatch(
                    _joined(sheet.lines[pen]),
                    fill=False,
                    edgecolor=pen.colour,
                    linewidth=pen.width / MM_PER_POINT,
                    linestyle=(0, pen.dashes) if pen.dashes else "solid",
                    transform=place,
                )
            )
        figure.add_artist(_Texts(sheet, place))
        top += sheet.height
    return figure
