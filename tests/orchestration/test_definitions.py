"""`railcap.definitions` as a user of Dagster meets it."""

import runpy

import dagster as dg
import polars as pl
import pytest

import railcap
from railcap import bundled
from railcap.orchestration.step import Step
from railcap.orchestration.steps import STEPS
from railcap.tables import TABLES
from support import rows, timetable, write_study

ONE = timetable("1 Os: A 6:00, B 6:10")
TWO = timetable("1 Os: A 6:00, B 6:10", "2 Os: B 6:20, A 6:30")


def load():
    return runpy.run_module("railcap.definitions")["defs"]


@pytest.fixture
def line(tmp_path, monkeypatch):
    monkeypatch.setenv("RAILCAP_STUDIES", str(tmp_path / "studies"))
    monkeypatch.setenv("RAILCAP_RESULTS", str(tmp_path / "results"))
    write_study(tmp_path / "studies" / "other", {"timetables/base.csv": ONE})
    return write_study(tmp_path / "studies" / "line", {"timetables/base.csv": ONE})


def materialise(*names):
    return (
        load()
        .resolve_job_def("study")
        .execute_in_process(
            partition_key="line",
            asset_selection=list(map(dg.AssetKey, names)),
            raise_on_error=False,
        )
    )


def test_every_table_is_an_asset_of_its_subject_with_a_blocking_check(monkeypatch):
    monkeypatch.delenv("RAILCAP_STUDIES", raising=False)
    defs = load()
    dg.Definitions.validate_loadable(defs)
    specs = {spec.key.path[0]: spec for spec in defs.resolve_all_asset_specs()}
    tables = {name for name, table in TABLES.items() if table.namespace != "history"}
    assert set(specs) == {*tables, "published_result"}
    checks = [spec for own in defs.assets for spec in own.check_specs]
    assert all(check.blocking for check in checks)
    assert {check.asset_key.path[0] for check in checks} == tables
    groups = {"train_events": "network", "conflicts": "capacity", "commuting": "demand"}
    assert {name: specs[name].group_name for name in groups} == groups
    examples = sorted(path.name for path in bundled.folder("data_raw").iterdir() if path.is_dir())
    assert specs["conflicts"].partitions_def.get_partition_keys() == examples


def test_a_subject_reads_only_from_those_before_it():
    subjects = list(dict.fromkeys(step.subject for step in STEPS))
    rank = {
        table.name: -1 if step.stage == "input" else subjects.index(step.subject)
        for step in STEPS
        for table in step.outputs
    }
    late = [
        (step.name, name)
        for step in STEPS
        for name in step.inputs
        if rank.get(name, -1) > rank[step.name]
    ]
    assert late == []


def test_section_occupancy_alone_is_built_from_the_current_files(line, tmp_path):
    def trains():
        outcome = materialise("section_occupancy")
        assert outcome.success
        [event] = outcome.get_asset_materialization_events()
        assert (event.asset_key.path, event.partition) == (["section_occupancy"], "line")
        assert {check.check_name for check in outcome.get_asset_check_evaluations()} == {
            "fits_its_declaration",
            "occupied_minutes_add_up",
            "occupancy_lies_in_its_range",
        }
        metadata = event.materialization.metadata
        table = pl.read_parquet(metadata["path"].value)
        return rows(table, "trains", window_name="daytime"), metadata["reused"].value

    assert trains() == ([(1,)], False)
    assert trains() == ([(1,)], True)
    write_study(line, {"timetables/base.csv": TWO})
    assert trains() == ([(2,)], False)
    assert list((tmp_path / "results").glob("*.duckdb")) == []


def test_an_input_table_with_errors_fails_even_alone(line):
    write_study(line, {"network/links.csv": "from,to,tracks\nA,B,many\n"})
    outcome = materialise("declared_links")
    assert not outcome.success
    assert "network/links.csv, row 2" in outcome.failure_data_for_node("inputs").error.message


def study_job():
    return load().resolve_job_def("study")


@pytest.mark.parametrize(
    "selection",
    [
        list(
            map(
                dg.AssetKey,
                [
                    "train_events",
                    "demand_relations",
                    "service_needs",
                    "findings",
                    "published_result",
                ],
            )
        ),
        pytest.param(None, marks=pytest.mark.validation),
    ],
    ids=["a few assets", "all assets"],
)
def test_a_failed_run_is_executed_again_from_its_failure(line, tmp_path, monkeypatch, selection):
    computed, original = [], Step.compute

    def compute(step, *arguments):
        computed.append(step.name)
        if step.name == "demand_relations" and computed.count(step.name) == 1:
            raise MemoryError
        return original(step, *arguments)

    monkeypatch.setattr(Step, "compute", compute)
    job, out = dg.reconstructable(study_job), tmp_path / "results" / "line.duckdb"
    tags = {"dagster/partition": "line"}
    with dg.instance_for_test() as instance:
        with dg.execute_job(job, instance, tags=tags, asset_selection=selection) as failed:
            assert (failed.success, out.exists()) == (False, False)
        options = dg.ReexecutionOptions.from_failure(failed.run_id, instance)
        with dg.execute_job(
            job, instance, tags=tags, asset_selection=selection, reexecution_options=options
        ) as again:
            steps = {event.step_key for event in again.get_step_success_events()}
    # The delays wait for the demand, which gives them their passengers.
    assert steps == {"demand", "result", "published_result"} | (set() if selection else {"delays"})
    assert (computed.count("occupations"), computed.count("demand_relations")) == (1, 2)
    with railcap.open_result(out) as result:
        assert rows(result.table("section_occupancy"), "trains", window_name="daytime") == [(1,)]


@pytest.mark.validation
def test_a_run_leaves_its_history_in_the_users_instance(line, tmp_path, monkeypatch):
    monkeypatch.setenv("DAGSTER_HOME", "relative")
    with pytest.raises(railcap.InputError, match="DAGSTER_HOME"):
        railcap.run(line, tmp_path / "out.duckdb")
    home = write_study(tmp_path / "home", {"dagster.yaml": "telemetry: {enabled: false}"})
    monkeypatch.setenv("DAGSTER_HOME", str(home))
    railcap.run(line, tmp_path / "out.duckdb")
    with dg.DagsterInstance.get() as instance:
        [run] = instance.get_runs()
        assert (run.job_name, run.is_success, run.tags["dagster/partition"]) == (
            "study",
            True,
            "line",
        )
        assert instance.get_latest_materialization_event(dg.AssetKey("published_result"))


def test_all_that_railcap_exports_is_there_and_documented():
    for name in railcap.__all__:
        assert getattr(railcap, name).__doc__
