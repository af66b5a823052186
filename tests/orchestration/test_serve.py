"""`railcap serve`: its sensor and schedule alone, and the real daemon."""

import json
import os
import socket
import subprocess
import sys
import urllib.request

import dagster as dg
import psutil
import pytest

import railcap
from page_support import views
from process_support import wait_for
from railcap.orchestration import served
from railcap.warehouse import failure_note
from support import rows, timetable, write_study

ONE = timetable("1 Os: A 6:00, B 6:10")
TWO = timetable("1 Os: A 6:00, B 6:10", "2 Os: B 6:20, A 6:30")
BROKEN = timetable("1 Os: A 6:00, B 5:10")


@pytest.fixture
def line(tmp_path):
    return write_study(tmp_path / "studies" / "line", {"timetables/base.csv": ONE})


@pytest.fixture
def instance(tmp_path):
    with (
        dg.DagsterInstance.local_temp(str(tmp_path), {"telemetry": {"enabled": False}}) as own,
        dg.partition_loading_context(dynamic_partitions_store=own),
    ):
        yield own


class Deployment:
    """Ticks the sensor as the daemon would, by a clock of its own, and records its runs."""

    def __init__(self, line, instance, monkeypatch):
        self.results, self.instance = line.parents[1] / "results", instance
        self.defs = served.definitions(line.parent, self.results, settle_s=30)
        self.now, self.cursor = 0, None
        monkeypatch.setattr(served, "_now", lambda: self.now)

    def tick(self, seconds):
        self.now += seconds
        context = dg.build_sensor_context(self.instance, self.cursor, definitions=self.defs)
        data = self.defs.resolve_sensor_def("changed_files").evaluate_tick(context)
        self.cursor = data.cursor
        for request in data.dynamic_partitions_requests or ():
            self.instance.add_dynamic_partitions("studies", request.partition_keys)
        return data.run_requests

    def execute(self, **options):
        return self.defs.resolve_job_def("study").execute_in_process(
            instance=self.instance, partition_key="line", raise_on_error=False, **options
        )

    def record(self, request, status=dg.DagsterRunStatus.SUCCESS):
        self.instance.add_run(dg.DagsterRun("study", tags=request.tags, status=status))


@pytest.fixture
def deployment(line, instance, monkeypatch):
    return Deployment(line, instance, monkeypatch)


def test_the_sensor_waits_until_files_have_stopped_changing(deployment, line):
    write_study(line.parent, {"notes/plan.txt": "no study"})
    assert deployment.tick(0) == deployment.tick(29) == []
    [request] = deployment.tick(1)
    assert request.partition_key == "line"
    deployment.record(request)
    write_study(line, {"README.md": "read by nothing", "timetables/~$base.xlsx": "Excel's lock"})
    assert deployment.tick(60) == deployment.tick(60) == []

    for size in (20, 40, len(TWO)):
        write_study(line, {"timetables/base.csv": TWO[:size]})
        assert deployment.tick(60) == []
    [request] = deployment.tick(30)
    deployment.record(request, dg.DagsterRunStatus.STARTED)
    write_study(line, {"timetables/base.csv": ONE})
    assert deployment.tick(60) == deployment.tick(60) == []


def test_the_night_runs_every_study_whose_files_are_at_rest(deployment, line):
    write_study(line.parent / "other", {"timetables/base.csv": ONE})
    deployment.tick(0)
    for request in deployment.tick(30):
        deployment.record(request)
    write_study(line, {"timetables/base.csv": TWO[:30]})
    nightly = deployment.defs.resolve_schedule_def("nightly")
    context = dg.build_schedule_context(
        deployment.instance, repository_def=deployment.defs.get_repository_def()
    )
    assert [request.partition_key for request in nightly.evaluate_tick(context).run_requests] == [
        "other"
    ]
    assert (nightly.cron_schedule, nightly.execution_timezone) == ("0 1 * * *", "UTC")


@pytest.mark.validation
def test_a_run_that_changes_nothing_keeps_the_last_changes(deployment, line):
    out = railcap.run(line, deployment.results / "line.duckdb")
    railcap.run(write_study(line, {"timetables/base.csv": TWO}), out)
    deployment.tick(0)
    assert deployment.execute(asset_selection=[dg.AssetKey("published_result")]).success
    with railcap.open_result(out) as result:
        assert rows(result.table("changes"), "change", "subject", kind="train") == [
            ("added", "2 B → A")
        ]


def test_one_asset_alone_does_not_count_as_the_run_of_its_study(deployment):
    deployment.tick(0)
    assert deployment.execute(asset_selection=[dg.AssetKey("trains")]).success
    assert [request.partition_key for request in deployment.tick(30)] == ["line"]
    assert not failure_note(deployment.results / "line.duckdb").exists()


def test_bad_settings_fail_the_run_and_are_named(deployment, line):
    write_study(line, {"study.toml": "titel = 'x'"})
    deployment.tick(0)
    assert not deployment.execute().success
    assert deployment.tick(30) == []
    note = failure_note(deployment.results / "line.duckdb").read_text(encoding="utf-8")
    assert note == "study.toml: Unknown key 'titel'. Did you mean 'title'?"


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["gone"], "gone: No such folder"), ([".", "--nightly", "at night"], "not a cron schedule")],
)
def test_bad_options_are_refused(cli, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    status, printed = cli("serve", *options)
    assert (status, cause in printed) == (2, True)


def test_a_port_in_use_is_refused(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, printed = cli("serve", tmp_path, "--port", taken.getsockname()[1])
    assert (status, "Try another --port" in printed) == (2, True)


def ask(port, query):
    request = urllib.request.Request(
        f"http://localhost:{port}/graphql",
        json.dumps({"query": query}).encode(),
        {"Content-Type": "application/json"},
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
        return json.load(answer)["data"]


TRAINS_ASSET = """{
    instance { info }
    assetNodeOrError(assetKey: {path: ["trains"]}) { ... on AssetNode {
        partitionKeys
        assetMaterializations(limit: 1) { metadataEntries {
            label ... on IntMetadataEntry { intValue } ... on MarkdownMetadataEntry { mdStr }
        } }
        assetChecksOrError { ... on AssetChecks {
            checks { name executionForLatestMaterialization { status } }
        } }
    } }
}"""


@pytest.mark.validation
@pytest.mark.skipif(os.name != "posix", reason="stops the server with a signal")
def test_the_daemon_publishes_a_change_and_keeps_the_last_good_result(line, tmp_path, monkeypatch):
    out, log = tmp_path / "results" / "line.duckdb", tmp_path / "log.txt"
    railcap.run(line, out)
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    command = [sys.executable, "-m", "railcap", "serve", "studies", "--settle=2", f"--port={port}"]
    write_study(line, {"timetables/base.csv": BROKEN})
    good = out.read_bytes()
    with log.open("wb") as output:
        server = psutil.Popen(command, cwd=tmp_path, stdout=output, stderr=subprocess.STDOUT)
    try:
        wait_for(failure_note(out).exists, log)
        assert out.read_bytes() == good
        monkeypatch.setenv("RAILCAP_RESULTS", str(out))
        [app] = views("overview", "en")
        with railcap.open_result(out) as result:
            date = f"{result.published_at:%Y-%m-%d %H:%M} UTC"
        assert f"last good result, computed {date}" in app.warning[0].value.replace("\\", "")
        assert app.text[0].value.startswith("timetables/base.csv, row 3: ")

        write_study(line, {"timetables/base.csv": TWO})
        wait_for(lambda: not failure_note(out).exists(), log)
        with railcap.open_result(out) as result:
            assert result.table("trains")["train"].to_list() == ["1", "2"]

        shown = ask(port, TRAINS_ASSET)
        asset = shown["assetNodeOrError"]
        entries = {e["label"]: e for e in asset["assetMaterializations"][0]["metadataEntries"]}
        assert asset["partitionKeys"] == ["line"]
        assert entries["dagster/row_count"]["intValue"] == 2
        assert "| base | 2 |" in entries["preview"]["mdStr"]
        [check] = asset["assetChecksOrError"]["checks"]
        assert check["executionForLatestMaterialization"] == {"status": "SUCCEEDED"}
        assert "telemetry:\n  enabled: false" in shown["instance"]["info"]
        sockets = [own for member in server.children(True) for own in member.net_connections()]
        assert {own.laddr.ip for own in sockets if own.laddr} <= {
            "127.0.0.1",
            "::1",
            "::ffff:127.0.0.1",
        }
    finally:
        family = [server, *server.children(recursive=True)]
        server.terminate()
        _, left = psutil.wait_procs(family, timeout=40)
        for process in left:
            process.kill()
    assert [
        process for process in left if process.is_running() and process.status() != "zombie"
    ] == []
