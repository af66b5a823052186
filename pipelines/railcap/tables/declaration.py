"""How a table is declared, once, for its check, its comments and the data dictionary."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import Any, Literal

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaError

Row = dict[str, Any]
Namespace = Literal["main", "inputs", "study", "history"]


def _column(dtype: Any, description: str, null: bool, bounds: Mapping[str, float]) -> pa.Column:
    checks = [getattr(pa.Check, name)(bound) for name, bound in bounds.items()]
    return pa.Column(dtype, checks, nullable=null, description=description)


def text(description: str, *, null: bool = False, of: Sequence[str] = ()) -> pa.Column:
    checks = [pa.Check.isin(list(of))] if of else []
    return pa.Column(pl.String, checks, nullable=null, description=description)


def whole(description: str, *, null: bool = False, **bounds: float) -> pa.Column:
    """A whole number. `bounds` are any of `ge`, `gt`, `le` and `lt`."""
    return _column(pl.Int64, description, null, bounds)


def number(description: str, *, null: bool = False, **bounds: float) -> pa.Column:
    """A real number. `bounds` are any of `ge`, `gt`, `le` and `lt`."""
    return _column(pl.Float64, description, null, bounds)


def flag(description: str, *, null: bool = False) -> pa.Column:
    return _column(pl.Boolean, description, null, {})


def date(description: str, *, null: bool = False) -> pa.Column:
    return _column(pl.Date, description, null, {})


# The checks that a column can be declared with, by pandera's names for them.
_EXPRESSIONS: dict[str, Callable[[pl.Expr, Any], pl.Expr]] = {
    "greater_than_or_equal_to": pl.Expr.ge,
    "greater_than": pl.Expr.gt,
    "less_than_or_equal_to": pl.Expr.le,
    "less_than": pl.Expr.lt,
    "isin": pl.Expr.is_in,
}


def _rules(name: str, column: pa.Column) -> Iterator[pl.Expr]:
    """For each rule of a column, whether all its values keep it."""
    values = pl.col(name)
    if not column.nullable:
        yield values.null_count() == 0
        if column.dtype.type == pl.Float64:
            yield values.is_not_nan().all()
    for check in column.checks:
        yield _EXPRESSIONS[check.name](values, *check.statistics.values()).all()


@dataclass(frozen=True)
class Table:
    """A pandera schema with its name, grain and key, and its schema in the result file.

    `fallbacks` holds SQL for columns that older results lack. Any other such column reads as null.
    A table that is `added_later` reads as empty where it is missing; without any other table, a
    result is damaged.
    """

    name: str
    grain: str
    key: tuple[str, ...]
    schema: pa.DataFrameSchema
    dtypes: pl.Schema
    namespace: Namespace
    fallbacks: Mapping[str, str]
    added_later: bool

    @property
    def per_scenario(self) -> bool:
        return next(iter(self.dtypes)) == "scenario"

    def validate(self, frame: pl.DataFrame) -> None:
        """Raise pandera's `SchemaErrors`, with every fault, unless the frame fits the schema."""
        # Without rows, only the columns can be wrong.
        if frame.schema == self.dtypes and (frame.is_empty() or self._keeps_rules(frame)):
            return
        self.schema.validate(frame, lazy=True)

    def _keeps_rules(self, frame: pl.DataFrame) -> bool:
        try:
            self._rules_in_one_check.validate(frame)
        except SchemaError:
            return False
        return True

    @cached_property
    def _rules_in_one_check(self) -> pa.DataFrameSchema:
        """The rules of `schema` in one query, where it starts a few for each. It names no fault."""
        rules = [rule for pair in self.schema.columns.items() for rule in _rules(*pair)]
        if self.key:
            rules.append(pl.struct(self.key).n_unique() == pl.len())
        are_kept = pl.all_horizontal(True, *rules)

        def check(data: pa.PolarsData) -> bool:
            # Of Polars' engines, this one starts a query soonest.
            return bool(data.lazyframe.select(are_kept).collect(engine="in-memory").item())

        return pa.DataFrameSchema(checks=pa.Check(check))

    def empty(self) -> pl.DataFrame:
        return self._empty.clone()

    @cached_property
    def _empty(self) -> pl.DataFrame:
        return pl.DataFrame(schema=self.dtypes)

    def rows(self, rows: Iterable[Mapping[str, Any]]) -> pl.DataFrame:
        """A frame of this table from dicts. What they leave out is null; other keys are ignored.

        A key that looks like a misspelling of a column that no row has is refused.
        """
        if not (listed := list(rows)):
            return self.empty()
        keys = set().union(*listed)
        for key in keys - self.dtypes.keys():
            if meant := get_close_matches(key, self.dtypes.keys() - keys, n=1, cutoff=0.85):
                raise KeyError(f"{self.name} has no column {key!r}, but it has {meant[0]!r}")
        return pl.DataFrame(listed, schema=self.dtypes)

    def conform(self, frame: pl.DataFrame, *, null: Collection[str] = ()) -> pl.DataFrame:
        """The declared columns of a frame, in order and cast. Only those in `null` may be absent.

        The column `scenario` may be absent too: the step adds it.
        """
        absent = [pl.lit(None).alias(name) for name in null if name not in frame.columns]
        dtypes = dict(self.dtypes)
        if self.per_scenario and "scenario" not in (*frame.columns, *null):
            del dtypes["scenario"]
        frame = frame.with_columns(absent) if absent else frame
        return cast(frame if frame.columns == list(dtypes) else frame.select(*dtypes), dtypes)


def cast(frame: pl.DataFrame, dtypes: Mapping[str, pl.DataType]) -> pl.DataFrame:
    """Casts just the columns that have another type, as each cast takes time."""
    casts = {
        name: dtypes[name] for name, own in frame.schema.items() if dtypes.get(name, own) != own
    }
    return frame.cast(pl.Schema(casts)) if casts else frame


TABLES: dict[str, Table] = {}


def declare(
    name: str,
    grain: str,
    key: Sequence[str],
    columns: Mapping[str, pa.Column],
    namespace: Namespace = "main",
    fallbacks: Mapping[str, str] | None = None,
    *,
    added_later: bool = False,
) -> Table:
    schema = pa.DataFrameSchema(
        dict(columns), name=name, description=grain, unique=list(key) or None, strict=True
    )
    dtypes = pl.Schema({column: declared.dtype.type for column, declared in schema.columns.items()})
    TABLES[name] = Table(
        name, grain, tuple(key), schema, dtypes, namespace, fallbacks or {}, added_later
    )
    return TABLES[name]
