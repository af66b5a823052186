"""What changed since the run before: what is asked of a result, and how it reads."""

import re

import polars as pl

from railcap.reporting.language import Language
from railcap.reporting.selection import Query

KINDS = ("rating", "section", "train", "scenario", "file")

PREVIOUS = Query("select previous_published_at from run")
_OWN = "from changes where kind in ('file', 'scenario') or scenario = $scenario"
COUNTS = Query(f"select kind, count(*) {_OWN} group by kind order by kind")


def of_kind(kind: str) -> Query:
    return Query(
        f"""
        select subject as changed_thing, change as changed_how, "before" as changed_from,
            "after" as changed_to
        from ({_OWN}) where kind = $kind order by change, subject
        """,
        {"kind": kind},
    )


def worded(language: Language, kind: str, rows: pl.DataFrame) -> pl.DataFrame:
    """The stored codes of ratings and track counts, in the reader's words."""

    def word(found: re.Match[str]) -> str:
        keys = (f"{group}.{found[0]}" for group in ("rating", "source", "changes.word"))
        return next(filter(None, map(language.optional, keys)), found[0])

    def say(text: str) -> str:
        return re.sub(r"[a-z_]+", word, text)

    if kind not in ("rating", "section"):
        return rows
    return rows.with_columns(pl.col("changed_from", "changed_to").map_elements(say, pl.String))
