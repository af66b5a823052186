"""Shares out the delay that the simulation lacks among the pooled terms, by ridge regression."""

import numpy as np
import polars as pl
from scipy import sparse
from scipy.sparse.linalg import cg

from railcap.arrays import Floats
from railcap.delays.network.fit.parameters import TERMS, group

# A group needs so many recorded pairs of train and place. With fewer, it is close to their history.
_LEAST_EVENTS = 3
# The share of an error that is put down to the reading before. Below 1, errors cannot pile up.
_CARRIED = 0.93
# What a train loses beyond this between two readings is an incident, and no trait of the place.
_INCIDENT_S = 600


class Regression:
    """Its data are the spans between two readings of a train on one day, or up to its first."""

    def __init__(self, events: pl.DataFrame, readings: pl.DataFrame) -> None:
        self._spans = spans = _spans(events, readings)
        lengths = (spans["row"] - spans["first"] + 1).to_numpy()
        covered = spans.select(pl.int_ranges("first", pl.col("row") + 1).explode()).to_series()
        covers = sparse.csr_array(
            (np.ones(len(covered)), covered.to_numpy(), np.r_[0, lengths.cumsum()]),
            shape=(spans.height, events.height),
        )
        events = events.with_columns(is_seen=covers.sum(axis=0) > 0)
        terms = {term: _design(events, term) for term in TERMS}
        self._groups = {term: names for term, (names, _) in terms.items()}
        self._by_event = sparse.hstack([design for _, design in terms.values()], format="csr")
        self._by_span = covers @ self._by_event
        self._prior = np.concatenate(
            [np.full(len(names), TERMS[term][1], float) for term, names in self._groups.items()]
        )
        self._weighted = (self._by_span.T * spans["days"].to_numpy()).tocsr()
        self._normal = self._weighted @ self._by_span + sparse.diags_array(self._prior)
        self._values = np.zeros(len(self._prior))
        self._rows, self._mean_s = readings["row"].to_numpy(), readings["delay_s"].to_numpy().mean()
        self._lift_s = 0.0

    def usual_s(self) -> Floats:
        return np.asarray(self._by_event @ self._values)

    def improve(self, simulated_s: Floats) -> None:
        """From the mean delay of each event, as simulated with `usual_s`."""
        spans = self._spans
        before_s = np.where(spans["is_start"], 0, simulated_s[spans["first"].to_numpy() - 1])
        gained_s = simulated_s[spans["row"].to_numpy()] - _CARRIED * before_s
        lacking_s = spans["gained_s"].to_numpy() - gained_s + self._lift_s
        slope = self._weighted @ lacking_s - self._prior * self._values
        scaling = sparse.diags_array(1 / self._normal.diagonal())
        self._values += cg(self._normal, slope, rtol=1e-4, maxiter=200, M=scaling)[0]

    def level(self, simulated_s: Floats) -> None:
        """Spread what the network's mean delay lacks, such as the incidents, over all spans."""
        self._lift_s += (self._mean_s - simulated_s[self._rows].mean()) * (1 - _CARRIED)

    def values(self) -> dict[str, pl.DataFrame]:
        ends = np.cumsum([len(names) for names in self._groups.values()])
        return {
            term: pl.DataFrame({"applies_to": names, "value": values.round(3)})
            for (term, names), values in zip(
                self._groups.items(), np.split(self._values, ends[:-1]), strict=True
            )
        }


def _spans(events: pl.DataFrame, readings: pl.DataFrame) -> pl.DataFrame:
    """The `first` and last `row` of each span, its `days`, and the mean delay `gained_s` in it."""
    row, delay_s = pl.col("row"), pl.col("delay_s")
    origins = events.select(pl.when(kind="origin").then(pl.int_range(pl.len())).forward_fill())
    ordered = readings.sort("date", "row")
    ordered = ordered.with_columns(origin=origins.to_series().gather(ordered["row"]))
    is_start = pl.any_horizontal(
        pl.col("date", "origin").ne_missing(pl.col("date", "origin").shift())
    )
    gained_s = delay_s - pl.when(is_start).then(0).otherwise(delay_s.shift() * _CARRIED)
    return (
        ordered.select(
            row,
            first=pl.when(is_start).then("origin").otherwise(row.shift() + 1),
            is_start=is_start,
            gained_s=gained_s.clip(-_INCIDENT_S, _INCIDENT_S),
        )
        .group_by("first", "row", "is_start", maintain_order=True)
        .agg(pl.mean("gained_s"), days=pl.len())
    )


def _design(events: pl.DataFrame, term: str) -> tuple[pl.Series, sparse.csr_array]:
    """A term's groups, and a column for each that marks its events."""
    members = events.select(
        "is_seen", "train", "place", name=group(*TERMS[term][0])
    ).with_row_index("row")
    sizes = (
        members.drop_nulls()
        .filter("is_seen")
        .unique(["name", "train", "place"])
        .group_by("name")
        .len()
    )
    names = sizes.filter(pl.col("len") >= _LEAST_EVENTS).select("name").sort("name")
    cells = members.join(names.with_row_index("column"), on="name", maintain_order="left")
    marks = np.ones(cells.height), (cells["row"].to_numpy(), cells["column"].to_numpy())
    return names["name"], sparse.csr_array(marks, shape=(events.height, names.height))
