"""Steps that are worked on before they are asked for."""

import threading
from contextlib import closing

import pytest

from railcap.orchestration.ahead import Ahead
from railcap.orchestration.checks import Check, Outcome
from railcap.orchestration.steps import MAKER, STEPS, in_order, upstream

PASSED = Outcome([], [])


def test_each_step_runs_once_and_after_all_that_it_waits_for():
    done = []

    def attempt(step):
        assert {MAKER[name].name for name in upstream(step)} <= set(done)
        done.append(step.name)
        return PASSED

    with closing(Ahead(STEPS, attempt)) as ahead:
        for step in in_order(STEPS):
            assert ahead.outcome(step) is PASSED
    assert sorted(done) == sorted(step.name for step in STEPS)


def test_steps_run_without_being_asked_for():
    reached = threading.Event()

    def attempt(step):
        if step.name == "findings":
            reached.set()
        return PASSED

    with closing(Ahead(STEPS, attempt)):
        assert reached.wait(60)


def test_nothing_is_built_on_a_table_that_failed_its_check():
    done = []

    def attempt(step):
        done.append(step.name)
        return Outcome([], [Check(step.name, "any", "wrong")]) if step is faulty else PASSED

    faulty = MAKER["sections"]
    others = [step for step in STEPS if faulty.name not in [own.name for own in in_order([step])]]
    with closing(Ahead(STEPS, attempt)) as ahead:
        for step in in_order([faulty, *others]):
            ahead.outcome(step)
    assert set(done) == {step.name for step in (faulty, *others)}


def test_an_error_is_raised_where_its_step_is_asked_for():
    def attempt(step):
        raise OSError(step.name)

    with closing(Ahead(STEPS, attempt)) as ahead, pytest.raises(OSError, match="downloads"):
        ahead.outcome(MAKER["downloads"])
