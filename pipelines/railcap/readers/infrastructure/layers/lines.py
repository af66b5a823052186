"""From a map layer to rows of `infrastructure_lines`."""

import re

import numpy as np
import polars as pl
import shapely

from railcap.findings import InputError, Log
from railcap.readers.infrastructure.layers.facts import LAYOUT, find_columns, read_fact
from railcap.readers.infrastructure.layers.files import Layer, Vertices, read_layers
from railcap.readers.tabular.headers import fold
from railcap.settings import Settings
from railcap.study import InputFile
from railcap.tables.infrastructure import INFRASTRUCTURE_LINES

_WGS84 = ("EPSG:4326", "OGC:CRS84")
_NAMES_A_FILE = re.compile(r"PARAMETERFILE|GRIDS|\+(init|file|model)\s*=", re.IGNORECASE)
_MOST_LISTED = 12


def read_lines(file: InputFile, settings: Settings, log: Log) -> pl.DataFrame:
    """Of several layers of lines, those with a railway's columns are read, or else all."""
    layers = list(read_layers(file))
    if not layers:
        raise InputError.of("unknown_format.infrastructure", file=file.label)
    drawn = [layer for layer in layers if any(layer.shapes)]
    railways = [
        layer for layer in drawn if find_columns(list(layer.columns), settings).keys() - {"name"}
    ]
    chosen = {layer.label for layer in railways or drawn}
    frames = [INFRASTRUCTURE_LINES.empty()]
    for layer in layers:
        if layer.label in chosen:
            frames.append(_rows(layer, settings, log))
        else:
            log.info("map_features_skipped.layer", file=layer.label, amount=len(layer.shapes))
    if (lines := pl.concat(frames)).is_empty():
        raise InputError.of("unknown_format.no_lines", file=file.label)
    return lines


def _rows(layer: Layer, settings: Settings, log: Log) -> pl.DataFrame:
    parts = [(row, part) for row, own in enumerate(layer.shapes) for part in own or ()]
    part_of = np.repeat(np.arange(len(parts)), [len(part) for _, part in parts])
    vertices = _in_wgs84(np.concatenate([part for _, part in parts]), layer, settings, log)
    is_sound = np.bincount(part_of, minlength=len(parts)) > 1
    is_sound[part_of[~_are_degrees(vertices)]] = False
    feature_of = np.array([row for row, _ in parts])
    rows = feature_of[is_sound]

    broken = {row for row, own in enumerate(layer.shapes) if own is not None and not own}
    if broken := broken | set(feature_of[~is_sound].tolist()):
        log.warning("broken_geometry", first=min(broken) + 1, file=layer.label, amount=len(broken))
    if others := sum(own is None for own in layer.shapes):
        log.info("map_features_skipped.no_lines", file=layer.label, amount=others)
    if not len(rows):
        return INFRASTRUCTURE_LINES.empty()

    kept = is_sound[part_of]
    lines = shapely.linestrings(vertices[kept], indices=(is_sound.cumsum() - 1)[part_of[kept]])
    # A layer made from OpenStreetMap keeps its tags, and its `tracks` counts only the one drawn.
    per_track = "railway" in layer.columns and bool({"@id", "osm_id"} & layer.columns.keys())
    headings = [name for name in layer.columns if not (per_track and name == "tracks")]
    facts = {
        name: read_fact(
            name, heading, [layer.columns[heading][row] for row in rows], settings, layer.label, log
        )
        for name, heading in _columns(headings, layer.label, settings, log).items()
    }
    frame = pl.DataFrame(
        {
            "feature": rows + 1,
            "shape": shapely.to_wkt(lines, rounding_precision=6).tolist(),
            **facts,
        },
        schema_overrides={name: INFRASTRUCTURE_LINES.dtypes[name] for name in facts},
    )
    return INFRASTRUCTURE_LINES.conform(
        frame.with_columns(per_track=per_track), null=INFRASTRUCTURE_LINES.dtypes.names()
    )


def _columns(headings: list[str], label: str, settings: Settings, log: Log) -> dict[str, str]:
    found = find_columns(headings, settings)
    for name, wanted in settings.columns.get(LAYOUT.name, {}).items():
        if not fold(wanted).startswith(fold(found.get(name, "")) or "?"):
            log.warning(
                "unknown_column.setting", table=LAYOUT.name, column=name, heading=wanted, file=label
            )
    unread = [heading for heading in headings if heading not in found.values()]
    if not found.keys() - {"name"}:
        log.warning("map_without_facts", headings=unread[:_MOST_LISTED] or ["–"], file=label)
    elif unread:
        code = "unread_columns.many" if len(unread) > _MOST_LISTED else "unread_columns.few"
        log.info(code, headings=unread[:_MOST_LISTED], file=label, amount=len(unread))
    return found


def _are_degrees(vertices: Vertices) -> np.typing.NDArray[np.bool_]:
    return (np.abs(vertices[:, 0]) <= 180) & (np.abs(vertices[:, 1]) < 90)


def _in_wgs84(vertices: Vertices, layer: Layer, settings: Settings, log: Log) -> Vertices:
    if not len(vertices):
        return vertices
    in_degrees = _are_degrees(vertices).mean() > 0.5
    crs = None if layer.crs in _WGS84 and not in_degrees else layer.crs
    if crs is None and in_degrees:
        if not layer.has_default_crs and not settings.mapping.crs:
            log.warning("no_projection.assumed", file=layer.label)
        if layer.has_default_crs or not settings.mapping.crs:
            return vertices
    if (crs := crs or settings.mapping.crs) is None:
        x, y = vertices[0].tolist()
        raise InputError.of("no_projection.missing", x=f"{x:.0f}", y=f"{y:.0f}", file=layer.label)
    if crs in _WGS84:
        return vertices

    import pyproj

    unusable = InputError.of("no_projection.unknown", crs=crs[:60], file=layer.label)
    if _NAMES_A_FILE.search(crs):
        raise unusable
    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise unusable from None
    return np.column_stack(transformer.transform(vertices[:, 0], vertices[:, 1]))
