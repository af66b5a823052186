"""From the bytes of a text file to its text."""

import codecs
import re
import unicodedata

import charset_normalizer

from railcap.findings import InputError, Log

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1250", "cp1252", "iso8859_2")
_CENTRAL = frozenset("áčďéěíňóřšťúůýžäöüßôľłńśżęÁČĎÉĚÍŇÓŘŠŤÚŮÝŽÄÖÜÔĽŁŃŚŻ°–—„“”‚‘’…×§\xa0")
# A Western è decodes as č in cp1250. It gives itself away between consonants, where č is rare.
_FALSE_CZECH = re.compile(r"[b-df-hj-kmnp-tv-xzB-DF-HJ-NP-TV-XZ]č[b-df-hj-np-tv-xz]|ičre")
_SURELY_CZECH = re.compile("[ěřůšžýŘŠŽ]")
_INVISIBLE = re.compile("[\0\ufeff\u200b\u200e\u200f\xad\x1a]")
# No Latin word has so many accents in a row, or a symbol inside it.
_GARBLED = re.compile(r"[^\x00-\x7f\xa0–—…]{6}|[^\W\d][\ufffd¸¶±»«¤¦¬®©˘˛ˇ˙˝†‡‰‹›™]+[^\W\d]")


def decode(data: bytes, label: str, log: Log) -> str:
    """The text, with plain line ends and spaces, and with accents composed."""
    encoding = encoding_of(data, label, log)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise InputError.of(
            "bad_encoding.invalid", encoding=encoding, file=label, row_number=row
        ) from None
    if text.rstrip("\0").count("\0") > len(text) / 50:
        raise InputError.of("not_a_table.binary", file=label)
    text = re.sub("[\xa0\u202f\u2009\u2007]", " ", _INVISIBLE.sub("", text))
    return unicodedata.normalize("NFC", re.sub("\r+\n|\r", "\n", text))


def encoding_of(data: bytes, label: str, log: Log) -> str:
    return _evident_encoding(data) or _guessed_encoding(data, label, log)


def _evident_encoding(data: bytes) -> str | None:
    """From a byte order mark, or from the zero in every other byte of UTF-16."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guessed_encoding(data: bytes, label: str, log: Log) -> str:
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    # Mostly good UTF-8 is a damaged file, not another code page.
    if (
        not broken
        or data.count(0) > len(data) / 50
        or len(re.findall("[\xc0-\u017f]", text)) > broken
    ):
        return "utf-8"
    text = data.decode("cp1250", "replace")
    foreign = {char for char in set(text) - _CENTRAL if not char.isascii()}
    latin2 = "ľ" in text and not re.search(b"[\x80-\x9f]", data)
    if not (foreign or latin2) and (_SURELY_CZECH.search(text) or not _FALSE_CZECH.search(text)):
        return "cp1250"
    guess = charset_normalizer.from_bytes(data, cp_isolation=list(_CODE_PAGES)).best()
    encoding = guess.encoding if guess else "cp1250"
    text = data.decode(encoding, "replace")
    if garbled := _GARBLED.search(text):
        row = text.count("\n", 0, garbled.start()) + 1
        raise InputError.of("bad_encoding.unknown", text=garbled[0], file=label, row_number=row)
    sample = re.search(r"\w*[^\x00-\x7f]\w*", text)
    log.warning(
        "encoding_guessed.table",
        encoding=encoding,
        sample=sample[0] if sample else "",
        file=label,
    )
    return encoding
