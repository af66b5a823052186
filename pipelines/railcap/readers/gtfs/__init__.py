"""GTFS feeds."""

from railcap.readers.gtfs.files import is_gtfs
from railcap.readers.gtfs.reader import read_gtfs

__all__ = ["is_gtfs", "read_gtfs"]
