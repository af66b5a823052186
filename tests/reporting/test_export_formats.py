"""The report, the workbook, GeoJSON and Parquet, read back by other programs' parsers."""

import csv
import io
import json
import shutil
import zipfile

import fastexcel
import polars as pl
import pytest
from lxml import etree, html
from polars.testing import assert_frame_equal

from railcap import InputError, open_result
from railcap.reporting.exports import workbook
from railcap.reporting.exports.formats import export
from railcap.reporting.exports.report import document
from support import quick_result, run, timetable, write_study

SCRIPT, FORMULA, BOLD = ODD = ("<script>alert(1)</script>", "=1+1", "O'Neil **x**")
# In the morning peak, four like trains run one way and two the other, on double track.
# At the assumed 3 min each that is 12 and 6 of 120 min. The single track to Far has one train.
THERE = [
    f"{n} Os: {SCRIPT} 6:{n}0, Halt 6:{n}2, {FORMULA} 6:{n}4, {BOLD} 6:{n}8" for n in (1, 2, 3, 4)
]
BACK = [f"1{n} Os: {BOLD} 7:{n}0, {FORMULA} 7:{n}4, Halt 7:{n}6, {SCRIPT} 7:{n}8" for n in (1, 2)]
STUDY = {
    "study.toml": f'title = "{SCRIPT}"',
    "timetables/a.csv": timetable(*THERE, *BACK, f"21 Os: {BOLD} 12:00, Far 12:05"),
    "network/points.csv": f"""
        point,kind,lat,lon
        {SCRIPT},station,50.0,14.0
        Halt,halt,,
        {FORMULA},station,50.1,14.1
        {BOLD},station,50.1,14.2
        Far,station,,
        """,
    "network/links.csv": f"""
        from,to,length_km,tracks,line
        {SCRIPT},Halt,2,2,1
        Halt,{FORMULA},2,2,1
        {FORMULA},{BOLD},4,2,1
        {BOLD},Far,4,1,2
        """,
    "demand/commuting.csv": f"origin,destination,commuters\n{SCRIPT},Far,700\n",
    "demand/counts_synthetic.csv": (
        f"train,point,boardings,alightings\n1,{SCRIPT},150,0\n1,Halt,0,0\n1,{FORMULA},0,0\n"
        f"1,{BOLD},0,150\n"
    ),
}
STUDY["study.toml"] += "\n[crowding]\nassumed_seats = 100\n[capacity]\nfollowing_min = 1\n"
FIRST, SECOND = f"{SCRIPT} → {FORMULA}", f"{FORMULA} → {BOLD}"


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return run(write_study(tmp_path_factory.mktemp("odd"), STUDY))


@pytest.fixture
def written(result, tmp_path):
    def write(name, table=None, language="en", of=result):
        export(of, tmp_path / name, table, language)
        return (tmp_path / name).read_bytes()

    return write


def parsed(content):
    return html.fromstring(content.decode("utf-8"))


def sheet(content, name):
    return fastexcel.read_excel(content).load_sheet(name, header_row=None).to_polars().rows()


def test_the_report_answers_first_and_keeps_names_as_text(written):
    page = parsed(written("r.html"))
    assert page.xpath("//h2/text()")[:5] == [
        "Where the line is full",
        "Where the trains are full",
        "Who is underserved",
        "How sure we are",
        "D24 indicators",
    ]
    text = page.text_content()
    for sentence in (
        "No track is rated overloaded",
        "occupancy 0.10, room to spare. It has 4 trains",
        "Crowded trains: 1 of 1",
        "Synthetic counts lie behind",
        "without a good direct train: 1 of 1",
        "assumed for 100%",
        "Whole day 00:00–24:00",
    ):
        assert sentence in text
    assert "The number of tracks is" not in text  # all are declared
    assert page.xpath("//h1/text()") == [SCRIPT]
    assert set(ODD) <= set(page.xpath("//*[@class='map']/text/text()"))
    assert {*ODD, "11", "12"} <= set(page.xpath("//*[@class='drawing']//text/text()"))
    assert not page.xpath("//script | //link | //img | //*[@src or @href] | //b[text()='x']")
    assert "<sub>" not in text and "obs" in page.xpath("//sub/text()")
    assert page.xpath("//td[@class='load_factor number marked']/text()")[0] == "150%"
    assert not page.xpath("//td[@class='trains number marked']")


def test_the_czech_report_has_decimal_commas_and_the_inputs_hashes(written, result):
    page = parsed(written("r.html", language="cs"))
    there, back = page.xpath("//table[@class='across']")[:2]
    assert there.xpath(".//td[@class='occupancy number marked']/text()") == ["0,10", "0,10"]
    assert back.xpath(".//td[@class='occupancy number marked']/text()") == ["0,05", "0,05"]
    assert page.xpath("//td[@class='sha256']/text()") == list(result.table("input_files")["sha256"])


def test_the_report_counts_the_sections_whose_tracks_are_assumed(tmp_path, written):
    bare = run(
        write_study(tmp_path / "bare", {"timetables/a.csv": timetable("1 Os: A 6:00, B 6:05")})
    )
    text = parsed(written("r.html", of=bare)).text_content()
    assert "The number of tracks is assumed in 1 of 1 section." in text
    assert "inferred from the timetable in" not in text


def test_the_report_says_what_it_leaves_out(written, monkeypatch):
    monkeypatch.setattr(document, "MOST_TRACKS", 3)
    page = parsed(written("r.html"))
    assert len(page.xpath("//table[@class='across']")) == 1
    assert "Shown: the first 2 of 5." in page.text_content()


def test_the_national_report_is_bounded(written, national):
    content = written("r.html", of=national)
    page = parsed(content)
    graphs = [html.tostring(own) for own in page.xpath("//figure[@class='drawing']")]
    assert len(graphs) == 3 and len(content) < 1_000_000
    assert len(content) - sum(map(len, graphs)) < 300_000 and len(page.xpath("//tr")) < 900


def test_scenarios_stand_side_by_side(written, example):
    result = example("hradec-pardubice")
    table = parsed(written("r.html", of=result)).xpath("//table[@class='across']")[-1]
    names = table.xpath(".//th/text()")
    overloaded = result.table("section_occupancy").filter(rating="overloaded")["scenario"].to_list()
    assert names == ["existing", "proposed"]
    shown = table.xpath(".//td[@class='overloaded number']/text()")
    assert shown == [str(overloaded.count(name)) for name in names]


def test_the_workbook_has_a_d24_block_for_each_direction(written):
    content = written("w.xlsx")
    rows = sheet(content, "D24 Morning peak")
    assert [row[2:] for row in rows if row[2] and "→" in row[2]] == [
        (FIRST, SECOND),
        (f"{BOLD} → {FORMULA}", f"{FORMULA} → {SCRIPT}"),
    ]
    assert [row[1] for row in rows[2:14]] == [
        *("T", "T_výl", "T_stál", "N", "T_obs", "t_obs", "t_mez", "n", "n_max", "zₙ", "K_vp", "Sₒ")
    ]
    for symbol, expected in (("N", [4, 2, 0]), ("T_obs", [12, 6, 0]), ("Sₒ", [0.1, 0.05, 0])):
        assert [float(row[2]) for row in rows if row[1] == symbol] == expected
    loads = pl.read_excel(content, sheet_name="Loads of trains")
    assert loads["Fullest link", "Load factor"].row(0) == (f"{SCRIPT} → Halt", 1.5)
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
        [cell] = etree.XML(book.read("xl/worksheets/sheet2.xml")).xpath("//*[@r='C14']")
        styles = etree.XML(book.read("xl/styles.xml"))
    style = styles.find("{*}cellXfs")[int(cell.get("s"))]
    assert cell.get("t") is None  # a number
    codes = {each.get("numFmtId"): each.get("formatCode") for each in styles.find("{*}numFmts")}
    assert codes[style.get("numFmtId")] == "0.00"
    assert style.get("fillId") != "0"  # shaded, as the headways are assumed
    assert written("again.xlsx") == content


def test_the_workbook_leaves_room_for_its_words_and_prints_blocks_whole(written, example):
    content = written("w.xlsx", language="cs", of=example("hradec-pardubice"))
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        about, d24, limiting, conflicts = (
            etree.XML(book.read(f"xl/worksheets/sheet{n}.xml")) for n in (1, 2, 3, 4)
        )
    assert [row.get("ht") for row in about.iter("{*}row")][-2:] == ["30", "30"]
    assert next(limiting.iter("{*}row")).get("ht") == "60"  # Doba / obsazení / T_obs / [min]
    assert [int(cut.get("id")) for cut in d24.iter("{*}brk")] == [42, 84, 126]
    rows = pl.read_excel(content, sheet_name="Konflikty")
    kind = rows.columns.index("Druh") + 1
    [width] = conflicts.xpath(f"//*[@min <= {kind} and @max >= {kind}]/@width")
    assert float(width) > rows["Druh"].str.len_chars().max() > 20


def test_one_table_keeps_its_names_and_values(written, result):
    points = result.table("points")
    assert_frame_equal(pl.read_parquet(written("t.parquet", "points")), points)
    book = pl.read_excel(written("t.xlsx", "points"), drop_empty_cols=False)
    assert book.columns == points.columns
    assert_frame_equal(book["point", "lat"], points["point", "lat"])
    listed = {
        row["point"] for row in csv.DictReader(written("t.csv", "points").decode().split("\n"))
    }
    assert listed == {SCRIPT, f"'{FORMULA}", BOLD, "Halt", "Far"}


def test_a_table_too_long_for_a_sheet_is_refused(written, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 5)
    for table in ("points", None):
        with pytest.raises(InputError, match="parquet"):
            written("t.xlsx", table)


def test_windows_get_sheet_names_that_excel_allows(tmp_path, written):
    long = "a_very_long_name_for_a_time_window"
    windows = "".join(f'[windows.{long}_{n}]\nstart = "06:00"\nend = "08:00"\n' for n in (1, 2))
    files = {"study.toml": windows, "timetables/a.csv": timetable("1 Os: <r>A 6:00, B</r> 6:05")}
    content = written("w.xlsx", of=run(write_study(tmp_path / "study", files)))
    names = [name for name in fastexcel.read_excel(content).sheet_names if "D24" in name]
    assert len(set(names)) == 2
    assert sheet(content, names[0])[1][2] == "<r>A ↔ B</r>"


def test_geojson_is_lon_lat_and_counts_what_it_cannot_place(result, tmp_path):
    assert export(result, tmp_path / "n.geojson") == [
        "Points without coordinates, kept without geometry (2).",
        "Sections with such a point at an end, kept without geometry (1).",
        "Sections drawn straight past such a point (1).",
    ]
    features = json.loads((tmp_path / "n.geojson").read_bytes())["features"]
    ends = ("point", "from_point", "to_point")
    named = {frozenset(map(f["properties"].get, ends)) - {None}: f for f in features}
    assert len(named) == 5 + 3
    assert named[frozenset([SCRIPT])]["geometry"] == {"type": "Point", "coordinates": [14, 50]}
    section = named[frozenset([SCRIPT, FORMULA])]
    assert sorted(section["geometry"]["coordinates"]) == [[14, 50], [14.1, 50.1]]
    assert section["properties"]["occupancy_am_peak"] == 0.1
    assert section["properties"]["trains_am_peak"] == 6
    assert named[frozenset([BOLD, "Far"])]["geometry"] is None


def test_an_export_never_overwrites_the_result(result, tmp_path, cli):
    path = shutil.copy(result.path, tmp_path / "result.csv")
    (tmp_path / "sub").mkdir()
    status, printed = cli("export", path, "--to", tmp_path / "sub" / ".." / "result.csv")
    assert status == 2 and "the result itself" in " ".join(printed.split())
    with open_result(path) as kept:
        assert kept.title == SCRIPT


def test_a_result_that_lacks_tables_gets_a_plain_message(tmp_path, written):
    partial = quick_result(write_study(tmp_path / "study", STUDY), "trains")
    with pytest.raises(InputError, match="Run the study again"):
        written("r.html", of=partial)


@pytest.mark.parametrize("language", ["en", "cs"])
def test_a_study_without_a_timetable(example, tmp_path, written, language):
    result = example("praha-esko")
    page = parsed(written("r.html", None, language, result))
    assert "timetables/" in page.text_content() and page.xpath("//td[@class='paired_line']")
    names = fastexcel.read_excel(written("w.xlsx", None, language, result)).sheet_names
    assert len(names) > 2 and not any("D24" in name for name in names)
    for name in ("t.csv", "t.parquet"):
        assert "has no rows" in export(result, tmp_path / name)[0]
    for name, message in (
        ("n.geojson", "lat and lon"),
        ("f.zip", "no trains"),
        ("n.json", "No service"),
    ):
        with pytest.raises(InputError, match=message):
            export(result, tmp_path / name)
        assert not (tmp_path / name).exists()
