import pytest

from railcap import InputError
from railcap.network.graph import Graph, chains
from support import build, rows, timetable, write_study

LOCAL = "1 Os: A 6:00, B 6:04, C 6:08, D 6:12"


def pairs(frame):
    return {"".join(sorted(pair)) for pair in rows(frame, "from_point", "to_point")}


def test_an_express_is_laid_over_the_links_of_the_stopping_train(tmp_path):
    study = write_study(tmp_path, {"timetables/t.csv": timetable(LOCAL, "3 R: A 7:00, D 7:10")})
    links, events = build(study, "links", "train_events")
    assert pairs(links) == {"AB", "BC", "CD"}
    # 10 min, less 30 s each to start and to stop, over three like links.
    assert rows(events, "point", "arrival_s", "stops", "is_interpolated", train="3") == [
        ("A", 25200, True, False),
        ("B", 25410, False, True),
        ("C", 25590, False, True),
        ("D", 25800, True, False),
    ]


def test_passing_times_go_by_declared_distance(tmp_path):
    files = {
        "network/links.csv": "from,to,length_km\nA,B,1\nB,C,3\n",
        "timetables/t.csv": timetable("1 R: A (6:00), C (6:04)"),
    }
    events = build(write_study(tmp_path, files), "train_events")
    assert rows(events, "arrival_s", "uncertainty_s", point="B") == [(21660, 120)]


@pytest.mark.parametrize(
    ("opposing", "expected"),
    [
        ("6:05, A 6:15", (2, "inferred")),
        ("6:09, A 6:19", (1, "assumed")),
        ("6:09:30, A 6:19:30", (2, "inferred")),
    ],
)
def test_an_overlap_proves_a_second_track_only_beyond_the_uncertainty(tmp_path, opposing, expected):
    trains = timetable("1 Os: A 6:00, B 6:10", f"2 Os: B {opposing}")
    sections = build(write_study(tmp_path, {"timetables/t.csv": trains}), "sections")
    assert rows(sections, "tracks", "tracks_source") == [expected]


def test_single_track_sections_end_where_trains_cross(tmp_path):
    trains = timetable(LOCAL, "2 Os: D 6:04, C 6:08, B 6:12, A 6:16")
    sections, points = build(
        write_study(tmp_path, {"timetables/t.csv": trains}), "sections", "points"
    )
    assert pairs(sections) == {"AC", "CD"}
    assert rows(points, "kind", "kind_source", point="B") == [("halt", "assumed")]


def test_an_overtaking_inside_a_section_suggests_more_tracks(tmp_path):
    trains = timetable("1 Os: A 6:00, B 6:20", "3 R: A 6:05, B 6:12", "2 Os: B 6:00, A 6:20")
    sections = build(write_study(tmp_path, {"timetables/t.csv": trains}), "sections")
    assert rows(sections, "tracks", "more_tracks_suspected") == [(2, True)]


def test_a_branch_bounds_sections_whatever_its_kind(tmp_path):
    files = {
        "network/points.csv": "point,kind\nA,station\nh,halt\nB,station\nC,halt\n",
        "network/links.csv": "from,to\nA,h\nh,B\nh,C\n",
    }
    assert pairs(build(write_study(tmp_path, files), "sections")) == {"Ah", "Bh", "Ch"}


def test_two_routes_between_the_same_stations_stay_apart(tmp_path):
    files = {
        "network/points.csv": "point,kind\nA,station\nx,halt\ny,halt\nB,station\n",
        "network/links.csv": "from,to\nA,x\nx,B\nA,y\ny,B\n",
    }
    assert build(write_study(tmp_path, files), "sections")["section_id"].to_list() == [
        "A – B via x",
        "A – B via y",
    ]


def test_a_scenario_corrects_an_inferred_network(tmp_path):
    files = {
        "study.toml": '[scenarios.today]\n[scenarios.double]\nnetwork = "network/double"\n',
        "timetables/t.csv": timetable(LOCAL),
        "network/double/links.csv": "from,to,tracks\nc,B,2\n",
    }
    links = build(write_study(tmp_path, files), "links")
    assert sorted(rows(links, "tracks", "tracks_source", scenario="double")) == [
        (1, "assumed"),
        (1, "assumed"),
        (2, "declared"),
    ]
    assert rows(links, "tracks", scenario="today") == [(1,)] * 3


def test_names_match_by_spelling_and_alias(tmp_path):
    files = {
        "study.toml": '[aliases]\n"Rosice" = "Pardubice-Rosice nad Labem"\n',
        "network/links.csv": "from,to\nPardubice hlavní nádraží,Pardubice-Rosice nad Labem\n",
        "timetables/t.csv": timetable("1 Os: PARDUBICE hl.n. 6:00, Rosice 6:04"),
    }
    events = build(write_study(tmp_path, files), "train_events")
    assert events["point"].to_list() == ["Pardubice hlavní nádraží", "Pardubice-Rosice nad Labem"]


def test_a_train_between_unjoined_points_is_an_error(tmp_path):
    files = {"network/links.csv": "from,to\nA,B\nC,D\n", "timetables/t.csv": timetable(LOCAL)}
    with pytest.raises(InputError, match=r"row 3: Train 1 runs from B to C"):
        build(write_study(tmp_path, files), "train_events")


def test_declared_lines_come_before_derived_ones(tmp_path):
    files = {
        "study.toml": '[capacity]\nlines = [["C", "A"]]\n',
        "network/links.csv": "from,to,tracks\nA,B,2\nB,C,2\nC,D,2\n",
    }
    lines = build(write_study(tmp_path, files), "line_sections")
    assert rows(lines, "line", "section_id", "forward") == [
        ("C – A", "B – C", False),
        ("C – A", "A – B", False),
        ("C – D", "C – D", True),
    ]


def test_shortest_path_respects_its_limit():
    graph = Graph([("A", "B", 1), ("B", "C", 1), ("A", "C", 3)])
    assert graph.shortest("A", "C") == ["A", "B", "C"]
    assert graph.shortest("A", "C", limit=1.9) is None


def test_a_ring_is_one_chain():
    assert chains({1: ("A", "B"), 2: ("C", "B"), 3: ("C", "A")}) == [
        [(1, True), (2, False), (3, True)]
    ]


def test_a_short_link_inside_double_track_is_assumed_double_where_trains_seem_to_meet(tmp_path):
    trains = [
        f"{hour}{way} Os: "
        + ", ".join(
            f"{point} {hour}:{minute + late:02d}"
            for point, minute in zip(route, (0, 10, 11, 21), strict=True)
        )
        for hour, delay in ((6, 0), (7, 0), (8, 10), (9, -10))
        for way, route, late in ((1, "ABCD", 10), (2, "DCBA", 10 + delay))
    ]
    sections = build(write_study(tmp_path, {"timetables/t.csv": timetable(*trains)}), "sections")
    assert rows(sections, "tracks", "tracks_source") == [
        (2, "inferred"),
        (2, "assumed"),
        (2, "inferred"),
    ]


@pytest.mark.parametrize("separator", [";", "   "])
def test_printed_kilometres_give_the_lengths_that_are_not_declared(tmp_path, separator):
    printed = """
        km;vlak;Os 1;R 3
        10;Alfa;6:00;(7:00)
        11,5;Beta;6:04;|
        ;Beta;6:05;|
        16;Gama;6:10;(7:04)

        km;vlak;Os 1
        0;Gama;6:11
        7;Delta;6:20
        9;Omega;6:25
    """
    files = {
        "timetables/t.txt": printed.replace(";", separator),
        "network/links.csv": "from,to,length_km\nDelta,Omega,2.4\n",
        "study.toml": "[network]\ninfer_missing = true\n",
    }
    links, events = build(write_study(tmp_path, files), "links", "train_events")
    assert {
        frozenset(row[:2]): row[2:]
        for row in rows(links, "from_point", "to_point", "length_km", "length_source")
    } == {
        frozenset(("Alfa", "Beta")): (1.5, "inferred"),
        frozenset(("Beta", "Gama")): (4.5, "inferred"),
        frozenset(("Gama", "Delta")): (7, "inferred"),
        frozenset(("Delta", "Omega")): (2.4, "declared"),
    }
    # A quarter of the way, in a quarter of its 4 min.
    assert rows(events, "arrival_s", train="3", point="Beta") == [(7 * 3600 + 60,)]


def test_a_correction_that_skips_points_is_a_warning(tmp_path, found):
    files = {
        "study.toml": '[scenarios.more]\nnetwork = "network/more"\n',
        "timetables/t.csv": timetable(LOCAL),
        "network/more/links.csv": "from,to,tracks\nB,A,2\nD,B,2\n",
    }
    assert pairs(build(write_study(tmp_path, files), "links")) == {"AB", "BC", "CD", "BD"}
    assert [finding.row_number for finding in found("link_bypasses")] == [3]


def test_lengths_in_metres_are_a_warning(tmp_path, found):
    links = "from,to,length_km\nA,B,900\nB,C,5400\nC,D,6\n"
    files = {"timetables/t.csv": timetable(LOCAL), "network/links.csv": links}
    build(write_study(tmp_path, files), "links")
    assert [(own.row_number, own.amount) for own in found("link_too_long")] == [(3, 2)]


def test_a_timetable_s_only_train_is_faulted_once(tmp_path):
    study = write_study(tmp_path, {"timetables/t.csv": timetable("1 Os: A 6:10, B 6:05")})
    with pytest.raises(InputError) as raised:
        build(study, "links")
    assert "runs backwards" in str(raised.value)
    assert "No train runs" not in str(raised.value)
