"""The cost of the activities, as an objective for CP-SAT."""

from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from railcap.planning.optimiser.events import Floats
from railcap.planning.optimiser.exact.model import Model, Pair


class _Piece(NamedTuple):
    """A run of gaps over which the cost is a straight line."""

    first: int
    length: int
    cost: float
    slope: float


def cost_of(model: Model, loads: Floats | float = 0.0) -> LinearExpr:
    """`loads` has the passengers on each activity, who keep to it whatever the times."""
    network = model.problem.network
    weight, penalty = network.weight + loads, network.penalty * loads
    is_priced = (weight != 0) | (penalty != 0)
    is_priced[list(network.curves)] = True
    tables: dict[Pair, Floats] = {}
    for activity, pair, slack in model.slacks(is_priced):
        table = weight[activity] * (network.lower[activity] + slack) + penalty[activity]
        if activity in network.curves:
            table += network.curves[activity][slack]
        tables[pair] = tables.get(pair, 0.0) + table
    return LinearExpr.sum([_priced(model, *item) for item in tables.items()])


def _priced(model: Model, pair: Pair, table: Floats) -> LinearExpr | float:
    """The gap lies on exactly one piece. This is the tightest linear form of any table."""
    (one, other), cp = pair, model.cp
    if one == other:
        return float(table[0])
    pieces = _pieces(table, model.allowed.get(pair, np.ones(model.period, bool)))
    chosen = [cp.new_bool_var("") for _ in pieces]
    cp.add_exactly_one(chosen)
    gap, cost = [], []
    for piece, is_chosen in zip(pieces, chosen, strict=True):
        along = cp.new_int_var(0, piece.length, "")
        cp.add(along <= piece.length * is_chosen)
        gap.append(piece.first * is_chosen + along)
        cost.append(piece.cost * is_chosen + piece.slope * along)
    apart = model.node_time[other] - model.node_time[one] + model.whole_periods()
    cp.add(apart == LinearExpr.sum(gap))
    return LinearExpr.sum(cost)


def _pieces(table: Floats, allowed: np.ndarray) -> list[_Piece]:
    # Beginning at the largest jump leaves whole a piece that runs over the end of the period.
    jumps = np.where(np.roll(allowed, 1), np.abs(table - np.roll(table, 1)), np.inf)
    start, tolerance = int(jumps.argmax()), 1e-12 * float(np.abs(table).max())
    gaps = start + np.flatnonzero(np.roll(allowed, -start))
    pieces: list[_Piece] = []
    for gap, cost in zip(gaps.tolist(), table[gaps % len(table)].tolist(), strict=True):
        if pieces and gap == pieces[-1].first + pieces[-1].length + 1:
            first, length, first_cost, slope = pieces[-1]
            slope = slope if length else cost - first_cost
            if abs(first_cost + slope * (length + 1) - cost) <= tolerance:
                pieces[-1] = _Piece(first, length + 1, first_cost, slope)
                continue
        pieces.append(_Piece(gap, 0, cost, 0.0))
    return pieces
