"""`railcap optimise` on a TimPassLib folder."""

import pytest

from timpasslib_support import BEST_KNOWN, Evaluator, read_times, write_instance


@pytest.fixture
def ring(tmp_path):
    return write_instance(tmp_path / "ring", 1, ["ABC", "CDA", "BC"], 12)


def test_it_writes_a_timetable_with_the_time_that_it_prints(cli, ring, tmp_path):
    status, printed = cli("optimise", ring, "--out", tmp_path / "times.csv")

    times = read_times(tmp_path / "times.csv")
    assert status == 0
    assert list(times) == [str(event) for event in range(1, 11)]
    assert f"penalties: {Evaluator(ring).cost(times):,.0f}." in printed


@pytest.mark.parametrize(
    ("name", "row", "message"),
    [
        ("Activities", "900; sync; 1; 77; 0; 0", "Events.csv has no event '77'"),
        ("Activities", "900; sync; 1; 5; 4; 3", "lower bound 4 is above"),
        ("Activities", "900; drive; 1; 5; -4; 3", "-4 must not be negative"),
        ("Activities", "900; sync; 1; 5; soon; 3", "'soon'"),
        ("Activities", "900; sync; 1; 5; 1; 2\n901; sync; 1; 5; 4; 5", "activities: 900, 901."),
        ("Events", "1; arrival; A; 0", "earlier row has the event '1'"),
        ("Events", "11; passing; A; 0", "not 'passing'"),
        ("Config", "period_length; 0", "Give period_length as a whole number"),
    ],
)
def test_a_faulty_instance_is_refused_with_the_cause(cli, ring, tmp_path, name, row, message):
    with (ring / f"{name}.csv").open("a") as file:
        file.write(f"{row}\n")

    status, printed = cli("optimise", ring, "--out", tmp_path / "times.csv")

    assert (status, message in printed) == (2, True), printed
    assert not (tmp_path / "times.csv").exists()


def test_flags_that_do_not_fit_the_folder_are_refused(cli, ring, tmp_path):
    before = (ring / "OD.csv").read_text()

    assert "instance's own files" in cli("optimise", ring, "--out", ring / "OD.csv")[1]
    assert "has no scenarios" in cli("optimise", ring, "--save", "new")[1]
    assert "give --save" in cli("optimise", tmp_path, "--out", tmp_path / "times.csv")[1]
    assert (ring / "OD.csv").read_text() == before
    (ring / "OD.csv").unlink()
    assert "OD.csv: A TimPassLib folder needs this file" in cli("optimise", ring)[1]


@pytest.mark.parametrize("name", ["toy_2", "grid"])
def test_the_fixed_effort_comes_within_half_a_percent_of_the_best(cli, shared, tmp_path, name):
    folder = shared(f"data/timpasslib/{name}")

    assert cli("optimise", folder, "--out", tmp_path / "times.csv")[0] == 0

    assert Evaluator(folder).cost(read_times(tmp_path / "times.csv")) <= 1.005 * BEST_KNOWN[name]
