"""What a document is about: the corridors, the station or the line asked for, or a good choice."""

from collections.abc import Sequence

from railcap.findings import InputError
from railcap.names import Matcher
from railcap.reporting.exports.request import Request
from railcap.reporting.shared import corridor, line_names
from railcap.reporting.shared.corridor import Corridor
from railcap.reporting.shared.language import Language
from railcap.selection import Query
from railcap.tables.columns import EXACT_LENGTHS

# A study with more lines than this is a network, and nobody wants all of it in one file.
MOST_LINES = 8

_SERVICES = Query(
    "select distinct line from trains where scenario = $scenario and line is not null order by 1"
)


def corridors(request: Request) -> list[Corridor]:
    """Unless asked otherwise, every line of a small study, or a network's busiest route."""
    selection, subject = request.selection, request.subject
    request.trains()
    if subject.between:
        points = selection.values(corridor.POINTS)
        start, end = (known(request, "unknown_point", name, points) for name in subject.between)
        if (found := corridor.between(selection, start, end)) is None:
            raise InputError.of("bad_request.no_corridor", start=start, end=end)
        return [found]
    lines = selection.values(corridor.LINES)
    if subject.line:
        line = known_line(request, subject.line, [*lines, *selection.values(_SERVICES)])
        return [corridor.of_line(selection, line) if line in lines else _main_route(request, line)]
    if 0 < len(lines) <= MOST_LINES:
        return [corridor.of_line(selection, line) for line in sorted(lines)]
    chosen = _main_route(request, None)
    request.note("export.chosen.route", start=chosen.path[0], end=chosen.path[-1])
    return [chosen]


def _main_route(request: Request, line: str | None) -> Corridor:
    if (way := corridor.of_service(request.selection, line)) is None:
        raise nothing_to_show(request)
    return way


def known_line(request: Request, name: str, lines: Sequence[str]) -> str:
    """The line that is meant, by its code or by its name, if no other line shares that."""
    names = line_names.by_code(request.selection)
    codes = sorted({line for line in lines if names.get(line, "").lower() == name.lower()})
    if name in lines or not codes:
        return known(request, "bad_request", name, lines)
    if len(codes) > 1:
        labels = line_names.labels(request.selection)
        which = [f"{code} ({labels.get(code, name)})" for code in codes]
        file = str(request.result.path)
        raise InputError.of("bad_request.shared_name", name=name, lines=which, file=file)
    return codes[0]


def known(request: Request, code: str, name: str, names: Sequence[str]) -> str:
    """The one of the names that is meant, however it is spelt."""
    matcher = Matcher(names, aliases=request.result.settings.aliases)
    if (found := matcher.find(name)) is None:
        file = str(request.result.path)
        raise InputError.of(f"{code}.for_document", name=name, hint=matcher.hint(name), file=file)
    return found


def nothing_to_show(request: Request) -> InputError:
    name, file = request.selection.scenario, str(request.result.path)
    return InputError.of("no_trains.for_document", name=name, file=file)


def kilometres(language: Language, way: Corridor, origin_km: float = 0) -> list[str]:
    """Each point's distance from `origin_km`. Blank if no link's length is known."""
    sources = way.links["length_source"].fill_null("assumed")
    is_unknown = (sources == "assumed").all()
    return [
        "" if is_unknown else language.number(abs(km - origin_km), 1) for km in way.points["km"]
    ]


def has_rough_lengths(way: Corridor) -> bool:
    return not way.links["length_source"].fill_null("assumed").is_in(EXACT_LENGTHS).all()
