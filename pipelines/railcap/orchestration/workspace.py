"""What the assets of one run share: its study, its working database and its result."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from railcap.findings import InputError
from railcap.study import Study
from railcap.tables import TABLES
from railcap.warehouse import MemoryWarehouse, Result, Warehouse, open_result


@dataclass(frozen=True)
class Workspace:
    """`previous` is the result at `out`, if its tables may be taken over.

    `on_step` is told the name of each step as it starts. With `keeps_changes`, a run that changes
    nothing passes on the `changes` of the run before.
    """

    study: Study
    warehouse: Warehouse
    out: Path
    previous: Result | None
    on_step: Callable[[str], None] = lambda _: None
    keeps_changes: bool = False


@contextmanager
def open_workspace(
    study: Study, out: Path, folder: Path, *, fresh: bool = False, in_memory: bool = True
) -> Iterator[Workspace]:
    """`folder` must be on the same disk as `out`, so that publishing is a rename.

    Steps that run in several processes cannot work `in_memory`.
    """
    path = folder / "working.duckdb"
    warehouse = MemoryWarehouse(path) if in_memory else Warehouse(path)
    with ExitStack() as stack:
        previous = None
        with suppress(InputError):
            previous = None if fresh else stack.enter_context(open_result(out))
        if isinstance(warehouse, MemoryWarehouse):
            stack.callback(warehouse.close)
            stack.enter_context(warehouse.connected())
            stack.enter_context(warehouse.drafting(TABLES.values()))
        yield Workspace(study, warehouse, out, previous)
