"""Places, and the commuters between them: a long table, the Czech census file or a matrix."""

from collections.abc import Sequence

import polars as pl

from railcap import names
from railcap.findings import Log
from railcap.readers.demand import flows
from railcap.readers.demand.breakdown import added_up, says
from railcap.readers.tabular.columns import POSITION
from railcap.readers.tabular.grid import Grid, read_grids
from railcap.readers.tabular.headers import (
    HEADER_ROWS,
    Column,
    Header,
    Layout,
    best_header,
    chosen_sheets,
    several_sheets,
)
from railcap.readers.tabular.keys import (
    name_key,
    without_duplicates,
)
from railcap.readers.tabular.reader import read_rows, read_table, typed
from railcap.readers.tabular.rows import data_rows
from railcap.readers.tabular.totals import ALSO_A_NAME, TOTAL
from railcap.settings import Settings
from railcap.study import Study
from railcap.tables import relations

PLACES = Layout(
    "places",
    {
        "place": Column(
            "text", "name, town, municipality, obec, název obce, název, město, místo, sídlo", True,
            instead="code",
        ),
        "code": Column("code", "id, kód, kód obce, obec kód"),
        "population": Column(
            "people", "inhabitants, obyvatel, obyvatelé, počet obyvatel", whole=True
        ),
        **POSITION,
    },
    relations.PLACES,
)  # fmt: skip
COMMUTING = Layout(
    "commuting",
    {
        "origin": Column(
            "text", "from, origin name, home, residence, z, odkud, zdroj, obec vyjížďky, op_obec",
            True, instead="origin_code",
        ),
        "origin_code": Column("code", "origin id, from code, kód obce vyjížďky, op_obec_kod"),
        "destination": Column(
            "text", "to, destination name, workplace, do, kam, cíl, obec dojížďky, doj_obec",
            True, may_be_blank=True, instead="destination_code",
        ),
        "destination_code": Column(
            "code", "destination id, to code, kód obce dojížďky, doj_obec_kod"
        ),
        "commuters": Column(
            "people",
            "flow, count, number, persons, people, workers, trips, total, "
            "total means of transportation, "
            "dojíždějící, počet dojíždějících, dojížďka, počet, počet osob, osob, celkem, "
            "dojizdka_celkova",
            True,
        ),
        "scope": Column("text", "lokalizace"),
        "part": Column("text"),
    },
    relations.COMMUTING,
)  # fmt: skip
MATRIX = Layout("commuting", {"place": Column("text", required=True)})

_BETWEEN_MUNICIPALITIES = "1_meziobecni"
_WORKING_DAY = "weekday weekdays workday workdays working pracovni vsedni"


def read_places(study: Study, log: Log) -> pl.DataFrame:
    with log.catching():
        for file in study.files("demand", "places"):
            rows = read_table(file, PLACES, study.settings, log)
            rows = rows.with_columns(place=pl.coalesce("place", "code"))
            key = pl.coalesce("code", name_key("place", study.settings))
            return relations.PLACES.conform(without_duplicates(rows, [key], ["place", "code"], log))
    return relations.PLACES.empty()


def read_commuting(study: Study, log: Log) -> pl.DataFrame:
    settings = study.settings
    key = [pl.coalesce(f"{end}_code", name_key(end, settings)) for end in flows.ENDS]
    with log.catching():
        for file in study.files("demand", "commuting"):
            header = commuting_header(read_grids(file, log), settings, log)
            if header.layout is MATRIX:
                rows = _read_matrix(header, settings, log)
            else:
                rows = _read_long(_between_municipalities(header, log), key, settings, log)
            return relations.COMMUTING.conform(without_duplicates(rows, key, flows.ENDS, log))
    return relations.COMMUTING.empty()


def commuting_header(grids: Sequence[Grid], settings: Settings, log: Log) -> Header:
    """That of a long table, or failing that of a matrix."""
    grids = chosen_sheets(grids, COMMUTING, settings)
    header = best_header(grids, [COMMUTING], settings, log)
    matrices = [] if header.is_complete else list(filter(None, map(_matrix_header, grids)))
    return _one_matrix(matrices, log) if matrices else header


def _read_long(
    header: Header, key: Sequence[pl.Expr], settings: Settings, log: Log
) -> pl.DataFrame:
    rows = read_rows(header, settings, log)
    rows = rows.with_columns(pl.coalesce(end, f"{end}_code") for end in flows.ENDS)
    rows = flows.with_namesakes_apart(flows.with_destination(rows, log), header, log)
    return flows.without_totals(added_up(rows, header, key, ["commuters"], log, guess=True), log)


def _between_municipalities(header: Header, log: Log) -> Header:
    """The census file also counts those who stay at home, go abroad or did not say where."""
    if "scope" not in header.found:
        return header
    grid, scope = header.grid, pl.col(f"c{header.found['scope'][0]}")
    other = (
        (pl.col("row_number") > header.row_number)
        & scope.str.contains(r"^\d+_")
        & (scope.str.to_lowercase() != _BETWEEN_MUNICIPALITIES)
    ).fill_null(False)
    for value, count in grid.cells.filter(other).group_by(scope, maintain_order=True).len().rows():
        log.info("rows_out_of_scope", scope=value, file=grid.label, amount=count)
    return header.without(other)


def _one_matrix(matrices: Sequence[Header], log: Log) -> Header:
    """Of a matrix on each sheet, the working day's."""
    if len(matrices) == 1:
        return matrices[0]
    working = [own for own in matrices if says(own.grid.sheet or "", _WORKING_DAY)]
    if len(working) != 1:
        raise several_sheets(matrices)
    others = [own.grid.sheet for own in matrices if own is not working[0]]
    log.warning("sheet_skipped.other_days", sheets=others, file=working[0].grid.label)
    return working[0]


def _matrix_header(grid: Grid) -> Header | None:
    """A matrix's header is a row whose names mostly appear again in one of the first columns."""
    for position, column in enumerate(grid.columns[:3]):
        side = grid.cells.head(10_000).select("row_number", column).drop_nulls().rows()
        last_row = {names.key(text): number for number, text in side}
        for number, cells in grid.rows(HEADER_ROWS):
            across = [names.key(cell) for cell in cells[position + 1 :] if cell]
            again = sum(last_row.get(key, 0) > number for key in set(across))
            if again >= 2 and 2 * again >= len(across):
                return Header(grid, MATRIX, number, cells, {"place": [position]})
    return None


def _read_matrix(header: Header, settings: Settings, log: Log) -> pl.DataFrame:
    (side,) = header.found["place"]
    labels = pl.Series(header.cells)
    is_total = labels.str.contains(TOTAL) & ~labels.str.contains(ALSO_A_NAME)
    across = {
        f"c{position}": cell
        for position, cell in enumerate(header.cells)
        if position > side and cell and not is_total[position]
    }
    rows_are = settings.demand.matrix_rows
    down, along = ("origin", "destination") if rows_are == "origins" else ("destination", "origin")
    log.info(f"matrix_read.{rows_are}", **header.where)
    cells = (
        data_rows(header, log)
        .unpivot(list(across), index=["file", "row_number", f"c{side}"], value_name="commuters")
        .sort("row_number", maintain_order=True)
        .rename({f"c{side}": down})
        .with_columns(pl.col("variable").replace_strict(across).alias(along))
        .filter(~pl.col("commuters").str.contains(r"^[-–—.xX×]+$"))
    )
    rows = flows.without_totals(typed(cells, COMMUTING, header.grid.separator, log), log)
    return rows.filter(pl.col("commuters") > 0)
