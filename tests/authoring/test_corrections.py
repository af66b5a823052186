"""Correcting a section in the study's own files."""

import io
import shutil

import pytest
import xlsxwriter

import railcap
from railcap.authoring.corrections import Correction, changes_for
from railcap.authoring.source import Source
from railcap.findings import InputError
from railcap.selection import Selection
from support import build, quick_result, rows, timetable, write_study

TRAINS = timetable(
    "1 Os: Úvaly 6:00, Říčky 6:04/6:05, Brod 6:10/6:11, Cheb 6:20",
    "3 R: Úvaly 6:30, Brod 6:37/6:38, Cheb 6:45",
    "2 Os: Cheb 7:00, Brod 7:09/7:10, Říčky 7:15/7:16, Úvaly 7:20",
)
POINTS = "point,kind\nÚvaly,station\nŘíčky,halt\nBrod,station\nCheb,station\n"
LINKS = "from,to,tracks\nÚvaly,Říčky,1\nŘíčky,Brod,1\nBrod,Cheb,1\n"
HEADWAYS = "from,to,first_class,second_class,minutes\n"
SECTION = "Úvaly – Brod"


@pytest.fixture
def study(tmp_path):
    """Writes a study, and gives a function that saves a correction to it without running."""

    def write(files, scenario=None):
        given = {"timetables/base.csv": TRAINS, "network/points.csv": POINTS, **files}
        folder = write_study(tmp_path / "mine", {k: v for k, v in given.items() if v is not None})
        with quick_result(folder, "section_runs", "headways", "input_files", "windows") as built:
            shutil.copy(built.path, tmp_path / "mine.duckdb")
        with railcap.open_result(tmp_path / "mine.duckdb") as result:
            return Selection.of(railcap.open_result(result.path), scenario), Source.of(
                result, tmp_path
            )

    return write


def correct(selection, source, section=SECTION, **values):
    changes = changes_for(Correction(section, **values), selection, source)
    write_study(source.folder, changes)
    return {path.relative_to(source.folder).as_posix(): data for path, data in changes.items()}


def test_a_czech_excel_file_keeps_all_but_the_corrected_cells(study):
    before = (
        "Traťové úseky\r\n\r\nZ;Do;Počet kolejí;Délka;Správce\r\n"
        'ÚVALY;Říčky;1;4,5;"OŘ; Praha\nvýchod"\r\n'
        "Říčky;Brod;1;5,5;\r\n"
        'Brod;Cheb;1;9;"Plzeň"\r\n'
        "Zdroj: vlastní měření"
    )
    after = (
        "Traťové úseky\r\n\r\nZ;Do;Počet kolejí;Délka;Správce;max_speed_kmh\r\n"
        'ÚVALY;Říčky;2;4,5;"OŘ; Praha\nvýchod";120\r\n'
        "Říčky;Brod;2;5,5;;120\r\n"
        "Brod;Cheb;1;9;Plzeň;\r\n"
        "Zdroj: vlastní měření\r\n"
    )
    selection, source = study({"network/links.csv": before.encode("cp1250")})
    saved = correct(selection, source, tracks=2, max_speed_kmh=120)
    assert saved == {"network/links.csv": after.encode("cp1250")}
    sections = build(source.folder, "sections")
    assert rows(sections, "tracks", "max_speed_kmh", section_id=SECTION) == [(2, 120)]


def test_the_first_links_correct_an_inferred_network_and_keep_the_settings(study):
    settings = '# Ours\ntitle = "T"  # for now\n\n[capacity]\nheadway_min = 4\n'
    selection, source = study({"study.toml": settings, "network/points.csv": None})
    before = selection.table("links")
    section = before.filter(to_point="Cheb")["section_id"].item()
    saved = correct(selection, source, section, tracks=2)
    assert saved["study.toml"].decode().startswith(settings)
    after = build(source.folder, "links")
    assert rows(after, "from_point", "to_point", "link_source") == rows(
        before, "from_point", "to_point", "link_source"
    )
    assert rows(after, "tracks", "tracks_source", to_point="Cheb") == [(2, "declared")]


def test_confirming_a_guess_of_init_makes_it_declared(study):
    links = LINKS.replace("tracks", "tracks,tracks_source,tracks_guess").replace(
        ",1", ",1,assumed,1"
    )
    selection, source = study({"network/links.csv": links})
    correct(selection, source, tracks=1)
    sections = build(source.folder, "sections")
    assert dict(rows(sections, "section_id", "tracks_source")) == {
        SECTION: "declared",
        "Brod – Cheb": "assumed",
    }


def test_a_scenarios_own_value_is_corrected_where_it_stands(study):
    files = {
        "study.toml": '[scenarios.base]\n[scenarios.later]\nnetwork = "network/later"\n',
        "network/links.csv": LINKS,
        "network/later/links.csv": "from,to,tracks\nCheb,Brod,2\n",
    }
    saved = correct(*study(files, "later"), "Brod – Cheb", tracks=3, max_speed_kmh=80)
    assert saved["network/later/links.csv"] == b"from,to,tracks\nCheb,Brod,3\n"
    assert saved["network/links.csv"].endswith(b"Brod,1,\nBrod,Cheb,1,80\n")


def test_a_headway_holds_both_ways_for_every_pair_of_classes(study):
    own = HEADWAYS.replace(",", ";") + "Brod;Cheb;fast;fast;9\nÚvaly;Brod;Fast;Fast;5\n"
    selection, source = study({"network/links.csv": LINKS, "network/headways.csv": own})
    saved = correct(selection, source, headway_min=3.5)["network/headways.csv"].decode()
    assert saved.startswith(own.replace(";5", ";3,5"))
    # Two directions of two classes by two, beside the other section's row.
    assert sorted(build(source.folder, "headways")["minutes"]) == [3.5] * 8 + [9]


def test_a_matrix_of_headways_is_not_flattened(study):
    own = HEADWAYS + "Úvaly,Brod,fast,fast,3\nÚvaly,Brod,stopping,fast,6\n"
    with pytest.raises(InputError, match="different headways"):
        correct(*study({"network/links.csv": LINKS, "network/headways.csv": own}), headway_min=4)


def test_a_workbook_is_not_written_into(study):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        for number, line in enumerate(LINKS.split()):
            sheet.write_row(number, 0, line.split(","))
    with pytest.raises(InputError, match="Correct it in Excel"):
        correct(*study({"network/links.xlsx": data.getvalue()}), tracks=2)


def test_files_are_put_back_after_a_failed_run_and_changed_ones_stop_it(study, monkeypatch):
    selection, source = study({"network/links.csv": LINKS})
    changes = changes_for(Correction(SECTION, tracks=2, headway_min=4), selection, source)
    links = source.folder / "network/links.csv"

    def fail(*_, **__):
        assert links.read_bytes() == changes[links]
        raise InputError.of("empty_file.table")

    monkeypatch.setattr(railcap, "run", fail)
    with pytest.raises(InputError, match="empty"):
        source.run_with(changes)
    assert sorted(path.name for path in links.parent.iterdir()) == ["links.csv", "points.csv"]
    assert links.read_bytes() == LINKS.encode()

    links.write_text(LINKS + "\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"have changed.*network/links\.csv"):
        source.run_with(changes)
    assert Source.of(selection.result, source.folder) == source
    assert Source.of(selection.result, source.folder / "network") is None
