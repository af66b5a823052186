"""The one matcher for names of points and places."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

from rapidfuzz import fuzz, process

from railcap.phrases import Phrase, phrase

# Letters that Unicode does not decompose into a base letter and an accent.
_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "æ": "ae", "œ": "oe"})

# Words are compared in their short form, as "n." cannot be expanded: it is "nad" or "nádraží".
_SHORT = {
    "hlavni": "hl", "hlavna": "hl", "nadrazi": "n", "nadr": "n", "nad": "n", "pod": "p",
    "stanica": "st", "zastavka": "z", "zast": "z", "osobni": "os", "mesto": "m",
    "predmesti": "predm", "odbocka": "odb", "vyhybna": "vyh", "nakladni": "nakl",
    "avenue": "ave", "av": "ave", "street": "st", "saint": "st", "sainte": "ste", "road": "rd",
    "junction": "jct", "mount": "mt", "boulevard": "blvd", "hauptbahnhof": "hbf",
}  # fmt: skip


def words(name: str) -> list[str]:
    """The words of a name, without case, accents or punctuation."""
    return list(_words(name))


@lru_cache(maxsize=100_000)
def _words(name: str) -> tuple[str, ...]:
    decomposed = unicodedata.normalize("NFKD", name.casefold().translate(_LETTERS))
    bare = "".join(char for char in decomposed if not unicodedata.combining(char))
    return tuple(re.findall(r"[^\W_]+", bare))


@lru_cache(maxsize=100_000)
def key(name: str) -> str:
    """What two spellings of one name have in common."""
    return "".join(_SHORT.get(word, word) for word in words(name)) or name.strip()


def shared_suffix(names: Iterable[str]) -> list[str]:
    """The last words that all names have, such as the operator's name."""
    split = [words(name) for name in set(names)]
    if len(split) < 2:
        return []
    length = 0
    while all(
        len(name) > length + 1 and name[-length - 1] == split[0][-length - 1] for name in split
    ):
        length += 1
    return split[0][len(split[0]) - length :]


def without_suffix(name: str, suffix: list[str]) -> str:
    split = words(name)
    return " ".join(split[: -len(suffix)]) if suffix and split[-len(suffix) :] == suffix else name


class Matcher:
    """Finds which known name a text means. A near miss is suggested, never applied.

    The order is: code, alias, exact spelling, then spelling without case, accents, punctuation,
    abbreviations and a shared suffix.
    """

    def __init__(
        self,
        names: Iterable[str],
        *,
        codes: Mapping[str, str] | None = None,
        aliases: Mapping[str, str] | None = None,
    ) -> None:
        """`codes` maps a code to its name; `aliases` a name in some file to the name we use."""
        self._names = dict.fromkeys(names)
        self._codes = dict(codes or {})
        self._aliases = {key(alias): name for alias, name in (aliases or {}).items()}
        suffix = shared_suffix(self._names)
        self._by_key: dict[str, list[str]] = defaultdict(list)
        for name in self._names:
            for spelling in {key(name), key(without_suffix(name, suffix))}:
                self._by_key[spelling].append(name)

    def by_code(self, code: str) -> str | None:
        return self._codes.get(code)

    def candidates(self, text: str, code: str | None = None) -> list[str]:
        """Every known name that the text can mean: none, one, or several if it is ambiguous."""
        if code is not None and code in self._codes:
            return [self._codes[code]]
        for spelling in (self._aliases.get(key(text)), text):
            if spelling is None:
                continue
            if spelling in self._names:
                return [spelling]
            if spelling in self._codes:
                return [self._codes[spelling]]
            if key(spelling) in self._by_key:
                return self._by_key[key(spelling)]
        return []

    def find(self, text: str, code: str | None = None) -> str | None:
        """The one name that the text means, or None."""
        found = self.candidates(text, code)
        return found[0] if len(found) == 1 else None

    def hint(self, text: str) -> Phrase | str:
        """A suggestion to append to a message, for a text that `find` rejected. May be empty."""
        if len(found := self.candidates(text)) > 1:
            return phrase("hint.could_be", names=found[:5])
        near = process.extractOne(
            key(text), list(self._by_key), scorer=fuzz.WRatio, score_cutoff=75
        )
        return phrase("hint.did_you_mean", name=self._by_key[near[0]][0]) if near else ""
