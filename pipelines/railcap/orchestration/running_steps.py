"""Vehicles and running times."""

from railcap.capacity.running_tables import time_runs
from railcap.orchestration.step import folder, python
from railcap.planning.scenario import lay_speeds
from railcap.readers.running import read_rolling_stock, read_speeds
from railcap.tables import running

STEPS = [
    python(
        "inputs", read_rolling_stock, running.VEHICLES, running.TRACTION, reads=folder("network")
    ),
    python("inputs", read_speeds, running.DECLARED_SPEEDS, reads=folder("network")),
    python("inputs", lay_speeds, running.SPEEDS),
    python("capacity", time_runs, running.RUNNING_TIMES, running.HOP_TIMES),
]
