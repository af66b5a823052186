from page_support import views
from railcap.reporting.shared.language import Language
from railcap.reporting.views import delays
from railcap.selection import Selection
from support import quick_result, run, timetable, write_study


def test_the_page_s_figures_for_a_wait_that_is_in_the_timetable(tmp_path):
    study = {
        "study.toml": "[delays.categories]\nOs.delay_probability = 0\nEx.delay_probability = 0",
        "network/links.csv": "from,to,tracks\nA,B,2\n",
        "timetables/t.csv": timetable("1 EC: A 6:00, B 6:05", "3 Os: A 6:02, B 6:07"),
    }
    with quick_result(write_study(tmp_path, study), "knock_on_delays", "line_sections") as result:
        view = Selection(result, "t", "am_peak")
        tracks, cells = view.rows(delays.tracks()), view.rows(delays.cells())
        totals = view.one(delays.totals())
        causing, suffering = (view.rows(delays.trains(causing=c)) for c in (True, False))
    # Two minutes apart at a headway of three: the Os waits one minute, against a limit of 0.6.
    assert (totals["short"], totals["assumed"], totals["poor"]) == (1, 1, 1)
    assert causing["train", "caused_min"].rows() == [("1", 1)]
    assert suffering["train", "suffered_min", "main_cause_train"].rows() == [("3", 1, "1")]
    chart = delays.heat_map(Language("en"), tracks, cells)
    assert {bar.name: bar.text for bar in chart.data if bar.text} == {
        "premium": ("0.00",),
        "poor": ("1.67*",),
    }
    assert chart.layout.xaxis.ticktext == ("Ex", "Os")
    assert [bar.x for bar in delays.totals_chart(Language("en"), tracks).data][-1] == (1,)


def test_the_page_opens_with_punctuality_and_shows_the_records(tmp_path, monkeypatch):
    records = "date,train,point,planned_arrival,arrival_delay\n" + "".join(
        f"2025-09-16,1,{point},{time},{delay}\n"
        for point, time, delay in (("A", "6:00", 0), ("B", "6:10", 9), ("C", "6:20", 4))
    )
    with run(write_study(tmp_path, {"actuals/a.csv": records})) as result:
        monkeypatch.setenv("RAILCAP_RESULTS", str(result.path))
    simulated, sections, observed = (
        ([text.value for text in app.main.markdown], [table.value for table in app.dataframe])
        for app in views("delays", "en")
    )
    assert "of trains are on time" in simulated[0][0]
    assert "In the records of 1 day, **67" in simulated[0][0]
    assert simulated[1][0]["point"].nunique() == 2
    assert any("each track by itself" in text for text in sections[0])
    _, gained, recovered = observed[1]
    assert gained[["delay_place", "net_change_min"]].to_numpy().tolist() == [["A → B", 9]]
    assert recovered[["delay_place", "net_change_min"]].to_numpy().tolist() == [["B → C", 5]]
