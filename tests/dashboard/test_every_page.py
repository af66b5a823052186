"""Every page, for every example study and for the whole country, in both languages."""

import pytest

from page_support import PAGES, views
from railcap import bundled
from railcap.reporting.shared.language import Language, catalogue
from support import few_quick

EXAMPLES = sorted(path.parent.name for path in bundled.folder("data_raw").glob("*/study.toml"))
FULLEST = "hradec-pardubice"


# Other quick tests open every page in English.
@pytest.mark.parametrize("lang", few_quick(["cs", "en"], 1))
@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize("study", few_quick(dict.fromkeys([FULLEST, *EXAMPLES, "national"]), 1))
def test_a_page_opens_with_its_title_and_labelled_columns(
    request, monkeypatch, example, study, page, lang
):
    result = request.getfixturevalue("national") if study == "national" else example(study)
    monkeypatch.setenv("RAILCAP_RESULTS", str(result.path))
    for app in views(page, lang):
        assert [fault.value for fault in (*app.exception, *app.error)] == []
        assert app.header[0].value == Language(lang).text(f"{page}.title")
        assert app.main.dataframe or app.main.info or app.main.get("plotly_chart") or app.button
        shown = {column for table in app.dataframe for column in table.value.columns}
        assert {column for column in shown if f"column.{column}" not in catalogue()} == set()
