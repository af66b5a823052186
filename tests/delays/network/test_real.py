"""The network simulation on Irish Rail's records, Hrbek's line and the Czech national day."""

import datetime as dt
from dataclasses import replace

import numpy as np

from railcap.delays.network.days import each_day
from railcap.delays.network.follow import undisturbed
from railcap.delays.network.railway import Railway
from railcap.selection import Selection


def test_a_national_day_without_certain_conflicts_runs_on_time(national):
    railway = Railway.read(Selection.of(national))
    graph = undisturbed(replace(railway, conflicts=railway.conflicts.filter(certainty="doubt")))
    assert not each_day(graph, np.ones(1)).any()
