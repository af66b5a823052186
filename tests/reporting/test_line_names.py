"""CZPTT's codes of lines, shown as the names that planners use."""

from pathlib import Path

import polars as pl
import pytest

from railcap import InputError
from railcap.reporting.exports.documents import subjects
from railcap.reporting.exports.request import Request, Subject
from railcap.reporting.shared import corridor, line_names
from railcap.selection import Selection
from support import quick_result, write_study

CASE = Path(__file__).parents[1] / "cases/czptt-bus-traffic-type"
TABLES = ("timetables", "line_sections", "occupations")
LINE = (
    "<NetworkSpecificParameter><Name>CZPassengerServiceNumber</Name><Value>{}</Value>"
    "</NetworkSpecificParameter></CZPTTLocation>"
)


@pytest.fixture(scope="module")
def selection(tmp_path_factory):
    """Three lines from Alfa to Gama, of which two are an S2."""
    message = (CASE / "timetables/current/other.xml").read_text("utf-8")
    files = {
        f"timetables/current/{code}.xml": message.replace("</CZPTTLocation>", LINE.format(code))
        .replace("OTHER", f"0{code}")
        .replace(">900<", f">{code}<")
        for code in (1007, 1002, 6002)
    }
    study = write_study(
        tmp_path_factory.mktemp("lines"), {**files, "study.toml": "date = 2026-03-11"}
    )
    return Selection.of(quick_result(study, *TABLES))


@pytest.mark.parametrize(
    ("code", "name"),
    [("1007", "S7"), ("1149", "R49"), ("4012", "U12"), ("6", "Ex6"), ("16", "R16")],
)
def test_a_code_gives_its_name(code, name):
    assert line_names.of_czptt(code) == name


@pytest.mark.parametrize("code", ["7211", "1000", "S7", ""])
def test_an_unknown_code_stays(code):
    assert line_names.of_czptt(code) == code


def test_only_columns_of_lines_are_named(selection):
    rows = pl.DataFrame({"train": ["1007"], "line": ["1007"], "takt_lines": ["1002, 1007, Os"]})
    assert line_names.named(selection, rows).rows() == [("1007", "1007", "S2, S7, Os")]
    assert line_names.labels(selection)["1007"] == "S7: Alfa – Gama"


def test_a_number_in_another_format_is_no_code(tmp_path):
    text = "train,line,point,arrival,departure\n1,7,A,,6:00\n1,7,B,6:05,"
    result = quick_result(write_study(tmp_path, {"timetables/a.csv": text}), *TABLES)
    assert line_names.labels(Selection.of(result)) == {"7": "7: A – B"}


def corridors(selection, line):
    return subjects.corridors(Request(selection.result, None, "en", None, Subject(line=line)))


@pytest.mark.parametrize("line", ["1007", "S7"])
def test_a_document_takes_a_code_or_a_name(selection, line):
    [way] = corridors(selection, line)
    assert (way.service, corridor.title(selection, way)) == ("1007", "S7: Alfa – Gama")


def test_a_name_that_two_lines_share_is_refused(selection):
    with pytest.raises(InputError, match=r"1002 \(S2: Alfa – Gama\).*6002"):
        corridors(selection, "S2")
