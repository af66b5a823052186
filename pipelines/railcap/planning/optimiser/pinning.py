"""Turns rules that are not pairwise into activities, which is all that the annealing knows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railcap.planning.optimiser.events import EventNetwork, Ints
from railcap.planning.optimiser.problem import AnyOf, Walk


def pinned(network: EventNetwork, times: Ints, rules: Sequence[AnyOf]) -> EventNetwork:
    """The network with activities added that keep each rule the way in which `times` keep it."""
    if not rules:
        return network
    steps = zip(network.tail.tolist(), network.head.tolist(), network.lower.tolist(), strict=True)
    uppers = dict(zip(steps, network.upper.tolist(), strict=True))
    added = []
    for walk in filter(None, (rule.kept_walk(times, network.period) for rule in rules)):
        caps = [uppers.get(step, step[2] + network.period - 1) for step in walk.steps()]
        longest = _shared_out(walk, times, network.period, caps)
        added += [(*step, upper) for step, upper in zip(walk.steps(), longest, strict=True)]
    tail, head, lower, upper = np.array(added, np.int64).reshape(-1, 4).T
    return replace(
        network,
        tail=np.append(network.tail, tail),
        head=np.append(network.head, head),
        lower=np.append(network.lower, lower),
        upper=np.append(network.upper, upper),
        kind=np.pad(network.kind, (0, len(added))),
        penalty=np.pad(network.penalty, (0, len(added))),
        weight=np.pad(network.weight, (0, len(added))),
    )


def _shared_out(walk: Walk, times: Ints, period: int, caps: list[int]) -> list[int]:
    """The longest that each step may last: what it does now, and a share of the spare ticks."""
    longest = walk.durations(times, period)
    spare = walk.most - sum(longest)
    if walk.events[0] == walk.events[-1]:
        # A round trip takes whole periods, so anything short of the next is as good.
        spare += period - 1 - spare % period
    by_room = sorted(range(len(caps)), key=lambda step: caps[step] - longest[step])
    for done, step in enumerate(by_room):
        share = min(caps[step] - longest[step], spare // (len(caps) - done))
        longest[step] += share
        spare -= share
    return longest
