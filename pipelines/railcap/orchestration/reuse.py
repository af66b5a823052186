"""Reuses the tables of a step whose code, settings, files and input tables are unchanged.

They come from the published result or, for the runs of Dagster's web UI and daemon, from the
folder of materialised tables. Either is checked against its hashes, so neither can go stale.
"""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path

import duckdb
import polars as pl

import railcap
from railcap import bundled
from railcap.findings import Finding, InputError
from railcap.orchestration import reads
from railcap.orchestration.step import Step, typed
from railcap.orchestration.steps import DOWNLOAD, LAST
from railcap.replacing import replacing
from railcap.study import Study
from railcap.tables import Row, Table
from railcap.tables.history import BUILT_TABLES
from railcap.warehouse import Result

_LIBRARIES = ("polars", "duckdb", "numpy", "scipy", "numba")
# A stored table that is damaged, or that someone has edited, only means that its step runs again.
_UNREADABLE = (duckdb.Error, InputError, pl.exceptions.PolarsError, OSError, ValueError, TypeError)


@cache
def _code() -> str:
    digest = hashlib.sha256(" ".join(map(version, _LIBRARIES)).encode())
    package = Path(railcap.__file__).parent
    files = [
        path
        for pattern in ("*.py", "*.csv", "*.toml")
        for path in package.rglob(pattern)
        if "_bundled" not in path.relative_to(package).parts
    ]
    for path in [*sorted(files), *sorted(bundled.folder("sql").rglob("*.sql"))]:
        digest.update(path.read_bytes())
    return digest.hexdigest()


def rows_hash(frame: pl.DataFrame) -> str:
    if frame.is_empty():
        return "0"
    return f"{frame.height}:{frame.with_row_index('_row').hash_rows().sum():x}"


@dataclass(frozen=True)
class Record:
    """How a step's tables came about. Without a `fingerprint` they are never reused."""

    fingerprint: str | None
    reads: list[str]
    hashes: dict[str, str]
    is_reused: bool = False
    run_id: str | None = None


Found = tuple[list[pl.DataFrame], list[Finding]]


class Cache:
    """Finds reusable tables for one run, and remembers what each of its steps was built from."""

    def __init__(
        self,
        study: Study,
        previous: Result | None = None,
        folder: Path | None = None,
        run_id: str | None = None,
    ) -> None:
        self._study, self._previous, self._folder, self._run_id = study, previous, folder, run_id
        self._records: dict[str, Record] = {}
        self._hashes: dict[str, str] = {}

    def find(self, step: Step) -> Found | None:
        for load in (self._from_folder, self._from_result):
            with suppress(*_UNREADABLE):
                if found := load(step):
                    return found
        return None

    def keep(self, step: Step, found: Found, states: Mapping[str, str]) -> None:
        """Remember a step that has just run. `states` holds what it read of the study."""
        frames, findings = found
        is_reusable = (
            step is not LAST
            and reads.ANYTHING not in states
            and not any(finding.severity == "error" for finding in findings)
            # A file that changed while it was being read may have given either content.
            and self._states(list(states)) == states
        )
        hashes = {t.name: rows_hash(frame) for t, frame in zip(step.outputs, frames, strict=True)}
        fingerprint = self._fingerprint(step, states) if is_reusable else None
        self._remember(step, Record(fingerprint, sorted(states), hashes, False, self._run_id))
        self._store(step, found)

    def is_reused(self, step: Step) -> bool:
        return step.name in self._records and self._records[step.name].is_reused

    def path(self, table: Table) -> Path | None:
        """Where a materialised table is kept, if this run keeps any."""
        return self._folder / f"{table.name}.parquet" if self._folder else None

    def built_tables(self) -> pl.DataFrame:
        return BUILT_TABLES.rows(
            {
                "table_name": name,
                "step": step,
                "fingerprint": record.fingerprint,
                "content_hash": content,
                "is_reused": record.is_reused,
                "reads": json.dumps(record.reads),
            }
            for step, record in self._records.items()
            for name, content in record.hashes.items()
        )

    def _remember(self, step: Step, record: Record) -> None:
        self._records[step.name] = record
        self._hashes.update(record.hashes)

    def _states(self, names: Sequence[str]) -> dict[str, str]:
        return {name: reads.state(self._study, name) for name in names}

    def _fingerprint(self, step: Step, states: Mapping[str, str]) -> str:
        parts = [
            _code(),
            step.name,
            [self._hashes[name] for name in step.inputs],
            [scenario.name for scenario in self._study.scenarios],
            sorted(states.items()),
        ]
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def _is_current(self, step: Step, record: Record) -> bool:
        # The steps of a run may be in several processes, which must all use one download.
        if step is DOWNLOAD:
            return record.run_id is not None and record.run_id == self._run_id
        # Another version of railcap may have recorded a read that this one does not know.
        with suppress(AttributeError):
            return bool(record.fingerprint) and record.fingerprint == self._fingerprint(
                step, self._states(record.reads)
            )
        return False

    def _verified(
        self, step: Step, record: Record, read: Callable[[Table], pl.DataFrame]
    ) -> list[pl.DataFrame] | None:
        if not self._is_current(step, record):
            return None
        frames = [typed(table, read(table)) for table in step.outputs]
        is_intact = all(
            frame.schema == table.dtypes and rows_hash(frame) == record.hashes.get(table.name)
            for table, frame in zip(step.outputs, frames, strict=True)
        )
        return frames if is_intact else None

    def _reusing(self, record: Record) -> Record:
        """What another process of this same run has built does not count as reused."""
        if record.run_id is not None and record.run_id == self._run_id:
            return record
        return Record(record.fingerprint, record.reads, record.hashes, True, self._run_id)

    def _from_folder(self, step: Step) -> Found | None:
        if (folder := self._folder) is None:
            return None
        stored = json.loads((folder / f"{step.name}.json").read_text(encoding="utf-8"))
        findings = [Finding(**row) for row in stored.pop("findings", ())]
        record = Record(**stored)
        frames = self._verified(
            step,
            record,
            lambda table: pl.read_parquet(folder / f"{table.name}.parquet", glob=False),
        )
        if frames is None:
            return None
        self._remember(step, self._reusing(record))
        return frames, findings

    @cached_property
    def _published(self) -> dict[str, list[Row]]:
        steps: dict[str, list[Row]] = {}
        if self._previous:
            for row in self._previous.query("from built_tables").to_dicts():
                steps.setdefault(row["step"], []).append(row)
        return steps

    def _from_result(self, step: Step) -> Found | None:
        previous, rows = self._previous, self._published.get(step.name)
        if previous is None or not rows:
            return None
        hashes = {row["table_name"]: row["content_hash"] for row in rows}
        record = Record(rows[0]["fingerprint"], json.loads(rows[0]["reads"] or "[]"), hashes)
        frames = self._verified(step, record, lambda table: previous.table(table.name))
        if frames is None:
            return None
        listed = previous.query(
            "select * exclude (step) from step_findings where step = ?", [step.name]
        )
        found = frames, [Finding(**row) for row in listed.to_dicts()]
        self._remember(step, self._reusing(record))
        self._store(step, found)
        return found

    def _store(self, step: Step, found: Found) -> None:
        if self._folder is None:
            return
        frames, findings = found
        for table, frame in zip(step.outputs, frames, strict=True):
            with replacing(self._folder / f"{table.name}.parquet") as draft:
                frame.write_parquet(draft)
        stored = {**asdict(self._records[step.name]), "findings": list(map(asdict, findings))}
        with replacing(self._folder / f"{step.name}.json") as draft:
            draft.write_text(json.dumps(stored, default=float), encoding="utf-8")
