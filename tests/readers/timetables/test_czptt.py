import gzip
import zipfile
from pathlib import Path

import pytest

from gtfs_support import read
from railcap import InputError
from railcap.reporting.exports.formats import export
from railcap.study import open_study
from support import build, quick_result, rows, write_study

NAMES = {"11111": "Aš &amp; okolí", "22222": "Bor", "33333": "Cheb", "44444": "Dub"}


def key(core, tag="PlannedTransportIdentifiers"):
    return (
        f"<{tag}><ObjectType>PA</ObjectType><Company>0054</Company><Core>{core}</Core>"
        f"<Variant>00</Variant><TimetableYear>2026</TimetableYear></{tag}>"
    )


def calendar(days, first="2026-03-10"):
    return (
        f"<PlannedCalendar><BitmapDays>{days}</BitmapDays><ValidityPeriod>"
        f"<StartDateTime>{first}T00:00:00</StartDateTime></ValidityPeriod></PlannedCalendar>"
    )


def location(code, time, number="1", kind="11", activity="0001", offset=0, bus=0):
    timing = f'<Timing TimingQualifierCode="ALD"><Time>{time}:00.0000000+01:00</Time><Offset>{offset}</Offset></Timing>'
    acts = f"<TrainActivity><TrainActivityType>{activity}</TrainActivityType></TrainActivity>"
    return (
        f"<CZPTTLocation><Location><CountryCodeISO>CZ</CountryCodeISO>"
        f"<LocationPrimaryCode>{code}</LocationPrimaryCode>"
        f"<PrimaryLocationName>{NAMES[code]}</PrimaryLocationName></Location>"
        f"<TimingAtLocation>{timing if time else ''}</TimingAtLocation><TrafficType>{kind}</TrafficType>"
        f"{acts if activity else ''}<OperationalTrainNumber>{number}</OperationalTrainNumber>"
        "<NetworkSpecificParameter><Name>CZAlternativeTransport</Name>"
        f"<Value>{bus}</Value></NetworkSpecificParameter></CZPTTLocation>"
    )


def path(core, *locations, days="111", replaces=None, created="2025-11-05"):
    locations = locations or (location("11111", "06:00", core), location("22222", "06:10", core))
    related = key(replaces, "RelatedPlannedTransportIdentifiers") if replaces else ""
    return (
        f'<?xml version="1.0"?>\n<CZPTTCISMessage><Identifiers>{key(core)}{related}</Identifiers>'
        f"<CZPTTCreation>{created}T10:00:00</CZPTTCreation><CZPTTHeader />"
        f"<CZPTTInformation>{''.join(locations)}{calendar(days)}</CZPTTInformation></CZPTTCISMessage>"
    )


def cancellation(core, days, first):
    return (
        f"<CZCanceledPTTMessage>{key(core)}<CZPTTCancelation>2026-01-05T10:00:00</CZPTTCancelation>"
        f"{calendar(days, first)}</CZCanceledPTTMessage>"
    )


def study(folder, *messages, date="2026-03-11"):
    files = {f"timetables/cz/{index}.xml": text for index, text in enumerate(messages)}
    return write_study(folder, {"study.toml": f"date = {date}", **files})


def test_calls_stops_and_changes_on_the_way(tmp_path):
    message = path(
        "1",
        location("11111", "23:50", offset=-1),
        location("22222", None, activity=None),
        location("33333", "00:10", "2", "C4", activity="0002"),
        location("44444", "00:20", "2", "C4"),
        days="010",
    )
    events = build(study(tmp_path, message), "train_events")
    assert rows(
        events, "point", "train", "category", "stops", "serves_passengers", "is_interpolated"
    ) == [
        ("Aš & okolí", "1", "Os", True, True, False),
        ("Bor", "1", "Os", False, False, True),
        ("Cheb", "2", "Sv", True, False, False),
        ("Dub", "2", "Sv", True, False, False),
    ]
    assert events["departure_s"].gather([0, 2, 3]).to_list() == [-600, 600, 1200]


@pytest.mark.parametrize(
    ("date", "trains"), [("2026-03-10", "123"), ("2026-03-11", "34"), ("2026-03-12", "12")]
)
def test_cancellations_reroutings_and_reissues(tmp_path, date, trains):
    messages = [
        path("1"),
        gzip.compress(cancellation("1", "10", "2026-03-11").encode()),
        cancellation("unknown", "1", "2026-03-11"),
        path("2"),
        path("4", days="010", replaces="2"),
        path("3", days="110", created="2025-12-01"),
        path("3"),
    ]
    assert "".join(build(study(tmp_path, *messages, date=date), "trains")["train"]) == trains


def test_a_replacement_bus_is_no_train(tmp_path):
    calls = [
        ("11111", "06:00", 0),
        ("22222", "06:10", 1),
        ("33333", "06:30", 0),
        ("44444", "06:40", 0),
    ]
    partly = path("1", *(location(code, time, bus=bus) for code, time, bus in calls))
    wholly = path("2", *(location(code, time, bus=1) for code, time, _ in calls))
    runs, summary = build(study(tmp_path, partly, wholly), "link_runs", "timetables")
    assert runs["to_point"].to_list() == ["Bor", "Dub"]
    assert rows(summary, "trips_read", "trips_kept") == [(2, 1)]


def test_any_spelling_of_the_xml_reads_alike(tmp_path):
    odd = (
        path("1")
        .replace('<?xml version="1.0"?>', "<?xml version='1.0' encoding='UTF-16'?>")
        .replace("<CZPTTCISMessage>", "<CZPTTCISMessage xmlns='urn:x'><!-- <CZPTTLocation> -->")
        .replace("<CZPTTLocation>", "<CZPTTLocation JourneyLocationTypeCode='01'><Extra/>")
        .replace(">Bor<", "><![CDATA[Bor]]><")
    )
    plain = build(study(tmp_path / "a", path("1")), "train_events")
    assert build(study(tmp_path / "b", odd.encode("utf-16")), "train_events").equals(plain)


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (path("2")[:-40], "not well-formed"),
        (path("2").replace("</Time>", "</Tme>"), "not well-formed"),
        (
            path("2")
            .replace("?>", '?><!DOCTYPE x [<!ENTITY e SYSTEM "0.xml">]>')
            .replace("Bor", "&e;"),
            "document type",
        ),
        (path("2").replace("<CZPTTHeader />", "<a>" * 60 + "</a>" * 60), "levels of XML"),
    ],
    ids=["cut short", "misspelt tag", "entity", "too deep"],
)
def test_bad_xml_is_refused_by_name(tmp_path, message, cause):
    with pytest.raises(InputError, match=rf"cz/1\.xml.*{cause}"):
        build(study(tmp_path, path("1"), message), "trains")


def test_freight_can_be_added_as_a_second_timetable(tmp_path):
    write_study(
        tmp_path,
        {
            "study.toml": 'date = 2026-03-11\n[scenarios.all]\ntimetable = ["cz.zip", "freight.csv"]',
            "freight.csv": "train,category,point,arrival,departure\n9,Pn,Aš & okolí,,7:00\n9,Pn,cheb,7:30,\n",
        },
    )
    with zipfile.ZipFile(tmp_path / "cz.zip", "w") as archive:
        calls = [location("11111", "06:00"), location("22222", "06:10"), location("33333", "06:20")]
        archive.writestr("../../outside.xml", path("1", *calls))
    traffic = build(tmp_path, "link_traffic").filter(window_name="day")
    assert rows(traffic, "to_point", "trains", from_point="Bor") == [("Aš & okolí", 0), ("Cheb", 2)]


def test_the_real_rerouting_replaces_its_train_by_a_bus(shared, tmp_path):
    real = shared("data/czech/czptt-reroute.xml").read_text(encoding="utf-8")
    day = real.split("<StartDateTime>")[1][:10]
    original = path("KT----47351A").replace("2026-03-10", day)
    other = path("5").replace("2026-03-10", day)
    assert build(study(tmp_path, real.encode(), original, other, date=day), "trains")[
        "train"
    ].to_list() == ["5"]


def parameter(name, value):
    return f"<NetworkSpecificParameter><Name>{name}</Name><Value>{value}</Value></NetworkSpecificParameter>"


def having(located, name, value=1):
    return located.replace("</CZPTTLocation>", f"{parameter(name, value)}</CZPTTLocation>")


@pytest.mark.parametrize(
    ("case", "departures"),
    [
        ("bus-traffic-type", []),
        ("cancel-older-than-path", [8 * 60]),
        ("inconsistent-time", [8 * 60]),
        ("reroute-calendar", [10, 23 * 60 + 30]),
    ],
)
def test_cases(case, departures):
    result = read(Path(__file__).parents[2] / "cases" / f"czptt-{case}")
    assert sorted(result.trains["train"]) == ["101"] * len(departures) + ["900"]
    assert sorted(result.calls.filter(train="101", seq=0)["departure_s"] // 60) == departures


@pytest.mark.parametrize(
    ("stamp", "trains"),
    [("2026-01-05T10:00:00", "2"), ("2026-01-05T09:30:00Z", "12"), ("2026-01-05T09:59:59.5", "2")],
)
def test_a_change_never_removes_a_newer_path(tmp_path, stamp, trains):
    original = path("1").replace("2025-11-05T10:00:00", stamp)
    diverted = path("2", replaces="1", created="2026-01-05")
    assert "".join(sorted(read(study(tmp_path, original, diverted)).trains["train"])) == trains


@pytest.mark.parametrize(
    ("times", "flagged", "minutes"),
    [
        ("06:00 05:58 06:20 06:30", 1, [360, None, 380, 390]),
        ("06:00 06:25 06:20 06:30", 1, [360, None, 380, 390]),
        ("06:00 06:10 06:20 06:19", 3, [360, 370, 380, 380]),
        ("02:40 02:50 02:00 02:10", 2, [160, 170, 170, 180]),
        ("06:00 06:10 06:20 06:19", 1, []),
    ],
    ids=["early", "late", "at the end", "clock put back", "flag elsewhere"],
)
def test_flagged_times(tmp_path, times, flagged, minutes):
    calls = [location(code, time) for code, time in zip(NAMES, times.split(), strict=True)]
    calls[flagged] = having(calls[flagged], "CZInconsistentTime")
    result = read(study(tmp_path, path("1", *calls), path("2")))
    assert (result.calls.filter(train="1")["departure_s"] // 60).to_list() == minutes


def test_one_way_stops_the_authority_and_a_bus_by_its_type(tmp_path):
    calls = [
        having(location("11111", "06:00"), "CZPassengerPublicTransportOrderingCoName", "Kraj"),
        location("22222", "06:10", activity="0028"),
        location("33333", "06:20", kind="32", activity="0029"),
        location("44444", "06:40", kind="32"),
    ]
    trains, events = build(study(tmp_path, path("1", *calls)), "trains", "train_events")
    assert trains["authority"].to_list() == ["Kraj"]
    assert rows(events, "may_board", "may_alight", "category") == [
        (True, True, "Os"),
        (True, False, "Os"),
        (False, True, "Os"),
    ]


def test_a_stop_on_request(tmp_path):
    calls = [location("11111", "06:00"), location("22222", "06:10", activity="0030")]
    events = build(study(tmp_path, path("1", *calls, location("33333", "06:20"))), "train_events")
    assert events["on_request"].to_list() == [False, True, False]


def test_the_authority_survives_a_gtfs_export(tmp_path):
    first = having(location("11111", "06:00"), "CZPassengerPublicTransportOrderingCoName", "Kraj")
    source = study(tmp_path, path("1", first, location("22222", "06:10")))
    export(quick_result(source, "section_occupancy", "trains"), tmp_path / "out.zip")
    assert build(tmp_path / "out.zip", "trains")["authority"].to_list() == ["Kraj"]


def test_faulty_paths_can_be_skipped(tmp_path, found):
    backwards = path("3", location("11111", "06:00"), location("22222", "05:00"))
    cut = gzip.compress(path("4").encode())[:-20]
    study(tmp_path, path("1"), path("2")[:-40], backwards, cut)
    assert build(open_study(tmp_path, skip_invalid=True), "trains")["train"].to_list() == ["1"]
    assert sum(own.amount for own in found("invalid_skipped")) == 3
