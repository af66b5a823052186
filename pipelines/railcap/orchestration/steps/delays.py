"""Records of real running, and the simulations of delay by section and through the network."""

from railcap.delays.by_section import simulate_delays
from railcap.delays.network.fit.step import fit_delays
from railcap.delays.network.punctuality import TABLES, simulate_network
from railcap.delays.observed import observe_punctuality
from railcap.delays.records import match_records
from railcap.orchestration.step import python
from railcap.tables import actuals, delays, punctuality

STEPS = [
    python("model", match_records, actuals.OBSERVED_EVENTS, actuals.ACTUAL_POINTS),
    python(
        "analysis",
        observe_punctuality,
        actuals.OBSERVED_PUNCTUALITY,
        actuals.OBSERVED_TOTALS,
        actuals.OBSERVED_DELAY_CHANGES,
    ),
    python("analysis", simulate_delays, delays.KNOCK_ON_DELAYS, delays.TRAIN_DELAYS),
    python("analysis", fit_delays, punctuality.DELAY_PARAMETERS, punctuality.DELAY_FIT),
    python("analysis", simulate_network, *TABLES),
]
