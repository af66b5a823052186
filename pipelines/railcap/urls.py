"""Sources given as URLs: what they are called, and where their copies are kept."""

import hashlib
import os
import re
from pathlib import Path
from urllib.parse import unquote

import platformdirs

_URL = re.compile(r"(https?://)(?:[^/?#]*@)?([^?#]*)(?:[?#].*)?", re.IGNORECASE | re.DOTALL)


def is_url(source: object) -> bool:
    return isinstance(source, str) and bool(_URL.fullmatch(source))


def public(source: str) -> str:
    """A URL without its password and query, which may hold a key. Results are passed on."""
    found = _URL.fullmatch(source)
    return found[1] + found[2] if found else source


def copy_of(url: str) -> Path:
    """Where the last good download of a URL is kept, under the file name that the URL ends in."""
    cache = Path(os.environ.get("RAILCAP_CACHE") or platformdirs.user_cache_dir("railcap"))
    name = re.sub(r"[^\w.-]+", "_", unquote(public(url).rstrip("/").rpartition("/")[2]))
    folder = cache.resolve() / "downloads" / hashlib.sha256(url.encode()).hexdigest()[:16]
    return folder / (name.strip(".")[-100:] or "download")
