"""`make demo` in a fresh clone, with empty caches, until the dashboard answers."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil

from benchmarks.inputs import Inputs
from benchmarks.measure import Figure, Sample, compare

_CHECKOUT = Path(__file__).resolve().parents[1]
_RELEASE = "8021c17"


def _is_listening(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return any(
            socket.status == psutil.CONN_LISTEN
            for child in process.children(recursive=True)
            for socket in child.net_connections("tcp")
        )
    return False


def _first_start(commit: str) -> Sample:
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder) / "railcap"
        subprocess.run(["git", "clone", "--quiet", _CHECKOUT, clone], check=True)
        subprocess.run(["git", "checkout", "--quiet", commit], cwd=clone, check=True)
        caches = {"PIP_CACHE_DIR": f"{folder}/pip", "UV_CACHE_DIR": f"{folder}/uv"}
        start = time.perf_counter()
        make = psutil.Popen(
            ["make", "demo"],
            cwd=clone,
            env=os.environ | caches,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        while not _is_listening(make):
            if make.poll() is not None:
                raise subprocess.CalledProcessError(make.returncode, "make demo")
            time.sleep(0.25)
        seconds, family = time.perf_counter() - start, [*make.children(recursive=True), make]
        for member in family:
            with suppress(psutil.NoSuchProcess):
                member.terminate()
        psutil.wait_procs(family)
    return Sample(seconds)


def figures(inputs: Inputs) -> Iterator[Figure]:
    if inputs.size == 1:
        ours, theirs = (partial(_first_start, commit) for commit in ("HEAD", _RELEASE))
        name = "From a fresh clone to the open dashboard"
        yield compare(name, ours, f"release `{_RELEASE}`", theirs, 0.5)
