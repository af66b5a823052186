"""Small railways for the network simulation, and its day again in plain Python."""

import math
from pathlib import Path
from types import SimpleNamespace

from railcap.delays.network.arrays import FOREVER_S, NEAR
from railcap.delays.network.railway import Railway
from railcap.study import open_study
from support import build

WORD = 2**64 - 1
SIGHT_S = 900


def railway_of(folder, scenario="base"):
    names = Railway.tables()
    tables = dict(zip(names, build(folder, *names), strict=True))
    return Railway(open_study(Path(folder)).settings, **tables).only(scenario)


def _objects(records):
    names = records.dtype.names
    return [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in records.tolist()]


class PlainDay:
    """Each train is a generator that says when it next wants to be heard. There is no heap."""

    def __init__(self, arrays, day, luck):
        self.events, self.runs, self.waits, self.stays = map(_objects, arrays[:4])
        self.keep_order_s, self.day, self.luck = arrays.keep_order_s, day, luck
        self.delay, self.done, self.late, self.asking, self.stalled = {}, set(), {}, set(), set()
        self.entered, self.standing, self.due = {}, {}, {}

    def run(self):
        """The delay of each event."""
        origins = [number for number, event in enumerate(self.events) if event.is_origin]
        journeys = {}
        while origins or self.due:
            first = min(self.due.values(), default=(math.inf, 0))
            if origins and (self.events[origins[0]].planned - SIGHT_S, origins[0]) <= first:
                train = self.events[origins[0]].train
                journeys[train] = self.journey(origins.pop(0))
            else:
                self.now_s, train = first[0], self.events[first[1]].train
                del self.due[train]
            if asked := next(journeys[train], None):
                self.due[train] = asked
        return [self.delay[number] for number in range(len(self.events))]

    def journey(self, number):
        delay, ahead = 0, None
        while number >= 0:
            event = self.events[number]
            ready = self.reached(event, delay)
            if event.leaves and ahead:
                ready = max(ready, self.expected(ahead[0]) + ahead[1])
            self.delay[number] = self.late[event.train] = ready
            if event.is_origin or event.enters >= 0 or event.stay >= 0:
                self.asking.add(number)
                yield event.planned + ready, number
            if event.stay >= 0 and ahead:
                ready = self.delay[number] = max(ready, self.expected(ahead[0]) + ahead[1])
            delay, platform = yield from self.granted(number, ready)
            if event.enters >= 0:
                ahead = self.enter(event.enters, delay)
            if platform is not None:
                self.standing[platform] = event.stay
            self.delay[number] = self.late[event.train] = delay
            self.finish(number)
            number = event.following

    def granted(self, number, ready):
        event, has_yielded = self.events[number], False
        while True:
            self.asking.discard(number)
            delay = max([ready, *self.track_needs(event.enters)]) if event.enters >= 0 else ready
            delay, platform = self.platform(event.stay, delay) if event.stay >= 0 else (delay, None)
            delay, until_s = self.others(event, delay)
            if until_s is not None:
                self.stalled.add(number)
                yield until_s, number
                self.stalled.discard(number)
                has_yielded = False
            elif event.enters >= 0 and not has_yielded and (after := self.rival(event, delay)):
                has_yielded = True
                yield after[0] + 1, number
            else:
                return delay, platform

    def finish(self, number):
        self.done.add(number)
        for wait in self.waits:
            if wait.awaited == number and wait.lead == -FOREVER_S and wait.event in self.stalled:
                other = self.events[wait.event]
                self.stalled.discard(wait.event)
                self.asking.add(wait.event)
                self.due[other.train] = other.planned + self.delay[wait.event], wait.event

    def reached(self, event, delay):
        bits = (event.key + (self.day + 1) * 0x9E3779B97F4A7C15) & WORD
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 & WORD
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB & WORD
        uniform = (((bits ^ bits >> 31) >> 11) + 0.5) / 2**53
        if uniform < event.probability:
            delay += int(0.5 - self.luck * event.mean * math.log(uniform / event.probability))
        if delay > 0:
            delay = max(delay - event.margin, 0)
        return max(max(delay, event.floor) + event.usual, event.floor)

    def expected(self, number):
        return self.delay.get(number, max(self.late.get(self.events[number].train, 0), 0))

    def lack(self, first, second):
        one, other = self.runs[first], self.runs[second]
        if abs(other.place - one.place) <= NEAR:
            return int(one.lacks[NEAR + other.place - one.place])
        follows = one.leaves_forward == other.forward
        gap_s = one.following_s + max(one.run_s - other.run_s, 0) if follows else one.opposing_s
        lack = gap_s - (other.entry_s - one.entry_s)
        return lack if first > second else min(lack, 0)

    def track_needs(self, run):
        own = self.runs[run]
        last = self.entered.get((own.track, "last"))
        if last is not None and self.runs[last].leaves_forward == own.forward:
            yield self.delay[self.runs[last].entry] + self.lack(last, run)
        against = self.entered.get((own.track, 1 - own.forward))
        if against is not None and self.runs[against].train != own.train:
            yield self.expected(self.runs[against].exit) + self.lack(against, run)

    def enter(self, run, delay):
        """The exit of the train ahead, if any, and the lack behind it."""
        own, way = self.runs[run], (self.runs[run].track, self.runs[run].leaves_forward)
        last, self.entered[own.track, "last"] = self.entered.get((own.track, "last")), run
        other = self.runs[self.entered.setdefault(way, run)]
        cleared_s = self.events[other.exit].planned + self.expected(other.exit)
        if own.is_through or self.events[own.exit].planned + delay >= cleared_s:
            self.entered[way] = run
        if last is None or not (own.is_through and (ahead := self.runs[last]).is_through):
            return None
        if ahead.leaves_forward != own.forward:
            return None
        return ahead.exit, self.lack(last, run) + min(ahead.run_s - own.run_s, 0)

    def platform(self, stay, delay):
        own, free = self.stays[stay], []
        for platform in range(own.first_platform, own.first_platform + own.platforms):
            if platform not in self.standing:
                return delay, platform
            other = self.stays[self.standing[platform]]
            lack = other.free_s - own.from_s
            if self.standing[platform] < stay and not own.is_conflict:
                lack = min(lack, 0)
            needed = self.expected(other.last) + lack
            if needed <= delay or other.goes_by != own.comes_by:
                free.append((needed, platform))
        needed, platform = min(free, default=(delay, own.first_platform))
        if (against := self.entered.get((own.comes_by, 1 - own.comes_forward))) is not None:
            run = self.runs[against]
            if run.entry_s + self.delay[run.entry] >= own.from_s + delay:
                return delay, platform
        return (needed if delay < needed <= delay + self.keep_order_s else delay), platform

    def others(self, event, delay):
        waits = self.waits[event.first_wait : event.first_wait + event.waits]
        kept = [own for own in waits if self.expected(own.awaited) + own.lack <= own.limit]
        for wait in kept:
            until_s = event.planned + wait.limit
            if wait.awaited not in self.done and wait.lead == -FOREVER_S and self.now_s <= until_s:
                return delay, until_s + 1
        barred = [
            (self.delay[own.awaited] + own.lead, self.delay[own.awaited] + own.lack)
            for own in kept
            if own.awaited in self.done
        ]
        for start, end in sorted(barred):
            delay = end if start < delay < end else delay
        return delay, None

    def rival(self, event, delay):
        """When the train to give way to is due."""
        run, own = event.enters, self.runs[event.enters]
        for near, other in enumerate(self.runs if own.may_yield else ()):
            is_near = abs(other.place - own.place) <= NEAR and other.track == own.track
            if is_near and other.entry in self.asking:
                later = delay - self.delay[other.entry]
                its_loss = other.priority * (self.lack(run, near) + later)
                if its_loss > 0 and own.priority * (self.lack(near, run) - later) < its_loss:
                    return self.due[other.train]
        return None
