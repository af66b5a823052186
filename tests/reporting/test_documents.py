import gzip
import io
import math
from pathlib import Path

import pytest
from lxml import etree
from pypdf import PdfReader

import railcap
from railcap import InputError
from railcap.reporting.exports.documents import contents, rotations
from railcap.reporting.exports.documents.graph import paths, points
from railcap.reporting.exports.documents.paper import Font, Sheet, Text
from railcap.reporting.exports.documents.room import Room
from railcap.reporting.exports.formats import export
from railcap.reporting.exports.request import Request, Subject
from railcap.reporting.shared import corridor
from support import build, quick_result, write_study

ODD = "Říčany $x^2$ <b>&"
FILES = {
    "timetables/a.csv": f"""
        train,category,point,arrival,departure,stop
        11,Os,Alfa,,6:01:30,
        11,Os,Háj,6:07:30,6:07:30,request
        11,Os,Beta,6:12:30,6:15,
        11,Os,{ODD},6:28:30,,
        12,Os,{ODD},,6:44,
        12,Os,Beta,6:56,6:59,operational
        12,Os,Háj,7:03,7:03,
        12,Os,Alfa,7:09,,
        701,R,Alfa,,11:50,
        701,R,Beta,11:58,11:58,no
        701,R,{ODD},12:06,,
        901,Pn,Alfa,,8:00,no
        901,Pn,{ODD},8:30,,no
        """,
    "network/links.csv": f"""
        from,to,length_km,tracks
        Alfa,Háj,4,1
        Háj,Beta,3.5,1
        Beta,{ODD},12.5,2
        """,
    "network/points.csv": f"point,kind\nAlfa,station\nHáj,halt\nBeta,station\n{ODD},station",
    "network/headways.csv": f"""
        from,to,first_class,second_class,minutes
        Beta,{ODD},stopping,fast,9.5
        Beta,{ODD},fast,stopping,2.5
        """,
}
FORMAT_1 = Path(__file__).parents[1] / "fixtures/format-1/result.duckdb.gz"
WHOLE = ("Alfa", ODD)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    study = write_study(tmp_path_factory.mktemp("documents"), FILES)
    tables = ("categories", "section_occupancy", "line_sections", "station_stays", "rotations")
    return quick_result(study, *tables)


def sheets(result, document, language="en", **subject):
    return contents.laid_out(Request(result, None, language, None, Subject(document, **subject)))[1]


def lines(sheet):
    """The sheet's texts as a reader sees them, line by line."""
    found = {}
    for text in sorted(sheet.texts, key=lambda text: text.x):
        found.setdefault(round(text.y - text.font.height / 2, 4), []).append(text.text)
    return [" ".join(found[y]) for y in sorted(found)]


def test_the_graph_has_a_sheet_for_each_six_hours_with_trains(result):
    morning, afternoon = sheets(result, "graph", "cs", between=WHOLE)
    assert f"Alfa – {ODD} 6:00–12:00" in lines(morning)
    assert f"Alfa – {ODD} 12:00–18:00" in lines(afternoon)
    assert {"0,0", "4,0", "7,5", "20,0", "List 1 z 2"} <= {text.text for text in morning.texts}
    # The fast train runs over noon, and is numbered on both.
    assert all("701" in [text.text for text in sheet.texts] for sheet in (morning, afternoon))


def test_minutes_stand_in_the_acute_angle_and_halves_are_underlined(result):
    (sheet,) = sheets(result, "graph", between=WHOLE, window="am_peak")
    pen = paths.PENS["Os"]
    # The first stroke of this pen is the legend's.
    (leaves_x, alfa_y), (_, halt_y) = sheet.lines[pen][1]
    digits = [text for text in sheet.texts if text.font.points == 5.5 and text.text[-1].isdigit()]
    assert [text.text for text in digits] == ["1", "7", "2", "5", "8", "4", "+6", "9", "3", "9"]
    assert digits[0].x > leaves_x and alfa_y < digits[0].y < halt_y
    arrives, departs = digits[2:4]
    assert arrives.x < departs.x and arrives.y < departs.y
    underlines = [own[0] for own in sheet.lines[paths.Pen(0.14, pen.colour)]]
    underlined = [text.text for text in digits if any(x == text.x for x, _ in underlines)]
    assert underlined == ["1", "7", "2", "8"]


def test_a_number_lies_along_its_path(result):
    (sheet,) = sheets(result, "graph", between=WHOLE, window="am_peak")
    slopes = [
        math.degrees(math.atan2(y0 - y1, x1 - x0))
        for (x0, y0), (x1, y1) in sheet.lines[paths.PENS["Os"]]
    ]
    angles = {text.text: text.angle for text in sheet.texts if text.angle}
    assert angles["11"] < 0 < angles["12"]
    assert all(any(angle == pytest.approx(own) for own in slopes) for angle in angles.values())


def test_close_points_move_apart_and_a_long_line_is_cut_at_a_station(result):
    way = corridor.between(Request(result).selection, *WHOLE)
    (whole,) = points.stretches(way, [""] * 4, 10)
    assert list(whole.rows(0, 200).values()) == pytest.approx([0, 40, 75, 200])
    assert list(whole.rows(0, 20).values()) == pytest.approx([0, 4.6, 9.2, 20])
    parts = [own.points["point"].to_list() for own in points.stretches(way, [""] * 4, 2)]
    assert parts == [["Alfa", "Háj", "Beta"], ["Beta", ODD]]


def test_the_timetable_has_kilometres_request_stops_and_whole_minutes(result):
    (sheet,) = sheets(result, "timetable", between=WHOLE)
    found = lines(sheet)
    there, back = found.index("km train 11 701"), found.index("km train 12")
    assert found[there + 1 : there + 6] == [
        "0.0 Alfa 6.01 11.50",
        "4.0 Háj x6.07 |",
        "7.5 Beta arr 6.13 |",
        "7.5 Beta 6.15 |",
        f"20.0 {ODD} arr 6.29 12.06",
    ]
    # A passenger cannot use an operational stop.
    assert found[back + 1 : back + 5] == [
        f"0.0 {ODD} 6.44",
        "12.5 Beta |",
        "16.0 Háj 7.03",
        "20.0 Alfa arr 7.09",
    ]


def test_the_headway_tables_give_the_declared_minutes_and_mark_the_rest(result):
    (sheet,) = sheets(result, "headways", between=("Beta", ODD))
    found = lines(sheet)
    fast, stopping = (next(r for r in found if r.startswith(k)) for k in ("fast PZ", "stopping ZZ"))
    # Kind, pattern, trains and running time; then the headway to a fast and to a stopping train.
    assert fast.split()[2:4] == ["1", "8.0"] and fast.split()[5] == "2.5"
    assert stopping.split()[2:5] == ["1", "13.5", "9.5"]
    assert fast.split()[4].endswith("ᵈ")


def test_the_plans_show_a_turnaround(result):
    (platforms,) = sheets(result, "platforms", station=ODD, window="am_peak")
    assert {"11 → 12", "28⁵ 44"} <= set(lines(platforms))
    (plan,) = sheets(result, "rotations")
    assert any(row.startswith("11 12") for row in lines(plan))
    assert "Al = Alfa" in [text.text for text in plan.texts]


def test_abbreviations_differ():
    names = ["Praha hlavní nádraží", "Přelouč", "Prachatice", "Hradec Králové hl.n.", "?"]
    assert list(rotations.abbreviations(names).values()) == ["Pr", "Př", "Pra", "HK", "?"]


@pytest.mark.parametrize("ending", ["pdf", "svg"])
def test_names_stay_text_and_a_file_is_the_same_each_time(result, tmp_path, ending):
    subject, files = Subject(between=WHOLE), [tmp_path / f"{n}.{ending}" for n in (1, 2)]
    for file in files:
        assert export(result, file, language="cs", subject=subject) == []
    content = files[0].read_bytes()
    assert content == files[1].read_bytes()
    if ending == "pdf":
        first, _ = PdfReader(io.BytesIO(content)).pages
        assert ODD in first.extract_text()
    else:
        root = etree.fromstring(content)
        assert ODD in [text.text for text in root.iter("{*}text")]
        assert not list(root.iter("{*}b"))


@pytest.mark.parametrize(
    ("name", "subject", "message"),
    [
        ("g.pdf", Subject(between=("Alfa", "Betta")), "no point 'Betta'.*Did you mean 'Beta'"),
        ("g.pdf", Subject(between=("Alfa", "alfa")), "No line leads from Alfa to Alfa"),
        ("g.pdf", Subject(line="S99"), "no line 'S99'"),
        ("g.pdf", Subject(line="S1", between=WHOLE), "not both"),
        ("g.pdf", Subject(window="pm_peak"), "nothing for this document to show"),
        ("g.svg", Subject("rotations", station="Alfa"), "--station does not go with"),
        ("g.csv", Subject(between=WHOLE), "--between goes with .pdf and .svg"),
    ],
)
def test_what_cannot_be_drawn_is_refused(result, tmp_path, name, subject, message):
    with pytest.raises(InputError, match=message):
        export(result, tmp_path / name, subject=subject)
    assert list(tmp_path.iterdir()) == []


def test_the_command_takes_two_points(result, cli, tmp_path):
    status, _ = cli("export", result.path, "--to", tmp_path / "g.svg", "--between", "beta", "haj")
    assert status == 0
    assert "Beta – Háj" in (tmp_path / "g.svg").read_text("utf-8")


def test_a_result_of_format_1_gives_documents(tmp_path):
    (tmp_path / "old.duckdb").write_bytes(gzip.decompress(FORMAT_1.read_bytes()))
    with railcap.open_result(tmp_path / "old.duckdb") as old:
        assert all(sheets(old, name) for name in ("graph", "timetable", "headways", "platforms"))
        with pytest.raises(InputError, match="run the study again"):
            sheets(old, "rotations")


def test_a_sheet_counts_the_labels_that_find_no_room():
    sheet = Sheet(50, 50)
    room, label = Room(sheet), Text(10, 10, "7701", Font(), "left", 0)
    assert room.write([label]) == label
    assert room.write([label._replace(x=12), label._replace(x=30)]).x == 30
    assert room.write([label._replace(x=12)]) is None
    assert (len(sheet.texts), sheet.left_out) == (2, 1)


@pytest.mark.parametrize(("name", "table"), [("feed.zip", None), ("printed.csv", "printed")])
def test_a_request_stop_survives_an_export(result, tmp_path, name, table):
    export(result, tmp_path / name, table)
    events = build(tmp_path / name, "train_events")
    assert events.filter("on_request")["train", "point"].rows() == [("11", "Háj")]


def test_an_x_before_a_time_is_a_request_stop(tmp_path):
    table = "train,point,arrival,departure\n1,A,,6.00\n1,B,x6.05,\n1,C,6.09,"
    events = build(write_study(tmp_path, {"timetables/a.csv": table}), "train_events")
    assert events["on_request"].to_list() == [False, True, False]
