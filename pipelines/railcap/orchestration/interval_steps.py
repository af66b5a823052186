"""Operating intervals."""

from railcap.capacity.intervals import settle_intervals
from railcap.orchestration.step import python
from railcap.readers.intervals import read_intervals
from railcap.tables import intervals

STEPS = [
    python("inputs", read_intervals, intervals.DECLARED_INTERVALS),
    python("inputs", settle_intervals, intervals.OPERATING_INTERVALS),
]
