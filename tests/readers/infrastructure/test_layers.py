import io
import math
import zipfile

import numpy as np
import pyogrio
import pytest
import shapely

import support
from map_support import layer, line
from railcap.findings import Log
from railcap.readers.infrastructure.maps import read_infrastructure
from railcap.study import open_study

ENDS = [(14, 50), (14.1, 50.1)]
# Web Mercator, by its formula.
IN_METRES = [
    (6378137 * math.radians(lon), 6378137 * math.asinh(math.tan(math.radians(lat))))
    for lon, lat in ENDS
]


def read(folder, content, settings=""):
    """The lines of a file whose name says nothing of its format, and the findings by code."""
    support.write_study(folder, {"network/infrastructure.dat": content, "study.toml": settings})
    log = Log()
    _, lines, *_ = read_infrastructure(open_study(folder), log)
    return lines, {found.code: found for found in log.findings}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def written(path, shape=None, column="number of tracks", **options):
    shapes = np.array([shapely.to_wkb(shape or shapely.MultiLineString([IN_METRES]))], object)
    kind = shape.geom_type if shape else "MultiLineString"
    pyogrio.raw.write(
        path, shapes, [np.array([3])], [column], geometry_type=kind, crs="EPSG:3857", **options
    )
    return path.read_bytes()


def shapefile(folder, endings=("shp", "shx", "dbf", "prj")):
    written(folder / "rail.shp", column="number_of_")
    return zipped({f"gis/Rail.{end}": (folder / f"rail.{end}").read_bytes() for end in endings})


def in_metres(**members):
    geometry = {"type": "LineString", "coordinates": IN_METRES}
    return layer({"properties": {"TRACKS": 3}, "geometry": geometry}, **members)


NAMED = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}


@pytest.mark.parametrize(
    "content",
    [
        lambda _: in_metres(crs=NAMED),
        lambda _: zipped({"a.geojson": in_metres(crs=NAMED), "notes.txt": "Drawn in 2020."}),
        lambda folder: written(folder / "rail.gpkg"),
        shapefile,
    ],
    ids=["geojson", "zipped geojson", "geopackage", "shapefile"],
)
def test_each_format_is_read_in_its_projection(tmp_path, content):
    lines, findings = read(tmp_path, content(tmp_path))
    assert lines["shape", "tracks"].rows() == [("LINESTRING (14 50, 14.1 50.1)", 3)]
    assert not findings


def test_only_the_railway_of_several_layers_is_read(tmp_path):
    path = tmp_path / "all.gpkg"
    written(path, shapely.Point(0, 0), layer="stations")
    written(path, column="lanes", layer="roads")
    lines, findings = read(tmp_path, written(path, layer="rail"))
    assert (lines["tracks"].to_list(), list(findings)) == ([3], ["map_features_skipped"])


@pytest.mark.parametrize(
    "content", [lambda _: in_metres(), lambda folder: shapefile(folder, ("shp", "shx", "dbf"))]
)
def test_a_layer_without_a_projection_needs_one_named(tmp_path, content):
    error = read(tmp_path, content(tmp_path))[1]["no_projection"]
    assert (error.severity, "[mapping]" in error.message) == ("error", True)
    lines, _ = read(tmp_path, content(tmp_path), '[mapping]\ncrs = "EPSG:3857"')
    assert lines["shape"].item() == "LINESTRING (14 50, 14.1 50.1)"


def test_usual_words_are_understood(tmp_path):
    cells = [("single", "60 mph", "no"), ("3 and more", 0, "25 kV"), (2.0, "80,5", None)]
    features = (line(*ENDS, KOLEJNOST=a, v_max=b, Elektrifikace=c) for a, b, c in cells)
    lines, findings = read(tmp_path, layer(*features))
    assert lines["tracks", "max_speed_kmh", "electrified"].rows() == [
        (1, pytest.approx(96.56, abs=0.01), False),
        (3, None, True),
        (2, 80.5, None),
    ]
    assert not findings


def test_other_names_and_words_are_asked_for(tmp_path):
    content = layer(line(*ENDS, voie="Voie unique"))
    assert "[columns.infrastructure]" in read(tmp_path, content)[1]["map_without_facts"].message
    named = '[columns.infrastructure]\ntracks = "voie"\n'
    lines, findings = read(tmp_path, content, named)
    assert lines["tracks"].item() is None
    assert '[values.tracks], such as "Voie unique" = 1' in findings["unknown_map_value"].message
    lines, findings = read(tmp_path, content, named + '[values.tracks]\n"voie unique" = 1')
    assert (lines["tracks"].item(), findings) == (1, {})


@pytest.mark.parametrize(
    "vertices", [[], [[14, 50]], [[14, 50], [14]], [[14, 50], [None, 50]], [[14, 50], [14, 500]], 7]
)
def test_a_broken_geometry_is_a_finding(tmp_path, vertices):
    broken = {"geometry": {"type": "LineString", "coordinates": vertices}}
    lines, findings = read(tmp_path, layer(line(*ENDS, tracks=1), broken))
    assert (lines.height, findings["broken_geometry"].amount) == (1, 1)


@pytest.mark.parametrize(
    "content",
    ["", "from,to\nA,B\n", '{"features": [', layer(), b"SQLite format 3\x00 cut short"],
)
def test_what_is_no_layer_is_refused(tmp_path, content):
    assert read(tmp_path, content)[1]["unknown_format"].severity == "error"


def test_no_file_that_a_layer_names_is_opened(tmp_path):
    other = tmp_path / "other.gpkg"
    written(other)
    pointer = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    for content in (pointer, zipped({"a.shp": pointer, "b.gpkg": pointer})):
        assert list(read(tmp_path, content)[1]) == ["unknown_format"]
    shapefile(tmp_path)
    link = {"type": "link", "properties": {"href": str(tmp_path / "rail.prj"), "type": "esriwkt"}}
    assert list(read(tmp_path, in_metres(crs=link))[1]) == ["no_projection"]
