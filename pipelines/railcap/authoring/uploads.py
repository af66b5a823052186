"""Files that arrive from a browser. Their names and sizes are not trusted."""

import re
import tempfile
from pathlib import Path

from railcap.findings import InputError
from railcap.study import InputFile

_MB = 2**20
# With our prefix, it must still fit the 255 bytes that file systems allow.
_LONGEST_NAME_BYTES = 200
# A path or a drive, a hidden file, or what Windows refuses in a name.
_NOT_A_PLAIN_NAME = re.compile(r'[/\\:<>"|?*\x00-\x1f\x7f]|^[.\s]|[.\s]$|^$')


class Uploads:
    """Keeps files in a temporary folder, which is removed with this object."""

    def __init__(self, limit_mb: int) -> None:
        self._limit_mb = limit_mb
        self._folder = tempfile.TemporaryDirectory(prefix="railcap-uploads-")

    def keep(self, name: str, data: bytes) -> InputFile:
        if _NOT_A_PLAIN_NAME.search(name) or len(name.encode()) > _LONGEST_NAME_BYTES:
            raise InputError.of("cannot_write.upload_name", name=name[:_LONGEST_NAME_BYTES])
        if len(data) > self._limit_mb * _MB:
            raise InputError.of("too_large.upload", limit=self._limit_mb, file=name)
        path = Path(tempfile.mkdtemp(dir=self._folder.name)) / name
        path.write_bytes(data)
        return InputFile(path, name)
