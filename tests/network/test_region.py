import pytest

from railcap import InputError
from support import build, rows, timetable, write_study

FILES = {
    "network/points.csv": "point,kind,lat,lon\nA,station,50,14\nh,halt,50,14.1\nB,station,50,14.2\n"
    "C,station,50,14.3\nD,station,50,14.4\n",
    "timetables/t.csv": timetable(
        "1 Os: A 6:00, h 6:05, B 6:10, C 6:20, D 6:30/6:40, C 6:50, B 7:00, h 7:05, A 7:10",
        "3 Os: C 8:00, D 8:10",
    ),
}


@pytest.mark.parametrize("cut", ["area = [49, 14.05, 51, 14.15]", 'corridors = [["h", "B"]]'])
def test_a_region_keeps_whole_sections_with_their_occupancy(tmp_path, cut):
    whole = build(write_study(tmp_path, FILES), "section_occupancy").filter(section_id="A – B")
    part, trains = build(
        write_study(tmp_path, {"study.toml": f"[filter]\n{cut}"}), "section_occupancy", "trains"
    )
    assert part.equals(whole)
    assert rows(trains, "train", "origin", "destination") == [("1", "A", "B"), ("1", "B", "A")]


def test_an_empty_region_is_an_error(tmp_path):
    with pytest.raises(InputError, match="holds no section"):
        build(
            write_study(tmp_path, {**FILES, "study.toml": "[filter]\narea = [1, 1, 2, 2]"}),
            "sections",
        )
