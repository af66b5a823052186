"""Which document a request asks for, and its file."""

from railcap.findings import InputError
from railcap.reporting.exports.documents import (
    headways,
    platforms,
    rotations,
    saving,
    subjects,
    timetable,
)
from railcap.reporting.exports.documents.graph import sheets as graph
from railcap.reporting.exports.documents.paper import Sheet, can_print
from railcap.reporting.exports.request import Request

# How each document is laid out, and the options that say what it is about.
_DOCUMENTS = {
    "graph": (graph.lay_out, ("between", "line", "window")),
    "timetable": (timetable.lay_out, ("between", "line", "window")),
    "headways": (headways.lay_out, ("between", "line")),
    "platforms": (platforms.lay_out, ("station", "window")),
    "rotations": (rotations.lay_out, ("line",)),
}


def pdf(request: Request) -> bytes:
    title, sheets = laid_out(request)
    letters = {letter for sheet in sheets for text in sheet.texts for letter in text.text}
    if lacking := sorted(letter for letter in letters if not can_print(letter)):
        request.note("export.letters", letters="".join(lacking[:20]))
    return saving.pdf(sheets, f"{title}: {request.result.title}")


def svg(request: Request) -> bytes:
    return saving.svg(laid_out(request)[1])


def laid_out(request: Request) -> tuple[str, list[Sheet]]:
    """The document's title and sheets."""
    subject = request.subject
    name = subject.document or "graph"
    if name not in _DOCUMENTS:
        raise InputError.of("bad_request.document", name=name, known=list(_DOCUMENTS))
    lay_out, options = _DOCUMENTS[name]
    if odd := [option for option in subject.given if option not in ("document", *options)]:
        flags = [f"--{option}" for option in options]
        raise InputError.of("bad_request.not_for_document", option=odd[0], name=name, flags=flags)
    if subject.between and subject.line:
        raise InputError.of("bad_request.line_or_points")
    binder = lay_out(request)
    if not (sheets := binder.close()):
        raise subjects.nothing_to_show(request)
    request.note_count("export.crowded", sum(sheet.left_out for sheet in sheets))
    return binder.title, sheets
