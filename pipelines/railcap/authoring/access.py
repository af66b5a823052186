"""Who may upload and save through the dashboard, which has no accounts."""

import ipaddress
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self
from urllib.parse import urlsplit

UPLOAD_LIMIT_MB = 500
# How the command tells the app.
_WRITERS, _STUDIES = "RAILCAP_WRITERS", "RAILCAP_STUDIES"


@dataclass(frozen=True)
class Writing:
    """`writers` is `all`, `local`, or empty for nobody."""

    writers: str
    studies: Path = Path()
    upload_limit_mb: int = UPLOAD_LIMIT_MB

    @classmethod
    def on(cls, host: str, is_allowed: bool | None, studies: Path, upload_limit_mb: int) -> Self:
        """For a server that listens on `host`. Unless a flag decides, it must be localhost."""
        if is_allowed or (is_allowed is None and _is_local(host)):
            return cls("all" if is_allowed else "local", studies, upload_limit_mb)
        # Streamlit cannot close its door for uploads, only narrow it.
        return cls("", studies, upload_limit_mb=1)

    def environment(self) -> dict[str, str]:
        return {_WRITERS: self.writers, _STUDIES: str(self.studies.resolve())}


def studies_folder(host_header: str) -> Path | None:
    """Where this visitor's studies are written, or None if the visitor may only look.

    A proxy, or a foreign site whose name resolves to this machine, also reaches a server on
    localhost. The Host header tells those apart from this machine's own browser.
    """
    writers = os.environ.get(_WRITERS)
    if writers == "all" or (writers == "local" and _is_local(_host_in(host_header))):
        return Path(os.environ.get(_STUDIES, ""))
    return None


def _host_in(header: str) -> str:
    try:
        return urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""


def _is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
