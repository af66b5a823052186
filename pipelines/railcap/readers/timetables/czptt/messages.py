"""Pulls the fields out of CZPTT messages, a batch at a time.

A year is half a gigabyte of XML, too much to walk element by element. A message that matches the
publisher's plain layout, and is therefore well-formed, is cut up with vectorised patterns. Any
other goes through a strict parser first, which refuses it or rewrites it in that layout.
"""

import html
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import polars as pl
from lxml import etree

from railcap.findings import InputError, Log
from railcap.readers.files import limits
from railcap.readers.files.markup import parse_xml

PATH_ROOT = "CZPTTCISMessage"
CANCELLATION_ROOT = "CZCanceledPTTMessage"
_INCONSISTENT = "CZInconsistentTime"

_TEXT = r"(?:[^<&]|&(?:amp|lt|gt|quot|apos);)*"
_ATTRIBUTES = r'(?: [A-Za-z:]+="[^"<&]*")*'
_SPACE = r"[ \t\r\n]*"


def _element(name: str, *children: str, attributes: str = "") -> str:
    content = f"{_SPACE}(?:(?:{'|'.join(children)}){_SPACE})*" if children else _TEXT
    return f"<{name}{attributes}>{content}</{name}>"


def _leaves(names: str) -> list[str]:
    return [_element(name) for name in names.split()]


def _plain_layout() -> str:
    key = _leaves("ObjectType Company Core Variant TimetableYear")
    place = _leaves("CountryCodeISO LocationPrimaryCode PrimaryLocationName")
    parameter = _element("NetworkSpecificParameter", *_leaves("Name Value"))
    track = _element("LocationSubsidiaryCode", attributes=_ATTRIBUTES)
    timing = _element("Timing", *_leaves("Time Offset"), attributes=' TimingQualifierCode="[A-Z]*"')
    location = _element(
        "CZPTTLocation",
        _element(
            "Location",
            *place,
            _element("LocationSubsidiaryIdentification", track, *_leaves("AllocationCompany")),
        ),
        _element("TimingAtLocation", timing, *_leaves("DwellTime")),
        _element("TrainActivity", *_leaves("TrainActivityType")),
        *_leaves("ResponsibleRU ResponsibleIM OperationalTrainNumber"),
        *_leaves("TrainType TrafficType CommercialTrafficType"),
        parameter,
    )
    period = _element("ValidityPeriod", *_leaves("StartDateTime EndDateTime"))
    ends = (_element(f"CZForeign{end}Location", *place) for end in ("Origin", "Destination"))
    keys = [_element(f"{prefix}PlannedTransportIdentifiers", *key) for prefix in ("", "Related")]
    calendar = _element("PlannedCalendar", *_leaves("BitmapDays"), period)
    cancellation = _element(
        CANCELLATION_ROOT, keys[0], *_leaves("CZPTTCancelation"), calendar, attributes=_ATTRIBUTES
    )
    root = _element(
        PATH_ROOT,
        _element("Identifiers", *keys),
        *_leaves("CZPTTCreation"),
        _element("CZPTTHeader", *ends),
        "<CZPTTHeader ?/>",
        _element("CZPTTInformation", location, calendar),
        parameter,
        attributes=_ATTRIBUTES,
    )
    prolog = r'\x{feff}?(?:<\?xml version="1.0"(?: encoding="(?i:utf-8)")?\?>)?'
    return f"^{prolog}{_SPACE}(?:{root}|{cancellation}){_SPACE}$"


_PLAIN = _plain_layout()


@contextmanager
def skipping_damage(log: Log) -> Iterator[None]:
    """One damaged message among thousands can be left out. A limit holds for them all."""
    try:
        yield
    except limits.TooLargeError:
        raise
    except InputError as error:
        log.findings.extend([log.skippable(found) for found in error.findings])


def _normalised(name: str, content: bytes) -> str:
    """A message without namespaces, comments or stray attributes."""
    root = parse_xml(content, name)
    for element in root.iter():
        qualifier = element.get("TimingQualifierCode")
        element.attrib.clear()
        element.text = (element.text or "").strip()
        if qualifier:
            element.set("TimingQualifierCode", qualifier)
    etree.cleanup_namespaces(root)
    return etree.tostring(root, encoding="unicode")


def _as_utf8(contents: Sequence[bytes]) -> pl.Series:
    """The messages as text; null where one is in another encoding."""
    try:
        return pl.Series("text", contents, pl.Binary).cast(pl.String)
    except pl.exceptions.ComputeError:
        texts = pl.Series("text", [content.decode("utf-8", "replace") for content in contents])
        return texts.set(texts.str.contains("\ufffd", literal=True), None)


def _field(text: pl.Expr, tag: str) -> pl.Expr:
    # A whole match is found faster than a group in it.
    return _after(text.str.extract(f"<{tag}>[^<]+", 0), f"<{tag}>")


def _parameter(text: pl.Expr, name: str) -> pl.Expr:
    found = text.str.extract(rf"<Name>{name}</Name>\s*<Value>[^<]+", 0)
    return _after(_after(found, f"<Name>{name}</Name>"), "<Value>")


def _after(text: pl.Expr, start: str) -> pl.Expr:
    return text.str.strip_prefix(start).str.strip_chars()


def _is_set(text: pl.Expr, name: str) -> pl.Expr:
    return text.str.contains(rf"<Name>{name}</Name>\s*<Value>\s*1\s*<").fill_null(False)


def _path_key(text: pl.Expr, tag: str) -> pl.Expr:
    key = text.str.extract(rf"<{tag}>(\s*<ObjectType>PA<(?s:.)*?)</{tag}>")
    parts = (_field(key, part) for part in ("Company", "Core", "Variant", "TimetableYear"))
    return pl.concat_str(parts, separator="_")


def parse_batch(
    names: Sequence[str], contents: Sequence[bytes], log: Log
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A row per message and a row per location of a path, as text, joined by `file`."""
    texts = _as_utf8(contents)
    is_plain = texts.str.contains(_PLAIN).fill_null(False)
    rewritten = []
    for index in (~is_plain).arg_true():
        with log.catching(), skipping_damage(log):
            rewritten.append((names[index], _normalised(names[index], contents[index])))
    messages = pl.DataFrame({"file": names, "text": texts}).filter(is_plain)
    messages = pl.concat([messages, pl.DataFrame(rewritten, messages.schema, orient="row")])

    pieces = pl.col("pieces")
    messages = messages.select("file", pieces=pl.col("text").str.split("<CZPTTLocation>"))
    head, tail = pieces.list.first(), pieces.list.last()
    heads = messages.select(
        "file",
        root=head.str.extract("<([A-Za-z]+)"),
        path=_path_key(head, "PlannedTransportIdentifiers"),
        replaces=_path_key(head, "RelatedPlannedTransportIdentifiers"),
        issued=pl.coalesce(_field(head, "CZPTTCreation"), _field(head, "CZPTTCancelation")),
        is_partial=head.str.contains("<CZDeactivatedSection", literal=True),
        first_date=_field(tail, "StartDateTime"),
        days=_field(tail, "BitmapDays"),
        original_first_date=_parameter(tail, "CZOriginalCalendarStartDate"),
        original_days=_parameter(tail, "CZOriginalCalendarBitmap"),
        all_inconsistent=_is_set(tail.str.split("</CZPTTLocation>").list.last(), _INCONSISTENT),
    )
    located = messages.filter(pieces.list.len() > 1).select("file", pieces.list.slice(1))
    return heads, _locations(located.explode("pieces"))


def _locations(pieces: pl.DataFrame) -> pl.DataFrame:
    text = pl.col("pieces")

    def timing(qualifier: str) -> pl.Expr:
        return text.str.extract(rf'"{qualifier}">\s*<Time>([^<]*</Time>\s*(?:<Offset>[^<]*)?)')

    def has_activity(*codes: str) -> pl.Expr:
        return text.str.contains(f"<TrainActivityType>(?:{'|'.join(codes)})<")

    return pieces.select(
        "file",
        country=_field(text, "CountryCodeISO"),
        code=_field(text, "LocationPrimaryCode"),
        name=_field(text, "PrimaryLocationName"),
        station_track=text.str.extract("<LocationSubsidiaryCode[^>]*>([^<]+)").str.strip_chars(),
        arrival=timing("ALA"),
        departure=timing("ALD"),
        traffic_type=_field(text, "TrafficType"),
        train=_field(text, "OperationalTrainNumber"),
        line=_parameter(text, "CZPassengerServiceNumber"),
        authority=_parameter(text, "CZPassengerPublicTransportOrderingCoName"),
        is_bus=_is_set(text, "CZAlternativeTransport"),
        is_inconsistent=_is_set(text, _INCONSISTENT),
        for_passengers=has_activity("0001", "0028", "0029", "0030"),
        on_request=has_activity("0030"),
        boarding_only=has_activity("0028"),
        alighting_only=has_activity("0029"),
        for_operations=has_activity("0002"),
    )


def unescaped(texts: pl.Series) -> pl.Series:
    return pl.Series(texts.name, [text and html.unescape(text) for text in texts], pl.String)
