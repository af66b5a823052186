"""A small valid file for each reader, to be damaged. All are invented."""

import datetime as dt
import gzip
import io
import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

import gtfs_support
import railml_support as railml
from osm_support import Drawing, place, points_csv
from support import timetable

CASES = Path(__file__).parent / "cases"
TRAINS = ("1 Os: A 6:00, B 6:05/6:06, C 6:12", "2 R: C 7:00, B (7:04), A 7:09")
VEHICLES = (
    "vehicle,seats,standing,length_m,max_speed_kmh,acceleration_ms2,braking_ms2\n"
    "Unit,100,60,40,120,0.6,0.6\n"
)
POINTS = points_csv(A=0, B=5_000, C=10_000)
VALID = {"study.toml": "date = 2026-03-11\n"}
LINE = {"timetables/base.csv": timetable(*TRAINS), "network/points.csv": POINTS}
LINKS = "from,to,length_km,tracks,max_speed_kmh,blocks,fixed_min\nA,B,5,1,80,1,10\nB,C,5,2,100,2,\n"
RAILWAY = LINE | {"network/links.csv": LINKS, "network/vehicles.csv": VEHICLES}
PLACES = "place,population,lat,lon\nA,2000,50,15\nC,600,50,15.14\n"


@dataclass(frozen=True)
class Sample:
    """`damaged` is a pattern of file names. `tables` are built, from the `readers` on."""

    files: Callable[[Path], dict]
    damaged: str
    readers: list[str]
    tables: list[str]


def sample(name, content, readers, tables, beside=RAILWAY):
    """`content` is a file's, a function of a scratch folder that gives it, or a folder's files."""

    def files(scratch):
        if isinstance(content, dict):
            return beside | {f"{name}/{own}": text for own, text in content.items()}
        return beside | {name: content(scratch) if callable(content) else content}

    damaged = f"{name}/*" if isinstance(content, dict) else name
    return Sample(files, damaged, readers.split(), tables.split())


def trains(name, content):
    return sample(f"timetables/{name}", content, "read_timetables", "trains", {})


def records(name, content):
    return sample(f"actuals/{name}", content, "read_actuals", "actual_days observed_punctuality")


def map_file(name, content):
    readers = "read_infrastructure read_registers"
    return sample(f"network/infrastructure.{name}", content, readers, "links mapped_signals", LINE)


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def workbook(_):
    import xlsxwriter

    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"in_memory": True}) as book:
        book.set_properties({"created": dt.datetime(2026, 1, 1)})
        sheet = book.add_worksheet()
        for at, row in enumerate(timetable(*TRAINS).split()):
            sheet.write_row(at, 0, row.split(","))
    return saved.getvalue()


def parquet(_):
    saved = io.BytesIO()
    pl.read_csv(STOP_RECORDS.encode(), try_parse_dates=True).write_parquet(saved)
    return saved.getvalue()


def layer(scratch, name):
    import numpy as np
    import pyogrio
    import shapely

    shapes = np.array([shapely.to_wkb(shapely.LineString(ENDS))], object)
    options = {"geometry_type": "LineString", "crs": "EPSG:4326"}
    pyogrio.raw.write(scratch / name, shapes, [np.array([2])], ["tracks"], **options)
    return (scratch / name).read_bytes()


def shapefile(scratch):
    layer(scratch, "rail.shp")
    return zipped({path.name: path.read_bytes() for path in sorted(scratch.glob("rail.*"))})


def pbf(scratch):
    import osmium

    (scratch / "map.osm").write_bytes(DRAWING.xml())
    with osmium.SimpleWriter(scratch / "map.osm.pbf") as writer:
        for element in osmium.FileProcessor(scratch / "map.osm"):
            writer.add(element)
    return (scratch / "map.osm.pbf").read_bytes()


GTFS = gtfs_support.feed(
    "t1 trip_short_name=1: A 6:00, B -, C 6:12/6:13",
    "t2 block_id=7: C 6:15, D 6:25",
    "t3 route_id=fast: D 23:50, A 24:20",
    calendar_dates="service_id,date,exception_type\ndaily,20260312,2\n",
    frequencies="trip_id,start_time,end_time,headway_secs,exact_times\nt3,8:00:00,9:00:00,1800,1\n",
    transfers="from_trip_id,to_trip_id,transfer_type\nt1,t2,4\n",
)
RIDE = GTFS | {
    "board_alight.txt": "trip_id,stop_id,stop_sequence,record_use,boardings,alightings,service_date\n"
    "t1,A,0,0,40,0,20260311\nt1,B,1,0,5,10,20260311\nt1,C,2,0,0,35,20260311\n"
}
CZPTT = {
    path.name: path.read_bytes().replace(b"><CZPTTLocation>", b">\n<CZPTTLocation>")
    for path in sorted((CASES / "czptt-reroute-calendar/timetables/current").iterdir())
} | {"flagged.xml": (CASES / "czptt-inconsistent-time/timetables/current/base.xml").read_bytes()}
RAILML = railml.document(
    [
        railml.part("p", *railml.hop("A", "23:50", "B", "23:58"), period="mask"),
        railml.part(
            "q",
            railml.call("B", "", "00:02", days='departureDay="1"'),
            railml.call("C", "00:10", kind="pass", days='arrivalDay="1"'),
            railml.call("D"),
            period="week",
        ),
    ],
    [railml.train(1, "p", "q")],
    [
        railml.period("mask", 'bitMask="11111001111100"'),
        railml.weekly(
            "week", "1111100", '<operatingDayDeviance operatingCode="0000000" holidayOffset="0"/>'
        ),
    ],
)
PRINTED = """km;vlak;Os 1;R 22
;vehicle;810;843
0;Alfa;6:00;6:10
3;Beta;x6.04;|
7;Gama;6:08;(6:15)
;Gama;6:09,5;
9;Delta;6:14;6 20
"""
TABLE = """train,category,line,units,days,point,arrival,departure,stop
1,Os,S1,2,1-5,A,,23:50,yes
1,Os,S1,2,1-5,B,23:55:30,23:56,no
1,Os,S1,2,1-5,C,0:02,,yes
2,R,,1,1-7,C,,7:00,yes
2,R,,1,1-7,A,7:09,,yes
"""
SR70 = """Evidenční číslo;Název;Kvalifikátor;Km poloha;TTP;Stav - popis;GPS N (DEG);GPS E (DEG)
100001;A;1;0,0;501A;Aktivní;N50,000000°;E15,000000°
100012;B;61;5,1;501A;Aktivní;N50,000000°;E15,070000°
100023;C;1;10,2;501A;Aktivní;N50°00'00,0";E15°08'24,0"
""".encode("cp1250")
SETTINGS = """title = "Line"
date = 2026-03-11
[scenarios.base]
[scenarios.later]
extends = "base"
[[scenarios.later.edits]]
action = "shift_line"
category = "R"
minutes = 2
[windows.peak]
start = "06:00"
end = "08:00"
[network]
start_stop_s = 30
[capacity]
headway_min = 4
crossing_min = 1
block_km = [1, 2, 3]
overloaded_above = 0.67
[aliases]
"A n." = "A"
"""
ENDS = [place(east)[::-1] for east in (0, 5_000, 10_000)]
FEATURE = {
    "type": "Feature",
    "properties": {"tracks": 2, "maxspeed": 120},
    "geometry": {"type": "LineString", "coordinates": ENDS},
}
DRAWING = Drawing().way((0, 0), (5_000, 0), (10_000, 0), maxspeed="120", tracks="1", usage="main")
DRAWING.way((0, 5), (5_000, 5), maxspeed="80 mph").signal(5_000, 0, "forward")
RINF = "\n".join(
    [
        "<RINFData>",
        *(
            f'<OperationalPoint><OPName Value="{name}"/><UniqueOPID Value="XX{name}"/>\n'
            f'<OPType Value="10"/>\n<OPGeographicLocation Longitude="{lon}" Latitude="{lat}"/>\n'
            "</OperationalPoint>"
            for name, (lon, lat) in zip("ABC", ENDS, strict=True)
        ),
        *(
            f'<SectionOfLine><SOLOPStart Value="XX{one}"/><SOLOPEnd Value="XX{other}"/>\n'
            '<SOLLength Value="5,1"/>\n'
            '<SOLTrack><SOLTrackParameter ID="IPP_MaxSpeed" Value="120"/></SOLTrack>\n'
            "</SectionOfLine>"
            for one, other in ("AB", "BC")
        ),
        "</RINFData>",
    ]
)
COUNTS = "train,point,boardings,alightings\n1,A,90,0\n1,B,30,5\n1,C,0,115\n"
HUB = (
    "line,side,event,train,time,units\nA,west,arrival,11,6:50,1\nA,west,departure,12,7:10,1\n"
    "B,east,departure,21,6:55,1\nB,east,arrival,22,7:05,1\n"
)
COUNTED = RAILWAY | {"demand/counts.csv": "from,to,year,passengers\nA,B,2024,900\nA,B,2025,950\n"}
SETTLED = RAILWAY | {"demand/places.csv": PLACES}
FLOWS = "origin,destination,commuters\nC,A,600\nA,C,150\n"
WORKS = """work,cost,action,from,to,speed_kmh,retime,required,variants
Faster,40,raise_speed,A,B,100,yes,yes,small|big
Double,100,add_track,A,B,,,,big
Double,,raise_speed,B,C,120,no,,
"""
STOP_RECORDS = """date,train,point,planned_arrival,actual_arrival,planned_departure,actual_departure,cancelled
2026-03-11,1,A,,,6:00,6:02,no
2026-03-11,1,B,6:05,6:08,6:06,6:09,no
2026-03-11,1,C,6:12,6:14,,,no
2026-03-12,1,A,,,6:00,6:00,no
2026-03-12,1,B,6:05,6:04,6:06,6:06,no
2026-03-12,1,C,6:12,,,,yes
"""
EVENT_RECORDS = """train,station,event,planned,delay_s
1,A,departed,2026-03-11T06:00:00+01:00,120
1,B,arrived,2026-03-11T06:05:00+01:00,180
1,B,departed,2026-03-11T06:06:00+01:00,150
1,C,terminated,2026-03-11T06:12:00+01:00,-30
"""

SAMPLES = {
    "table": trains("base.csv", TABLE),
    "workbook": trains("base.xlsx", workbook),
    "printed": trains("base.csv", PRINTED),
    "printed as text": trains("base.txt", PRINTED.replace(";", "\t")),
    "gtfs": trains("base", GTFS),
    "gtfs zip": trains("base.zip", zipped(GTFS)),
    "czptt": trains("base", CZPTT),
    "czptt gzip": trains(
        "base", {f"{name}.zip": gzip.compress(text, mtime=0) for name, text in CZPTT.items()}
    ),
    "railml": trains("base.xml", RAILML),
    "settings": sample(
        "study.toml", SETTINGS, "read_settings read_timetables", "section_occupancy"
    ),
    "points": sample("network/points.csv", POINTS, "read_points", "links", LINE),
    "sr70": sample("network/points.csv", SR70, "read_points", "links", LINE),
    "links": sample("network/links.csv", LINKS, "read_links", "link_runs"),
    "geojson": map_file(
        "geojson", json.dumps({"type": "FeatureCollection", "features": [FEATURE]}, indent=0)
    ),
    "geopackage": map_file("gpkg", lambda scratch: layer(scratch, "rail.gpkg")),
    "shapefile": map_file("zip", shapefile),
    "osm": map_file("osm", DRAWING.xml()),
    "osm pbf": map_file("osm.pbf", pbf),
    "overpass": map_file("json", DRAWING.overpass()),
    "rinf": map_file("xml", RINF),
    "headways": sample(
        "network/headways.csv",
        "from,to,first_class,first_pattern,second_class,second_pattern,minutes\nA,B,Os,ZZ,R,ZP,6\n",
        "read_headways",
        "headways",
    ),
    "signals": sample(
        "network/signals.csv",
        "from,to,km,signal,kind\nB,C,0.1,L1,exit\nB,C,2.4,Lo,block\n",
        "read_signals",
        "blocking_times",
    ),
    "background": sample(
        "network/background.csv",
        "from,to,category,trains,window,minutes\nA,C,Pn,26,,5\nA,C,Pn,4,am_peak,5\n",
        "read_background",
        "background_occupancy",
    ),
    "track numbers": sample(
        "network/track_numbers.csv",
        "from,to,track\nB,C,1\nC,B,2\n",
        "read_track_numbers",
        "track_labels",
    ),
    "intervals": sample(
        "network/intervals.csv",
        "station,kind,interval_min\nB,crossing,1.5\n",
        "read_intervals",
        "operating_intervals",
    ),
    "dwells": sample(
        "network/dwells.csv",
        "vehicle,point,train,planned_s,opening_s,exchange_s,closing_s,early\n"
        "Unit,B,1,60,7.4,28.1,18.5,no\nUnit,B,2,30,12,8.3,17.1,no\n",
        "measure_runs",
        "measured_dwells",
    ),
    "timed runs": sample(
        "network/timed_runs.csv",
        "vehicle,from_kmh,to_kmh,duration_s\nUnit,80,0,44.8\nUnit,0,85,66.7\n",
        "measure_runs",
        "measured_rates",
    ),
    "speeds": sample(
        "network/speeds.csv",
        "from,to,start_km,end_km,speed_kmh,gradient_permille\nA,B,0,2,60,5\nA,B,2,5,80,-3\n",
        "read_speeds",
        "running_times",
    ),
    "vehicles": sample("network/vehicles.csv", VEHICLES, "read_rolling_stock", "vehicles"),
    "traction": sample(
        "network/traction.csv",
        "vehicle,speed_kmh,effort_kn\nUnit,0,90\nUnit,60,50\nUnit,120,20\n",
        "read_rolling_stock",
        "traction",
        {
            "network/vehicles.csv": "vehicle,max_speed_kmh,mass_t,rotating_mass_factor,base_resistance,"
            "air_resistance\nUnit,120,80,1.08,2,4\n"
        },
    ),
    "places": sample(
        "demand/places.csv",
        PLACES,
        "read_places",
        "place_stations",
        RAILWAY | {"demand/commuting.csv": FLOWS},
    ),
    "commuting": sample(
        "demand/commuting.csv", FLOWS, "read_commuting", "named_relations", SETTLED
    ),
    "matrix": sample(
        "demand/commuting.csv",
        ",A,B,C,Total\nA,0,20,150,170\nB,30,0,5,35\nC,600,10,0,610\nTotal,630,30,155,815\n",
        "read_commuting",
        "named_relations",
        SETTLED,
    ),
    "census": sample(
        "demand/commuting.csv",
        "lokalizace,op_obec_kod,op_obec,doj_obec_kod,doj_obec,dojizdka_prace,dojizdka_skola,"
        "dojizdka_celkova,dojizdka_celkova_denni\n"
        "1_meziobecni,500001,C,500002,A,40,20,60,50\n1_meziobecni,500002,A,500001,C,4,2,6,5\n",
        "read_commuting",
        "named_relations",
        SETTLED,
    ),
    "train counts": sample("demand/counts.csv", COUNTS, "read_train_counts", "train_loads"),
    "gtfs-ride": sample("demand/counts", RIDE, "read_train_counts", "train_loads"),
    "station counts": sample(
        "demand/counts.csv",
        "station,year,boardings,alightings\nA,2025,90,80\nC,2025,30,45\n",
        "read_station_counts",
        "station_turnover",
    ),
    "station totals": sample(
        "demand/counts.csv",
        "station,passengers 2024,passengers 2025\nA,90000,95000\nC,30000,31000\n",
        "read_station_counts",
        "station_turnover",
    ),
    "section counts": sample(
        "demand/counts.csv", COUNTED["demand/counts.csv"], "read_section_counts", "section_loads"
    ),
    "growth": sample(
        "demand/growth.csv",
        "from,to,year,month,growth_pct\nA,B,2024,3,2\nA,B,2025,3,4\n",
        "read_forecast_inputs",
        "passenger_forecast",
    ),
    "effects": sample(
        "demand/effects.csv",
        "effect,variant,year,from,to,effect_pct\nTunnel,I,2028,A,B,5\n",
        "read_forecast_inputs",
        "passenger_forecast",
        COUNTED,
    ),
    "line plans": sample(
        "planning/lines.csv",
        "line,route,vehicle,period,minute,return_minute,hours\nS1,A > C,Unit,60,20,40,8:00-10:00\n",
        "read_line_plans",
        "trains",
    ),
    "connections": sample(
        "planning/connections.csv",
        "point,from_line,to_line,min_minutes,max_minutes,coming_from\nC,S1,xx:20,3,12,A\nA,:40,S1,,15,\n",
        "match_connections",
        "connections",
        RAILWAY | {"timetables/base.csv": TABLE},
    ),
    "works": sample("planning/works.csv", WORKS, "read_frontier", "works_frontier"),
    "frontier": sample(
        "planning/frontier.csv",
        "base,variant,works,cost,passenger_min,train_min\nbase,,Faster,40,900,21\nbase,big,Faster|Double,140,850,19.5\n",
        "read_frontier",
        "works_frontier",
    ),
    "records by stop": records("a.csv", STOP_RECORDS),
    "records by event": records("a.csv", EVENT_RECORDS),
    "records gzip": records("a.csv.gz", gzip.compress(STOP_RECORDS.encode(), mtime=0)),
    "records parquet": records("a.parquet", parquet),
    "records alone": sample(
        "actuals/a.csv", STOP_RECORDS, "read_actuals read_timetables", "observed_punctuality", {}
    ),
    "clock-face": sample(
        "planning/takt_edges.csv",
        "category,from,to,system_min,from_transfer_min,to_transfer_min,travel_min\nOs,A,C,30,2,2,24\n",
        "check_declared_edges",
        "takt_edges",
    ),
    "hub trains": sample("planning/hub_trains.csv", HUB, "read_hub", "through_trains", {}),
    "mismatches": sample(
        "planning/mismatches.csv",
        "line,H7,H9,unpaired\nH1,34,37,87\nH2,38,38,101\n",
        "read_hub",
        "through_trains",
        {},
    ),
}
