"""The whole Czech railway, against a plain reading of its XML."""

import datetime as dt
import zipfile
from collections import Counter
from itertools import pairwise

import polars as pl
import pytest
from lxml import etree

from support import build, rows, write_study

OTHER_DATES = ["2026-03-14", "2026-07-06", "2026-12-12"]


@pytest.fixture(scope="module")
def paths(shared):
    """(first date, days, [(code, seconds of departure or None)]) for every message."""
    found = []
    with zipfile.ZipFile(shared("data/czech/czptt-2026.zip")) as archive:
        for name in archive.namelist():
            body = etree.fromstring(archive.read(name)).find("CZPTTInformation")
            calls = []
            for location in body.iterfind("CZPTTLocation"):
                country, code = (field.text for field in location[0][:2])
                seconds = None
                for timing in location.iter("Timing"):
                    hours, minutes, rest = map(int, timing[0].text[:8].split(":"))
                    seconds = int(timing[1].text) * 86400 + hours * 3600 + minutes * 60 + rest
                calls.append((code if country == "CZ" else country + code, seconds))
            first = dt.date.fromisoformat(body.findtext(".//StartDateTime")[:10])
            found.append((first, body.findtext(".//BitmapDays"), calls))
    return found


def count_trains(paths, date):
    counts = Counter()
    for first, days, calls in paths:
        for (start, seconds), (end, _) in pairwise(calls):
            index = (date - first).days - (seconds or 0) // 86400
            if start != end and 0 <= index < len(days) and days[index] == "1":
                counts[start, end] += 1
    return counts


def traffic_by_code(traffic, stop_points):
    code = dict(rows(stop_points, "point", "stop_id"))
    used = traffic.filter(pl.col("trains") > 0, window_name="day")
    return {
        (code[a], code[b]): trains
        for a, b, trains in rows(used, "from_point", "to_point", "trains")
    }


def test_the_whole_country_runs_from_the_timetable_and_sr70(national):
    day = national.table("section_occupancy").filter(window_name="day")
    columns = ("trains", "both_directions")
    assert rows(day, *columns, from_point="Říčany", to_point="Praha-Uhříněves") == [(105, False)]
    assert rows(day, *columns, from_point="Praha-Uhříněves", to_point="Říčany") == [(111, False)]
    assert rows(day, *columns, section_id="Nižbor – Zbečno") == [(32, True)]
    assert national.table("findings").filter(code="no_freight").height == 1


def test_every_link_has_the_trains_of_a_plain_counter(national, paths):
    ours = traffic_by_code(national.table("link_traffic"), national.table("stop_points"))
    assert ours == count_trains(paths, dt.date(2026, 3, 11))


def test_and_so_on_other_dates(shared, paths, tmp_path):
    source = shared("data/czech/czptt-2026.zip").as_posix()
    toml = "".join(
        f'[scenarios."{date}"]\ntimetable = "{source}"\ndate = {date}\n' for date in OTHER_DATES
    )
    traffic, points = build(
        write_study(tmp_path, {"study.toml": toml}), "link_traffic", "stop_points"
    )
    for date in OTHER_DATES:
        ours = traffic_by_code(traffic.filter(scenario=date), points.filter(scenario=date))
        assert ours == count_trains(paths, dt.date.fromisoformat(date))


def test_links_inferred_from_stops_alone_are_the_true_ones(shared, paths):
    links, points = build(shared("data/gtfs/czechia-2026.zip"), "named_links", "named_points")
    code = dict(rows(points, "point", "code"))
    inferred = {frozenset((code[a], code[b])) for a, b in rows(links, "from_point", "to_point")}
    known = set(code.values())
    true = {
        frozenset(pair)
        for _, _, calls in paths
        for pair in pairwise(stop for stop, _ in calls if stop in known)
        if pair[0] != pair[1]
    }
    right = len(inferred & true)
    print(f"{right / len(inferred):.2%} right, {right / len(true):.2%} found")
    assert right / len(inferred) >= 0.99
    assert right / len(true) >= 0.99


def test_caltrain_is_one_chain_without_express_links(shared, tmp_path):
    toml = f'date = 2019-02-06\n[scenarios.x]\ntimetable = "{shared("data/gtfs/caltrain-2018.zip").as_posix()}"'
    trains, links, points = build(
        write_study(tmp_path, {"study.toml": toml}), "trains", "links", "points"
    )
    assert trains["train"].n_unique() == 92
    degrees = Counter(Counter([*links["from_point"], *links["to_point"]]).values())
    assert degrees == {1: 2, 2: points.height - 2}
