"""What a timetable costs its operator: the trains' time, and the units that run them."""

from collections.abc import Sequence

import numpy as np

from railcap.planning.optimiser.design.model import Activity, Model, ticks_up
from railcap.planning.optimiser.design.runs import Run, opposites
from railcap.planning.optimiser.design.services import TICK_S
from railcap.planning.scenarios.railway import Railway
from railcap.rotations.rules import Rules

# The costs are in ticks, and the weights in minutes.
TICKS_A_MINUTE = 60 / TICK_S


def price_waits(model: Model, runs: Sequence[Run], railway: Railway, *, is_main_aim: bool) -> None:
    """Each tick that each train waits."""
    options = railway.settings.optimise
    for run in runs:
        trains = len(run.hours)
        weight, side = (trains, 0.0) if is_main_aim else (0, trains * options.train_weight)
        for call in run.waiting:
            # So that of two equal waits, that at a stop is taken.
            extra = 0 if call.stops else options.train_weight
            _weigh(model, call.comes, call.goes, 0, weight, side + extra)


def price_units(model: Model, runs: Sequence[Run], railway: Railway) -> None:
    """A line needs a unit for each period of its round trip, which includes both turnarounds.

    A unit takes the first departure that leaves it the station's least turnaround.
    """
    rules = Rules.of(railway.settings, railway.points)
    for out, back in opposites(runs):
        each_tick = railway.settings.optimise.unit_weight * TICKS_A_MINUTE / out.period
        for run, other in ((out, back), (back, out)):
            for call in run.waiting:
                _weigh(model, call.comes, call.goes, 0, 0, each_tick)
            end, start = run.calls[-1], other.calls[0]
            least = ticks_up(rules.turnaround_s(end.point) + end.arrival_s - start.departure_s)
            if run.period == model.period:
                _weigh(model, end.comes, start.goes, least % model.period, 0, each_tick)
            else:
                standing = (np.arange(model.period) - least) % run.period
                model.price(end.comes, start.goes, each_tick * standing.astype(np.float64))


def _weigh(model: Model, tail: int, head: int, lower: int, weight: float, side: float) -> None:
    upper = lower + model.period - 1
    model.add(Activity(tail, head, lower, upper, weight=weight, side_weight=side))
