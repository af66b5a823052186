import pytest

from railcap.reporting.shared.language import Language
from railcap.reporting.views import occupancy
from railcap.selection import Selection
from support import build, rows, run, timetable, write_study


def labelled(folder, tracks, numbers):
    files = {
        "network/points.csv": "point,kind\nA,station\nB,station\nC,station",
        "network/links.csv": f"from,to,tracks\nA,B,{tracks[0]}\nB,C,{tracks[1]}",
        "network/track_numbers.csv": f"from,to,track,use\n{numbers}",
        "timetables/t.csv": timetable("1 Os: A 6:00, B 6:10, C 6:20"),
    }
    labels, ways, findings = build(
        write_study(folder, files), "track_labels", "section_tracks", "findings"
    )
    found = labels.join(ways, on=["section_id", "track"])
    unused = rows(findings, "row_number", code="track_number_unused")
    return set(rows(found, "from_point", "to_point", "track_number", "track_use")), unused


def test_a_number_holds_along_its_stretch_in_its_direction(tmp_path):
    assert labelled(tmp_path, (2, 3), "A,C,2,\nB,A,1,\nC,B,0,shared") == (
        {
            ("A", "B", "2", None),
            ("B", "C", "2", None),
            ("B", "A", "1", None),
            ("B", "C", "0", None),
        },
        [],
    )


def test_four_tracks_are_told_apart_by_use_and_a_contradiction_is_reported(tmp_path):
    labels, unused = labelled(tmp_path, (1, 4), "A,B,1,\nB,A,2,\nA,C,102,fast")
    assert labels == {
        ("B", "C", None, "slow"),
        ("C", "B", None, "slow"),
        ("B", "C", "102", "fast"),
        ("C", "B", None, "fast"),
    }
    assert sorted(unused) == [(3,), (4,)]


def test_a_track_is_named_by_its_direction_and_number(tmp_path):
    labelled(tmp_path, (2, 2), "A,C,2,\nC,A,1,")
    tracks = Selection.of(run(tmp_path)).rows(occupancy.tracks())
    assert "A → B, track 2" in occupancy.track_names(Language("en"), tracks)


@pytest.mark.validation
def test_the_track_towards_praha_is_number_2(example):
    tracks = Selection.of(example("praha-benesov")).rows(occupancy.tracks())
    names = occupancy.track_names(Language("en"), tracks)
    assert "Strančice → Říčany, track 2" in names
    assert "Říčany → Strančice, track 1" in names
