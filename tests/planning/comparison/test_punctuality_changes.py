import statistics

import pytest

from railcap.planning.comparison.punctuality import punctuality_changes
from railcap.reporting.shared.language import Language
from railcap.reporting.views.punctuality_changes import sentences, table
from railcap.selection import Selection
from support import quick_result, timetable, write_study


def test_a_tight_crossing_is_less_punctual_beyond_chance(tmp_path):
    study = {
        "network/links.csv": "from,to,tracks\nA,B,1\n",
        "timetables/loose.csv": timetable("1 R: A 6:00, B 6:20", "2 R: B 7:22, A 7:42"),
        "timetables/tight.csv": timetable("1 R: A 6:00, B 6:20", "2 R: B 6:22, A 6:42"),
    }
    with quick_result(write_study(tmp_path, study), "simulated_days", "delay_parameters") as result:
        loose, tight = (Selection.of(result, name) for name in ("loose", "tight"))
        found, same = punctuality_changes(loose, tight), punctuality_changes(loose, loose)
        old, new = (
            own.table("simulated_days").sort("day")["on_time_share"] for own in (loose, tight)
        )
    row = found.figures.filter(day_figure="on_time_share").row(0, named=True)
    change, doubt = statistics.mean(new - old), 1.96 * statistics.stdev(new - old) / len(old) ** 0.5
    assert (row["change_low"], row["change_high"]) == pytest.approx(
        (change - doubt, change + doubt)
    )
    said = [key for own in (found, same) for key, _ in sentences(own, Language())]
    assert said == ["on_time.worse", "on_time.same"]
    assert table(same, Language())["figure_change"][1] == "0.0 (0.0 to 0.0)"
