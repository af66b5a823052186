"""How far apart two trains must be at a place, and why. Every analysis asks here, so they agree.

| Place | Ask | Reasons |
|---|---|---|
| A track of a section | `Separation.between` | Headway, opposing train, no overtaking |
| A station's throat | `interval_between`, `forbidden_times` | Its operating intervals |
| A station's tracks and routes | `stations.layout`, `stations.stays` | What a train holds |
| A station's platforms | `platform_stays`, `platform_span` | Dwell, turnaround, shunting, margin |
"""

from railcap.separation.gaps import (
    HEADWAY_SOURCES,
    Gaps,
    Separation,
    reason_names,
    source_names,
)
from railcap.separation.interval_rules import (
    Intervals,
    Movement,
    forbidden_times,
    interval_between,
    station_intervals,
)
from railcap.separation.outlook import Outlook
from railcap.separation.stations.platforms import (
    Stay,
    platform_span,
    platform_stays,
    times_over,
    train_lines,
)
from railcap.separation.stations.visits import Visit, station_visits
from railcap.separation.tracks import track_runs_forward
from railcap.separation.trains import separate_trains
from railcap.tables.capacity import REASONS

__all__ = [
    "HEADWAY_SOURCES",
    "REASONS",
    "Gaps",
    "Intervals",
    "Movement",
    "Outlook",
    "Separation",
    "Stay",
    "Visit",
    "forbidden_times",
    "interval_between",
    "platform_span",
    "platform_stays",
    "reason_names",
    "separate_trains",
    "source_names",
    "station_intervals",
    "station_visits",
    "times_over",
    "track_runs_forward",
    "train_lines",
]
