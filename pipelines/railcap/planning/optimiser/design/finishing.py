"""The last steps on the timetable that was chosen, each checked by the ordinary pipeline."""

from dataclasses import replace

from railcap.findings import InputError
from railcap.phrases import phrase
from railcap.planning.optimiser.design.figures import aim_minutes, overload, units_of
from railcap.planning.optimiser.design.formulation import formulate
from railcap.planning.optimiser.design.minutes import Effort, Found, solved
from railcap.planning.optimiser.design.model import CLOCK, need, ticks_up
from railcap.planning.optimiser.design.polish import polish

# So often are the conflicts that only the ordinary pipeline sees ruled out, and the search rerun.
_MOST_REPAIRS = 12


def or_as_it_was(found: Found) -> Found:
    """The base scenario's own times, if they keep the rules and serve the real day better.

    The search sees only one period, and only each relation's quickest journey.
    """
    brief, movable = found.brief, found.formulation.movable
    units = brief.settings.optimise.unit_weight * units_of(brief.base)
    if aim_minutes(brief, brief.base) + units >= found.cost:
        return found
    moves = [service.present for service in movable.services]
    stops = [
        {
            call.point
            for call in run.calls
            if call.point in own.waits_s and not call.serves_passengers
        }
        for run, own in zip(found.formulation.runs, moves, strict=True)
    ]
    formulation = formulate(brief, movable, stops)
    times, problem = formulation.times_of(moves), formulation.problem
    if not problem.allows(times) or (problem.review and problem.review(times)):
        return found
    kept = replace(found, formulation=formulation, times=times)
    return kept if kept.cost < found.cost and not overload(brief, kept.tables) else found


def finished(found: Found, effort: Effort) -> Found:
    """With wider buffers, and clear of what only the pipeline sees, such as its track plan."""
    brief, formulation = found.brief, found.formulation
    if not effort.was_interrupted:
        polished = replace(found, times=polish(formulation, found.times, brief.settings.optimise))
        is_sound = polished.conflicts.is_empty() and not overload(brief, polished.tables)
        if is_sound and not _is_worse(polished, found):
            return polished
    # A published timetable is rather left as it is than given a new conflict.
    still = formulation.times_of([own.present for own in formulation.movable.services])
    may_stay = brief.is_published and formulation.problem.allows(still)
    best = found
    for _ in range(_MOST_REPAIRS):
        if found.conflicts.is_empty() or effort.was_interrupted:
            break
        _rule_out(found)
        try:
            moves = formulation.moves_of(found.times)
            found = replace(found, times=solved(brief, formulation, moves, effort, 0.5).times)
        except InputError:
            break
        best = min(best, found, key=lambda own: own.conflicts.height)
    if may_stay and best.conflicts.height:
        return min(best, replace(found, times=still), key=lambda own: own.conflicts.height)
    return best


def _is_worse(polished: Found, found: Found) -> bool:
    """Whether the real day loses by a move that cost nothing in one period."""
    return polished.over_floor <= found.over_floor and polished.aim > found.aim + 1e-6


def _rule_out(found: Found) -> None:
    """Forbids each conflict's two trains to lie as they do, until the second has its time."""
    formulation = found.formulation
    runs = {train: run for run in formulation.runs for train in run.legs}
    forbidden = set()
    for row in found.conflicts.to_dicts():
        legs = []
        for train, side in ((row["first_train_id"], "goes"), (row["second_train_id"], "comes")):
            calls = runs[train].calls if train in runs else ()
            at = (getattr(call, side) for call in calls if call.point == row["from_point"])
            legs.append(next(at, calls[0].goes if calls else CLOCK))
        apart = int(found.times[legs[1]] - found.times[legs[0]])
        lacking = max(ticks_up(row["shortfall_min"] * 60), 1)
        forbidden.add((legs[0], legs[1], apart, apart + lacking - 1, row["from_point"]))
    for tail, head, low, high, place in sorted(forbidden):
        serves = need("platforms", phrase("optimise.need.platforms", place=place), may_relax=False)
        formulation.model.forbid(tail, head, low, high, formulation.model.period, serves)
