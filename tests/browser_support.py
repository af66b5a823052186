"""The real `railcap dashboard` on a free local port, and a headless Chromium to look at it."""

import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from playwright.sync_api import Error

LAPTOP = {"width": 1366, "height": 900}
PATIENCE_S = 60

# Other hosts do not resolve: a request for one is seen, but never leaves the machine.
_FLAGS = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost", "--no-proxy-server"]

_IS_DRAWN = """() =>
    document.querySelector('[data-testid=stApp][data-test-script-state=notRunning]')
    && document.querySelector('[data-testid=stMain] h2')
    && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
    && [...document.querySelectorAll('[data-testid=stPlotlyChart]')]
        .every(chart => chart.querySelector('.main-svg'))"""


class NoBrowserError(Exception):
    pass


def launch(playwright):
    """Playwright's own Chromium, else the one on PATH."""
    causes = []
    for path in dict.fromkeys([None, shutil.which("chromium"), shutil.which("chromium-browser")]):
        try:
            return playwright.chromium.launch(executable_path=path, args=_FLAGS)
        except Error as error:
            causes.append(error.message.splitlines()[0])
    advice = "No Chromium starts. Run `playwright install chromium`, or put `chromium` on PATH."
    raise NoBrowserError(" ".join([advice, *causes]))


def settle(page):
    """Waits until the page is drawn. Streamlit pauses between reruns, so it looks twice."""
    page.wait_for_function(_IS_DRAWN)
    page.wait_for_timeout(200)
    page.wait_for_function(_IS_DRAWN)


def downloaded(tab, button):
    with tab.expect_download() as started:
        button.click()
    return Path(started.value.path())


@dataclass(frozen=True)
class Server:
    process: psutil.Popen
    port: int

    @property
    def url(self):
        return f"http://localhost:{self.port}"

    def family(self):
        return [*self.process.children(recursive=True), self.process]

    def sockets(self):
        return [found for member in self.family() for found in member.net_connections()]


@contextmanager
def serving(*arguments, folder=None):
    """Started in `folder`, or else in an empty one."""
    with socket.socket() as spare:
        spare.bind(("127.0.0.1", 0))
        port = spare.getsockname()[1]
    command = [sys.executable, "-m", "railcap", "dashboard", *arguments, "--port", port]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        log = Path(scratch) / "server.log"
        with log.open("wb") as output:
            process = psutil.Popen(
                list(map(str, command)),
                cwd=folder or scratch,
                stdout=output,
                stderr=subprocess.STDOUT,
            )
        server, deadline = Server(process, port), time.monotonic() + PATIENCE_S
        try:
            while not _listens(server):
                if process.poll() is not None or time.monotonic() > deadline:
                    printed = log.read_text(encoding="utf-8", errors="replace")
                    raise RuntimeError(f"The dashboard did not start:\n{printed}")
                time.sleep(0.2)
            yield server
        finally:
            with suppress(psutil.NoSuchProcess):
                family = server.family()
                for member in family:
                    with suppress(psutil.NoSuchProcess):
                        member.kill()
                psutil.wait_procs(family, timeout=5)


def _listens(server):
    with suppress(psutil.NoSuchProcess):
        return any(found.status == psutil.CONN_LISTEN for found in server.sockets())
    return False
