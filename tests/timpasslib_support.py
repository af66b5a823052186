"""TimPassLib instances of our own, and a plain evaluator that shares no code with the optimiser."""

import heapq
import random
from collections import defaultdict

# The best values published for these instances, taken second-hand, and their lower bounds.
BEST_KNOWN = {"toy_2": 19_114, "grid": 48_827, "Schweiz_Fernverkehr": 61_855_004}
LOWER_BOUNDS = {"toy_2": 19_114, "grid": 47_824, "Schweiz_Fernverkehr": 60_084_289}


def rows(path):
    lines = [line for line in path.read_text().splitlines() if line.strip() and line[0] != "#"]
    return [[cell.strip(' "') for cell in line.split(";")] for line in lines]


def read_times(path):
    return {event: int(time) for event, time in rows(path)}


class Evaluator:
    def __init__(self, folder):
        config = dict(rows(folder / "Config.csv"))
        self.period = int(config["period_length"])
        self.penalty = int(config["ean_change_penalty"])
        self.events = [row[:3] for row in rows(folder / "Events.csv")]
        self.activities = [
            (kind, tail, head, int(lower), int(upper))
            for _, kind, tail, head, lower, upper in rows(folder / "Activities.csv")
        ]
        self.relations = defaultdict(list)
        for origin, destination, customers in rows(folder / "OD.csv"):
            self.relations[origin].append((destination, float(customers)))

    def cost(self, times):
        """The passengers' time, or None if the timetable breaks a bound."""
        onward = defaultdict(list)
        for kind, tail, head, lower, upper in self.activities:
            lasts = lower + (times[head] - times[tail] - lower) % self.period
            if lasts > upper:
                return None
            if kind in ("drive", "wait", "change"):
                onward[tail].append((lasts + self.penalty * (kind == "change"), head))
        total = 0
        for origin, destinations in self.relations.items():
            quickest = self._quickest(origin, onward)
            total += sum(customers * quickest[stop] for stop, customers in destinations)
        return total

    def _quickest(self, origin, onward):
        heap = [(0, event) for event, *what in self.events if what == ["departure", origin]]
        heapq.heapify(heap)
        reached = {}
        while heap:
            time, event = heapq.heappop(heap)
            if event not in reached:
                reached[event] = time
                for lasts, head in onward[event]:
                    heapq.heappush(heap, (time + lasts, head))
        quickest = {origin: 0}
        for event, kind, stop in self.events:
            if kind == "arrival" and event in reached:
                quickest[stop] = min(reached[event], quickest.get(stop, reached[event]))
        return quickest


def write_instance(folder, seed, routes, period, dwell_span=1):
    """Each route, a string of one-letter stops, is a train. Trains keep two ticks apart on a link."""
    draw, events, activities, leaving = random.Random(seed), [], [], defaultdict(list)
    for train, route in enumerate(routes):
        for at in range(len(route) - 1):
            events += [("departure", route[at], train), ("arrival", route[at + 1], train)]
            departure, minutes = len(events) - 1, draw.randint(1, period)
            activities.append(("drive", departure, departure + 1, minutes, minutes))
            if at:
                activities.append(("wait", departure - 1, departure, 1, 1 + dwell_span))
            link = route[at : at + 2]
            activities += [("headway", other, departure, 2, period - 2) for other in leaving[link]]
            leaving[link].append(departure)
    for one, (kind, stop, train) in enumerate(events, 1):
        for other, (other_kind, other_stop, other_train) in enumerate(events, 1):
            if (kind, other_kind) == ("arrival", "departure") and stop == other_stop:
                activities += [("change", one, other, 2, period + 1)] * (train != other_train)
    origins = sorted({stop for route in routes for stop in route[:-1]})
    destinations = sorted({stop for route in routes for stop in route[1:]})
    files = {
        "Config": [("period_length", period), ("ean_change_penalty", 3)],
        "Events": [(number, *event) for number, event in enumerate(events, 1)],
        "Activities": [(number, *activity) for number, activity in enumerate(activities, 1)],
        "OD": [(a, b, draw.randint(1, 30)) for a in origins for b in destinations if a != b],
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, own in files.items():
        lines = ["# synthetic", *("; ".join(map(str, row)) for row in own)]
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return folder
