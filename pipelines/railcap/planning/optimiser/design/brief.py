"""What the optimiser is asked, and the drafts that it has the ordinary pipeline judge."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import polars as pl

from railcap.findings import InputError, Log
from railcap.names import Matcher
from railcap.phrases import Phrase, phrase
from railcap.planning.scenarios.railway import Railway
from railcap.settings import Settings
from railcap.settings.edits import Edit
from railcap.study import SETTINGS_FILE

# One scenario's rows of a table, by the table's name.
Tables = Callable[[str], pl.DataFrame]


@dataclass(frozen=True)
class Draft:
    """The base scenario with these rows of `line_plans` in place of its own, and more edits."""

    plans: pl.DataFrame
    edits: tuple[Edit, ...] = ()

    def edited(self, *edits: Edit) -> "Draft":
        return replace(self, edits=(*self.edits, *edits))


@dataclass(frozen=True)
class Brief:
    """`base` is the scenario to improve. `judge` gives the tables that a draft would have.

    `joined` has, for a line made of two, the line whose settings it takes.
    """

    base: Tables
    judge: Callable[[Draft], Tables]
    settings: Settings
    log: Log = field(default_factory=Log)
    joined: dict[str, str] = field(default_factory=dict)

    @cached_property
    def draft(self) -> Draft:
        """The base scenario as it is."""
        return Draft(self.base("line_plans").sort("position"))

    @cached_property
    def has_demand(self) -> bool:
        """Whether the aim is passenger time. If no commuter is routed, it is train time."""
        return bool(self.base("demand_journeys").filter(status="routed")["commuters"].sum())

    @cached_property
    def is_published(self) -> bool:
        return bool(self.base("scenarios")["published"].item())

    @cached_property
    def timetabled(self) -> pl.DataFrame:
        """The trains that come from no line plan."""
        is_planned = pl.col("line").is_in(self.draft.plans["line"].implode())
        return self.base("trains").filter(~is_planned.fill_null(False))

    @cached_property
    def freed(self) -> pl.DataFrame:
        """Those of them that `free` names."""
        kinds = self.timetabled["line", "category"].rows()
        free = {kind for kind in set(kinds) if self.is_free(*kind, by_default=False)}
        return self.timetabled.filter(pl.Series([kind in free for kind in kinds], dtype=pl.Boolean))

    @cached_property
    def assumes_transfers(self) -> bool:
        """Without demand, train time alone would see nothing to gain in a published timetable."""
        has_weight = self.settings.optimise.transfer_weight > 0
        return has_weight and self.is_published and not (self.has_demand or self.freed.is_empty())

    def railway(self, tables: Tables) -> Railway:
        names = (own.name for own in fields(Railway) if own.name != "settings")
        return Railway(settings=self.settings, **{name: tables(name) for name in names})

    def is_free(self, line: str | None, category: str | None, *, by_default: bool) -> bool:
        options = self.settings.optimise
        if self._naming(options.fixed, "fixed", line, category):
            return False
        if options.free is None:
            return by_default
        return bool(self._naming(options.free, "free", line, category))

    def max_shift_s(self, line: str | None, category: str | None) -> int | None:
        """How far the line's departures may move either way. None if the settings do not say."""
        limit = self.settings.optimise.max_shift_min
        if isinstance(limit, dict):
            name = self._naming(limit, "max_shift_min", line, category)
            limit = limit[name] if name else None
        return None if limit is None else round(limit * 60)

    def lines(self, names: Iterable[str], key: str) -> list[str]:
        """The lines that a key of `[optimise]` names. Raises `InputError` for an unknown one."""
        return [_known(self._lines, name, key) for name in names]

    def points(self, names: Iterable[str], key: str) -> list[str]:
        return [_known(self._points, name, key) for name in names]

    def _naming(
        self, names: Iterable[str], key: str, line: str | None, category: str | None
    ) -> str | None:
        """The name that means this line, or else its category. Where both could, it is a line."""
        lines, categories = {}, {}
        for name in names:
            if found := self._lines.find(name):
                lines[found] = name
            else:
                categories[self._categories.find(name) or _known(self._lines, name, key)] = name
        return lines.get(self.joined.get(line or "", line or "")) or categories.get(category or "")

    @cached_property
    def _categories(self) -> Matcher:
        return Matcher(self.base("service_trains")["category"].drop_nulls().unique().sort())

    @cached_property
    def _lines(self) -> Matcher:
        return Matcher(self.base("service_trains")["line"].drop_nulls().unique().sort())

    @cached_property
    def _points(self) -> Matcher:
        return self.railway(self.base).matcher


def bad_setting(key: str, cause: Phrase) -> InputError:
    setting = f"optimise.{key}"
    return InputError.of("bad_settings.value", setting=setting, cause=cause, file=SETTINGS_FILE)


def _known(matcher: Matcher, name: str, key: str) -> str:
    if (found := matcher.find(name)) is None:
        hint = matcher.hint(name)
        raise bad_setting(key, phrase("optimise.unknown_name", name=name, hint=hint))
    return found
