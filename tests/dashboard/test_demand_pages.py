import json

import polars as pl
import pytest

from page_support import app_on
from railcap.reporting.maps import desire_lines
from railcap.reporting.shared import matrix
from railcap.reporting.shared.language import LANGUAGES, Language, catalogue
from support import few_quick, run, write_study

VIEWS = [
    (page, key.rsplit(".", 1)[1])
    for page in ("relations", "loads")
    for key in catalogue()
    # The forecast needs counts of several years, and has tests of its own.
    if key.startswith(f"{page}.view.") and key != "loads.view.forecast"
]
ODD = "<b>Ash"

# Trains 1 and 3 are counted; 5 is not, so it is modelled. Far has neither station nor position.
STUDY = {
    "timetables/base.csv": f"""
        train,category,point,arrival,departure,vehicle
        1,Os,{ODD},,06:00,unit
        1,Os,Birch,06:05,06:06,unit
        1,Os,Cedar,06:10,,unit
        3,Os,{ODD},,06:30,unit
        3,Os,Birch,06:35,06:36,unit
        3,Os,Cedar,06:40,,unit
        5,Os,{ODD},,07:00,unit
        5,Os,Birch,07:05,07:06,unit
        5,Os,Cedar,07:10,,unit
    """,
    "network/points.csv": f"point,kind\n{ODD},station\nBirch,station\nCedar,station\n",
    "network/links.csv": f"from,to,tracks,line\n{ODD},Birch,2,Main\nBirch,Cedar,2,Main\n",
    "network/vehicles.csv": "vehicle,seats,standing\nunit,80,50\n",
    "demand/commuting.csv": f"""
        origin,destination,commuters
        {ODD},Cedar,600
        Birch,Cedar,300
        Far,Cedar,40
    """,
    "demand/counts.csv": f"""
        train,point,boardings,alightings
        1,{ODD},100,0
        1,Birch,0,60
        1,Cedar,0,40
        3,{ODD},20,0
        3,Birch,10,0
        3,Cedar,0,30
    """,
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    with run(write_study(tmp_path_factory.mktemp("demand"), STUDY)) as opened:
        return opened.path


@pytest.fixture
def visit(monkeypatch, result):
    def open_view(page, show, path=result, **parameters):
        monkeypatch.setenv("RAILCAP_RESULTS", str(path))
        app = app_on(page, show=show, **parameters)
        assert not app.error
        return app

    return open_view


def words(elements):
    return " ".join(element.value for element in elements).replace("\\", "")


def traces(app, index=0):
    return json.loads(app.get("plotly_chart")[index].proto.spec)["data"]


@pytest.mark.parametrize("lang", few_quick(LANGUAGES, 1))
@pytest.mark.parametrize(("page", "show"), VIEWS)
def test_every_view_has_one_described_table_and_keeps_names_text(visit, page, show, lang):
    app = visit(page, show, lang=lang)
    assert app.session_state[f"{page}.view"] == show
    (table,) = app.dataframe
    assert [c for c in table.value.columns if f"column.{c}" not in catalogue()] == []
    for chart in app.get("plotly_chart"):
        figure = json.loads(chart.proto.spec)
        for trace in figure["data"]:
            trace.pop("customdata", None)  # ids for clicks, never shown
        assert ODD not in str(figure)


def test_the_switch_is_kept_in_the_url(visit):
    app = visit("loads", "links")
    app.get("button_group")[0].set_value("stations").run()
    assert "".join(app.query_params["show"]) == "stations"
    assert app.dataframe[0].value["turnover"].tolist() == [120, 70, 70]


def test_desire_lines_say_what_is_left_out(visit):
    app = visit("relations", "map")
    assert "2 of the 3" in words(app.caption)
    assert "demand/places.csv" in words(app.info)
    app = visit("relations", "map", at_least="500")
    assert app.dataframe[0].value["commuters"].tolist() == [600]


def test_the_first_threshold_leaves_a_readable_map():
    assert desire_lines.thresholds(pl.Series(range(1, 131))) == ([0, 10, 20, 50, 100], 100)


def test_journeys_and_flows_account_for_every_commuter(visit):
    app = visit("relations", "journeys")
    assert "**900 of 940**" in words(app.markdown)
    assert app.dataframe[0].value["journey_min"].tolist()[:2] == [10, 4]
    assert visit("relations", "flows").dataframe[0].value["commuters"].tolist() == [900, 600]


def test_the_matrix_has_origins_in_rows(visit):
    cells = traces(visit("relations", "matrix"))[0]["text"]
    assert [row[0] for row in cells] == ["", "600", "300", "40"]  # to Cedar, the busiest


def test_the_matrix_has_room_for_the_name_of_its_last_column():
    rows = pl.DataFrame(
        {"origin": "A", "destination": "Týniště nad Orlicí", "commuters": 5}
        | {"origin_rank": 1, "destination_rank": 2}
    )
    layout = matrix.chart(Language(), rows, "commuters", "").layout
    assert (layout.margin.r, layout.xaxis.ticklabeloverflow) == (90, "allow")


def test_the_profile_sums_counted_trains_only(visit):
    app = visit("loads", "line")
    bars, *_, seats, places = traces(app)
    assert (bars["x"], seats["x"], places["x"]) == ([120, 70], [160] * 4, [260] * 4)
    assert traces(app, 1)[0]["z"] == [[100 / 80, 20 / 80], [40 / 80, 30 / 80]]
    assert not app.warning
    assert "No train" in words(visit("loads", "line", way="back").info)


def test_modelled_trains_are_shown_apart_and_labelled(visit):
    app = visit("loads", "trains")
    assert app.dataframe[0].value[["train", "units_needed"]].values.tolist() == [["1", 2], ["3", 1]]
    assert "**1 of 2**" in words(app.markdown)
    app = visit("loads", "trains", passengers="modelled")
    assert app.dataframe[0].value["train"].tolist() == ["5"]
    assert "Modelled, not counted" in words(app.warning)


def test_rides_are_called_estimated(visit):
    app = visit("loads", "matrix")
    assert "Estimated, not counted" in words(app.markdown)
    assert app.dataframe[0].value["passengers"].tolist() == pytest.approx([60, 60, 10])


def test_the_model_is_plotted_against_the_counts(visit):
    assert sorted(traces(visit("loads", "model"))[1]["x"]) == [20, 30, 40, 100]


@pytest.mark.parametrize("show", [show for page, show in VIEWS if page == "loads"])
def test_every_view_of_synthetic_counts_warns(visit, example, show):
    app = visit("loads", show, example("hradec-pardubice").path)
    assert "Synthetic counts" in words(app.warning)


def test_relations_are_drawn_without_a_railway(visit, tmp_path):
    files = {
        "demand/commuting.csv": "origin,destination,commuters\nAsh,Birch,600\n",
        "demand/places.csv": "place,lat,lon\nAsh,50,14\nBirch,50.1,14.2\n",
    }
    with run(write_study(tmp_path, files)) as opened:
        path = opened.path
    assert "1 of the 1" in words(visit("relations", "map", path).caption)
    assert "**0 of 600**" in words(visit("relations", "flows", path).markdown)
