"""A study gives the same tables when its steps run in other processes, or on Celery's workers."""

import os
import subprocess
import sys
from contextlib import ExitStack

import pytest

import railcap
from process_support import wait_for
from railcap.tables import TABLES
from support import run, timetable, write_study

pytestmark = [
    pytest.mark.validation,
    pytest.mark.skipif(os.name != "posix", reason="forks its steps"),
]

STUDY = {
    "timetables/base.csv": timetable(
        "1 Os: A 6:00, B 6:10, C 6:20", "2 Os: C 6:05, B 6:15, A 6:30"
    ),
    "demand/commuting.csv": "origin,destination,commuters\nA,C,300\nC,B,120\n",
}

DEPLOYMENT = """
import dagster as dg
from railcap import served_definitions
{executor}
JOB = served_definitions({folder!r}, {results!r}, executor=executor).resolve_job_def("study")


def job():
    return JOB


def main():
    with dg.DagsterInstance.get() as instance:
        instance.add_dynamic_partitions("studies", ["line"])
        tags = {{"dagster/partition": "line"}}
        with dg.execute_job(dg.reconstructable(job), instance, tags=tags) as outcome:
            print(*{{event.pid for event in outcome.get_step_success_events()}})
            assert outcome.success
"""

# A server that has imported everything forks the steps, which saves most of the test's time.
MULTIPROCESS = """
start = {"forkserver": {"preload_modules": ["deployment"]}}
executor = dg.multiprocess_executor.configured({"max_concurrent": 2, "start_method": start})
"""

CELERY = """
from dagster_celery import celery_executor
from dagster_celery_config import broker_transport_options, broker_url, result_backend
more = {"broker_transport_options": broker_transport_options}
executor = celery_executor.configured(
    {"broker": broker_url, "backend": result_backend, "config_source": more}
)
"""

# Two folders stand in for a message server.
CELERY_CONFIG = """
from pathlib import Path
queue, replies = Path("queue").resolve(), Path("replies").resolve()
queue.mkdir(exist_ok=True)
replies.mkdir(exist_ok=True)
broker_url, result_backend = "filesystem://", replies.as_uri()
broker_transport_options = dict.fromkeys(("data_folder_in", "data_folder_out"), str(queue))
worker_enable_remote_control = False
worker_prefetch_multiplier = 1
"""


@pytest.fixture
def environment(tmp_path):
    write_study(tmp_path, {"dagster.yaml": "telemetry: {enabled: false}"})
    return {**os.environ, "DAGSTER_HOME": str(tmp_path), "PYTHONPATH": str(tmp_path)}


def check_same_tables(folder, executor, environment):
    """Gives the ids of the processes that ran a step."""
    line = write_study(folder / "studies" / "line", STUDY)
    places = {"folder": str(line.parent), "results": str(folder / "results")}
    write_study(folder, {"deployment.py": DEPLOYMENT.format(executor=executor, **places)})
    command = [sys.executable, "-c", "import deployment; deployment.main()"]
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == 0, done.stderr[-3000:]
    with railcap.open_result(folder / "results" / "line.duckdb") as many, run(line) as one:
        names = [name for name, table in TABLES.items() if table.namespace != "history"]
        assert [name for name in names if not many.table(name).equals(one.table(name))] == []
        assert many.table("demand_flows").height
    return set(map(int, done.stdout.splitlines()[-1].split()))


def test_the_multiprocess_executor_gives_the_same_tables(tmp_path, environment):
    assert len(check_same_tables(tmp_path, MULTIPROCESS, environment)) > 5


def test_two_celery_workers_give_the_same_tables(tmp_path, environment):
    write_study(tmp_path, {"dagster_celery_config.py": CELERY_CONFIG})
    celery = [sys.executable, "-m", "celery", "--app=dagster_celery.app", "worker", "--pool=solo"]
    workers = set()
    with ExitStack() as stack:
        for name in ("one", "two"):
            command = [*celery, f"--hostname={name}", "--loglevel=INFO"]
            worker = stack.enter_context(
                subprocess.Popen([*command, f"--logfile={name}.log"], cwd=tmp_path, env=environment)
            )
            stack.callback(worker.kill)
            workers.add(worker.pid)
            log = tmp_path / f"{name}.log"
            wait_for(lambda log=log: log.exists() and "ready" in log.read_text(), log)

        assert check_same_tables(tmp_path, CELERY, environment) == workers
