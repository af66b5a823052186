"""The knock-on delay simulation."""

from railcap.delays.by_section import simulate_delays
from railcap.delays.records import match_records
from railcap.orchestration.step import python
from railcap.tables import actuals, delays

STEPS = [
    python("model", match_records, actuals.OBSERVED_EVENTS, actuals.ACTUAL_POINTS),
    python("analysis", simulate_delays, delays.KNOCK_ON_DELAYS, delays.TRAIN_DELAYS),
]
