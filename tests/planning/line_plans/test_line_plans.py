"""Line plans: the file, the trains that it gives, and their crossings."""

import random
from itertools import pairwise, product
from pathlib import Path

import polars as pl
import pytest

from railcap import InputError
from railcap.findings import Log
from railcap.planning.line_plans.rollout import roll_out
from railcap.planning.line_plans.waits import least_delays
from railcap.planning.scenarios.railway import Railway
from railcap.study import open_study
from support import build, clock, quick_result, rows, timetable, write_study

HRBEK = Path(__file__).parents[3] / "data_raw" / "beroun-rakovnik"
RAILWAY = ("points", "links", "sections", "speeds", "vehicles", "traction", "operating_intervals")

# A–B–h–C–D is single track, D–E–F double. X lies off the way.
NETWORK = {
    "network/points.csv": "point,kind\nh,halt\n" + "".join(f"{p},station\n" for p in "ABCDEFX"),
    "network/links.csv": """
        from,to,length_km,tracks,max_speed_kmh
        A,B,6,1,72
        B,h,3,1,72
        h,C,3,1,72
        C,D,6,1,72
        D,E,2,2,72
        E,F,6,2,72
        B,X,5,1,72
    """,
    "network/vehicles.csv": "vehicle,length_m,max_speed_kmh,acceleration_ms2,braking_ms2\n"
    "Railcar,40,100,0.5,0.5\n",
}
# Ten minutes a section, and a minute at each stop: 32 minutes.
SINGLE = {
    "line": "S",
    "route": "A > D",
    "stops": "B | C",
    "times": "10 | 10 | 10",
    "dwell_s": "60",
    "period": "60",
    "hours": "6:00-9:00",
}


def csv(*plans):
    columns = list(dict.fromkeys(name for plan in plans for name in plan))
    lines = [columns, *([str(plan.get(name, "")) for name in columns] for plan in plans)]
    return "".join(",".join(line) + "\n" for line in lines)


@pytest.fixture(scope="module")
def railway(tmp_path_factory):
    files = {**NETWORK, "planning/lines.csv": csv(SINGLE)}
    folder = write_study(tmp_path_factory.mktemp("railway"), files)
    trains, events, *frames = build(folder, "service_trains", "train_events", *RAILWAY)
    return Railway(*frames, open_study(folder).settings), trains.clear(), events.clear()


@pytest.fixture
def roll(railway, tmp_path):
    def roll(*plans):
        log = Log()
        read = build(write_study(tmp_path, {"planning/lines.csv": csv(*plans)}), "line_plans")
        return *roll_out(read, *railway, log), log.findings

    return roll


def times(calls, train):
    """The timed calls of a train, as "B 6:10/6:11"."""
    timed = calls.filter(is_interpolated=False)
    return ", ".join(
        f"{point} {'/'.join(dict.fromkeys(clock(time).removesuffix(':00') for time in both))}"
        for point, *both in rows(timed, "point", "arrival_s", "departure_s", train_id=train)
    )


def starts(calls, point):
    return sorted(calls.filter(pl.col("departure_s") >= 0, seq=0, point=point)["departure_s"] // 60)


DOUBLE = {"line": "R", "route": "D > F", "times": "3 | 6.5", "period": 30, "minute": 10}


def test_trains_repeat_within_their_hours_and_return_symmetrically(roll):
    trains, calls, findings = roll({**DOUBLE, "hours": "6:10-7:10 | 23:30-0:30"})
    assert starts(calls, "D") == [370, 400, 1420, 1450]
    # It arrives at minutes 20 and 50, so it returns at 40 and 10.
    assert starts(calls, "F") == [370, 400, 1420, 1450]
    assert times(calls, "1001") == "D 6:10, E 6:13/6:13:30, F 6:20"
    assert times(calls, "1002") == "F 6:10, E 6:16:30/6:17, D 6:20"
    assert set(rows(trains, "line", "category", "times_source")) == {("R", "Os", "declared")}
    assert not findings


def test_given_waits_are_kept_even_in_a_clash_and_one_at_a_passed_station_is_a_stop(roll):
    plan = {**SINGLE, "stops": "B", "times": "B 10 | C 10 | D 10", "return_minute": "15"}
    _, calls, findings = roll({**plan, "waits": "B 2 | C 1.5"})
    assert times(calls, "1001") == "A 6:00, B 6:10/6:13, C 6:23:30/6:25, D 6:35:30"
    assert times(calls, "1002") == "D 6:15, C 6:25, B 6:35/6:36, A 6:46"
    assert rows(calls, "stops", "serves_passengers", train_id="1001", point="C") == [(True, False)]
    assert not findings
    assert "waits names A, which is not between" in roll({**plan, "waits": "A 2"})[2][0].message


def test_a_period_of_two_hours_counts_from_midnight(roll):
    _, calls, _ = roll({**DOUBLE, "period": 120, "minute": 71, "hours": "4-9"})
    assert starts(calls, "D") == [5 * 60 + 11, 7 * 60 + 11]
    assert starts(calls, "F") == [4 * 60 + 39, 6 * 60 + 39, 8 * 60 + 39]


def test_computed_times(roll):
    plan = {"line": "R", "route": "D > F", "vehicle": "railcar", "departure": "6:00"}
    trains, calls, _ = roll(plan, {**plan, "stops": "none"}, {**plan, "passes": "D | E | F"})
    # At 20 m/s a start and a stop lose 20 s each; then 5 % more, in half minutes.
    # 140 s and 340 s become 150 and 360; 440 s becomes 480; 400 s becomes 420.
    assert times(calls, "1001") == "D 6:00, E 6:02:30/6:03, F 6:09"
    assert times(calls, "1101").endswith("F 6:08")
    assert times(calls, "1201") == "D 6:00, E 6:01:45, F 6:07"
    assert not calls.filter(train_id="1201")["stops"].any()
    assert set(rows(trains, "vehicle", "times_source")) == {("Railcar", "computed")}


def test_timing_points_may_be_passed_and_may_span_stops(roll):
    plan = {"line": "R", "route": "B > F", "stops": "h", "dwell_s": "h 120", "departure": "6:00"}
    _, calls, _ = roll({**plan, "times": "C 9.5 | D 5 | F 8", "return_departure": "8:00"})
    # 7.5 min of running: 30 s for each start and stop, and 3 min for each 3 km.
    assert times(calls, "1001") == "B 6:00, h 6:04/6:06, C 6:09:30, D 6:14:30, F 6:22:30"
    assert times(calls, "1002") == "F 8:00, D 8:08, C 8:13, h 8:16:30/8:18:30, B 8:22:30"
    assert calls.filter(train_id="1001", point="E")["is_interpolated"].item()


def test_a_lines_numbers_are_odd_one_way_in_every_row(roll):
    extra = {"line": "R", "route": "F > E", "times": "6", "departure": "7:00 | 8:00"}
    freight = {**extra, "line": "G", "route": "F > D", "category": "pn", "number": 1003}
    trains, calls, _ = roll({**DOUBLE, "hours": "6-7", "return_minute": "none"}, extra, freight)
    assert rows(trains, "train", "line", "category") == [
        ("1003", "G", "Pn"), ("1005", "G", "Pn"),
        ("1101", "R", "Os"), ("1103", "R", "Os"), ("1202", "R", "Os"), ("1204", "R", "Os"),
    ]  # fmt: skip
    own = rows(calls, "stops", "serves_passengers", train_id="1003")
    assert own == [(True, False), (False, False), (True, False)]


def test_the_train_that_is_first_at_the_station_waits(roll):
    _, calls, (finding,) = roll({**SINGLE, "minute": 0, "return_minute": 15})
    # The return reaches C at 6:25, and a minute is needed to cross.
    assert times(calls, "1001") == "A 6:00, B 6:10/6:11, C 6:21/6:26, D 6:36"
    assert times(calls, "1002") == "D 6:15, C 6:25/6:26, B 6:36/6:37, A 6:47"
    assert times(calls, "1005") == "A 8:00, B 8:10/8:11, C 8:21/8:26, D 8:36"
    assert "4 min at C towards D" in finding.message


def test_crossings_keep_to_the_allowed_stations(roll):
    _, calls, _ = roll({**SINGLE, "minute": 0, "return_minute": 8, "crossings": "B"})
    assert times(calls, "1001") == "A 6:00, B 6:10/6:30, C 6:40/6:41, D 6:51"
    assert times(calls, "1002") == "D 6:08, C 6:18/6:19, B 6:29/6:30, A 6:40"


def test_a_crossing_that_cannot_be_placed_is_named(roll):
    _, calls, (finding,) = roll({**SINGLE, "minute": 0, "return_minute": 30, "crossings": "none"})
    assert (finding.severity, finding.code) == ("warning", "crossing_not_placed")
    assert "1001 and 1002 in A–D at 06:00, by 3 min" in finding.message
    assert times(calls, "1001") == "A 6:00, B 6:10/6:11, C 6:21/6:22, D 6:32"


def test_points_that_are_only_assumed_to_be_halts_are_named(tmp_path):
    plan = csv({**SINGLE, "crossings": "B"})
    files = {"network/links.csv": "from,to\nA,B\nB,C\nC,D\n", "planning/lines.csv": plan}
    with pytest.raises(InputError, match=r"Only assumed to be halts: B\. Where"):
        build(write_study(tmp_path, files), "train_events")
    write_study(tmp_path, {"planning/lines.csv": csv({**SINGLE, "return_minute": 15})})
    trains, events, *frames = build(tmp_path, "service_trains", "train_events", *RAILWAY)
    log, railway = Log(), Railway(*frames, open_study(tmp_path).settings)
    roll_out(build(tmp_path, "line_plans"), railway, trains.clear(), events.clear(), log)
    assert "Only assumed to be halts: B, C." in log.findings[0].message


def test_a_passing_train_stops_for_an_earlier_row_across_midnight(roll):
    first = {"line": "S", "route": "D > A", "stops": "none", "times": "C 10 | B 10 | A 10"}
    second = {**first, "route": "A > D", "times": "B 10 | C 10 | D 10", "departure": "23:50"}
    _, calls, _ = roll({**first, "departure": "0:05"}, second)
    assert times(calls, "1001") == "D 0:05, C 0:15, B 0:25, A 0:35"
    # Braking and starting cost 30 s each.
    assert times(calls, "1102") == "A 23:50, B 24:00, C 24:10:30/24:16, D 24:26:30"
    assert rows(calls, "stops", "serves_passengers", train_id="1102", point="C") == [(True, False)]


def test_an_added_line_fits_round_the_timetable_at_the_declared_interval(tmp_path):
    files = {
        **NETWORK,
        "network/intervals.csv": "station,kind,towards,parts_min\nC,arrival_departure,D,2.5\n",
        "timetables/base.csv": timetable("1001 Os: D 6:15, C 6:25/6:26, B 6:36/6:37, A 6:47"),
        "study.toml": """
            [[scenarios.base.edits]]
            action = "add_line"
            [scenarios.base.edits.plan]
            line = "S"
            route = ["A", "D"]
            stops = ["B", "C"]
            times = [10, 10.5, 10]
            departure = 06:00:00
        """,
    }
    plans, events = build(write_study(tmp_path, files), "line_plans", "train_events")
    assert rows(plans, "edit", "file") == [(0, "study.toml")]
    assert "C 6:21/6:27:30, D 6:37:30" in times(events, "1101")
    assert "C 6:25/6:26" in times(events, "1001")


def with_a_line(
    folder, trains, plan, points="point,kind\nA,station\nB,station\nC,station\n", tracks=1
):
    """The times of a one-off train A–B–C, its findings, and the conflicts that result."""
    files = {
        "network/points.csv": points,
        "network/links.csv": f"from,to,length_km,tracks\nA,B,10,{tracks}\nB,C,3,{tracks}\n",
        "network/headways.csv": "from,to,first_class,second_class,minutes\nB,C,stopping,stopping,5\n",
        "timetables/base.csv": timetable(*trains),
        "planning/lines.csv": csv(
            {"line": "X", "route": "A > C", "times": "10 | 10", "departure": "6:00", **plan}
        ),
    }
    result = quick_result(write_study(folder, files), "findings", "conflicts")
    findings = result.table("findings").filter(pl.col("code").str.starts_with("crossing_"))
    return (
        times(result.table("train_events"), "1001"),
        dict(rows(findings, "code", "message")),
        result.table("conflicts"),
    )


def test_a_line_that_waits_for_a_crossing_keeps_its_headway_to_the_train_ahead(tmp_path):
    trains = ["2 Os: C 6:05, B 6:15", "3 Os: B 6:16, C 6:26"]
    run, findings, conflicts = with_a_line(tmp_path, trains, {})
    assert run == "A 6:00, B 6:10/6:21, C 6:31"
    assert findings == {"crossing_waits": "Line 'X' waits for crossings: 10.5 min at B towards C."}
    assert conflicts.is_empty()


def test_a_line_does_not_overtake_on_one_track(tmp_path):
    # The headway would let it leave at 6:13, but then it would reach C before the slow train.
    run, _, conflicts = with_a_line(tmp_path, ["3 Os: B 6:08, C 6:28"], {})
    assert run == "A 6:00, B 6:10/6:18, C 6:28"
    assert conflicts.is_empty()


def test_a_line_waits_until_a_platform_ahead_is_free(tmp_path):
    points = "point,kind,platforms\nA,station,\nB,station,\nC,station,1\n"
    # Train 3 is shunted away 5 min after it arrives, and 2 min later its platform is free.
    run, _, conflicts = with_a_line(tmp_path, ["3 Os: B 6:05, C 6:15"], {}, points)
    assert run == "A 6:00, B 6:10/6:12, C 6:22"
    assert conflicts.is_empty()


def test_crossings_are_placed_though_another_clash_remains(tmp_path):
    trains = ["2 Os: C 6:05, B 6:15", "3 Os: A 5:52, B 6:02"]
    run, findings, conflicts = with_a_line(tmp_path, trains, {})
    assert run == "A 6:00, B 6:10/6:16, C 6:26"
    assert "1001 and 3 in A–B at 06:00, by 3 min" in findings["crossing_not_placed"]
    assert rows(conflicts, "first_train", "second_train", "shortfall_min") == [("3", "1001", 3)]


def test_a_line_on_double_track_keeps_its_times_and_names_its_clashes(tmp_path):
    run, findings, _ = with_a_line(tmp_path, ["3 Os: B 6:08:30, C 6:18:30"], {}, tracks=2)
    assert run == "A 6:00, B 6:10/6:10:30, C 6:20:30"
    assert "1001 and 3 in B–C at 06:10:30, by 3 min" in findings["crossing_not_placed"]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"route": "A > Q"}, "route names 'Q', which is not a point"),
        ({"route": "A"}, "Name both ends"),
        ({"stops": "B | X"}, "stops names X, which is off its route"),
        ({"passes": "B"}, "B is in both stops and passes"),
        ({"crossings": "h"}, "crossings names h, which is a halt"),
        ({"times": "10 | 10"}, "has 2 numbers, but needs 3"),
        ({"times": "C 10 | B 10 | D 5"}, "B out of order"),
        ({"times": "B 10"}, "must end with the last point, D"),
        ({"times": "D 2"}, "used up by the dwells"),
        ({"times": "10 | 0 | 10"}, "minutes above 0"),
        ({"times": "4:30 | 4:30 | 4:30"}, "minutes above 0"),
        ({"times": ""}, "Give it a vehicle"),
        ({"times": "", "vehicle": "Railcart"}, "Did you mean 'Railcar'"),
        ({"period": ""}, "Give it a period"),
        ({"period": "0"}, "at least 1"),
        ({"departure": "6:00"}, "both departure and period"),
        ({"hours": "morning"}, "hours is 'morning'"),
        ({"hours": "6:10-6:20"}, "No train leaves within its hours"),
        ({"number": 1, "return_number": 7}, "one must be odd"),
        ({"dwell_s": "h 60"}, "dwell_s names h, which is not a stop"),
    ],
)
def test_bad_rows_are_refused(roll, change, said):
    try:
        findings = roll({**SINGLE, **change})[2]
    except InputError as error:
        findings = error.findings
    finding = findings[0]
    assert (finding.severity, finding.file) == ("error", "planning/lines.csv")
    assert finding.row_number == 2
    assert said in finding.message


def test_a_number_cannot_be_given_twice(roll):
    *_, findings = roll({**DOUBLE, "number": 1}, {**DOUBLE, "number": 21})
    assert [(found.code, found.row_number) for found in findings] == [("duplicate_train", 3)]


def test_a_bad_edit_names_study_toml_once(tmp_path):
    settings = """
        [scenarios.one]
        edits = [{ action = "add_line", plan = { line = "S", route = ["A", "D"], perod = 60 } }]
        [scenarios.two]
        extends = "one"
    """
    with pytest.raises(InputError) as refused:
        build(write_study(tmp_path, {"study.toml": settings}), "line_plans")
    said = str(refused.value).splitlines()
    assert len(said) == 3
    assert all(line.startswith("study.toml: Scenario 'one', edit add_line: ") for line in said)
    assert any("Did you mean 'period'?" in line for line in said)


def test_the_search_agrees_with_trying_every_wait():
    chance, chains, weights, outcomes = random.Random(1), [[0, 1, 2], [0, 3, 4]], [2, 3], set()
    for _ in range(150):
        forbidden = {
            tuple(chance.sample(range(5), 2)): [(low, low + chance.randint(0, 5))]
            for low in chance.choices(range(-5, 3), k=5)
        }

        def fits(delays, forbidden=forbidden):
            return all(
                0 <= delays[b] - delays[a] <= 4 for chain in chains for a, b in pairwise(chain)
            ) and not any(
                low <= delays[one] - delays[other] <= high
                for (one, other), ((low, high),) in forbidden.items()
            )

        tried = ([0, a, a + b, c, c + d] for a, b, c, d in product(range(5), repeat=4))
        best = min((2 * own[2] + 3 * own[4] for own in tried if fits(own)), default=None)
        found = least_delays(chains, weights, forbidden, 4)
        assert (found and 2 * found[2] + 3 * found[4]) == best
        assert found is None or fits(found)
        outcomes.add(best is None)
    assert outcomes == {True, False}


def test_hrbeks_line_runs_hourly_without_a_conflict():
    events, conflicts = (
        frame.filter(scenario="hourly") for frame in build(HRBEK, "train_events", "conflicts")
    )
    # The only doubt: his 2.5 min are short for a link whose length we have to the kilometre.
    assert set(rows(conflicts, "kind", "certainty")) == {("too_fast", "doubt")}
    assert {*conflicts["from_point"], *conflicts["to_point"]} == {"Beroun", "Beroun-Závodí"}
    assert starts(events, "Beroun") == [hour * 60 + 11 for hour in range(4, 23)]
    assert starts(events, "Rakovník") == [hour * 60 + 57 for hour in range(4, 23)]

    # Trains meet where their stays overlap.
    stays = events.select("point", "arrival_s", "departure_s", odd=pl.col("train").cast(int) % 2)
    met = (
        stays.filter(odd=1)
        .join(stays.filter(odd=0), on="point")
        .filter(
            pl.col("arrival_s") <= pl.col("departure_s_right"),
            pl.col("arrival_s_right") <= pl.col("departure_s"),
        )
    )
    assert set(met["point"]) == {"Zbečno", "Lašovice"}

    # His table 3, from Beroun and from Rakovník.
    stations = events.filter(pl.col("point").str.contains("^(Ber|Hý|Niž|Zb|Roz|Laš|Rak)"))
    minutes = (pl.col("arrival_s") - pl.col("departure_s").shift()) / 60
    for train, printed in (
        ("7703", [2.5, 5, 4, 11.5, 9, 14.5, 8.5]),
        ("7704", [8, 14.5, 9, 11.5, 4, 4.5, 2.5]),
    ):
        assert stations.filter(train_id=train).select(minutes).to_series()[1:].to_list() == printed
