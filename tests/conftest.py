from functools import cache
from pathlib import Path

import pytest

from railcap import bundled
from railcap.cli import main
from support import run

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """Gives the path of a third-party file kept beside the checkout, or skips the test."""

    def find(name):
        if not (SHARED / name).exists():
            pytest.skip(f"../shared/{name} is absent: third-party files are not in the repository")
        return SHARED / name

    return find


@pytest.fixture(scope="session")
def example():
    """Gives the result of an example study, built once."""
    return cache(lambda name: run(bundled.folder("data_raw") / name))


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs a command in this process, and gives its exit status and all that it printed."""

    def call(*arguments):
        monkeypatch.setattr("sys.argv", ["railcap", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, "".join(capsys.readouterr())

    return call
