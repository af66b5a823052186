import random
from itertools import pairwise, product

import polars as pl
import pytest

from railcap import InputError
from railcap.planning.paths import PathRequest, find_paths
from support import build, clock, few_quick, quick_result, rows, timetable, write_study

WINDOW = '[windows.w]\nstart = "{}"\nend = "{}"\n'
PLAIN_HEADWAY = "[capacity]\nheadway_min = 3\n"
POINTS = "point,kind,platforms\nA,station,\nh,halt,\nB,station,{}\nC,station,\nD,station,\nX,station,\nY,station,\n"


def line(
    folder,
    trains,
    tracks=(1, 1, 1),
    window=("06:00", "07:00"),
    blocks="",
    platforms="",
    toml="",
    **files,
):
    links = "from,to,length_km,max_speed_kmh,tracks,blocks\nA,h,2,80,{0},\nh,B,2,80,{0},\nB,C,5,80,{1},{3}\nC,D,3,80,{2},{3}\nX,Y,1,80,1,\n"
    study = {
        "study.toml": toml + WINDOW.format(*window),
        "network/points.csv": POINTS.format(platforms),
        "network/links.csv": links.format(*tracks, blocks),
        "timetables/t.csv": timetable(*trains),
        **{f"network/{name}.csv": text for name, text in files.items()},
    }
    return quick_result(
        write_study(folder, study), "findings", "speeds", "traction", "block_sections"
    )


def new_conflicts(folder, found, option):
    toml = (
        folder / "study.toml"
    ).read_text() + '[scenarios.more]\ntimetable = ["timetables/t.csv", "new.csv"]\n'
    more = write_study(
        folder.with_name(f"{folder.name}-{option}"),
        {"study.toml": toml, "new.csv": found.timetable_csv(option)},
    )
    write_study(
        more, {path.relative_to(folder): path.read_bytes() for path in folder.glob("*/*.csv")}
    )
    conflicts, trains = build(more, "conflicts", "trains")
    assert "new-1" in trains["train"]
    return [
        row
        for row in rows(conflicts, "first_train", "second_train", "kind", "from_point", "detail")
        if "new" in f"{row[:2]}"
    ]


MODEL = "1 Os: A 12:00, B 12:05, C 12:11, D 12:15"


@pytest.fixture(scope="module")
def crossing(tmp_path_factory):
    return line(
        tmp_path_factory.mktemp("crossing"), [MODEL, "2 Os: D 6:00, C 6:04, B 6:10/6:11, A 6:16"]
    )


def test_it_waits_for_a_crossing(crossing):
    found = find_paths(crossing, PathRequest("A", "D", like="1"))
    # It must reach B by 6:10 and may leave at 6:11; else it follows the other train's arrival at A.
    assert rows(found.options, "departure_s", "latest_departure_s", "lost_min", "waits") == [
        (21900, 21900, 1, "B 1 min"),
        (22620, 25170, 0, ""),
    ]
    assert rows(found.departures, "lost_min", departure_s=21600) == [(6,)]


def test_trains_follow_at_the_longest_sections_headway(crossing):
    found = find_paths(crossing, PathRequest("A", "D", like="1", max_wait_min=0))
    # From 6:17, every 6 + 1 min.
    assert rows(found.packed, "departure_s", point="A") == [
        (22620 + 420 * index,) for index in range(7)
    ]
    assert found.more_trains == 7


def test_a_repeat_after_the_window_is_not_counted_in_it(crossing):
    found = find_paths(crossing, PathRequest("A", "D", like="1", max_wait_min=0, every_min=40))
    # 6:17, 6:24, 6:31 and 6:38 fit, and of their repeats only 6:57 leaves before 7:00.
    assert found.more_trains == 5


def test_the_blocking_section_is_named(tmp_path):
    result = line(tmp_path, [MODEL, "2 Os: C 5:50, B 8:00"])
    found = find_paths(result, PathRequest("A", "D", like="1"))
    assert (found.more_trains, found.blocking_section) == (0, "B – C")
    # From 6:59:30 it is at B by 7:04:30, and may go on at 8:01.
    assert found.notes[-1] == "A path does fit if it may lose 56.5 min."


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"end": "Nowhere"}, "'Nowhere' is not a point"),
        ({"end": "X"}, "No links lead from A to X"),
        ({"like": "99"}, "Train 99 does not run between A and D"),
        ({"vehicle": "844x"}, "Did you mean '844'"),
        ({"window": "noon"}, "no window 'noon'"),
        ({"vehicle": "814", "stops": ["X"]}, "Not on the route: X"),
    ],
)
def test_a_bad_request_is_explained(crossing, asked, message):
    with pytest.raises(InputError, match=message):
        find_paths(crossing, PathRequest(**{"start": "A", "end": "D", **asked}))


def test_a_path_takes_the_link_between_its_ends_as_the_trains_do(tmp_path):
    files = {
        "network/points.csv": "point,kind\nA,station\nX,station\nB,station\n",
        "network/links.csv": "from,to,length_km,tracks,max_speed_kmh\nA,B,10,1,80\nA,X,4,1,80\nX,B,4,1,80\n",
        "timetables/base.csv": timetable("1 Os: A 6:00, B 6:10"),
        "planning/lines.csv": "line,route,vehicle,departure\nL,A > B,844,7:00\n",
    }
    result = quick_result(
        write_study(tmp_path, files), "findings", "speeds", "traction", "block_sections"
    )
    path = find_paths(result, PathRequest("A", "B", vehicle="844")).events.filter(option=1)
    planned = result.table("train_events").filter(train="1001")
    assert path["point"].to_list() == planned["point"].to_list() == ["A", "B"]
    # Both are timed by one rule.
    assert path["arrival_s"].diff()[1] == planned["arrival_s"].diff()[1]


def test_a_path_keeps_clear_of_the_turnaround_that_it_would_cause(tmp_path):
    trains = [MODEL, "2 Os: A 5:40, B 5:45", "3 R: A 6:15, B 6:20/6:21, C 6:27"]
    result = line(tmp_path, trains, (2, 2, 2), platforms=1, toml=PLAIN_HEADWAY)
    found = find_paths(result, PathRequest("B", "D", like="1", max_wait_min=0))
    # Until 6:45 it would be formed from train 2, which then stands at B's only platform. That
    # must be free 2 min before train 3 comes.
    expected = [*range(21600, 22681, 30), *range(24330, 25200, 30)]
    assert found.departures["departure_s"].to_list() == expected


def random_trains(rng, start_s, count):
    """(number, [(point, arrival, departure)]) over random parts of A-B-C-D."""
    trains = []
    for number in range(10, 10 + count):
        route, time, calls = (
            rng.choice(["ABCD", "DCBA", "ABC", "DCB", "CB"]),
            start_s + rng.randrange(-900, 5400, 10),
            [],
        )
        time %= 86400
        for point in route:
            dwell = rng.choice([0, 30, 240]) if point not in (route[0], route[-1]) else 0
            calls.append((point, time, time + dwell))
            time += dwell + rng.randrange(200, 420, 10)
        trains.append((number, calls))
    return trains


def as_text(trains):
    return [
        f"{number} Os: " + ", ".join(f"{p} {clock(a)}/{clock(d)}" for p, a, d in calls)
        for number, calls in trains
    ]


@pytest.mark.parametrize("seed", few_quick(range(8), 2))
def test_no_path_creates_a_conflict(tmp_path, seed):
    rng = random.Random(seed)
    start_s, window = (84600, ("23:30", "01:30")) if seed % 3 == 0 else (21600, ("06:00", "08:00"))
    result = line(
        tmp_path / "line",
        [
            "1 R: A 12:00, B (12:04), C (12:08:30), D 12:12",
            *as_text(random_trains(rng, start_s, 5)),
        ],
        [rng.choice([1, 2]) for _ in range(3)],
        window,
        blocks=rng.choice(["", 2]),
        platforms=rng.choice(["", 2]),
        intervals="station,kind,towards,interval_min\nB,arrival_departure,,1.5\nC,arrival_arrival,,2\nC,departure_arrival,,3\n",
        headways="from,to,first_class,second_class,minutes\nA,B,stopping,fast,1\nA,B,fast,stopping,1.5\n",
    )
    train = {"like": "1"} if seed % 2 else {"vehicle": "844", "stops": ["h"]}
    request = PathRequest(
        "A",
        "D",
        **train,
        both_ways=seed % 4 > 1,
        every_min=60 if seed > 4 else None,
        max_wait_min=30,
    )
    found = find_paths(result, request)
    assert found.more_trains > 0
    most_hindered = found.options.sort("lost_min")["option"][-1]
    for option in (None, most_hindered):
        assert new_conflicts(tmp_path / "line", found, option) == []


@pytest.mark.parametrize("seed", few_quick(range(5), 1))
def test_brute_force_finds_no_other_departure(tmp_path, seed):
    rng = random.Random(seed)
    trains, tracks = random_trains(rng, 21600, 7), [rng.choice([1, 1, 2]) for _ in range(3)]
    found = find_paths(
        line(tmp_path, [MODEL, *as_text(trains)], tracks, toml=PLAIN_HEADWAY),
        PathRequest("A", "D", like="1", max_wait_min=8),
    )

    def is_free(index, entry, run):
        for _, calls in trains:
            for (one, _, left), (other, came, _) in pairwise(calls):
                if {one, other} != set("ABCD"[index : index + 2]) or (
                    tracks[index] == 2 and one > other
                ):
                    continue
                theirs = came - left
                after, before = (
                    (theirs + 60, run + 60)
                    if tracks[index] == 1
                    else (180 + max(theirs - run, 0), 180 + max(run - theirs, 0))
                )
                if left - before < entry < left + after:
                    return False
        return True

    expected = []
    for departure in range(21600, 25200, 30):
        waits = [
            at_b + at_c
            for at_b, at_c in product(range(0, 481, 30), repeat=2)
            if at_b + at_c <= 480
            and is_free(0, departure, 300)
            and is_free(1, departure + 300 + at_b, 360)
            and is_free(2, departure + 660 + at_b + at_c, 240)
        ]
        expected += [(departure, min(waits) / 60)] if waits else []
    assert expected
    assert found.departures.rows() == expected


@pytest.mark.parametrize("declared", ["", "scenarios = {t = {}}\n"], ids=["implied", "inline"])
def test_a_path_is_saved_as_a_scenario(cli, tmp_path, declared):
    result = line(tmp_path, [MODEL])
    settings = tmp_path / "study.toml"
    settings.write_text(declared + settings.read_text(encoding="utf-8"), encoding="utf-8")
    command = [
        "paths",
        result.path,
        "--from",
        "a",
        "--to",
        "D",
        "--every",
        30,
        "--both-ways",
        "--save",
        tmp_path,
    ]
    status, printed = cli(*command)
    assert (status, "copied from train 1, mirrored" in printed) == (0, True)
    trains, conflicts = build(tmp_path, "trains", "conflicts")
    assert dict(trains["scenario"].value_counts().rows()) == {"t": 1, "extra": 5}
    assert conflicts.is_empty()
    status, printed = cli(*command)
    assert (status, "already has a scenario 'extra'" in printed) == (2, True)


def test_paths_on_a_national_corridor_meet_no_train_on_single_track(national):
    found = find_paths(national, PathRequest("Plzeň hl.n.", "Klatovy", window="daytime"))
    assert found.more_trains >= 10
    held = national.table("occupations").filter("both_directions")
    columns = ("section_id", "from_point", "to_point", "forward", "entry_s", "exit_s")
    # A crossing takes a minute, unless the published trains cross there in less.
    seen = national.table("observed_gaps").filter(reason="opposing")
    tightest_s = dict(seen.group_by("section_id").agg(pl.min("gap_s")).rows())
    checked = 0
    for _, path in found.packed.group_by("path"):
        times = {point: both for point, *both in rows(path, "point", "arrival_s", "departure_s")}
        along = held.filter(pl.col("from_point").is_in(times), pl.col("to_point").is_in(times))
        for section, one, other, forward, entry_s, exit_s in rows(along, *columns):
            if forward != (times[one] < times[other]):
                (_, enters_s), (leaves_s, _) = sorted((times[one], times[other]))
                least_s = min(60, max(0, tightest_s.get(section, 60)))
                assert leaves_s + least_s <= entry_s or exit_s + least_s <= enters_s
                checked += 1
    assert checked > 1000
