"""Tries edits on a published result, with the pipeline's own steps and without its files."""

import copy
import tempfile
import weakref
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from railcap.findings import InputError
from railcap.network.build import Network
from railcap.orchestration.builder import Builder
from railcap.orchestration.step import Step
from railcap.orchestration.steps import LAST, MAKER
from railcap.planning.comparison.scenarios import COMPARED_TABLES, PUNCTUALITY_TABLES
from railcap.planning.scenarios.affected import affected_parts
from railcap.reporting.views.what_if import free_name, lineage
from railcap.settings import ScenarioSettings
from railcap.settings.edits import Edit
from railcap.study import SETTINGS_FILE, Scenario, Study
from railcap.tables import TABLES
from railcap.warehouse import Result, Warehouse, open_result

# A result, and the name of one of its scenarios.
ResultScenario = tuple[Result, str]

# A scenario with more rows of `train_events` is cut down to what the edits touch.
LARGE_EVENTS = 30_000

_NETWORK = ("sections", "links", "points", "train_events")


@dataclass(frozen=True)
class Trial:
    """`before` is None where it is the published scenario, and `kept` where nothing is cut."""

    before: ResultScenario | None
    after: ResultScenario
    # What the edits gave rise to.
    remarks: tuple[str, ...]
    # The sections compared, and how many the scenario has.
    kept: tuple[int, int] | None = None


def what_if(result: Result, scenario: str, edits: Sequence[Edit]) -> Result:
    """A temporary result with one scenario, which extends `scenario` by the edits.

    Its file goes when the object does. Raises `InputError` for an edit that cannot be made.
    """
    return Rerun(result, scenario, edits).publish(MAKER)[0]


def try_out(
    result: Result, scenario: str, edits: Sequence[Edit], large_events: int = LARGE_EVENTS
) -> Trial:
    """The two scenarios of a comparison, with only the tables that it reads."""
    new = Rerun(result, scenario, edits)
    size = result.query("select count(*) from train_events where scenario = ?", [scenario]).item()
    is_large = size > large_events
    # Delay crosses the whole network, so the punctuality of a part would mislead.
    tables = (*COMPARED_TABLES, *(() if is_large else PUNCTUALITY_TABLES), "findings")
    # The figures of a result that an older railcap made would differ even without any edit.
    is_current = TABLES.keys() <= set(result.table_names)
    if is_current and not is_large:
        after = new.publish(tables)
        return Trial(None, after, _remarks(after, (result, scenario)))
    old = Rerun(result, scenario, [])
    kept = _cut_to_affected(old, new) if is_large else None
    before, after = old.publish(tables), new.publish(tables)
    return Trial(before, after, _remarks(after, (result, scenario), before), kept)


def _cut_to_affected(old: "Rerun", new: "Rerun") -> tuple[int, int]:
    """Cuts both down to what the edits touch. Gives the sections left, and how many there were."""
    whole = Network(*map(old.published, _NETWORK))
    parts = affected_parts(whole, Network(*map(new.table, _NETWORK)))
    for rerun, part in zip((old, new), parts, strict=True):
        rerun.cut_to(part)
    return parts[0].sections.height, whole.sections.height


def _remarks(new: ResultScenario, *old: ResultScenario) -> tuple[str, ...]:
    """The warnings and waits that are new. One that only has other figures is not."""
    # Edits share one file and have no row, so their findings are told apart by their words.
    sql = (
        "select (code, file, row_number, if(file = ?, message, ''))::text, "
        "message from findings where coalesce(scenario = ?, true) "
        "and (severity = 'warning' or code = 'crossing_waits')"
    )
    found, *before = (
        result.query(sql, [SETTINGS_FILE, name]).rows() for result, name in (new, *old)
    )
    known = {key for rows in before for key, _ in rows}
    return tuple(message for key, message in found if key not in known)


def _study(result: Result, scenario: str, edits: Sequence[Edit]) -> Study:
    """A study of the new scenario alone. It names no files, so none is read."""
    name, settings = free_name(result), result.settings
    declared = {**settings.scenarios, name: ScenarioSettings(extends=scenario, edits=list(edits))}
    chain = (*lineage(result, scenario), name)
    made = tuple((own, edit) for own in chain if own in declared for edit in declared[own].edits)
    new = Scenario(name, (), None, (), (), chain, made)
    return Study(result.title, None, settings.model_copy(update={"scenarios": declared}), (new,))


class Rerun:
    """Makes tables on demand. Those that no edit can reach are taken from the result.

    `plans` take the place of the scenario's own rows of `line_plans`.
    """

    def __init__(
        self,
        result: Result,
        scenario: str,
        edits: Sequence[Edit],
        plans: pl.DataFrame | None = None,
    ) -> None:
        self._result, self._scenario = result, scenario
        self._study = _study(result, scenario, edits)
        self._name = self._study.scenarios[0].name
        self._folder = tempfile.TemporaryDirectory(prefix="railcap-", ignore_cleanup_errors=True)
        self._warehouse = Warehouse(Path(self._folder.name))
        self._builder = Builder(self._study, self._warehouse)
        self._made: set[str] = set()
        self._changed: set[str] = set()

        self._run(MAKER["settings"])
        self._made.add("settings")
        self._run(MAKER["line_plans"])
        if plans is None:
            plans = self.published("line_plans").filter(pl.col("edit").is_null())
        of_edits = self._warehouse.read("line_plans").join(
            plans, on="edit", how="anti", maintain_order="left"
        )
        plans = pl.concat([plans, of_edits]).with_columns(
            scenario=pl.lit(self._name), position=pl.int_range(pl.len())
        )
        self._put("line_plans", plans)

    def published(self, name: str) -> pl.DataFrame:
        """The extended scenario's rows, under the new scenario's name."""
        table, result = TABLES[name], self._result
        if name not in result.table_names and not table.added_later:
            raise _outdated(result)
        if table.per_scenario:
            sql = f"select * replace (? as scenario) from {name} where scenario = ?"
            rows = result.query(sql, [self._name, self._scenario])
        else:
            rows = result.query(f"from {name}")
        return table.conform(rows)

    def table(self, name: str) -> pl.DataFrame:
        self._make(name)
        return self._warehouse.read(name)

    def cut_to(self, part: Network) -> None:
        """Go on with a part of the network. No journey can be routed on that, so none is."""
        if "service_trains" not in self._made:
            for name in ("service_trains", *(t.name for t in MAKER["named_points"].outputs)):
                self._put(name, self.published(name), changed=False)
        frames = (part.sections, part.links, part.points, part.events)
        for name, frame in zip(_NETWORK, frames, strict=True):
            self._put(name, TABLES[name].conform(frame.with_columns(scenario=pl.lit(self._name))))
        for name in ("places", "commuting"):
            self._put(name, TABLES[name].empty())

    def publish(self, names: Iterable[str]) -> ResultScenario:
        # The findings gather what the other steps record, so they come last.
        tables = [TABLES[name] for name in sorted(names, key=lambda name: name == LAST.name)]
        target = Path(self._folder.name) / f"{self._name}.duckdb"
        for table in tables:
            self._make(table.name)
        self._warehouse.publish(tables, target)
        # The file must be closed before its folder goes, so the finalizer holds a twin.
        cleanup = ExitStack()
        cleanup.callback(self._folder.cleanup)
        result = copy.copy(cleanup.enter_context(open_result(target)))
        weakref.finalize(result, cleanup.close)
        return result, self._name

    def _make(self, name: str) -> None:
        if name in self._made or name not in MAKER:
            return
        step = MAKER[name]
        if not self._is_reached(step, {}):
            self._put(name, self.published(name), changed=False)
            return
        for needed in step.inputs:
            self._make(needed)
        self._run(step)
        self._made.update(table.name for table in step.outputs)
        self._changed.update(table.name for table in step.outputs)

    def _is_reached(self, step: Step, known: dict[str, bool]) -> bool:
        """Whether a step must run again. `known` keeps the answers for the steps before it."""
        if step.name not in known:
            known[step.name] = "study" not in step.parameters and (
                "scenario" in step.parameters
                or any(
                    name in self._changed
                    if name in self._made or name not in MAKER
                    else self._is_reached(MAKER[name], known)
                    for name in step.inputs
                )
            )
        return known[step.name]

    def _put(self, name: str, frame: pl.DataFrame, *, changed: bool = True) -> None:
        self._warehouse.write(TABLES[name], frame)
        self._made.add(name)
        if changed:
            self._changed.add(name)

    def _run(self, step: Step) -> None:
        self._builder.run_step(step)
        if errors := self._builder.errors():
            # They would name a study.toml that does not hold these edits.
            raise InputError(
                replace(found, file=None) if found.row_number is None else found for found in errors
            )
        self._builder.raise_for_failure()


def _outdated(result: Result) -> InputError:
    return InputError.of("unknown_table.outdated", file=str(result.path))
