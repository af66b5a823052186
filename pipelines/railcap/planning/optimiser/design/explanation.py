"""Says why nothing fits, in the planner's terms."""

from railcap.findings import InputError, finding
from railcap.phrases import Phrase, phrase
from railcap.planning.optimiser.design.formulation import Formulation
from railcap.planning.optimiser.design.model import Need
from railcap.planning.optimiser.design.services import TICK_S
from railcap.planning.optimiser.problem import NoTimetableError, Requirement

_RELAXED = {"section": "optimise.relax.section", "interval": "optimise.relax.interval"}


class NothingFitsError(InputError):
    """It is proved that no timetable meets the study's demands."""


def explained(error: NoTimetableError, formulation: Formulation) -> NothingFitsError:
    model = formulation.model
    involved = (model.activities[number] for number in error.activities)
    legs = {model.leg_of[event] for own in involved for event in (own.tail, own.head)}
    runs = [run for run in formulation.runs if legs.intersection(run.own_legs)] or formulation.runs
    lines = [
        phrase("optimise.line_every", line=line, minutes=_minutes(period_s))
        for line, period_s in dict.fromkeys(
            (run.service.line, run.service.period_s) for run in runs
        )
    ]
    changes = [
        phrase(
            _RELAXED.get(own.kind, "optimise.relax.limit"),
            need=own.worded,
            minutes=_minutes(ticks * TICK_S),
        )
        for own, ticks in error.relaxation.items()
        if ticks and isinstance(own, Need)
    ]
    cure = phrase("optimise.cure", changes=changes) if changes else phrase("optimise.no_cure")
    needs = list(map(_worded, error.clash))
    return NothingFitsError(
        [finding("error", "no_timetable_fits", lines=lines, needs=needs, cure=cure)]
    )


def _worded(requirement: Requirement) -> Phrase | str:
    return (isinstance(requirement, Need) and requirement.worded) or requirement.name


def _minutes(seconds: int) -> float:
    return seconds // 60 if seconds % 60 == 0 else seconds / 60
