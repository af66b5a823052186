import pytest
from streamlit.testing.v1 import AppTest

from railcap import bundled
from railcap.reporting.language import catalogue


@pytest.mark.parametrize(
    ("show", "heading"),
    [
        ("nodes", "Všechny uzly"),
        ("edges", "Navržené hrany"),
        ("services", "Linky v taktu"),
        ("intervals", "Intervaly na společných úsecích"),
    ],
)
def test_each_view_has_its_own_described_tables(example, monkeypatch, show, heading):
    monkeypatch.setenv("RAILCAP_RESULTS", str(example("hradec-pardubice").path))
    app = AppTest.from_file(bundled.folder("dashboards") / "app.py", default_timeout=60)
    app.query_params.update(lang="cs", show=show)
    app.switch_page("app_pages/clock_face.py").run()
    assert not app.exception
    assert app.subheader[0].value == heading
    columns = {column for table in app.dataframe for column in table.value.columns}
    assert columns
    assert [column for column in columns if f"column.{column}" not in catalogue()] == []
