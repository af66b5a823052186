"""What a document is about: the corridors, the station or the line asked for, or a good choice."""

from collections.abc import Sequence

from railcap.findings import InputError
from railcap.names import Matcher
from railcap.reporting.exports.request import Request
from railcap.reporting.shared import corridor
from railcap.reporting.shared.corridor import Corridor
from railcap.reporting.shared.language import Language
from railcap.reporting.shared.queries import query
from railcap.selection import Query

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
        line = known(request, "bad_request", subject.line, [*lines, *selection.values(_SERVICES)])
        return [corridor.of_line(selection, line) if line in lines else _main_route(request, line)]
    if 0 < len(lines) <= MOST_LINES:
        return [corridor.of_line(selection, line) for line in sorted(lines)]
    chosen = _main_route(request, None)
    request.note("export.chosen.route", start=chosen.path[0], end=chosen.path[-1])
    return [chosen]


def _main_route(request: Request, line: str | None) -> Corridor:
    routes = request.selection.rows(query("documents/routes", line=line), 1)
    if routes.is_empty():
        raise nothing_to_show(request)
    way = corridor.along(request.selection, routes["route"][0].to_list(), line)
    # It begins at its busier end.
    calls = way.points["calls"]
    return way if calls[0] >= calls[-1] else corridor.along(request.selection, way.path[::-1], line)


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


def title(way: Corridor) -> str:
    """The line's name and its ends. A line that is named after its ends says them once."""
    start, end = way.path[0], way.path[-1]
    is_named = way.line and not (start in way.line and end in way.line)
    return f"{way.line}  {start} – {end}" if is_named else f"{start} – {end}"


def kilometres(language: Language, way: Corridor, origin_km: float = 0) -> list[str]:
    """Each point's distance from `origin_km`. Blank if no link's length is known."""
    sources = way.links["length_source"].fill_null("assumed")
    is_unknown = (sources == "assumed").all()
    return [
        "" if is_unknown else language.number(abs(km - origin_km), 1) for km in way.points["km"]
    ]


def has_rough_lengths(way: Corridor) -> bool:
    return not way.links["length_source"].fill_null("assumed").is_in(["declared", "mapped"]).all()
