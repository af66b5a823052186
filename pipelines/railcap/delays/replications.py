"""One track's replications: arrays in, arrays out."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from railcap.arrays import Floats, Indices
from railcap.clock import DAY_S

# Trains of the days before and after take part if they are within this many mean delays of the
# day's own (one delay in 3,000 is longer), and always within two hours.
_MARGIN_MEANS, _LEAST_MARGIN_S = 8, 7200
_LEAST_SLOTS = 64
# Yesterday's and tomorrow's run of a train draw other numbers than today's.
DAY_KEYS = np.array([0xA0761D6478BD642F, 0, 0xE7037ED1A0B428DB], np.uint64)


@dataclass(frozen=True)
class Track:
    """A track's runs in planned order. `cells` lists the totals that each counts in, then -1.

    `headway_s` is by the `kind` of the first run and of the second.
    """

    entry_s: Floats
    key: NDArray[np.uint64]
    probability: Floats
    mean_s: Floats
    priority: Floats
    kind: Indices
    headway_s: Floats
    cells: Indices

    def on_time(self) -> "Track":
        return replace(self, probability=np.zeros_like(self.probability))


@dataclass(frozen=True)
class Waits:
    """The mean wait of each pair of runs of which one ever waits for the other."""

    sufferer: Indices
    cause: Indices
    seconds: Floats

    def total_by(self, run: Indices, runs: int) -> Floats:
        return np.bincount(run, self.seconds, runs).astype(np.float64)

    def main_causes(self, runs: int) -> Indices:
        """The run that each waits for most; the earlier of equals, and 0 if it never waits."""
        longest_s, causes = np.zeros(runs), np.full(runs, runs)
        np.maximum.at(longest_s, self.sufferer, self.seconds)
        is_main = self.seconds == longest_s[self.sufferer]
        np.minimum.at(causes, self.sufferer[is_main], self.cause[is_main])
        return np.where(causes < runs, causes, 0)


@dataclass(frozen=True)
class Outcome:
    """Means over the replications: of the waits, and of the cells and their squares."""

    waits: Waits
    total_s: Floats
    square_s2: Floats


def random_keys(seed: int, train_ids: Iterable[str]) -> NDArray[np.uint64]:
    """A train's random numbers follow from its key and the replication, and from nothing else."""
    digests = (
        hashlib.blake2b(f"{seed}/{name}".encode(), digest_size=8).digest() for name in train_ids
    )
    return np.frombuffer(b"".join(digests), "<u8").astype(np.uint64)


def simulate_track(track: Track, replications: int) -> Outcome:
    """The day is a cycle, so its ends are simulated with the trains of the days beside it."""
    from railcap.delays.kernel import replicate

    entry_s, runs = track.entry_s, len(track.entry_s)
    reach_s = track.headway_s.max(axis=1)
    margin_s = max(_MARGIN_MEANS * track.mean_s.max(), _LEAST_MARGIN_S) + reach_s.max()
    planned_s = np.concatenate([entry_s - DAY_S, entry_s, entry_s + DAY_S])
    near = np.arange(*planned_s.searchsorted([entry_s[0] - margin_s, entry_s[-1] + margin_s]))
    day, run = np.divmod(near, runs)
    # A run has one cause in each replication, so it needs no more slots than there are of either.
    shape = (runs, min(runs, max(replications, _LEAST_SLOTS)))
    causes, waits_s = np.zeros(shape, np.uint32), np.zeros(shape)
    sums = np.zeros((track.cells.max() + 1, 3))
    replicate(
        replications,
        run.astype(np.uint32),
        day == 1,
        planned_s[near],
        track.key[run] ^ DAY_KEYS[day],
        track.probability,
        track.mean_s,
        track.priority,
        track.kind[run].astype(np.uint32),
        track.headway_s,
        reach_s,
        track.cells,
        np.empty((3, len(run))),
        np.empty((2, len(run)), np.uint32),
        causes,
        waits_s,
        sums,
    )
    sufferer, slot = np.nonzero(waits_s)
    waits = Waits(
        sufferer, causes[sufferer, slot].astype(np.int64), waits_s[sufferer, slot] / replications
    )
    return Outcome(waits, sums[:, 1] / replications, sums[:, 2] / replications)
