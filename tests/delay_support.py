"""The delay simulation in plain Python: the check of the compiled kernel, and its benchmark."""

import math

import numpy as np

from railcap.delays.replications import DAY_KEYS, Track, random_keys

MASK = 2**64 - 1


def uniform(key, replication):
    """SplitMix64's output number `replication`, from 0, for the seed `key`."""
    bits = (key + (replication + 1) * 0x9E3779B97F4A7C15) & MASK
    bits = ((bits ^ bits >> 30) * 0xBF58476D1CE4E5B9) & MASK
    bits = ((bits ^ bits >> 27) * 0x94D049BB133111EB) & MASK
    return (((bits ^ bits >> 31) >> 11) + 0.5) / 2**53


def plain_waits(track, replications):
    """For each replication, {run: (seconds waited, the run waited for)}."""
    entry, key, chance = track.entry_s.tolist(), track.key.tolist(), track.probability.tolist()
    mean, priority = track.mean_s.tolist(), track.priority.tolist()
    headway = track.headway_s[np.ix_(track.kind, track.kind)].tolist()
    longest = max(map(max, headway))
    margin = max(8 * max(mean), 7200) + longest
    trains = [
        (day, run, entry[run] + day * 86400, key[run] ^ day_key)
        for day, day_key in zip((-1, 0, 1), DAY_KEYS.tolist(), strict=True)
        for run in range(len(entry))
        if entry[0] - margin <= entry[run] + day * 86400 < entry[-1] + margin
    ]

    def earliest(train, gone):
        time, _, run = train
        cause = None
        for start, other in reversed(gone):
            if start + longest < time:
                break
            free = start + headway[other][run]
            if free > time or (free == time and cause is not None):
                time, cause = free, other
        return time, cause

    days = []
    for replication in range(replications):
        waiting, gone, waits = [], [], {}
        for day, run, planned, train_key in trains:
            drawn = uniform(train_key, replication)
            late = -mean[run] * math.log(drawn / chance[run]) if drawn < chance[run] else 0
            waiting.append((planned + late, day, run))
        waiting.sort()
        while waiting:
            first, (start, cause) = waiting[0], earliest(waiting[0], gone)
            for rival in waiting[1:4]:
                a, b = first[2], rival[2]
                if rival[0] >= start + longest:
                    break
                rival_start, rival_cause = earliest(rival, gone)
                keeping = priority[b] * max(start + headway[a][b] - rival_start, 0)
                yielding = priority[a] * max(rival_start + headway[b][a] - start, 0)
                if yielding < keeping:
                    first, start, cause = rival, rival_start, rival_cause
            waiting.remove(first)
            gone.append((start, first[2]))
            if first[1] == 0 and cause is not None:
                waits[first[2]] = (start - first[0], cause)
        days.append(waits)
    return days


def synthetic_track(seed, trains, kinds=None, day_s=86400):
    """Trains of mixed priority and headway, at random over a day, in two cells."""
    random, kinds = np.random.default_rng(seed), kinds or trains
    return Track(
        np.sort(random.integers(0, day_s, trains)).astype(float),
        random_keys(seed, map(str, range(trains))),
        random.choice([0.33, 0.5], trains),
        random.choice([270.0, 420.0, 1800.0], trains),
        random.choice([0.2, 1, 2.5], trains),
        np.arange(trains) % kinds,
        random.uniform(90, 420, (kinds, kinds)),
        np.arange(trains).reshape(-1, 1) % 2,
    )
