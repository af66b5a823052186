"""Where trains are between their timed points, allowing for starting and braking."""

import numpy as np
import polars as pl

from railcap.arrays import Floats, Indices

_CLOSE_M = 1e-3


class Trajectories:
    """Many trains, laid end to end on one axis of metres so that one search serves them all.

    Between two timed points a train keeps one speed, but for gaining it after a stop and losing
    it before one. Where its rates cannot make the time, they are raised until they do.
    """

    def __init__(self, events: pl.DataFrame) -> None:
        """`events` are in running order, train by train, and carry their train's rates."""
        train, row = pl.col("train_id"), pl.int_range(pl.len())
        frame = events.with_columns(row=row).select(
            pl.col("arrival_s", "departure_s", "acceleration_ms2", "braking_ms2").cast(pl.Float64),
            "stops",
            step=(pl.col("km").diff().over(train) * 1000).fill_null(1.0),
            first=pl.col("row").min().over(train),
            last=pl.col("row").max().over(train),
        )
        self.place: Floats = np.cumsum(frame["step"].to_numpy())
        self.stops = frame["stops"].to_numpy()
        self._first, self._last = frame["first"].to_numpy(), frame["last"].to_numpy()
        self._departure = frame["departure_s"].to_numpy()
        self._last_stop = np.maximum.accumulate(np.where(self.stops, np.arange(frame.height), -1))

        # Leg i runs from event i to the next. Those between two trains are never looked up.
        self._metres = np.maximum(np.diff(self.place), _CLOSE_M)
        self._seconds = np.maximum(frame["arrival_s"].to_numpy()[1:] - self._departure[:-1], 1e-3)
        gain = self.stops[:-1] / (2 * frame["acceleration_ms2"].to_numpy()[:-1])
        loss = self.stops[1:] / (2 * frame["braking_ms2"].to_numpy()[:-1])
        # seconds = metres / speed + (gain + loss) * speed, solved for the lower speed.
        needed = 4 * (gain + loss) * self._metres
        scale = self._seconds**2 / np.maximum(needed, self._seconds**2)
        root = np.sqrt(np.maximum(self._seconds**2 - needed, 0))
        self._speed = 2 * self._metres / (self._seconds + root)
        self._gain, self._loss = gain * scale, loss * scale

    def reaches(self, event: Indices, place: Floats) -> Floats:
        """When the head of each event's train first gets to a place.

        Before its first point and beyond its last, it keeps the speed of the nearest leg.
        """
        leg = np.searchsorted(self.place, place - _CLOSE_M) - 1
        leg = np.clip(leg, self._first[event], self._last[event] - 1)
        metres, speed = self._metres[leg], self._speed[leg]
        gain, loss = self._gain[leg], self._loss[leg]
        run = np.clip(place - self.place[leg], 0, metres)
        seconds = np.select(
            [run < gain * speed**2, metres - run < loss * speed**2],
            [2 * np.sqrt(gain * run), self._seconds[leg] - 2 * np.sqrt(loss * (metres - run))],
            run / speed + gain * speed,
        )
        beyond = (place - self.place[leg] - run) / speed
        return np.asarray(self._departure[leg] + seconds + beyond, dtype=np.float64)

    def leaves_stop(self, event: Indices, start: Floats, end: Floats) -> Floats:
        """When each event's train leaves its last stop between two places; NaN without one."""
        before = np.searchsorted(self.place, end + _CLOSE_M) - 1
        stop = self._last_stop[np.minimum(before, self._last[event])]
        found = (stop >= self._first[event]) & (self.place[stop] >= start - _CLOSE_M)
        return np.where(found, self._departure[stop], np.nan)
