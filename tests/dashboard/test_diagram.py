import math
from itertools import pairwise

import polars as pl
import pytest

from page_support import app_on, first_figure
from railcap.reporting.shared import corridor
from railcap.reporting.shared.language import Language
from railcap.reporting.views.diagram import compressed, sheet, traffic
from railcap.reporting.views.diagram.chart import diagram
from railcap.reporting.views.diagram.traffic import TimeRange
from railcap.selection import Selection
from support import run, timetable, write_study

EN = Language("en")
MORNING, NIGHT = TimeRange(6 * 3600, 8 * 3600), TimeRange(23 * 3600, 25 * 3600)

# A –2– h –8– B is single track; B –6– C is double, in three blocks. X – Y and P – R lie apart.
# Trains 1 and 2 run at 1 km a minute towards each other, and meet at km 8 at 06:08.
STUDY = {
    "timetables/base.csv": timetable(
        "1 Os: A 6:00, h 6:02, B 6:10/6:12, C 6:18",
        "2 Os: B 6:06, h 6:14, A 6:16",
        "3 R: A 7:00, B 7:08",
        "5 Pn: B 23:57, C 24:03",
        "7 Pn: B 0:30, C 0:36",
        "11 Os: X 6:00, Y 6:10",
        "13 Os: X 6:30, Y 6:40",
        "15 Os: X 7:00, Y 7:10",
        "21 Os: P 12:00, Q 12:02, R 12:04",
    ),
    "network/points.csv": "point,kind\nh,halt\n" + "".join(f"{p},station\n" for p in "ABCXYPQR"),
    "network/links.csv": """
        from,to,tracks,length_km,blocks,line
        A,h,1,2,,Main
        h,B,1,8,,Main
        B,C,2,6,3,Main
        X,Y,2,5,,Apart
        P,Q,1,2,,
        Q,R,1,2,,
        P,R,1,3.9,,
    """,
}


def at(hour, minute):
    return 3600 * hour + 60 * minute


@pytest.fixture(scope="module")
def view(tmp_path_factory):
    with run(write_study(tmp_path_factory.mktemp("diagram"), STUDY)) as result:
        yield Selection(result, "base", "am_peak")


@pytest.fixture
def visit(view, monkeypatch):
    def open_page(**parameters):
        monkeypatch.setenv("RAILCAP_RESULTS", str(view.result.path))
        return app_on("diagram", **parameters)

    return open_page


def draw(view, way, span, **options):
    return diagram(EN, way, span, traffic.within(traffic.legs(view, way), span), **options)


def paths(chart, name, dashed=False):
    """The lines of one legend entry, each as its corners."""
    found = []
    for trace in chart.data:
        if (
            trace.name == name
            and trace.hovertext is not None
            and (trace.line.dash != "solid") == dashed
        ):
            found.append([])
            for x, y in zip(trace.x, trace.y, strict=True):
                found.append([]) if math.isnan(x) else found[-1].append((x, y))
    return found


def test_a_corridor_counts_from_its_own_start(view):
    line = corridor.of_line(view, "Main")
    assert line.points["point", "km"].rows() == [("A", 0), ("h", 2), ("B", 10), ("C", 16)]
    back = corridor.between(view, "C", "h")
    assert back.points["point", "km"].rows() == [("C", 0), ("B", 6), ("h", 14)]
    assert corridor.between(view, "A", "X") is corridor.between(view, "A", "A") is None


def test_a_corridor_takes_the_link_between_its_ends(view):
    assert corridor.between(view, "R", "P").path == ["R", "P"]


def test_paths_show_stops_and_tell_interpolated_times_apart(view):
    chart = draw(view, corridor.of_line(view, "Main"), MORNING)
    assert paths(chart, "Os") == [
        [(at(6, 0), 0), (at(6, 2), 2), (at(6, 10), 10), (at(6, 12), 10), (at(6, 18), 16)],
        [(at(6, 6), 10), (at(6, 14), 2), (at(6, 16), 0)],
    ]
    assert paths(chart, "R") == []
    assert [km for _, km in paths(chart, "R", dashed=True)[0]] == [0, 2, 10]
    assert {text for trace in chart.data for text in trace.text or ()} == {"1", "2", "3"}


def test_a_window_over_midnight_draws_each_train_once(view):
    chart = draw(view, corridor.between(view, "B", "C"), NIGHT)
    assert paths(chart, "Nex, Pn, Mn") == [
        [(at(23, 57), 0), (at(24, 3), 6)],
        [(at(24, 30), 0), (at(24, 36), 6)],
    ]
    assert chart.layout.xaxis.ticktext[::6] == ("23:00", "00:00", "01:00")


def test_the_strip_has_a_line_per_track(view):
    chart = sheet.sheet(EN, corridor.between(view, "h", "C"), MORNING)
    strip = next(trace for trace in chart.data if trace.xaxis == "x2")
    assert list(zip(strip.x[::3], strip.y[::3], strict=True)) == [(0, 0), (-0.5, 8), (0.5, 8)]


def test_stations_win_the_room_for_a_name():
    points = pl.DataFrame({"km": [n / 2 for n in range(401)]}).with_columns(
        point=pl.col("km").cast(pl.String),
        kind=pl.when(pl.col("km") % 7 == 0).then(pl.lit("station")).otherwise(pl.lit("halt")),
        calls=1,
    )
    way = corridor.Corridor(points, pl.DataFrame())
    named = sheet.labelled_points(way)["km"].to_list()
    assert {*range(0, 200, 7), 200} <= set(named)
    assert min(b - a for a, b in pairwise(named)) * sheet.px_per_km(way) >= 13


def test_layers_follow_a_corridor_that_runs_against_the_sections(view):
    back = corridor.between(view, "C", "h")
    held = traffic.within(traffic.occupations(view, back), TimeRange(at(6, 0), at(6, 30)))
    assert held["start_s", "end_s", "top_km", "bottom_km", "down"].rows() == [
        (at(6, 0), at(6, 10), 6, 14, False),
        (at(6, 12), at(6, 18), 0, 6, False),
        (at(6, 6), at(6, 16), 6, 14, True),
    ]
    blocks = traffic.within(traffic.blocking_times(view, back), MORNING)
    stairs = blocks.filter(pl.col("top_km") < 6).sort("end_s")
    assert stairs["top_km", "bottom_km"].rows() == [(4, 6), (2, 4), (0, 2)]


@pytest.mark.parametrize(("ends", "km"), [("AC", 8), ("Ch", 8), ("BA", 2)])
def test_opposing_trains_are_marked_where_they_meet(view, ends, km):
    way = corridor.between(view, *ends)
    legs = traffic.legs(view, way)
    found = traffic.conflicts(view, way, MORNING, legs)
    assert found["conflict_kind", "first_train", "second_train"].rows() == [("opposing", "1", "2")]
    mark = draw(view, way, MORNING, conflicts=found).data[-1]
    assert mark.x == pytest.approx([at(6, 8)], abs=20)
    assert mark.y == pytest.approx([km], abs=0.3)
    assert traffic.conflicts(view, way, NIGHT, legs).is_empty()


def test_extra_paths_are_highlighted_and_may_skip_points(view):
    extra = pl.DataFrame(
        [("new", "A", None, 300), ("new", "B", 900, 960), ("new", "C", 1200, None)],
        schema=["path", "point", "arrival_s", "departure_s"],
        orient="row",
    )
    chart = draw(view, corridor.of_line(view, "Main"), NIGHT, extra=extra)
    assert paths(chart, "added path") == [
        [(at(24, 5), 0), (at(24, 15), 10), (at(24, 16), 10), (at(24, 20), 16)]
    ]


def test_like_trains_compress_to_their_headway(view):
    way = corridor.of_line(view, "Apart")
    row = view.one(compressed.figures("Apart"))
    # Three trains in 120 min, each 4 min in a block of 2 km, 2.5 min over 1.25 km, and 0.5 min.
    assert (row["compressed_min"], row["limiting_section"]) == (21, "X → Y")
    assert row["line_occupancy"] == row["occupancy"] == pytest.approx(21 / 120)
    chart = compressed.compressed_chart(EN, view, way, row, traffic.legs(view, way), {})
    assert paths(chart, "Os") == [[(at(6, m), 0), (at(6, m + 10), 5)] for m in (0, 7, 14)]
    assert list(chart.data[-3].x[:2]) == [at(6, 21), at(6, 21)]


def test_the_page_lists_conflicts_and_keeps_its_choices_in_the_url(visit):
    app = visit(corridor="Main", layer="both", window="day", hours="06:00")
    assert app.dataframe[0].value["conflict_place"].tolist() == ["A – B"]
    figure = first_figure(app)
    assert figure["layout"]["xaxis"]["range"] == [at(6, 0), at(8, 0)]
    assert "after UIC 406" in app.subheader[1].value
    app.selectbox("corridor").set_value("*").run()
    app.selectbox("to").set_value("X").run()
    assert [app.query_params[name] for name in ("corridor", "from", "to")] in (
        ["*", "A", "X"],
        [["*"], ["A"], ["X"]],
    )
    assert "No links lead from A to X" in app.info[0].value


def test_a_window_without_trains_still_draws_the_sheet(visit):
    app = visit(window="pm_peak", layer="both")
    assert len(app.get("plotly_chart")) == 1
    assert "No train enters" in app.info[-1].value


def test_one_late_train_is_followed(visit):
    """11 leaves 30 minutes late, just ahead of 13, which is held for the headway."""
    app = visit(window="am_peak", corridor="Apart", late_train="11", late_by="30")
    late = app.dataframe[0].value
    assert late["train"].tolist() == ["11", "13"]
    assert late["greatest_delay_min"][0] == 30
    assert 0 < late["greatest_delay_min"][1] < 10
    figure = first_figure(app)
    drawn = next(own for own in figure["data"] if own.get("name") == "as it would run")
    assert drawn["x"][0] == at(6, 30)
