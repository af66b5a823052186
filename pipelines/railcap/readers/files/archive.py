"""The files inside a zip or a folder. Nothing is extracted, and a member's path is only a name."""

import copy
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, cast

from isal import isal_zlib

from railcap.findings import InputError
from railcap.readers.files import limits
from railcap.study import InputFile

ZIP_HEADS = (b"PK\x03\x04", b"PK\x05\x06")
GZIP_HEAD = b"\x1f\x8b"
_SYSTEM_FILES = ("__macosx", "thumbs.db", "desktop.ini")
_CHUNK = 1 << 20
# A zip up to this size is read at once, which saves several system calls for each member.
_HELD_BYTES = 64 << 20
# zipfile raises RuntimeError for a password or an unknown compression, ValueError for a bad offset.
_READ_ERRORS = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError,
    cast(type[Exception], isal_zlib.error),
)  # fmt: skip


@contextmanager
def _reading(label: str) -> Iterator[None]:
    try:
        yield
    except _READ_ERRORS as error:
        cause = error.strerror if isinstance(error, OSError) and error.strerror else error
        raise InputError.of("damaged_archive.unreadable", cause=str(cause), file=label) from None


class _Budget:
    """Counts the bytes and files unpacked from one input, and refuses it at the limits."""

    def __init__(self, label: str) -> None:
        self.label, self.size, self.members = label, 0, 0

    def spend(self, size: int, members: int = 0) -> None:
        self.size += size
        self.members += members
        limits.check_unpacked(self.size, self.label)
        limits.check_members(self.members, self.label)


@dataclass(frozen=True)
class Member:
    """A file. `name` is its path inside the input, and `label` what findings call it."""

    name: str
    label: str
    size: int
    _open: Callable[[], IO[bytes]]
    _budget: _Budget
    _whole: Callable[[], bytes] | None = None

    def read(self) -> bytes:
        """Its content, unpacked if it is gzip."""
        limits.check_size(self.size, self.label)
        with _reading(self.label):
            if self._whole:
                data = self._whole()
            else:
                with self._open() as stream:
                    data = stream.read(self.size)
            if not data.startswith(GZIP_HEAD):
                return data
            # Gzip does not state its size reliably, so count while unpacking.
            unpacked = io.BytesIO()
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
                while chunk := packed.read(_CHUNK):
                    unpacked.write(chunk)
                    self._budget.spend(len(chunk))
                    limits.check_size(unpacked.tell(), self.label)
            return unpacked.getvalue()

    def head(self, size: int = 4096) -> bytes:
        """Its first bytes, unpacked if it is gzip."""
        with _reading(self.label), self._open() as stream:
            data = stream.read(size)
            if not data.startswith(GZIP_HEAD):
                return data
            return zlib.decompressobj(wbits=31).decompress(data + stream.read(4096), size)


@contextmanager
def open_archive(file: InputFile) -> Iterator[list[Member]]:
    """The files of a folder or zip and of the zips within, by name, readable inside the block.

    Any other file is its own single member, with an empty `name`.
    """
    limits.check_file(file)
    budget = _Budget(file.label)
    with ExitStack() as stack:
        with _reading(file.label):
            if file.path.is_dir():
                found = _nested(_in_folder(file.path, file.label, budget), stack, 0)
            else:
                opener = partial(_open_file, file.path)
                found = [Member("", file.label, file.path.stat().st_size, opener, budget)]
                with opener() as stream:
                    is_zip = stream.read(4) in ZIP_HEADS
                if is_zip:
                    is_small = found[0].size <= _HELD_BYTES
                    whole = io.BytesIO(file.path.read_bytes()) if is_small else opener()
                    found = _in_zip(found[0], stack.enter_context(whole), stack, 1)
        yield sorted(found, key=lambda member: member.name)


def _open_file(path: Path) -> IO[bytes]:
    return path.open("rb")


def _is_system_file(name: str) -> bool:
    parts = name.lower().split("/")
    return parts[-1].startswith(".") or any(part in _SYSTEM_FILES for part in parts)


def _in_folder(folder: Path, label: str, budget: _Budget) -> list[Member]:
    members = []
    for path in folder.rglob("*"):
        name = path.relative_to(folder).as_posix()
        if path.is_file() and not _is_system_file(name):
            size = path.stat().st_size
            budget.spend(size, 1)
            members.append(Member(name, f"{label}/{name}", size, partial(_open_file, path), budget))
    return members


def _in_zip(outer: Member, stream: IO[bytes], stack: ExitStack, depth: int) -> list[Member]:
    limits.check_nesting(depth, outer.label)
    with _reading(outer.label):
        archive = stack.enter_context(zipfile.ZipFile(stream))
    members = []
    for info in archive.infolist():
        name = info.filename.replace("\\", "/")
        if not name.endswith("/") and not _is_system_file(name):
            outer._budget.spend(info.file_size, 1)
            full = f"{outer.name}/{name}" if outer.name else name
            opener = partial(archive.open, info)
            is_deflated = info.compress_type == zipfile.ZIP_DEFLATED
            whole = partial(_inflate, archive, info) if is_deflated else None
            members.append(
                Member(full, f"{outer.label}/{name}", info.file_size, opener, outer._budget, whole)
            )
    return _nested(members, stack, depth)


def _inflate(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    """A deflated member, never beyond its stated size. ISA-L is faster than zipfile's zlib."""
    # Marked as stored, the member is handed over compressed, after zipfile has checked its header.
    packed = copy.copy(info)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, info.compress_size
    del packed.CRC
    with archive.open(packed) as stream:
        deflated = stream.read()
    # To the decompressor, a limit of 0 is no limit.
    size = info.file_size
    data = isal_zlib.decompressobj(-15).decompress(deflated, size) if size else b""
    if isal_zlib.crc32(data) != info.CRC:
        raise zipfile.BadZipFile(f"Bad CRC-32 for file {info.filename!r}")
    return data


def _nested(members: list[Member], stack: ExitStack, depth: int) -> list[Member]:
    found = []
    for member in members:
        if member.name.lower().endswith(".zip") and member.head(4) in ZIP_HEADS:
            found += _in_zip(member, io.BytesIO(member.read()), stack, depth + 1)
        else:
            found.append(member)
    return found
