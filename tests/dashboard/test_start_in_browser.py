"""From an empty folder to documents in real Chromium, with no terminal after the first command."""

import re
import zipfile

import polars as pl
import pypdf
import pytest
from playwright.sync_api import expect

import railcap
from browser_support import downloaded, serving, settle
from railcap.reporting.shared.language import Language
from railcap.reporting.views import section
from railcap.selection import Selection

FEED, MAP = "data/gtfs/db-long-distance-2019.zip", "data/infrastructure/erfurt-halle.osm.pbf"
# A run of this feed takes seconds, but on a busy machine far more.
RUN_MS = 300_000


@pytest.fixture(scope="module")
def feed(shared, tmp_path_factory):
    """The real feed's trains through Erfurt, where the map lies. All of it takes a minute."""
    cut = tmp_path_factory.mktemp("feed") / "erfurt.zip"
    with zipfile.ZipFile(shared(FEED)) as whole, zipfile.ZipFile(cut, "w") as part:
        files = {
            name: pl.read_csv(whole.read(name), infer_schema=False) for name in whole.namelist()
        }
        erfurt = files["stops.txt"].filter(stop_name="Erfurt Hbf")
        calling = files["stop_times.txt"].join(erfurt, on="stop_id", how="semi")
        for name, rows in files.items():
            kept = rows.join(calling, on="trip_id", how="semi") if "trip_id" in rows else rows
            part.writestr(name, kept.write_csv())
    return cut


def press(tab, key):
    tab.locator(f".st-key-{key} button:visible").click()


def open_from_menu(tab, language, menu, page):
    tab.get_by_role("button", name=language.text(f"menu.{menu}")).click()
    tab.get_by_role("menuitem", name=language.text(f"{page}.title")).click()
    expect(tab.locator("h2").first).to_have_text(language.text(f"{page}.title"))
    settle(tab)


def fullest(folder, section_id):
    with railcap.open_result(folder / "results" / "db.duckdb") as result:
        assert "mapped" in result.table("links")["tracks_source"]
        return Selection.of(result).one(section.tracks(section_id))


@pytest.mark.parametrize("lang", ["en", "cs"])
def test_upload_correct_and_download(tab, shared, feed, tmp_path, lang):
    language, main = Language(lang), tab.get_by_test_id("stMain")
    with serving(folder=tmp_path) as server:
        tab.goto(f"{server.url}/?lang={lang}")
        expect(main.locator("h2")).to_have_text(language.text("start.title"))
        settle(tab)
        main.locator("input[type=file]").set_input_files([feed, shared(MAP)])
        for kind in ("gtfs", "osm"):
            expect(main).to_contain_text(language.text(f"start.format.{kind}"))
        main.get_by_label(language.text("start.name"), exact=True).fill("DB")
        main.get_by_text(language.text("start.day_own")).click()
        expect(main.get_by_test_id("stDateInput")).to_be_visible()
        settle(tab)
        press(tab, "build")
        expect(tab.get_by_role("progressbar")).to_be_visible()
        expect(main.locator("h2")).to_have_text(language.text("overview.title"), timeout=RUN_MS)
        settle(tab)

        open_from_menu(tab, language, "fullness", "section")
        main.get_by_text(language.text("correction.title")).click()
        form = main.get_by_test_id("stForm")
        section_id = form.locator("strong").text_content().replace("\u2060", "")
        before = fullest(tmp_path, section_id)
        for key, value in (("tracks", "2"), ("speed", "160"), ("headway", "9")):
            form.locator(f".st-key-correct_{key} input").fill(value)
        press(tab, "correct")
        expect(main).to_contain_text(language.text("correction.before"), timeout=RUN_MS)
        settle(tab)
        after = fullest(tmp_path, section_id)
        assert (after["tracks"], after["tracks_source"]) == (2, "declared")
        assert (after["max_speed_kmh"], after["headway_source"]) == (160, "declared")
        figures = [section.figure(language, row) for row in (before, after)]
        assert len(set(figures)) == 2
        expect(main.get_by_test_id("stMetricValue")).to_have_text(figures)

        open_from_menu(tab, language, "fullness", "diagram")
        graph = downloaded(tab, main.locator(".st-key-download_graph_pdf button:visible"))
        assert "DB" in pypdf.PdfReader(graph).pages[0].extract_text()
        tab.get_by_role("link", name=language.text("overview.title")).click()
        report = downloaded(tab, main.locator(".st-key-download_report_html button:visible"))
        assert f'lang="{lang}"' in report.read_text(encoding="utf-8")


def test_bad_uploads_are_refused_and_errors_keep_the_files(tab, tmp_path):
    main = tab.get_by_test_id("stMain")

    def upload(name, data):
        file = {"name": name, "mimeType": "text/csv", "buffer": data}
        main.locator("input[type=file]").set_input_files(file)

    with serving("--upload-limit", 1, folder=tmp_path) as server:
        tab.goto(server.url)
        upload("../trains.csv", b"train,point,arrival,departure\n1,A,,6:00\n1,B,6:10,\n")
        expect(main).to_contain_text("its name holds a path")
        upload("large.csv", b"x" * 2**21)
        expect(main.locator("[aria-invalid=true]")).to_be_visible()
        expect(main.locator(".st-key-build")).to_have_count(0)

        upload("horaire.csv", "Numéro;Station;Arrival;Departure\n1;A;;6:00\n1;B;soon;\n".encode())
        expect(main.locator(".st-key-build button:visible")).to_be_disabled()
        main.get_by_role("combobox", name="Train number").click()
        tab.get_by_role("option", name="Numéro").click()
        press(tab, "build")
        expect(tab.get_by_role("dialog")).to_contain_text(re.compile("row 3.*soon"))
        settle(tab)
        tab.keyboard.press("Escape")
        expect(main.locator(".st-key-build button:visible")).to_be_enabled()
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []
