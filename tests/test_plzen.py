"""The example study `plzen` against figures printed in Košut's thesis (2018)."""

import polars as pl
import pytest

from railcap import bundled
from support import build, rows

pytestmark = pytest.mark.validation

HUB = "Plzeň hl. n."
TABLES = ("trains", "train_events", "running_times", "conflicts")


@pytest.fixture(scope="module")
def plzen():
    return dict(zip(TABLES, build(bundled.folder("data_raw") / "plzen", *TABLES), strict=True))


def minutes(plzen, vehicle, start, end):
    where = {"vehicle": vehicle, "from_point": start, "to_point": end}
    [(seconds,)] = set(rows(plzen["running_times"], "technical_s", **where))
    return seconds / 60


def test_check_has_no_error_or_warning(cli):
    status, printed = cli("check", bundled.folder("data_raw") / "plzen")
    assert not status
    assert "0 errors, 0 warnings" in printed


def test_every_printed_train_is_read(plzen):
    counts = plzen["trains"]["scenario"].value_counts()
    assert dict(counts.rows()) == {"prestice": 18, "nyrany": 30}


@pytest.mark.parametrize(
    ("scenario", "start", "end", "printed"),
    [  # Tables 13 and 15, which the appendices' timetables must add up to.
        ("prestice", "Rokycany", HUB, 18),
        ("prestice", HUB, "Rokycany", 19),
        ("prestice", HUB, "Přeštice", 27),
        ("prestice", "Přeštice", HUB, 31),
        ("nyrany", "Rokycany", HUB, 19),
        ("nyrany", HUB, "Rokycany", 18),
        ("nyrany", HUB, "Nýřany", 17),
        ("nyrany", "Nýřany", HUB, 19),
    ],
)
def test_journey_times(plzen, scenario, start, end, printed):
    calls = plzen["train_events"].filter(scenario=scenario)
    journeys = calls.filter(point=start).join(calls.filter(point=end), on="train_id", suffix="_end")
    onward = journeys.filter(pl.col("seq") < pl.col("seq_end"))
    assert set(onward["arrival_s_end"] - onward["departure_s"]) == {printed * 60}


@pytest.mark.parametrize(
    ("vehicle", "start", "end", "printed"),
    [  # Appendix F, which prints tenths of a minute. Not all of it agrees: see below.
        ("814", "Rokycany", "Klabava", 4.0),
        ("844", "Klabava", "Ejpovice", 1.9),
        ("640", "Dobřany zast.", "Dobřany", 2.9),
        ("814", "Přeštice", "Přeštice-Zastávka", 3.6),
        ("844", "Vejprnice", "Tlučná", 2.8),
        ("814", "Tlučná", "Nýřany", 2.7),
    ],
)
def test_running_times_that_agree(plzen, vehicle, start, end, printed):
    assert minutes(plzen, vehicle, start, end) == pytest.approx(printed, abs=0.05)


def test_his_worked_example_stops_800_m_short(plzen):
    # Appendix E gives 180 s to km 87.0. The halt is at km 86.2, and an 814 runs at 80 km/h.
    seconds = 60 * minutes(plzen, "814", "Plzeň-Valcha", "Dobřany zast.")
    assert seconds == pytest.approx(180 + 800 / (80 / 3.6), abs=2)


def test_the_only_conflict_is_a_run_that_his_own_table_rules_out(plzen):
    # Appendix N allows the eight trains 3 min, where appendix F computes 3.9.
    found = rows(plzen["conflicts"], "kind", "from_point", "to_point", certainty="conflict")
    assert found == [("too_fast", "Dobřany", "Chlumčany u Dobřan")] * 8
    assert set(plzen["conflicts"]["kind"]) == {"too_fast"}
