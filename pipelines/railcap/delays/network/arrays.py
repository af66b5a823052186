"""The arrays of the event graph, as the kernel reads them.

All is in whole seconds of delay. A `lack` is the time that the timetable lacks between two events,
so the second is at least that much more late than the first. A buffer is a negative lack.
"""

from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from railcap.tables.punctuality import WAIT_CAUSES

Records = NDArray[Any]

HEADWAY, OPPOSING, INTERVAL, PLATFORM, TURNAROUND, CONNECTION = range(len(WAIT_CAUSES))
# A coupled portion keeps up with its train, which is no wait.
COUPLED = -1
NONE = -1
# Longer than any delay, and short enough to add up in 32 bits.
FOREVER_S = 2**27
# Gaps are known exactly, and trains may be given way to, this many places along a track's order.
NEAR = 2

# Events are numbered in order of planned time, which is nearly the order in which they are read.
EVENT = np.dtype(
    [
        ("key", "u8"),
        ("planned", "i4"),
        ("train", "i4"),
        ("following", "i4"),
        ("usual", "i4"),  # Time lost on the way here every day; negative if gained.
        ("margin", "i4"),  # What a late train makes up on the way here.
        ("floor", "i4"),  # The least delay: 0 where a train may not leave early.
        ("probability", "f4"),
        ("mean", "f4"),
        ("enters", "i4"),  # The run that begins here.
        ("stay", "i4"),  # The stay at a platform that begins here.
        ("first_wait", "i4"),
        ("waits", "i4"),
        ("leaves", "?"),  # Whether a run ends here.
        ("is_origin", "?"),
        ("is_awaited", "?"),
    ],
    align=True,
)

# In order of planned entry.
RUN = np.dtype(
    [
        ("track", "i4"),
        ("place", "i4"),  # In the planned order of its track.
        ("train", "i4"),
        ("entry", "i4"),
        ("exit", "i4"),
        ("entry_s", "i4"),
        ("run_s", "i4"),
        ("near", "i4", 2 * NEAR + 1),  # The entries of the other runs at the places nearby.
        ("lacks", "i4", 2 * NEAR + 1),  # Of those runs, if this one goes first.
        ("following_s", "i4"),  # The gap to any other that follows, and is no faster.
        ("opposing_s", "i4"),
        ("priority", "f4"),
        ("forward", "i1"),
        ("leaves_forward", "i1"),
        ("is_through", "?"),
        ("may_yield", "?"),
    ],
    align=True,
)

# In order of `event`, which waits for `awaited`.
WAIT = np.dtype(
    [
        ("event", "i4"),
        ("awaited", "i4"),
        ("lack", "i4"),
        ("limit", "i4"),  # It does not wait if that would make it later than this.
        ("lead", "i4"),  # It may go first if at most this much more late. -FOREVER_S: never.
        ("cause", "i4"),
    ]
)

STAY = np.dtype(
    [
        ("first_platform", "i4"),
        ("platforms", "i4"),
        ("from_s", "i4"),
        ("free_s", "i4"),
        ("last", "i4"),  # The event with which it ends.
        ("comes_by", "i4"),  # The tracks of the line.
        ("goes_by", "i4"),
        ("comes_forward", "i4"),
        ("is_conflict", "i4"),
    ]
)


class Arrays(NamedTuple):
    """`waiting` has the awaited events in order, and under each the event that waits."""

    events: Records
    runs: Records
    waits: Records
    stays: Records
    waiting: NDArray[np.int32]
    trains: int
    keep_order_s: int


def to_records(frame: pl.DataFrame, dtype: np.dtype[Any]) -> Records:
    """Fields that the frame has no column for are zero."""
    records = np.zeros(frame.height, dtype)
    for name in set(frame.columns) & set(dtype.names or ()):
        records[name] = frame[name].to_numpy()
    return records
