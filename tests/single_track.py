"""Seeded studies of dense single track, for the optimiser's tests and its benchmark."""

import random

from support import clock, timetable, write_study


def seeded_study(folder, seed):
    """Three single-track branches that meet at H, three lines over them, and two freight trains.

    Odd seeds have commuters between all the stations.
    """
    chance = random.Random(seed)
    branches = [[f"{name}{at}" for at in range(1, chance.randint(3, 4) + 1)] for name in "ABC"]
    points = ["H", *(point for branch in branches for point in branch)]
    ends = [branch[-1] for branch in branches]
    # Every link takes as many minutes as it has kilometres.
    km = {point: chance.choice([3, 3.5, 4, 5, 6]) for point in points[1:]}
    links = [
        f"{near},{far},{km[far]},1"
        for branch in branches
        for near, far in zip(["H", *branch], branch, strict=False)
    ]

    def row(line, one, other, period, hours, stops=""):
        route = [*one[::-1], "H", *other]
        runs = [*(km[point] for point in one[::-1]), *(km[point] for point in other)]
        times = " | ".join(f"{point} {run}" for point, run in zip(route[1:], runs, strict=True))
        minute = chance.randrange(period)
        return f"{line},{route[0]} > {route[-1]},{stops},{period},{minute},{hours},{times}"

    a, b, c = branches
    plan = [
        row("S1", a, b, chance.choice([30, 60]), "5:00-11:00"),
        row("S2", c, [], 30, chance.choice(["5:00-11:00", "5:10-10:25"])),
        row("R3", a, c, chance.choice([60, 120]), "5:00-11:00", "H"),
    ]
    freight = []
    for number in (61, 62):
        route, time_s = chance.choice(branches), chance.randrange(5 * 3600, 10 * 3600, 60)
        calls = [f"{route[0]} {clock(time_s)}", f"{route[1]} {clock(time_s + 420)}"]
        freight.append(f"{number} Pn: {', '.join(calls)}")
    intervals = [
        f"{point},{kind},{chance.choice([0.5, 1, 2])}"
        for point in chance.sample(points, 4)
        for kind in ("arrival_departure", "arrival_arrival")
    ]
    files = {
        "network/points.csv": "point,kind,platforms\n"
        + "".join(f"{own},station,{3 if own in ('H', *ends) else 2}\n" for own in points),
        "network/links.csv": "\n".join(["from,to,length_km,tracks", *links]),
        "network/intervals.csv": "\n".join(["station,kind,parts_min", *intervals]),
        "planning/lines.csv": "\n".join(["line,route,stops,period,minute,hours,times", *plan]),
        "timetables/base.csv": timetable(*freight),
    }
    if seed % 2:
        pairs = ((one, other) for one in points for other in points if one != other)
        files["demand/places.csv"] = "\n".join(["place", *points])
        files["demand/commuting.csv"] = "origin,destination,commuters\n" + "".join(
            f"{one},{other},{chance.randint(1, 60)}\n" for one, other in pairs
        )
    return write_study(folder, files)
