import shutil
import zipfile

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from railcap import InputError, bundled
from railcap.reporting.exports.formats import export
from support import build, quick_result, rows, timetable, write_study

TABLES = ("trains", "train_events", "section_occupancy")
FACTS = ["train", "category", "line", "headway_class", "vehicle", "units", "departure_s"]
EVENTS = ["train", "category", "point", "arrival_s", "departure_s", "stops", "is_interpolated"]
MIXED = """
    train,category,point,arrival,departure,stop,line,headway_class,vehicle,units
    1,Os,Alfa,,6:00,,S1,slow,810,2
    1,Os,Beta,6:05,6:06:30,,,,,
    1,Os,Gama,6:12,6:13,,,,,
    1,Os,Delta,6:50,,,,,,
    2,Pn,Delta,,7:00,no,,,,
    2,Pn,Gama,7:20,7:20,operational,,,,
    2,Pn,Alfa,7:31,,no,,,,
    3,Night express,Alfa,,23:50,,S1,,,
    3,Night express,Gama,23:59,23:59,no,,,,
    3,Night express,Delta,0:25,,,,,,
    4,R,Alfa,,9:00,,,,,
    4,R,Gama,9:40,,,,,,
    5,R,Alfa,,9:00,,,,,
    5,R,Gama,9:40,9:41,,,,,
    5,R,Delta,10:10,,,,,,
    """


def same(result, study, scenario, *more):
    """The study has the trains and the occupancy of the result's scenario."""
    for name, again in zip(TABLES, build(study, *TABLES), strict=True):
        columns = {"trains": FACTS, "train_events": [*EVENTS, *more]}.get(name)
        columns = columns or [c for c in again.columns if c != "scenario"]
        before = result.table(name).filter(scenario=scenario)
        if scenario in again["scenario"]:
            again = again.filter(scenario=scenario)
        assert before.height
        assert_frame_equal(before[columns], again[columns], check_row_order=False)


def exported(tmp_path, files, name, table=None, language="en"):
    result = quick_result(write_study(tmp_path / "study", files), *TABLES)
    return result, tmp_path / name, export(result, tmp_path / name, table, language)


@pytest.mark.parametrize(("ending", "table"), [("zip", None), ("csv", "printed")])
@pytest.mark.parametrize("name", ["hradec-pardubice", "beroun-rakovnik"])
@pytest.mark.validation
def test_an_example_reads_back_over_its_own_network(tmp_path, name, ending, table):
    study = shutil.copytree(bundled.folder("data_raw") / name, tmp_path / name)
    result = quick_result(study, *TABLES)
    scenario = result.table("scenarios").sort("position")["scenario"][0]
    source = study / rows(result.table("timetables"), "file", scenario=scenario)[0][0]
    export(result, tmp_path / f"out.{ending}", table)
    shutil.copy(tmp_path / f"out.{ending}", source)  # timetables are told apart by content
    same(result, study, scenario)


# A Friday's night train sets out on Thursday, which must not become the day studied.
@pytest.mark.parametrize("settings", ["", "date = 2026-03-11", "date = 2026-03-13"])
def test_gtfs_keeps_what_the_standard_cannot_say(tmp_path, settings):
    files = {"timetables/a.csv": MIXED, "study.toml": settings}
    result, feed, notes = exported(tmp_path, files, "out.zip")
    same(result, feed, "a", "serves_passengers", "coupled_to", "uncertainty_s")
    assert rows(build(feed, "scenarios"), "date") == rows(result.table("scenarios"), "date")
    if not settings.endswith("13"):
        assert rows(build(feed, "trains").filter(service_day=-1), "train") == [("3",)]
    assert build(feed, "points")["lat"].null_count() == 4
    assert "Points without coordinates, put at 0, 0 (4)." in notes


def test_gtfs_kit_finds_the_trips_of_each_day(tmp_path):
    import gtfs_kit

    files = {"timetables/a.csv": MIXED, "study.toml": "date = 2026-03-13"}
    result, path, _ = exported(tmp_path, files, "out.zip")
    feed = gtfs_kit.read_feed(path, dist_units="km")
    assert sorted(feed.get_trips("20260313")["trip_short_name"]) == list("12345")
    assert list(feed.get_trips("20260312")["trip_short_name"]) == ["3"]
    night = feed.stop_times.query("trip_id == '3'")
    assert list(night["pickup_type"]) == [0, 1, 1, 0]
    assert list(night["timepoint"]) == [1, 0, 1, 1]
    assert night["arrival_time"].iloc[-1] == "24:25:00"
    export(result, tmp_path / "again.zip")
    assert (tmp_path / "again.zip").read_bytes() == path.read_bytes()


def test_coupled_portions_of_a_bare_feed_stay_coupled(tmp_path):
    calls = {"a": "A 6:00,B 6:10,C 6:20,D 6:25", "b": "A 6:00,B 6:10,E 6:30"}
    times = [
        f"{trip},{call[0]},{n},{call[2:]}:00,{call[2:]}:00"
        for trip, listed in calls.items()
        for n, call in enumerate(listed.split(","))
    ]
    head = "trip_id,stop_id,stop_sequence,arrival_time,departure_time"
    files = {
        "routes.txt": "route_id,route_type\nr,2",
        "trips.txt": "trip_id,route_id,service_id,trip_short_name\na,r,s,Os 10\nb,r,s,Os 20 /10",
        "stops.txt": "stop_id\nA\nB\nC\nD\nE",
        "stop_times.txt": "\n".join([head, *times]),
        "calendar_dates.txt": "service_id,date,exception_type\ns,20260311,1",
    }
    files = {f"timetables/a/{name}": text for name, text in files.items()}
    result, feed, _ = exported(tmp_path, files, "out.zip")
    assert rows(result.table("train_events").drop_nulls("coupled_to"), "point") == [("A",)]
    same(result, feed, "a", "coupled_to")


@pytest.mark.parametrize(("name", "language"), [("p.csv", "en"), ("p.csv", "cs"), ("p.xlsx", "cs")])
def test_a_printed_timetable_reads_back(tmp_path, name, language):
    result, path, notes = exported(tmp_path, {"timetables/a.csv": MIXED}, name, "printed", language)
    same(result, path, "a")
    said = {
        "en": "Trains with operational stops, which read back as stops (1).",
        "cs": "Vlaky se zastavením z dopravních důvodů, které se načte jako běžné (1).",
    }
    assert notes == [said[language]]


def test_a_printed_timetable_has_a_block_each_way(tmp_path):
    trains = timetable(
        "3 R: A 7:00, C 7:08",
        "1 Os: A 6:00, B 6:05/6:06, C 6:12",
        "2 Os: C 8:00, B (8:04), A 8:09",
    )
    _, path, _ = exported(tmp_path, {"timetables/a.csv": trains}, "p.csv", "printed")
    assert path.read_text("utf-8").splitlines() == [
        *("A → C,,,", "train,,1,3", "category,,Os,R", "A,,06:00,07:00"),
        *("B,arr,06:05,|", "B,dep,06:06,|", "C,,06:12,07:08", ",,,"),
        *("C → A,,,", "train,,2,", "category,,Os,", "C,,08:00,", "B,,(08:04),", "A,,08:09,"),
    ]


def test_names_like_formulas_stay_text(tmp_path):
    files = {"timetables/a.csv": timetable("1 Os: =SUM(A1) 6:00, @Beta 6:05")}
    result, path, _ = exported(tmp_path, files, "p.xlsx", "printed")
    with zipfile.ZipFile(path) as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")
    same(result, path, "a")
    export(result, tmp_path / "p.csv", "printed")
    assert "\n'=SUM(A1),,06:00" in (tmp_path / "p.csv").read_text("utf-8")


def test_the_choice_of_scenario_and_format(tmp_path, cli):
    files = {f"timetables/{s}.csv": timetable(f"{n} Os: A 6:00, B 6:05") for n, s in ("1a", "2b")}
    result, path, _ = exported(tmp_path, files, "t.csv", "trains")
    assert pl.read_csv(path)["train"].to_list() == [1, 2]
    assert cli("export", result.path, "--to", path, "--table", "trains", "--scenario", "b")[0] == 0
    assert pl.read_csv(path)["train"].to_list() == [2]
    status, printed = cli("export", result.path, "--to", tmp_path / "t.zip")
    assert status == 0 and "It holds the scenario a." in printed
    for name, options, message in (
        ("x.zip", {"scenario": "c"}, "Its scenarios: a, b"),
        ("x.zip", {"table": "trains"}, "Leave it out"),
        ("x.doc", {}, "ending in"),
    ):
        with pytest.raises(InputError, match=message):
            export(result, tmp_path / name, **options)
        assert not (tmp_path / name).exists()
