import datetime as dt

import pytest

from railcap import InputError
from railcap.study import open_study
from support import write_study


def test_each_timetable_is_a_scenario(tmp_path):
    study = open_study(
        write_study(
            tmp_path, {"timetables/b.csv": "", "timetables/a.zip": "", "timetables/~$a.xlsx": ""}
        )
    )
    assert [scenario.name for scenario in study.scenarios] == ["a", "b"]
    assert list(study.settings.windows) == ["day", "daytime", "am_peak", "pm_peak"]


def test_a_study_without_a_timetable_has_the_scenario_base(tmp_path):
    study = open_study(write_study(tmp_path, {"study.toml": ""}))
    assert [scenario.name for scenario in study.scenarios] == ["base"]


def test_the_nearest_date_wins(tmp_path):
    write_study(
        tmp_path,
        {"study.toml": "date = 2026-03-11\n[scenarios.a]\n[scenarios.b]\ndate = 2026-03-14\n"},
    )
    assert [scenario.date.day for scenario in open_study(tmp_path).scenarios] == [11, 14]
    assert [
        scenario.date.day for scenario in open_study(tmp_path, dt.date(2026, 3, 1)).scenarios
    ] == [1, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[capacity]\nheadway_mins = 2", "Unknown key 'headway_mins'. Did you mean 'headway_min'?"),
        ("[capacity]\nheadway_min = -2", "capacity.headway_min = -2"),
        ('[windows.x]\nstart = "6"\nend = "08:00"', "windows.x.start"),
        ('[windows.x]\nstart = "08:00"\nend = "08:00"', "a window starts"),
        ('[demand]\nservice_window = "noon"', "'noon' is not a window"),
        ('[scenarios.a]\ntimetable = "gone.csv"', "'gone.csv', which does not exist"),
        ("title = ", "Not valid TOML"),
    ],
)
def test_bad_settings_are_named(tmp_path, text, message):
    with pytest.raises(InputError) as raised:
        open_study(write_study(tmp_path, {"study.toml": text}))
    assert str(raised.value).startswith("study.toml: ")
    assert message in str(raised.value)
