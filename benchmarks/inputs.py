"""What the benchmarks run on: the real files, or synthetic copies of them side by side."""

import datetime as dt
import io
import json
import re
import shutil
import zipfile
from dataclasses import dataclass
from pathlib import Path

import polars as pl

import railcap
from benchmarks.measure import python, shared
from railcap import bundled

DATE = dt.date(2026, 3, 11)
SMALL = "hradec-pardubice"

_CZPTT_NAMES = re.compile(
    rb"(<(?:Core|CountryCodeISO|PrimaryLocationName|OperationalTrainNumber)>)"
)
_GTFS_NAMES = r"^(?:(?:trip|stop|route|block|shape)_id|parent_station|stop_name|trip_short_name)$"
# Copies of a network lie this far apart, so that no passenger walks from one to the next.
APART_DEGREES = 10


@dataclass(frozen=True)
class Inputs:
    """Inputs of `size` times the usual, made in `folder` when first asked for."""

    folder: Path
    size: int

    def _place(self, name: str) -> Path:
        return self.folder / f"{self.size}-{name}"

    def small_study(self) -> Path:
        """The example study, with each of its scenarios `size` times."""
        if not (study := self._place(SMALL)).exists():
            shutil.copytree(bundled.folder("data_raw") / SMALL, study)
            with (study / "study.toml").open("a", encoding="utf-8") as settings:
                for copy in range(1, self.size):
                    for name in ("existing", "proposed"):
                        settings.write(f'\n[scenarios.{name}{copy}]\nextends = "{name}"\n')
        return study

    def feed(self, name: str) -> Path:
        source = shared(f"data/gtfs/{name}.zip")
        if self.size > 1 and not self._place(source.name).exists():
            _copy_feed(source, self._place(source.name), self.size)
        return source if self.size == 1 else self._place(source.name)

    def czptt(self) -> Path:
        return self.national_study() / "timetables" / "czptt.zip"

    def layer(self) -> Path:
        """The map layer of the Czech railways."""
        source = shared("data/infrastructure/czechia-data200.geojson")
        if self.size > 1 and not self._place(source.name).exists():
            _copy_layer(source, self._place(source.name), self.size)
        return source if self.size == 1 else self._place(source.name)

    def national_study(self) -> Path:
        """The Czech timetable with SR70; at a larger size, with the points that those gave."""
        if (study := self._place("national")).exists():
            return study
        source = shared("data/czech/czptt-2026.zip")
        register = shared("data/czech/SR70-2025-12-14.csv")
        for name in ("timetables", "network"):
            (study / name).mkdir(parents=True)
        settings = f"date = {DATE}\n[network]\ninfer_missing = true\n"
        (study / "study.toml").write_text(settings, encoding="utf-8")
        if self.size == 1:
            shutil.copy(source, self.czptt())
            shutil.copy(register, study / "network" / "points.csv")
        else:
            _copy_czptt(source, self.czptt(), self.size)
            points = _copy_points(Inputs(self.folder, 1).national_result(), self.size)
            points.write_csv(study / "network" / "points.csv")
        return study

    def national_result(self) -> Path:
        if not (result := self._place("national.duckdb")).exists():
            python("-m", "railcap", "run", self.national_study(), "--out", result)()
        return result

    def named(self, name: str) -> str:
        """What a point of the national timetable is called in the first copy."""
        return name if self.size == 1 else f"0{name}"


def _packed(path: Path) -> zipfile.ZipFile:
    return zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED)


def _copy_czptt(source: Path, target: Path, size: int) -> None:
    with zipfile.ZipFile(source) as original, _packed(target) as copies:
        for name in original.namelist():
            pieces = _CZPTT_NAMES.sub(rb"\1\0", original.read(name)).split(b"\0")
            for copy in range(size):
                copies.writestr(f"{copy}{name}", (b"%d" % copy).join(pieces))


def _copy_layer(source: Path, target: Path, size: int) -> None:
    text, features = source.read_text(encoding="utf-8"), []
    for copy in range(size):
        for feature in json.loads(text)["features"]:
            for vertex in feature["geometry"]["coordinates"]:
                vertex[0] = round(vertex[0] + copy * APART_DEGREES, 6)
            features.append(feature)
    target.write_text(json.dumps({"features": features}), encoding="utf-8")


def _copy_points(result: Path, size: int) -> pl.DataFrame:
    with railcap.open_result(result) as opened:
        points = opened.query("select point, kind, code, lat, lon from points")
    code = pl.col("code").str.replace(r"^(\d{5})\d?$", "CZ$1")
    return pl.concat(
        points.with_columns(
            point=f"{copy}" + pl.col("point"),
            code=f"{copy}" + code,
            lon=pl.col("lon") + copy * APART_DEGREES,
        )
        for copy in range(size)
    )


def _copy_feed(source: Path, target: Path, size: int) -> None:
    with zipfile.ZipFile(source) as original, _packed(target) as copies:
        for name in original.namelist():
            file = Path(name).name
            if not file.endswith(".txt") or file.startswith("."):
                continue
            data = original.read(name)
            if file in ("routes.txt", "trips.txt", "stops.txt", "stop_times.txt", "shapes.txt"):
                rows = pl.read_csv(io.BytesIO(data), infer_schema=False)
                data = (
                    pl.concat(_feed_copy(rows, copy) for copy in range(size)).write_csv().encode()
                )
            copies.writestr(file, data)


def _feed_copy(rows: pl.DataFrame, copy: int) -> pl.DataFrame:
    named = pl.selectors.matches(_GTFS_NAMES)
    east = pl.selectors.matches("^stop_lon$").cast(pl.Float64) + copy * APART_DEGREES
    return rows.with_columns((f"{copy}" + named.replace("", None)).name.keep(), east)
