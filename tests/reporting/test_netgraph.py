import json

import pytest

from railcap import InputError
from railcap.reporting.exports.formats import export
from railcap.reporting.shared.language import Language
from railcap.reporting.views.netgraph import drawing, graph, one_node
from railcap.selection import Selection
from support import quick_result, timetable, write_study

TABLES = ("services", "takt_nodes", "points", "trains")


def result_of(folder, *trains):
    return quick_result(write_study(folder, {"timetables/a.csv": timetable(*trains)}), *TABLES)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    """Hourly A–C both ways, and A–D one way in odd hours, parting at B without a stop."""
    trains = []
    for h in range(6, 18):
        trains += [
            f"1{h} Os: A {h}:05, H {h}:10, B {h}:15/{h}:17, C {h}:28",
            f"2{h} Os: C {h}:32, B {h}:43/{h}:46, H {h}:51, A {h}:57",
        ]
        if h % 2:
            trains.append(f"3{h} R: A {h}:50, H ({h}:54), B ({h}:58), D {h + 1}:20")
    return result_of(tmp_path_factory.mktemp("netgraph"), *trains)


@pytest.fixture(scope="module")
def document(result, tmp_path_factory):
    path = tmp_path_factory.mktemp("json") / "graph.json"
    export(result, path)
    return json.loads(path.read_text("utf-8"))


def test_sections_carry_the_minutes_of_both_directions(document):
    name = {node["id"]: node["fullName"] for node in document["nodes"]}
    events = ("sourceDeparture", "targetArrival", "targetDeparture", "sourceArrival")
    found = [
        (name[s["sourceNodeId"]], name[s["targetNodeId"]], *(s[e]["time"] for e in events))
        for s in document["trainrunSections"]
    ]
    assert found[:2] == [("A", "B", 5, 15, 46, 57), ("B", "C", 17, 28, 32, 43)]
    assert [leg[:4] for leg in found[2:]] == [("A", "B", 50, 58), ("B", "D", 58, 20)]
    first, second, _, last = document["trainrunSections"]
    assert (first["sourceSymmetry"], second["sourceSymmetry"]) == (False, True)
    assert (first["numberOfStops"], last["travelTime"]["time"]) == (1, 22)
    frequencies = document["metadata"]["trainrunFrequencies"]
    assert [
        (run["direction"], *(frequencies[run["frequencyId"]][k] for k in ("frequency", "offset")))
        for run in document["trainruns"]
    ] == [("round_trip", 60, 0), ("one_way", 120, 60)]


def test_ports_and_transitions_tie_the_sections_together(document):
    nodes = {node["id"]: node for node in document["nodes"]}
    for section in document["trainrunSections"]:
        for end in ("source", "target"):
            ports = {
                p["id"]: p["trainrunSectionId"] for p in nodes[section[f"{end}NodeId"]]["ports"]
            }
            assert ports[section[f"{end}PortId"]] == section["id"]
    (junction,) = (node for node in nodes.values() if node["transitions"])
    assert [t["isNonStopTransit"] for t in junction["transitions"]] == [False, True]
    joined = {t[port] for t in junction["transitions"] for port in ("port1Id", "port2Id")}
    assert joined == {port["id"] for port in junction["ports"]}
    assert len({(node["positionX"], node["positionY"]) for node in nodes.values()}) == 4


def shape(value, path=""):
    """Every path of keys, with the type found there."""
    found = {(path, type(value))}
    if isinstance(value, dict):
        found = found.union(*(shape(own, f"{path}/{key}") for key, own in value.items()))
    elif isinstance(value, list):
        found = found.union(*(shape(own, f"{path}[]") for own in value))
    return found


def test_keys_and_types_are_those_of_the_editors_sample(document, shared):
    sample = shape(json.loads(shared("data/netzgrafik/Demo_OL_LZ.json").read_text("utf-8")))
    ours = shape(document)
    assert ours <= sample
    paths = {path for path, _ in ours}
    assert {
        path for path, _ in sample if path.rpartition("/")[0] in paths and path[-1:] != "]"
    } <= paths


def test_the_drawing_and_a_nodes_surroundings(result):
    selection = Selection(result, "a", "day")
    lines = graph.load(selection)
    near = graph.around(lines, "C", 2)
    assert graph.table(near).rows() == [
        ("Os", 60, "B", 17, "C", 28),
        ("Os", 60, "C", 32, "B", 43),
    ]
    chart = drawing.draw(Language("en"), selection, lines)
    assert [(t.name, t.line.dash == "solid") for t in chart.data] == [
        ("Os every 60 min", True),
        ("R every 120 min", False),
    ]
    assert {"<b>05</b>", "57", "<i>58</i>"} <= {label.text for label in chart.layout.annotations}


def test_one_node_shows_each_line_as_far_as_its_next_stop(result):
    selection = Selection(result, "a", "day")
    lines = graph.load(selection)
    assert [
        (
            arm.label,
            arm.neighbour,
            arm.leaves.departure,
            arm.leaves.arrival,
            arm.arrives and arm.arrives.arrival,
        )
        for arm in one_node.arms(lines, "A")
    ] == [("Os · C", "B", 5, 15, 57), ("R", "D", 110, 140, None)]
    chart = one_node.draw(Language("en"), selection, lines, "B")
    minutes = {"<b>17</b>", "43", "<b>46</b>", "15", "<i>58</i>"}
    assert minutes <= {label.text for label in chart.layout.annotations}


def test_an_express_with_one_stop_runs_to_the_edge_of_the_study(tmp_path):
    trains = [f"{h} Ex: A {h}:30, B ({h}:40), C ({h}:55)" for h in range(6, 10)]
    result = result_of(tmp_path, *trains)
    assert graph.table(graph.load(Selection.of(result))).rows() == [("Ex", 60, "A", 30, "C", 55)]


def test_a_timetable_without_a_period_is_refused(tmp_path):
    with pytest.raises(InputError, match="fixed period"):
        export(result_of(tmp_path, "1 Os: A 6:00, B 6:05"), tmp_path / "graph.json")


@pytest.mark.parametrize(("west", "east"), [("Alfa", "Beta"), ("Beta", "Alfa")])
def test_two_hourly_lines_count_their_hour_from_the_left_end(tmp_path, west, east):
    trains = [
        train
        for h in range(6, 20, 2)
        for n, end in enumerate(("Alfa", "Beta"))
        for train in (
            f"1{n}{h} R: Střed {h}:10, {end} {h}:40",
            f"2{n}{h} R: {end} {h + 1}:20, Střed {h + 1}:50",
        )
    ]
    points = f"point,lat,lon\n{west},50,15\nStřed,50,15.4\n{east},50,15.8\n"
    write_study(tmp_path, {"network/points.csv": points})
    export(result_of(tmp_path, *trains), tmp_path / "graph.json")
    document = json.loads((tmp_path / "graph.json").read_text("utf-8"))
    nodes, leaves = document["nodes"], {}
    for section in document["trainrunSections"]:
        left = min(
            ("source", "target"), key=lambda end: nodes[section[f"{end}NodeId"]]["positionX"]
        )
        frequency = document["trainruns"][section["trainrunId"]]["frequencyId"]
        offset = document["metadata"]["trainrunFrequencies"][frequency]["offset"]
        name = nodes[section[f"{left}NodeId"]]["fullName"]
        leaves[name] = offset + section[f"{left}Departure"]["time"]
    assert leaves == {west: 80, "Střed": 10}


def test_the_return_leaves_when_the_rotations_say(tmp_path):
    """Three minutes at B are too few to turn in, so a unit takes the train after next."""
    trains = []
    for h in range(6, 18):
        trains += [f"1{h} Os: A {h}:05, B {h}:28", f"2{h} Os: B {h}:31, A {h}:54"]
    study = write_study(tmp_path, {"timetables/a.csv": timetable(*trains)})
    export(quick_result(study, *TABLES, "rotations"), tmp_path / "graph.json")
    document = json.loads((tmp_path / "graph.json").read_text("utf-8"))
    (section,) = document["trainrunSections"]
    arrives, leaves = (section[e]["consecutiveTime"] for e in ("targetArrival", "targetDeparture"))
    assert leaves - arrives == 63
    assert document["metadata"]["trainrunCategories"][0]["minimalTurnaroundTime"] == 11
