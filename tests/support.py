"""Builds small studies and runs the real steps and checks on them, without Dagster."""

import tempfile
import textwrap
from contextlib import contextmanager
from pathlib import Path

import pytest

import railcap
from railcap.findings import Log
from railcap.orchestration.builder import Builder
from railcap.orchestration.changes import write_history
from railcap.orchestration.step import sql_text, typed
from railcap.orchestration.steps import MAKER
from railcap.orchestration.workspace import open_workspace
from railcap.study import Study, open_study
from railcap.tables import TABLES
from railcap.warehouse import Warehouse

# The kind of cache for `build` and `quick_result`. Tests have one; benchmarks must not.
memory = None


def few_quick(values, quick):
    """A test's parameters: the first `quick` for `make test`, and the rest for `make validate`."""
    return [
        pytest.param(value, marks=() if at < quick else pytest.mark.validation)
        for at, value in enumerate(values)
    ]


def write_study(folder, files):
    """Write {relative path: text or bytes} under a folder, and return the folder."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            content = textwrap.dedent(content).lstrip("\n").encode()
        path.write_bytes(content)
    return folder


_RESULTS = tempfile.TemporaryDirectory(prefix="railcap-tests-", ignore_cleanup_errors=True)


def run(source, date=None, points=None, infrastructure=None):
    """Build every table, and open the published result."""
    out = Path(tempfile.mkdtemp(dir=_RESULTS.name)) / f"{Path(source).stem}.duckdb"
    publish(source, out, date=date, points=points, infrastructure=infrastructure)
    return railcap.open_result(out)


def publish(source, out, **options):
    """What `railcap.run` does, without Dagster."""
    with open_workspace(open_study(source, **options), out, fresh=True) as workspace:
        workspace.publish()


@contextmanager
def _built(source, tables, folder):
    log, made = Log(), {}

    def make(name):
        if name in MAKER and name not in made:
            step = MAKER[name]
            for needed in step.inputs:
                make(needed)
            log.findings += builder.run_step(step).findings
            builder.raise_for_failure()
            made.update({table.name: table for table in step.outputs})

    study = source if isinstance(source, Study) else open_study(Path(source))
    with Warehouse(Path(folder)) as warehouse:
        builder = Builder(study, warehouse, memory and memory(study, tables))
        for name in sorted(tables, key=lambda name: name == "findings"):
            make(name)
        yield warehouse, made.values()


def build(source, *tables):
    """The named tables, from just the steps that they need. Quick enough for property tests."""
    with tempfile.TemporaryDirectory() as folder, _built(source, tables, folder) as (warehouse, _):
        frames = [warehouse.read(name) for name in tables]
    return frames[0] if len(frames) == 1 else frames


def evaluate(name, **inputs):
    """One SQL file over the given frames."""
    with tempfile.TemporaryDirectory() as folder, Warehouse(Path(folder)) as warehouse:
        for table, frame in inputs.items():
            warehouse.write(TABLES[table], padded(table, frame))
        return typed(TABLES[name], warehouse.query(sql_text(name)))


def padded(name, frame):
    """A table from the few columns that a test cares about. The others are null."""
    table = TABLES[name]
    return table.conform(frame, null=table.dtypes) if frame.width else table.empty()


def clock(seconds):
    return f"{seconds // 3600}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"


def timetable(*trains):
    """Our timetable CSV from lines such as "101 Os: A 6:00, B 6:05/6:06, C (6:10), D 6:15".

    A time in brackets is a passing time.
    """
    rows = ["train,category,point,arrival,departure,stop"]
    for line in trains:
        head, calls = line.split(": ", 1)
        number, category = head.split()
        for call in calls.split(", "):
            point, times = call.rsplit(" ", 1)
            arrival, _, departure = times.strip("()").partition("/")
            stop = "no" if times.startswith("(") else "yes"
            rows.append(f"{number},{category},{point},{arrival},{departure or arrival},{stop}")
    return "\n".join(rows) + "\n"


def rows(frame, *columns, **where):
    """The given columns of the rows that match, as tuples."""
    return (frame.filter(**where) if where else frame).select(columns).rows()


def quick_result(source, *tables):
    """A result with just the named tables and those that they are built from."""
    target = Path(tempfile.mkdtemp(dir=_RESULTS.name)) / "quick.duckdb"
    with _built(source, ["settings", "scenarios", *tables], target.parent) as (warehouse, made):
        write_history(warehouse, target, keeps_changes=False)
        warehouse.publish([*made, TABLES["run"], TABLES["changes"]], target)
    return railcap.open_result(target)
