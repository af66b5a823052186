"""One pandera declaration per table. Importing this package registers them all."""

from railcap.tables import capacity, declared, demand, network, study, timetable
from railcap.tables.declaration import TABLES, Table

__all__ = ["TABLES", "Table", "capacity", "declared", "demand", "network", "study", "timetable"]
