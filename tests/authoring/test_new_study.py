"""From uploaded files to a study folder."""

import datetime as dt
import gzip
import json
import tomllib
from pathlib import Path

import pytest

import railcap
from railcap.authoring import access
from railcap.authoring.new_study import Chosen, NewStudy
from railcap.authoring.recognition import ROLES, Gaps, recognise
from railcap.authoring.uploads import Uploads
from railcap.findings import InputError
from railcap.reporting.shared.language import catalogue
from railcap.study import InputFile
from support import build, timetable

TRAINS = timetable("1 Os: A 6:00, B 6:10", "2 Os: B 6:20, A 6:30")
RECORDS = "date,train,point,planned_arrival,actual_arrival\n2026-03-11,1,B,6:10,6:12\n"
STRANGE = "Horaires\n\nNuméro;Lieu;Arrivée;Départ\n1;A;;6:00\n1;B;6:10;\n"
LINE = {"type": "LineString", "coordinates": [[14, 50], [14.1, 50]]}
LAYER = json.dumps({"features": [{"geometry": LINE, "properties": {"NBV": 2, "maxspeed": 90}}]})
UPLOADS = Uploads(limit_mb=1)


def upload(content, name="file.csv"):
    return UPLOADS.keep(name, content.encode() if isinstance(content, str) else content)


@pytest.mark.parametrize(
    ("content", "role", "kind"),
    [
        (TRAINS, "timetable", "table"),
        ("Vlak;Os 1;Os 3\nA;6:00;7:00\nB;6:10;7:10\nC;6:20;7:20\n", "timetable", "printed"),
        (LAYER, "map", "layer"),
        ('<?xml version="1.0"?><osm version="0.6"></osm>', "map", "osm"),
        ("odkud;kam;počet\nA;B;300\n", "commuting", "table"),
        (",A,B\nA,0,5\nB,7,0\n", "commuting", "table"),
        ("name,population,lat,lon\nA,900,50,14\n", "places", "table"),
        ("station,lat,lon\nA,50,14\n", "points", "table"),
        ("train,station,on,off\n1,A,9,0\n1,B,0,9\n", "train_counts", "table"),
        ("station,on,off\nA,9,0\nB,0,9\n", "station_counts", "table"),
        ("from,to,year,passengers\nA,B,2024,90\n", "section_counts", "table"),
        (RECORDS, "records", "table"),
        (gzip.compress(RECORDS.encode()), "records", "table"),
        (STRANGE, None, "table"),
        ("from,to,length_km,tracks\nA,B,5,1\n", None, "table"),
        ("Station;Cost\nA;5\n", None, "table"),
    ],
)
def test_a_file_is_known_by_its_content(content, role, kind):
    found = recognise(upload(content))
    assert (found.role, found.format, found.fault) == (role, kind, None)


REAL = {
    "czech/czptt-reroute.xml": ("timetable", "czptt"),
    "czech/SR70-2025-12-14.csv": ("points", "sr70"),
    "czech/municipalities.csv": ("places", "table"),
    "gtfs/caltrain-2018.zip": ("timetable", "gtfs"),
    "counts/caltrain-2019-by-train.csv": ("train_counts", "table"),
    "counts/septa-rr-by-station.csv": ("station_counts", "table"),
    "counts/sncf-station-totals.csv": ("station_counts", "table"),
    "boston/mbta-counts-fall-2024.csv": ("train_counts", "table"),
    "counts/gtfs-ride-sample-all.zip": ("train_counts", "ride"),
    # Its origin and destination must be picked.
    "boston/flows-by-mode.csv": (None, "table"),
    "boston/places.csv": ("places", "table"),
    "census/bay-area-flows.csv": ("commuting", "table"),
    "infrastructure/st-poelten.overpass.json": ("map", "osm"),
    "infrastructure/luxembourg-rinf.xml": ("map", "rinf"),
    "actuals/ireland-2025.csv.gz": ("records", "table"),
    "actuals/ireland-points.csv": ("points", "table"),
}


@pytest.mark.parametrize("name", REAL)
def test_real_files_are_known(shared, name):
    found = recognise(InputFile(shared(f"data/{name}"), name))
    assert (found.role, found.format, found.is_guess) == (*REAL[name], False)


@pytest.mark.parametrize("content", [b"", b"\0\1\2" * 99, b"PK\x03\x04 cut off", b"{ no json"])
def test_an_unreadable_file_has_its_cause_and_no_use(content):
    found = recognise(upload(content))
    assert found.fault
    assert not any(map(found.may_be, ROLES))


def test_unknown_columns_are_asked_for_among_the_files_headings():
    gaps = recognise(upload(STRANGE)).gaps("timetable")
    assert gaps.required == ["train", "point", "arrival", "departure"]
    assert gaps.headings == ["Numéro", "Lieu", "Arrivée", "Départ"]
    found = recognise(upload("Numéro;Station;Arrival;Departure\n1;A;;6:00\n1;B;6:10;\n"))
    assert (found.role, found.is_guess) == ("timetable", True)
    assert found.gaps("timetable") == Gaps(["train"], [], ["Numéro"])
    gaps = recognise(upload(LAYER)).gaps("map")
    assert (gaps.required, gaps.optional, gaps.headings) == ([], ["tracks", "electrified"], ["NBV"])


def test_every_role_and_column_that_is_asked_for_has_its_words():
    keys = {f"start.role.{name}" for name in ROLES} | {
        f"start.column.{column}"
        for role in ROLES.values()
        for column in (*role.layout.missing({}), *role.optional)
    }
    assert keys - catalogue().keys() == set()


@pytest.mark.parametrize(
    "name",
    ["../a.csv", "/a.csv", "a/b.csv", "..\\a.csv", "C:a.csv", "..", ".a", "", "a\0", "ž" * 101],
)
def test_a_name_with_a_path_is_refused(name):
    with pytest.raises(InputError, match="was refused"):
        upload(TRAINS, name)


def test_a_file_past_the_limit_is_refused():
    assert upload(b"x" * 2**20).path.stat().st_size == 2**20
    with pytest.raises(InputError, match="larger than 1 MB"):
        upload(b"x" * (2**20 + 1))


@pytest.fixture
def reading_only(monkeypatch):
    """In place of the whole run, which the page's test makes."""
    monkeypatch.setattr(railcap, "run", lambda folder, *_, **__: build(folder, "trains"))


@pytest.mark.usefixtures("reading_only")
def test_the_study_is_an_ordinary_folder_with_the_picked_columns_and_date(tmp_path):
    picked = {"train": "Numéro", "point": "Lieu", "arrival": "Arrivée", "departure": "Départ"}
    files = [
        Chosen(upload(STRANGE, "hiver.csv"), "timetable", picked),
        Chosen(upload("odkud;kam;počet\nA;B;300\n", "flows.dat"), "commuting"),
    ]
    study = NewStudy("../Žďár – Brno", files, dt.date(2026, 3, 11))
    assert study.create(tmp_path, tmp_path / "results")["train"].to_list() == ["1"]
    written = [path.relative_to(tmp_path).as_posix() for path in sorted(tmp_path.rglob("*.*"))]
    assert written == [
        "zdar-brno/demand/commuting.csv",
        "zdar-brno/study.toml",
        "zdar-brno/timetables/hiver.csv",
    ]
    settings = tomllib.loads((tmp_path / "zdar-brno/study.toml").read_text(encoding="utf-8"))
    assert (settings["date"], settings["columns"]) == (study.date, {"timetable": picked})


@pytest.mark.parametrize("there", ["mine/notes.txt", "results/mine.duckdb"])
def test_no_study_or_result_is_overwritten(tmp_path, there):
    (tmp_path / there).parent.mkdir()
    (tmp_path / there).write_text("kept")
    with pytest.raises(InputError, match="is taken"):
        NewStudy("Mine", [Chosen(upload(TRAINS), "timetable")]).create(
            tmp_path, tmp_path / "results"
        )
    assert [path.read_text() for path in tmp_path.rglob("*.*")] == ["kept"]


def test_two_files_for_one_place_are_refused(tmp_path):
    files = [Chosen(upload("", name), "commuting") for name in ("a.csv", "b.xlsx")]
    with pytest.raises(InputError, match=r"take the place of a\.csv"):
        NewStudy("x", files).create(tmp_path, tmp_path / "results")


@pytest.mark.usefixtures("reading_only")
def test_a_study_that_fails_leaves_no_folder(tmp_path):
    files = [Chosen(upload(TRAINS.replace("6:10", "soon")), "timetable")]
    with pytest.raises(InputError, match="soon"):
        NewStudy("x", files).create(tmp_path, tmp_path / "results")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("listens_on", "flag", "visited_as", "may_write"),
    [
        ("localhost", None, "localhost:8501", True),
        ("127.0.0.1", None, "127.0.0.1:8501", True),
        ("::1", None, "[::1]:8501", True),
        ("localhost", None, "rail.example", False),
        ("localhost", None, "[", False),
        ("localhost", False, "localhost:8501", False),
        ("0.0.0.0", None, "localhost:8501", False),
        ("", None, "localhost:8501", False),
        ("0.0.0.0", True, "rail.example", True),
    ],
)
def test_writing_is_on_for_localhost_or_by_the_flag(
    monkeypatch, listens_on, flag, visited_as, may_write
):
    for name, value in access.Writing.on(listens_on, flag, Path(), 5).environment().items():
        monkeypatch.setenv(name, value)
    assert access.studies_folder(visited_as) == (Path.cwd() if may_write else None)
