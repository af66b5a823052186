import datetime as dt
import gc
import os
from functools import cache
from pathlib import Path
from unittest import mock

import pytest
from filelock import FileLock

import railcap
import support
from railcap import bundled
from railcap.cli import main
from railcap.findings import Log
from step_memory import StepMemory

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that need outside data or a browser belong to `make validate`."""
    for item in items:
        if {"shared", "browser"} & set(item.fixturenames):
            item.add_marker(pytest.mark.validation)


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time of packing, but all test processes must collect the same ids."""
    return argname if isinstance(val, bytes) else None


def pytest_collection_finish():
    """The libraries' many objects live to the end, so the collector need not visit them."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has all that the tests need, so a skip there would hide a test that never ran."""
    report = yield
    if report.skipped and os.environ.get("RAILCAP_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"May not skip: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def step_memory(request):
    """A test that patches the product remembers nothing: the same input may give other tables."""
    support.memory = None if "monkeypatch" in request.fixturenames else StepMemory
    yield
    support.memory = StepMemory


@pytest.fixture(scope="session")
def shared():
    """Gives the path of a third-party file kept beside the checkout, or skips the test."""

    def find(name):
        if not (SHARED / name).exists():
            pytest.skip(f"../shared/{name} is absent: third-party files are not in the repository")
        return SHARED / name

    return find


@pytest.fixture(scope="session")
def built_once(tmp_path_factory):
    """Gives the result of a source under a name. One test process builds it for all."""
    base = tmp_path_factory.getbasetemp()
    folder = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def build(name, source, run=railcap.run, **options):
        out = folder / f"{name}.duckdb"
        with FileLock(f"{out}.test-lock"):
            if not out.exists():
                run(source, out, **options)
        return railcap.open_result(out)

    return build


@pytest.fixture(scope="session")
def example(built_once):
    """Gives the result of an example study."""
    return cache(lambda name: built_once(name, bundled.folder("data_raw") / name, support.publish))


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs a command in this process, and gives its exit status and all that it printed."""

    def call(*arguments):
        monkeypatch.setattr("sys.argv", ["railcap", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, "".join(capsys.readouterr())

    return call


@pytest.fixture(scope="session")
def national(shared, built_once):
    """The whole Czech railway on 2026-03-11."""
    source, points = shared("data/czech/czptt-2026.zip"), shared("data/czech/SR70-2025-12-14.csv")
    return built_once("national", source, date=dt.date(2026, 3, 11), points=points)


@pytest.fixture
def found():
    """The findings of what a test builds, by code."""
    log = Log()
    with mock.patch.object(support, "Log", return_value=log):
        yield lambda code: [finding for finding in log.findings if finding.code == code]
