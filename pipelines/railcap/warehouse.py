"""DuckDB: build in a working database, publish one file atomically, open it read-only."""

import datetime as dt
import os
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from functools import cache, cached_property, lru_cache
from pathlib import Path
from threading import Lock
from typing import Any, Self, get_args

import duckdb
import polars as pl

from railcap import bundled
from railcap.findings import InputError
from railcap.settings import Settings
from railcap.tables import TABLES, Table
from railcap.tables.declaration import Namespace

FORMAT_VERSION = 1

Parameters = Sequence[Any] | Mapping[str, Any] | None

# No extension is fetched or loaded, and SQL sees tables only, never Python variables of that name.
_CONFIG: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
}
# A draft leaves the other cores to the steps. These compressions take long to try, and save little.
_DRAFTING = {**_CONFIG, "threads": 1, "disabled_compression_methods": "fsst,zstd,alprd,roaring"}
# Results are sent round, so they must open in other people's older DuckDB tools.
_STORAGE = "block_size 16384, storage_version 'v1.2.0'"
# From this many rows, a table is worth the fixed cost of a look at its order, or of a checkpoint.
_LARGE = 10_000
_SCHEMAS = get_args(Namespace)
_SQL_TYPES = {
    "String": "text",
    "Int64": "bigint",
    "Float64": "double",
    "Boolean": "bool",
    "Date": "date",
}


def _literal(text: object) -> str:
    """Text for the statements that take no parameters: ATTACH and COMMENT."""
    return "'" + str(text).replace("'", "''") + "'"


def _frame(connection: duckdb.DuckDBPyConnection, sql: str, parameters: Parameters) -> pl.DataFrame:
    frame: pl.DataFrame = connection.sql(sql, params=parameters).pl()
    return frame


@cache
def _macros() -> str:
    return (bundled.folder("sql") / "macros.sql").read_text(encoding="utf-8")


def _connect(path: Path | str = ":memory:") -> duckdb.DuckDBPyConnection:
    connection = duckdb.connect(path, config=_CONFIG)
    connection.execute(f"set enable_progress_bar = false; {_macros()}")
    return connection


class Warehouse:
    """The working database of a run. Its tables are frames, which DuckDB reads where they are.

    `folder` must be on the same disk as the result, so that publishing is a rename.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._frames: dict[str, pl.DataFrame] = {}
        # The tables that DuckDB has not been shown since they were written.
        self._hidden: set[str] = set()
        self._draft: _Draft | None = None
        # Steps may run side by side, and a connection takes one query at a time.
        self._querying = Lock()
        self._opened = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()

    @cached_property
    def _database(self) -> duckdb.DuckDBPyConnection:
        database = self._opened.enter_context(_connect())
        database.execute(f"set temp_directory = {_literal(self._folder / 'spill')}")
        # Joins run in the order written. Left to itself, the planner may first join two large
        # tables on `scenario` alone, which is their cross product.
        database.execute("set disabled_optimizers = 'join_order'")
        return database

    def query(self, sql: str, parameters: Parameters = None) -> pl.DataFrame:
        with self._querying:
            for name in [name for name in self._hidden.copy() if name in sql]:
                self._hidden.remove(name)
                _register(self._database, name, self.read(name))
            return _frame(self._database, sql, parameters)

    def read(self, name: str, scenario: str | None = None) -> pl.DataFrame:
        """A table; or, if it has scenarios and one is named, just the rows of that."""
        frame = self._frames[name]
        if scenario is None or frame.is_empty() or not TABLES[name].per_scenario:
            return frame.clone()
        return frame.filter(scenario=scenario)

    def write(self, table: Table, frame: pl.DataFrame) -> pl.DataFrame:
        """Replace a table. Rows are stored, and returned, in key order: the same in every run."""
        ordered = frame if _is_in_order(frame, table.key) else frame.sort(table.key)
        self._frames[table.name] = ordered
        self._hidden.add(table.name)
        if self._draft:
            self._draft.put(table, ordered)
        return ordered

    def start_draft(self, tables: Iterable[Table]) -> None:
        """From now on, copy each table for `publish` as it is written, on another core."""
        self._draft = self._opened.enter_context(closing(_Draft(self._folder, tables)))

    def publish(self, tables: Iterable[Table], target: Path) -> None:
        """Write the tables to a new file in the working folder, then swap it in.

        Readers see the old file or the new one, whole, whenever this stops.
        """
        tables = list(tables)
        with closing(self._draft or _Draft(self._folder, tables)) as draft:
            self._draft = None
            for table in tables:
                draft.put(table, self._frames[table.name])
            _swap_in(draft.finish(), target)


class _Draft:
    """The next result file. A thread of its own lays it out and fills it."""

    def __init__(self, folder: Path, tables: Iterable[Table]) -> None:
        self._path = folder / "draft.duckdb"
        self._copied: dict[str, pl.DataFrame] = {}
        self._database = duckdb.connect(config={**_DRAFTING, "temp_directory": f"{self._path}.tmp"})
        self._thread = ThreadPoolExecutor(1)
        names = tuple(table.name for table in tables)
        self._tasks: list[Future[Any]] = [self._thread.submit(self._lay_out, names)]

    def put(self, table: Table, frame: pl.DataFrame) -> None:
        """Make these the table's rows, unless they already are."""
        if (earlier := self._copied.get(table.name)) is frame:
            return
        self._copied[table.name] = frame
        stored = f"draft.{table.namespace}.{table.name}"
        if earlier is not None:
            self._tasks.append(self._thread.submit(self._database.execute, f"truncate {stored}"))
        if frame.height:
            self._tasks.append(self._thread.submit(self._copy, frame.clone(), stored))

    def finish(self) -> Path:
        """The whole file, safe on disk. Raises the first error that filling it met."""
        for task in self._tasks:
            task.result()
        self._database.execute("commit; checkpoint draft; detach draft")
        with self._path.open("rb+") as written:
            os.fsync(written.fileno())
        return self._path

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)
        self._database.close()

    def _lay_out(self, names: tuple[str, ...]) -> None:
        self._path.write_bytes(_empty_result(names))
        # A draft that is not finished is thrown away, so it needs no log to recover from.
        self._database.execute(
            "set enable_progress_bar = false; "
            f"attach {_literal(self._path)} as draft (recovery_mode 'no_wal_writes'); begin"
        )

    def _copy(self, frame: pl.DataFrame, stored: str) -> None:
        _register(self._database, "incoming", frame)
        self._database.execute(f"insert into {stored} by name from incoming")
        # Rows are compressed at a checkpoint, which would otherwise all be left to the end.
        if frame.height > _LARGE:
            self._database.execute("commit; checkpoint draft; begin")


def _register(connection: duckdb.DuckDBPyConnection, name: str, frame: pl.DataFrame) -> None:
    connection.register(name, frame.to_arrow(compat_level=pl.CompatLevel.newest()))


def _is_in_order(frame: pl.DataFrame, key: Sequence[str]) -> bool:
    """Far quicker to find out than to sort. Rows that tie or hold a null count as out of order."""
    if not key or frame.height < 2:
        return True
    rises = pl.lit(False)
    for column in map(pl.col, reversed(key)):
        rises = (column > column.shift()) | ((column == column.shift()) & rises)
    return frame.height > _LARGE and frame.select(rises.fill_null(False).slice(1).all()).item()


def _swap_in(draft: Path, target: Path) -> None:
    # Windows refuses while a reader has the file open, which the dashboard does only briefly.
    for _ in range(100):
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(0.1)
    draft.replace(target)


@lru_cache(maxsize=8)
def _empty_result(names: tuple[str, ...]) -> bytes:
    """Kept, because laying out the file takes longer than filling it for a small study."""
    with tempfile.TemporaryDirectory() as folder, duckdb.connect(config=_CONFIG) as connection:
        path = Path(folder) / "empty.duckdb"
        statements = [
            f"attach {_literal(path)} as draft ({_STORAGE})",
            "begin",
            *(f"create schema if not exists draft.{name}" for name in _SCHEMAS),
            *(statement for name in names for statement in _create_statements(TABLES[name])),
            "commit",
            "checkpoint draft",
            "detach draft",
        ]
        connection.execute("; ".join(statements))
        return path.read_bytes()


def _create_statements(table: Table) -> list[str]:
    copy = f"draft.{table.namespace}.{table.name}"
    columns = (f'"{name}" {_SQL_TYPES[str(dtype)]}' for name, dtype in table.dtypes.items())
    return [
        f"create table {copy} ({', '.join(columns)})",
        f"comment on table {copy} is {_literal(table.grain)}",
        *(
            f'comment on column {copy}."{name}" is {_literal(column.description)}'
            for name, column in table.schema.columns.items()
        ),
    ]


# A result's own schemas come last, so that its macros cannot stand in for DuckDB's functions or
# ours. `memory.main` holds our macros, and the views of `_fill_gaps`.
_SEARCHED = ("system.main", "memory.main", *(f"result.{name}" for name in _SCHEMAS))
_SEARCH_PATH = f"set search_path = '{','.join(_SEARCHED)}'"


class Result:
    """A published result, read-only. Its tables are reached by their bare names."""

    def __init__(self, path: Path, connection: duckdb.DuckDBPyConnection) -> None:
        self.path = path
        self._connection = connection

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def query(self, sql: str, parameters: Parameters = None) -> pl.DataFrame:
        # A cursor each, as the dashboard asks from several threads.
        with self._connection.cursor() as cursor:
            cursor.execute(_SEARCH_PATH)
            return _frame(cursor, sql, parameters)

    @cached_property
    def _stored(self) -> dict[str, tuple[str, int]]:
        """The schema of each table in the file, and its number of columns."""
        listed = self._connection.execute(
            "select table_name, schema_name, column_count from duckdb_tables() "
            "where database_name = 'result' and schema_name in ?",
            [list(_SCHEMAS)],
        )
        return {name: (schema, width) for name, schema, width in listed.fetchall()}

    @property
    def table_names(self) -> list[str]:
        return sorted(self._stored)

    def table(self, name: str) -> pl.DataFrame:
        if name not in self.table_names:
            raise InputError.of(
                "unknown_table.result", name=name, tables=self.table_names, file=str(self.path)
            )
        return self.query(f'from result.{self._stored[name][0]}."{name}"')

    def _attach(self) -> None:
        """A result may come from anyone, so nothing in it may reach another file."""
        self._connection.execute(
            f"attach {_literal(self.path)} as result (read_only, type duckdb); "
            "set enable_external_access = false"
        )
        views = self._connection.execute(
            "select lower(view_name) from duckdb_views() where database_name = 'result'"
        )
        if swapped := sorted(TABLES.keys() & {name for (name,) in views.fetchall()}):
            raise InputError.of("damaged_result.view", name=swapped[0], file=str(self.path))

    def _fill_gaps(self) -> None:
        """Let queries see what an older result lacks: its tables empty, and its columns null."""
        for name, table in TABLES.items():
            schema, width = self._stored.get(name, (None, 0))
            if width >= len(table.dtypes) or not (schema or table.added_later):
                continue
            stored = f'result.{schema}."{name}"' if schema else "(select 1 where false)"
            present = self._connection.sql(f"from {stored}").columns
            fallbacks = table.fallbacks if schema else {}
            values = {**fallbacks, **{column: f'"{column}"' for column in present}}
            columns = (
                f'({values.get(column, "null")})::{_SQL_TYPES[str(dtype)]} as "{column}"'
                for column, dtype in table.dtypes.items()
            )
            self._connection.execute(
                f"create view {name} as select {', '.join(columns)} from {stored}"
            )

    @cached_property
    def title(self) -> str:
        return str(self.query("select title from settings").item())

    @cached_property
    def published_at(self) -> dt.datetime:
        return dt.datetime.fromisoformat(self.query("select published_at from run").item())

    def later_failure(self) -> str | None:
        """Why a served run that should have replaced this result failed, if one did."""
        note = failure_note(self.path)
        with suppress(OSError):
            if note.stat().st_mtime >= self.path.stat().st_mtime:
                return note.read_text(encoding="utf-8", errors="replace")
        return None

    @cached_property
    def settings(self) -> Settings:
        return Settings.model_validate_json(self.query("select settings_json from settings").item())


def failure_note(result: Path) -> Path:
    """Where `railcap serve` says why the last run failed to replace a result."""
    return result.with_name(f"{result.stem}.failed.txt")


def open_result(path: str | os.PathLike[str]) -> Result:
    """Open a result file. Raises `InputError` if it is missing, damaged or of a newer format."""
    file = Path(path)
    if not file.is_file():
        raise InputError.of("missing_file.result", file=str(file))
    # Attached to a database of its own, since DuckDB would otherwise hand back the file that
    # another connection opened under this path before a run replaced it.
    result = Result(file, _connect())
    with ExitStack() as unless_sound:
        unless_sound.callback(result.close)
        try:
            result._attach()
            version = int(result.query("select format_version from settings").item())
            if version > FORMAT_VERSION:
                known = FORMAT_VERSION
                raise InputError.of("newer_result", found=version, known=known, file=str(file))
            result._fill_gaps()
        except (duckdb.Error, TypeError, ValueError):
            raise InputError.of("damaged_result", file=str(file)) from None
        unless_sound.pop_all()
    return result
