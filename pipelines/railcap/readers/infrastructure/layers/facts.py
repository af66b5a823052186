"""A layer's tracks, speeds and electrification, under their usual names and words."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from railcap.findings import Log
from railcap.readers.tabular.columns import SPEED
from railcap.readers.tabular.headers import Column, Layout, fold, vocabulary
from railcap.settings import Settings

_KM_PER_MILE = 1.609344
_MOST_TRACKS, _TOP_KMH, _MOST_LISTED = 12, 600, 12
_BLANKS = {fold(word) for word in ("", "nan", "null", "unknown", "unk", "n/a", "neznámo")}
_COUNTS = vocabulary(
    **{
        "1": "single, single track, one, jednokolejná, jednokolejka, eingleisig",
        "2": "double, double track, two, dvoukolejná, dvojkolejná, dvoukolejka, zweigleisig",
        "3": "triple, triple track, three, three and more, tříkolejná, tří a vícekolejná",
        "4": "quadruple, quadruple track, four, čtyřkolejná",
    }
)
YES_OR_NO = vocabulary(
    true="yes, y, t, 1, ano, electrified, elektrizovaná, elektrifikovaná, contact line, "
    "overhead, rail, third rail, oberleitung, stromschiene",
    false="no, n, f, 0, ne, none, not electrified, non-electrified, unelectrified, diesel, "
    "neelektrizovaná, neelektrifikovaná, nicht elektrifiziert",
)
ELECTRIFIED = "electrification, electric, elektrifikace, elektrizace, elektrifizierung"

# A shapefile cuts a name off after ten characters, so those are matched too.
LAYOUT = Layout(
    "infrastructure",
    {
        "tracks": Column(
            "text",
            "passenger lines, number of tracks, num tracks, n tracks, track count, kolejnost, "
            "koleje, počet kolejí, gleisanzahl, gleise, nb voies, nombre de voies",
        ),
        "max_speed_kmh": Column(
            "text", f"{SPEED}, v max, line speed, speed limit, traťová rychlost, vitesse"
        ),
        "electrified": Column("text", ELECTRIFIED),
        "name": Column("text", "line name, line, název, trať, lib ligne"),
    },
)


def find_columns(headings: Sequence[str], settings: Settings) -> dict[str, str]:
    """The heading of each of our columns that a layer has. The study's own choice comes first."""
    found = {}
    for name, column in LAYOUT.columns.items():
        own = settings.columns.get(LAYOUT.name, {}).get(name)
        for wanted in [*([own] if own else []), name, *column.headers.split(", ")]:
            cut = {fold(wanted), fold(wanted[:10]), fold(wanted)[:10]}
            hits = [h for h in headings if fold(h) == fold(wanted)]
            if hits := hits or [h for h in headings if len(h) == 10 and fold(h) in cut]:
                found[name] = hits[0]
                break
    return found


def read_fact(
    name: str, heading: str, cells: Sequence[Any], settings: Settings, label: str, log: Log
) -> list[Any]:
    """A column's values. A word that is not understood gives none, and a finding."""
    texts = [_text(cell) for cell in cells]
    if name == "name":
        return [text or None for text in texts]
    own: Mapping[str, Any] = getattr(settings.values, name)
    words = {fold(word) or word: value for word, value in own.items()}
    meant: dict[str, Any] = {}
    for text, count in Counter(texts).items():
        if (key := fold(text) or text) in words:
            meant[text] = words[key] if name == "electrified" else words[key] or None
        elif fold(text) not in _BLANKS:
            try:
                meant[text] = _PARSERS[name](text)
            except (KeyError, ValueError):
                meant[text] = None
                if sum(value is None for value in meant.values()) <= _MOST_LISTED:
                    code = f"unknown_map_value.{name}"
                    log.warning(code, value=text, heading=heading, file=label, amount=count)
    return [meant.get(text) for text in texts]


def _text(cell: object) -> str:
    return "" if cell is None else f"{cell:g}" if isinstance(cell, float) else str(cell).strip()


def _tracks(text: str) -> int | None:
    stated = re.fullmatch(r"(\d+)(?:[.,]0+)?\s*(?:\+|tracks?|(?:and|or) more|a více)?", text, re.I)
    count = int(stated[1] if stated else _COUNTS[fold(text)])
    if count > _MOST_TRACKS or text.startswith("-"):
        raise ValueError(text)
    return count or None


def _speed(text: str) -> float | None:
    if not (stated := re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*(km/?h|mph)?", text.lower())):
        raise ValueError(text)
    speed = float(stated[1].replace(",", ".")) * (_KM_PER_MILE if stated[2] == "mph" else 1)
    if speed > _TOP_KMH:
        raise ValueError(text)
    return speed or None


def _electrified(text: str) -> bool:
    names_a_voltage = re.search(r"[1-9][\d.,]*\s*k?V", text, re.I)
    return bool(names_a_voltage) or YES_OR_NO[fold(text)] == "true"


_PARSERS: dict[str, Callable[[str], Any]] = {
    "tracks": _tracks,
    "max_speed_kmh": _speed,
    "electrified": _electrified,
}
