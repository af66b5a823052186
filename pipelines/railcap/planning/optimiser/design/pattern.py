"""The shape of a clock-face timetable: even spacing, symmetry and nodes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from railcap.phrases import phrase
from railcap.planning.optimiser.design.brief import Brief
from railcap.planning.optimiser.design.model import CLOCK, Model, need, ticks_down
from railcap.planning.optimiser.design.runs import Call, Run, opposites
from railcap.planning.optimiser.design.services import TICK_S
from railcap.planning.optimiser.problem import Mirror

HOUR = 3600 // TICK_S


def space_evenly(model: Model, runs: Sequence[Run], brief: Brief) -> None:
    """Rows of one line, or of lines listed together, share out the time where they first meet.

    Published services are as uneven as they were, unless `even` lists their line.
    """
    options = brief.settings.optimise
    groups = {run.service.line: [run.service.line] for run in runs if not run.service.is_published}
    for names in options.even:
        lines = brief.lines(names, "even")
        groups |= dict.fromkeys(lines, lines)
    leaving: dict[object, list[tuple[Run, Call]]] = defaultdict(list)
    for run in runs:
        for call, onward in pairwise(run.calls):
            if call.serves_passengers and run.service.line in groups:
                leaving[*groups[run.service.line], call.point, onward.point].append((run, call))
    spaced = set()
    for sharing in leaving.values():
        for (one, first), (other, second) in combinations(sharing, 2):
            pair = frozenset((one.calls[0].goes, other.calls[0].goes))
            together = _most_together(one, other, [run for run, _ in sharing])
            if one is other or pair in spaced or not together:
                continue
            spaced.add(pair)
            every = math.gcd(*(run.period for run in together))
            gap_s = every * TICK_S / len(together) - options.tolerance_min * 60
            # The even gap may fall between two ticks.
            gap_s = ticks_down(gap_s) * TICK_S
            apart_s = second.departure_s - first.departure_s
            lines = list(dict.fromkeys((one.service.line, other.service.line)))
            serves = need("even", phrase("optimise.need.even", lines=lines, place=first.point))
            low_s, high_s = gap_s - apart_s, every * TICK_S - gap_s - apart_s
            model.keep(first.goes, second.goes, low_s, high_s, every, serves)


def _most_together(one: Run, other: Run, sharing: Sequence[Run]) -> list[Run]:
    """The most services that run at one time with both of these. Empty if those never meet."""

    def is_running(run: Run, time_s: int) -> bool:
        return any(0 <= time_s - start < run.service.period_s for start, _ in run.hours)

    return max(
        (
            [run for run in sharing if is_running(run, start)]
            for start, _ in (*one.hours, *other.hours)
            if is_running(one, start) and is_running(other, start)
        ),
        key=len,
        default=[],
    )


def mirror(model: Model, runs: Sequence[Run], brief: Brief) -> None:
    """At each station a line leaves as long after the symmetry minute as its return came before."""
    options = brief.settings.optimise
    if options.symmetry_minute is None:
        return
    for out, back in opposites(runs):
        serves = need("symmetry", phrase("optimise.need.symmetry", line=out.service.line))
        period_s = out.service.period_s
        sums = list(_mirrored(out, back))
        # The two typical trains need not be the pair that mirror each other.
        off_s = sums[0][2] - round(options.symmetry_minute * 120)
        total_s = sums[0][2] - ((off_s + period_s // 2) % period_s - period_s // 2)
        tolerance = ticks_down(options.tolerance_min * 60)
        totals = {(one, other, round((total_s - sum_s) / TICK_S)) for one, other, sum_s in sums}
        model.mirrors += [
            Mirror(one, other, total % model.period, tolerance, requirement=serves)
            for one, other, total in sorted(totals)
        ]


def _mirrored(out: Run, back: Run) -> Iterator[tuple[int, int, int]]:
    """Two legs and the sum of their times, at the ends and wherever either may wait."""
    first, last = out.calls[0], out.calls[-1]
    yield first.goes, back.calls[-1].comes, first.departure_s + back.calls[-1].arrival_s
    yield last.comes, back.calls[0].goes, last.arrival_s + back.calls[0].departure_s
    returning = {call.point: call for call in back.calls[1:-1]}
    for call in out.calls[1:-1]:
        if (own := returning.get(call.point)) and (call in out.waiting or own in back.waiting):
            yield call.comes, own.goes, call.arrival_s + own.departure_s
            yield call.goes, own.comes, call.departure_s + own.arrival_s


def meet_at_nodes(model: Model, runs: Sequence[Run], brief: Brief) -> None:
    """Trains come shortly before a node's minute, and leave shortly after it."""
    nodes = brief.settings.optimise.nodes
    window_s = brief.settings.clock_face.node_window_min * 60
    for point, minute in zip(brief.points(nodes, "nodes"), nodes.values(), strict=True):
        for run in runs:
            serves = need("node", phrase("optimise.need.node", line=run.service.line, place=point))
            every = math.gcd(run.period, HOUR)
            for at, call in enumerate(run.calls):
                if call.point != point or not call.serves_passengers:
                    continue
                comes_s, goes_s = minute * 60 - call.arrival_s, minute * 60 - call.departure_s
                if at > 0:
                    model.keep(CLOCK, call.comes, comes_s - window_s, comes_s, every, serves)
                if at < len(run.calls) - 1:
                    model.keep(CLOCK, call.goes, goes_s, goes_s + window_s, every, serves)
