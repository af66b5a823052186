"""Vehicles and running times."""

from railcap.orchestration.step import python
from railcap.readers.network_files import read_vehicles
from railcap.tables import declared

STEPS = [python("inputs", read_vehicles, declared.VEHICLES)]
