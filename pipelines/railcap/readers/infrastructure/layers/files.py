"""The features of GeoJSON, GeoPackage and shapefile layers, as they are in the file.

GeoJSON is parsed here. GDAL gets only a copy, under a name of ours, of a file that begins as a
GeoPackage or a shapefile does, so no driver that follows names to other files can take it.
"""

import json
import re
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from railcap.findings import InputError
from railcap.readers.files.archive import Member, open_archive
from railcap.study import InputFile

_SQLITE, _SHAPEFILE = b"SQLite format 3\x00", b"\x00\x00\x27\x0a"
_SIDECARS = ("shx", "dbf", "prj", "cpg")
_AUTHORITY_CODE = re.compile(r"(EPSG|ESRI|IGNF|OGC)\W+(?:[\d.]+[:/]+)?(\w+)$", re.IGNORECASE)
_LINE_TYPES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)

Vertices = NDArray[np.float64]


@dataclass(frozen=True)
class Layer:
    """`shapes` holds each feature's lines: none if it is broken, and None if it is no line.

    `crs` is None where the file names no projection. `has_default_crs` is true of GeoJSON, which
    is in WGS 84 unless it says otherwise.
    """

    label: str
    shapes: list[list[Vertices] | None]
    columns: Mapping[str, list[Any]]
    crs: str | None
    has_default_crs: bool = False


def read_layers(file: InputFile) -> Iterator[Layer]:
    """Every layer of a file, or of the files in a zip."""
    with open_archive(file) as members:
        for member in members:
            head = member.head()
            if head.startswith(_SQLITE):
                yield from _through_gdal(member.label, {"gpkg": member})
            elif head.startswith(_SHAPEFILE) and member.name.lower().endswith(".shp"):
                stem = member.name.lower().removesuffix("shp")
                named = {other.name.lower(): other for other in members}
                parts = {end: named[stem + end] for end in _SIDECARS if stem + end in named}
                yield from _through_gdal(member.label, {"shp": member, **parts})
            elif head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
                yield from _geojson(member)


def _geojson(member: Member) -> Iterator[Layer]:
    try:
        document = json.loads(member.read().decode("utf-8-sig", errors="replace"))
    except (ValueError, RecursionError) as error:
        raise InputError.of("unknown_format.layer", cause=str(error), file=member.label) from None
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        return
    properties = [_object(feature, "properties") for feature in features]
    names = dict.fromkeys(name for own in properties for name in own)
    crs = None
    if stated := _object(_object(document, "crs"), "properties"):
        # Only a code is taken: a link or a PROJ string could name another file.
        code = _AUTHORITY_CODE.search(str(stated.get("name") or f"EPSG:{stated.get('code')}"))
        crs = f"{code[1]}:{code[2]}" if code and code[2] != "None" else None
    yield Layer(
        member.label,
        [_geojson_lines(_object(feature, "geometry")) for feature in features],
        {name: [own.get(name) for own in properties] for name in names},
        crs,
        has_default_crs=not stated,
    )


def _object(parent: object, key: str) -> dict[str, Any]:
    child = parent.get(key) if isinstance(parent, dict) else None
    return child if isinstance(child, dict) else {}


def _geojson_lines(geometry: Mapping[str, Any]) -> list[Vertices] | None:
    kind, given = geometry.get("type"), geometry.get("coordinates")
    if kind not in ("LineString", "MultiLineString", None):
        return None
    try:
        return [
            np.array([vertex[:2] for vertex in part], float).reshape(len(part), 2)
            for part in ([given or []] if kind == "LineString" else given or [])
        ]
    except (TypeError, ValueError, KeyError, OverflowError):
        return []


def _through_gdal(label: str, parts: Mapping[str, Member]) -> list[Layer]:
    """`parts` are the files of one data set by their endings, the main one first."""
    import pyogrio

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for ending, member in parts.items():
            (Path(folder) / f"layer.{ending}").write_bytes(member.read())
        path = Path(folder) / f"layer.{next(iter(parts))}"
        try:
            names = [name for name, shape in pyogrio.list_layers(path) if shape is not None]
            read = {name: pyogrio.raw.read(path, layer=name, force_2d=True) for name in names}
        except (RuntimeError, ValueError) as error:
            cause = str(error).replace(folder, "")
            raise InputError.of("unknown_format.layer", cause=cause, file=label) from None
    return [
        Layer(
            f"{label}/{name}" if len(read) > 1 else label,
            [_lines(shape) for shape in shapely.from_wkb(shapes, on_invalid="ignore")],
            {field: own.tolist() for field, own in zip(about["fields"], values, strict=True)},
            about["crs"],
        )
        for name, (about, _, shapes, values) in read.items()
    ]


def _lines(shape: shapely.Geometry | None) -> list[Vertices] | None:
    if shape is not None and shapely.get_type_id(shape) not in _LINE_TYPES:
        return None
    return [shapely.get_coordinates(part) for part in shapely.get_parts(shape)]
