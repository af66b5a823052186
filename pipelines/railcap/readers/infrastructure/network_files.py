"""network/points, links and headways."""

import polars as pl

from railcap.findings import Log
from railcap.readers.infrastructure.layers.facts import ELECTRIFIED, YES_OR_NO
from railcap.readers.infrastructure.overrides import read_with_overrides
from railcap.readers.infrastructure.sr70 import SR70, read_sr70
from railcap.readers.tabular.columns import FROM, POINT_HEADERS, POSITION, SPEED, TO
from railcap.readers.tabular.faults import report_rows
from railcap.readers.tabular.grid import read_grids
from railcap.readers.tabular.headers import Column, Layout, best_header, vocabulary
from railcap.readers.tabular.keys import (
    end_keys,
    joined_key,
    name_key,
    with_unique_key,
    without_duplicates,
    without_loops,
)
from railcap.readers.tabular.reader import read_rows, read_table
from railcap.study import InputFile, Study
from railcap.tables import declared
from railcap.zones import is_zone

_KINDS = vocabulary(
    station="stanice, železniční stanice, žst, výhybna, dopravna, passing place, passing loop",
    junction="odbočka, odb",
    block="hradlo, hláska, automatické hradlo, block post",
    halt="zastávka, z, zast, stop",
    marker="značka",
)
_LABEL = Column("text", "", words=vocabulary(declared="", mapped="", inferred="", assumed=""))
_PATTERN = vocabulary(PP="", PZ="", ZP="", ZZ="")

POINTS = Layout(
    "points",
    {
        "point": Column("text", f"{POINT_HEADERS}, name, název", True),
        "kind": Column("text", "type, druh, typ", words=_KINDS),
        "kind_source": _LABEL,
        "kind_guess": Column("text", words=_KINDS),
        "code": Column("code", "id, stop id, kód, číslo, SR70"),
        **POSITION,
        "place": Column("text", "town, municipality, obec, město, sídlo"),
        "platforms": Column("measure", "nástupiště, nástupní hrany, počet nástupišť", whole=True),
        "timezone": Column("text", "time zone, tz, časové pásmo"),
    },
    declared.DECLARED_POINTS,
)
LINKS = Layout(
    "links",
    {
        "from": FROM,
        "to": TO,
        "length_km": Column(
            "measure", "length, km, distance km, délka, délka km, vzdálenost km", unit="km"
        ),
        "tracks": Column(
            "measure", "number of tracks, koleje, kolejí, počet kolejí, traťové koleje", whole=True
        ),
        "max_speed_kmh": Column(
            "measure", f"{SPEED}, traťová rychlost, traťová rychlost km/h", unit="km/h"
        ),
        "electrified": Column("text", ELECTRIFIED, words=YES_OR_NO),
        "blocks": Column("measure", "oddíly, počet oddílů, traťové oddíly", whole=True),
        "line": Column("code", "trať, číslo trati"),
        "buffer_column": Column("text", "sloupec", words=vocabulary(A="", B="", C="")),
        "fixed_min": Column("amount", "stálé manipulace, stálé manipulace min", unit="min"),
        "link_source": _LABEL,
        "length_source": _LABEL,
        "tracks_source": _LABEL,
        "speed_source": _LABEL,
        "electrified_source": _LABEL,
        "speed_guess": Column("measure"),
        "electrified_guess": Column("text", words=YES_OR_NO),
        "length_guess": Column("measure"),
        "tracks_guess": Column("amount", whole=True),
        "note": Column("text", "poznámka"),
    },
    declared.DECLARED_LINKS,
)
HEADWAYS = Layout(
    "headways",
    {
        "from": FROM,
        "to": TO,
        "first_class": Column("text", "první vlak, první druh, první třída", True),
        "first_pattern": Column("text", "první jízda", identifies=True, words=_PATTERN),
        "second_class": Column("text", "druhý vlak, druhý druh, druhá třída", True),
        "second_pattern": Column("text", "druhá jízda", identifies=True, words=_PATTERN),
        "minutes": Column(
            "measure",
            "min, headway, headway min, minuty, mezidobí, následné mezidobí",
            True,
            unit="min",
        ),
    },
    declared.DECLARED_HEADWAYS,
)


def read_points(study: Study, log: Log) -> pl.DataFrame:
    """The study's own list of points, or the SR70 register."""
    settings = study.settings

    def read(file: InputFile) -> pl.DataFrame:
        header = best_header(read_grids(file, log), [SR70, POINTS], settings, log)
        key = name_key("point", settings)
        if header.layout is SR70:
            return read_sr70(header, settings, log).with_columns(key=key)
        rows = read_rows(header, settings, log).with_columns(
            _source("kind", "kind"), key=key, role=pl.lit("network")
        )
        unknown = [zone for zone in rows["timezone"].drop_nulls().unique() if not is_zone(zone)]
        wrong = rows.filter(pl.col("timezone").is_in(unknown))
        report_rows(log, "error", "bad_value.timezone", wrong, zone=pl.col("timezone"))
        # Names that differ only in accents are two points if each has its own code.
        coded = pl.col("code").is_not_null().all().over("key")
        spelling = pl.when(coded).then("point").otherwise("key")
        rows = without_duplicates(rows, [spelling], ["point"], log)
        clean = without_duplicates(rows.drop_nulls("code"), [pl.col("code")], ["code"], log)
        kept = pl.col("row_number").is_in(clean["row_number"].implode())
        return rows.with_columns(code=pl.when(kept).then("code"))

    return read_with_overrides(
        study,
        "points",
        declared.DECLARED_POINTS,
        read,
        log,
        on_added={"role": "override"},
        matched_by=["code", "point"],
    )


def read_links(study: Study, log: Log) -> pl.DataFrame:
    def read(file: InputFile) -> pl.DataFrame:
        ends = end_keys(study.settings)
        rows = read_table(file, LINKS, study.settings, log).with_columns(
            _source("length_km", "length"),
            _source("tracks", "tracks"),
            _source("max_speed_kmh", "speed"),
            _source("electrified", "electrified"),
            electrified=pl.col("electrified") == "true",
            key=joined_key([pl.min_horizontal(ends), pl.max_horizontal(ends)]),
            is_override=False,
        )
        rows = without_loops(rows, study.settings, log)
        return without_duplicates(rows, [pl.col("key")], ["from_point", "to_point"], log)

    return read_with_overrides(
        study, "links", declared.DECLARED_LINKS, read, log, on_added={"is_override": True}
    )


def read_headways(study: Study, log: Log) -> pl.DataFrame:
    def read(file: InputFile) -> pl.DataFrame:
        columns = declared.HEADWAY_KEY[1:]
        rows = read_table(file, HEADWAYS, study.settings, log)
        return with_unique_key(
            without_loops(rows, study.settings, log), columns, study.settings, log
        )

    return read_with_overrides(study, "headways", declared.DECLARED_HEADWAYS, read, log)


def _source(column: str, stem: str) -> pl.Expr:
    """A value is declared, unless it is still the guess that `railcap init` wrote and labelled."""
    value, label = pl.col(column), pl.col(f"{stem}_source")
    is_own = label.is_null() | (value != pl.col(f"{stem}_guess"))
    source = pl.when(is_own).then(pl.lit("declared")).otherwise(label)
    return pl.when(value.is_not_null()).then(source).alias(f"{stem}_source")
