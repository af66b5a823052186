"""Station tracks and routes, on small stations worked out by hand and on two real ones."""

import datetime as dt
import random
import zipfile
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import polars as pl
import pytest

from railcap.capacity.conflicts.shared_tracks import find_shared_tracks
from railcap.capacity.platform_plan import named_plan, platform_plan
from railcap.findings import InputError
from railcap.planning.paths import PathRequest, find_paths
from railcap.reporting.shared.language import Language
from railcap.reporting.views import stations, through_running
from railcap.selection import Selection
from railcap.separation.intervals import run_min
from railcap.settings import Window
from railcap.settings.platforms import PlatformsSettings
from support import build, clock, padded, quick_result, rows, write_study

BENESOV = Path(__file__).parents[2] / "data_raw" / "praha-benesov"
HEAD = "train,category,point,arrival,departure,stop,track,vehicle,units"
TRACKS = "point,track,length_m,platform\nS,1,300,1\nS,2,300,2\nS,4,100,2"
# Track 4 lies beyond track 2, so a train from A crosses the line's track 2 to reach it.
ROUTES = """point,track,towards,line_track,switches
S,1,A,1,1
S,2,A,2,2 3
S,4,A,1,1 2 3
S,4,A,2,2 3"""
RAILWAY = {
    "network/points.csv": "point,kind\nA,station\nS,station\nB,station",
    "network/links.csv": "from,to,length_km,tracks,max_speed_kmh\nA,S,5,2,100\nS,B,5,2,100",
    "network/vehicles.csv": "vehicle,length_m,max_speed_kmh,acceleration_ms2,braking_ms2\n"
    "U,80,100,0.4,0.5",
}
LAID_OUT = {"network/station_tracks.csv": TRACKS, "network/routes.csv": ROUTES}
INTERVAL = {"network/intervals.csv": "station,kind,towards,interval_min\nS,departure_arrival,A,3"}


def train(number, way, arrival, departure=None, track="", units=1, category="Os"):
    """At S from `arrival` to `departure`, in minutes after 6:00. Times end on 10 s: exact."""
    departure = arrival if departure is None else departure
    at = way.index("S")
    lines = []
    for index, point in enumerate(way):
        span = (arrival, departure) if index == at else [arrival - 5, departure + 5][index > at]
        minutes = span if index == at else (span, span)
        times = ",".join(clock(round(21_610 + 60 * own)) for own in minutes)
        named = track if index == at else ""
        lines.append(f"{number},{category},{point},{times},yes,{named},U,{units}")
    return "\n".join(lines)


def study(folder, *trains, **files):
    timetable = {"timetables/base.csv": "\n".join([HEAD, *trains])}
    return write_study(folder, RAILWAY | timetable | files)


def clashes(source):
    found = build(source, "station_conflicts")
    return rows(found, "kind", "first_train", "second_train", "shortfall_min", "certainty")


@pytest.mark.parametrize(
    ("way", "track", "files", "expected"),
    [
        ("ASB", "", {}, []),
        ("AS", "", {}, ["doubt"]),
        ("ASB", "", LAID_OUT, []),
        ("AS", "1", LAID_OUT, []),
        ("AS", "4", LAID_OUT, ["conflict"]),
    ],
)
def test_an_interval_binds_only_trains_that_share_something(tmp_path, way, track, files, expected):
    trains = train(2, "BSA", 9, 10), train(1, way, 12, track=track)
    found = clashes(study(tmp_path, *trains, **INTERVAL, **files))
    assert found == [("interval", "2", "1", 1, certainty) for certainty in expected]


def test_a_shared_switch_without_an_interval_is_a_doubt_and_fills_the_throat(tmp_path):
    source = study(tmp_path, train(2, "BSA", 9, 10), train(1, "AS", 10.5, track="4"), **LAID_OUT)
    conflicts, throats = build(source, "station_conflicts", "throat_occupancy")
    assert rows(conflicts, "shortfall_min", "certainty", "source") == [(0.5, "doubt", "assumed")]
    # The arrival holds switch 2 from minute 9.5 to 10.5, and the departure from 10 to 11.
    columns = ("side", "switch", "trains", "occupied_min", "occupancy")
    assert rows(throats, *columns, window_name="am_peak") == [("A", "2", 2, 1.5, 1.5 / 120)]


def test_named_tracks_their_occupancy_and_their_chart(tmp_path):
    trains = (
        train(1, "ASB", 10, 20, "10"),
        train(2, "BSA", 15, 16, "10"),
        train(3, "AS", 30, track="2a"),
        train(4, "SA", 50),
        train(5, "ASB", 119, 125, "2a"),
    )
    result = quick_result(study(tmp_path, *trains), "station_track_occupancy", "station_conflicts")
    held = result.table("station_track_occupancy").filter(point="S", window_name="am_peak")
    # Each stay has a margin of 2 min. The window ends 50 s after train 5 comes.
    assert rows(held, "station_track", "trains", "occupied_min") == [
        ("10", 2, 12),
        ("2a", 3, pytest.approx(22 + 50 / 60)),
    ]
    found = rows(result.table("station_conflicts"), "kind", "shortfall_min", "certainty")
    assert found == [("station_track", 5, "conflict")]
    view = Selection(result, "base", "am_peak")
    ((_, fullest),) = stations.fullest(view)
    assert (fullest["point"], fullest["station_track"]) == ("S", "2a")
    plan = named_plan(view.rows(stations.stays("S")), Window(start="06:00", end="08:00"))
    assert rows(plan.stays, "arriving_train", "departing_train", kind="turns") == [("3", "4")]
    chart = through_running.platform_chart(Language("en"), plan.stays, 0, 1, None)
    axis = chart.layout.yaxis
    assert dict(zip(axis.tickvals, axis.ticktext, strict=True)) == {1: "2a", 2: "10"}


@pytest.mark.parametrize(
    ("second", "track", "expected"),
    [
        (train(2, "AS", 15, track="1"), "S,1,300,no", "coupling"),
        (train(2, "ASB", 15, 25, "1"), "S,1,300,yes", "divided"),
        (train(2, "ASB", 15, 25, "1"), "S,1,150,yes", "conflict"),
        (train(2, "ASB", 15, 25, "1"), "S,1,300,no", "conflict"),
    ],
)
def test_coupling_and_divided_tracks_are_no_conflicts(tmp_path, second, track, expected):
    files = {"network/station_tracks.csv": f"point,track,length_m,divided\n{track}"}
    source = study(tmp_path, train(1, "ASB", 10, 20, "1"), second, **files)
    shared, conflicts = build(source, "shared_tracks", "station_conflicts")
    assert shared["verdict"].to_list() == [expected]
    assert conflicts["certainty"].to_list() == [expected] * (expected == "conflict")


def test_a_published_timetable_shows_a_divided_track_by_using_it_again(tmp_path):
    trains = [
        own
        for at in (0, 60)
        for own in (
            train(at + 1, "ASB", at + 10, at + 20, "1"),
            train(at + 2, "BSA", at + 15, at + 16, "1"),
        )
    ]
    stays, tracks = build(study(tmp_path, *trains), "station_stays", "station_tracks")
    published = padded("published_trains", pl.DataFrame({"train_id": ["1"]}))
    for least, verdict in ((2, "divided"), (3, "doubt")):
        found = find_shared_tracks(stays, tracks, published, PlatformsSettings(divided_from=least))
        assert found["verdict"].to_list() == [verdict] * 2


def test_the_train_that_finds_no_track_is_named(tmp_path, found):
    # Trains from A reach tracks 1 and 4, and two units are too long for track 4.
    trains = (
        train(1, "ASB", 10, 20, units=2),
        train(3, "ASB", 13, 21),
        train(5, "ASB", 16, 22),
    )
    source = study(tmp_path, *trains, **LAID_OUT)
    stays, conflicts = build(source, "station_stays", "station_conflicts")
    assert rows(stays, "train", "station_track", point="S") == [("1", "1"), ("3", "4"), ("5", None)]
    columns = ("kind", "first_train", "second_train", "shortfall_min", "certainty")
    assert rows(conflicts, *columns) == [("station_track", "1", "5", 4, "conflict")]
    assert [own.message for own in found("no_station_track")] == [
        "Train 5 finds no free track at 'S' at 06:16:10. Trains affected: 1."
    ]


def test_the_fewest_tracks_are_those_of_the_platform_plan(tmp_path):
    draw, trains = random.Random(3), []
    for number in range(1, 41):
        way, at = draw.choice(["AS", "SA", "ASB"]), draw.randint(10, 200)
        trains.append(train(number, way, at, at + draw.randint(0, 9) * (way == "ASB")))
    names = ("station_stays", "train_events", "trains", "rotations")
    stays, events, own, rotations = build(study(tmp_path, *trains), *names)
    stays = stays.filter(point="S").unique("stay")
    spans = stays["from_s", "free_s"].rows()
    most = max(sum(start <= time < end for start, end in spans) for time, _ in spans)
    assert stays["station_track"].n_unique() == most > 2
    whole = Window(start="00:00", end="24:00")
    for turns in (rotations, None):
        plan = platform_plan(events, own, "S", whole, PlatformsSettings(), turns)
        assert sorted(plan.stays["from_s", "free_s"].rows()) == sorted(spans)


def test_a_unit_waits_at_the_platform_for_another_line_only_if_asked(tmp_path):
    trains = train(1, "AS", 10), train(2, "SA", 30, category="Sp")
    for same_line, kinds in (("true", ["ends", "starts"]), ("false", ["turns", "turns"])):
        source = study(tmp_path, *trains, **{"study.toml": f"[platforms]\nsame_line = {same_line}"})
        assert build(source, "station_stays").filter(point="S")["kind"].to_list() == kinds


def test_a_route_to_a_track_that_does_not_exist(tmp_path):
    files = LAID_OUT | {"network/routes.csv": ROUTES + "\nS,7,A,1,1"}
    with pytest.raises(InputError) as caught:
        build(study(tmp_path, train(1, "ASB", 10), **files), "station_routes")
    (error,) = [own for own in caught.value.findings if own.severity == "error"]
    assert (error.file, error.row_number) == ("network/routes.csv", 6)
    assert error.message.startswith("The route leads to track '7', which 'S' does not have.")


@pytest.mark.parametrize(
    ("track", "units", "code", "words"),
    [
        ("4", 2, "train_too_long", "160 m long, but its track '4' at 'S' has only 100 m"),
        ("", 4, "train_too_long", "320 m long, but the longest track that it could use"),
        ("9", 1, "unknown_station_track", "uses track '9', which 'S' does not have"),
        ("2", 1, "no_station_track", "has no route for its way"),
    ],
)
def test_a_train_that_does_not_fit(tmp_path, found, track, units, code, words):
    routes = {"network/routes.csv": ROUTES.replace("S,2,A,2,2 3\n", "")}
    source = study(tmp_path, train(1, "ASB", 10, 11, track, units), **LAID_OUT | routes)
    build(source, "station_stays")
    (finding,) = found(code)
    assert words in finding.message


def test_runs_from_distances(tmp_path):
    text = """station,kind,towards,vehicle,actions
        S,departure_departure,A,U,start:40m
        S,departure_departure,B,U,start:50m
        S,departure_arrival,A,U,start:100m stop:900m@72 sighting
        S,arrival_departure,A,U,-stop:100m pass:1000m@60"""
    source = study(tmp_path, train(1, "ASB", 10), **{"network/intervals.csv": text})
    # The first three are Hrbek's j1. Braking from 20 m/s takes 400 m and 40 s, after 25 s at speed.
    assert sorted(rows(build(source, "operating_intervals"), "parts_min", "interval_min")) == [
        ("-0.33 1.00", 1),
        ("0.24", 0.5),
        ("0.26", 0.5),
        ("0.37 1.08 0.20", 2),
    ]
    assert run_min(600, 0.5, 72) == pytest.approx(50 / 60)


def test_free_paths_and_line_plans_keep_to_the_routes(tmp_path):
    trains = [train(2 * at + 1, "AS", at, track="4") for at in range(10, 110, 20)]
    trains += [train(2 * at, "BSA", at, at + 9, "2") for at in range(18, 110, 40)]
    plan = "line,route,vehicle,departure,return_minute\nX,B > A,U,{},none"
    files = LAID_OUT | INTERVAL
    result = quick_result(
        study(tmp_path / "base", *trains, **files),
        *("findings", "conflicts", "block_sections"),
    )
    request = PathRequest("B", "A", scenario="base", window="am_peak", vehicle="U")
    paths = find_paths(result, request)
    assert paths.more_trains > 3
    more = {
        "timetables/paths.csv": paths.timetable_csv(None),
        "study.toml": '[scenarios.more]\ntimetable = ["timetables/base.csv", '
        '"timetables/paths.csv"]',
    }
    before = rows(result.table("station_conflicts"), "kind", "first_train", "second_train")
    after = clashes(study(tmp_path / "more", *trains, **files, **more))
    assert [own[:3] for own in after] == before
    for name, departure, broken in (("tight", "6:24", True), ("clear", "6:27", False)):
        planned = {"planning/lines.csv": plan.format(departure)}
        source = study(tmp_path / name, train(1, "AS", 30, track="4"), **files, **planned)
        own = quick_result(source, "findings", "station_conflicts")
        assert bool(own.table("station_conflicts").height) == broken
        assert ("crossing_not_placed" in own.table("findings")["code"]) == broken


@pytest.mark.validation
def test_richters_breaches(example):
    result = example("praha-benesov")
    lines = dict(rows(result.table("trains"), "train_id", "line", scenario="variant3"))
    found = result.table("station_conflicts").filter(
        pl.col("time_s").is_between(6 * 3600, 8 * 3600 - 1), scenario="variant3"
    )
    columns = ("from_point", "first_train_id", "second_train_id", "shortfall_min", "certainty")
    met = Counter(
        (point, lines[first], lines[second], *rest)
        for point, first, second, *rest in rows(found, *columns)
    )
    assert met == {
        ("Benešov u Prahy", "Os 253x", "Os 253x", 0.5, "conflict"): 4,
        # He finds 1 min.
        ("Strančice", "Pn 6213x", "Os 913x", 1.5, "conflict"): 1,
        # Not his: in our reconstruction the Os crosses to track 4 just as the Sp leaves track 2.
        ("Strančice", "Os 913x", "Sp 153x", 0.5, "conflict"): 2,
    }
    intervals = result.table("operating_intervals").filter(scenario="variant3")
    assert sorted(intervals["interval_min"]) == [0.5, 3.5, 4, 4.5]


def calls_by_track(archive, code, day):
    """A plain count of the calls at a location on a day, by station track."""
    counted = Counter()
    with zipfile.ZipFile(archive) as files:
        for content in filter(
            lambda text: code.encode() in text, map(files.read, files.namelist())
        ):
            path = ElementTree.fromstring(content)
            calendar = path.find("CZPTTInformation/PlannedCalendar")
            first = dt.date.fromisoformat(calendar.findtext(".//StartDateTime")[:10])
            for call in path.iterfind("CZPTTInformation/CZPTTLocation"):
                track = call.findtext(".//LocationSubsidiaryCode")
                if call.findtext(".//LocationPrimaryCode") == code and track:
                    at = (day - first).days - int(call.findtext(".//Timing/Offset"))
                    counted[track] += (
                        at >= 0 and calendar.findtext("BitmapDays")[at : at + 1] == "1"
                    )
    return +counted


def test_the_tracks_of_praha_hlavni_nadrazi(national, shared):
    expected = calls_by_track(shared("data/czech/czptt-2026.zip"), "57076", dt.date(2026, 3, 11))
    held = national.table("station_track_occupancy").filter(
        point="Praha hlavní nádraží", window_name="day", track_source="declared"
    )
    assert dict(rows(held, "station_track", "trains")) == expected
    assert "conflict" not in national.table("shared_tracks")["verdict"]
