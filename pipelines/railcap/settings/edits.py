"""The edits by which a scenario differs from the one that it extends."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from railcap.settings.base import Money, Positive, Section, Texts, invalid

Action = Literal[
    "add_line", "remove_line", "shift_line", "skip_stops", "add_stops", "close_stops",
    "change_vehicle", "raise_speed", "add_track", "add_loop", "add_block_post", "add_halt",
    "other_work",
]  # fmt: skip

_TRAINS = {"line", "trains", "category"}
_NEW_POINT = {"start", "end", "km"}
# For each action, the keys that it needs and those that it may have besides.
_KEYS: dict[str, tuple[set[str], set[str]]] = {
    "add_line": ({"plan"}, set()),
    "remove_line": (set(), _TRAINS),
    "shift_line": ({"minutes"}, _TRAINS | {"waits"}),
    "skip_stops": ({"stops"}, _TRAINS | {"headway_class"}),
    "add_stops": ({"stops"}, _TRAINS | {"dwell_s"}),
    "close_stops": ({"stops"}, set()),
    "change_vehicle": ({"vehicle"}, _TRAINS | {"units"}),
    "raise_speed": ({"start", "end", "speed_kmh"}, {"retime"}),
    "add_track": ({"start", "end"}, set()),
    "add_loop": ({"at"}, _NEW_POINT),
    "add_block_post": ({"at"}, _NEW_POINT),
    "add_halt": ({"at"} | _NEW_POINT, set()),
    "other_work": ({"cost", "note"}, set()),
}


class Edit(Section):
    """One change. `line`, `trains` and `category` pick trains; `from`, `to` and `km` a place."""

    action: Action
    note: str | None = None
    cost: Money | None = None

    line: Texts = []
    trains: Texts = []
    category: Texts = []
    plan: dict[str, Any] = {}
    minutes: Annotated[float, Field(ge=-720, le=720)] | None = None
    waits: dict[str, Annotated[float, Field(ge=0, le=720)]] = {}
    stops: Texts = []
    dwell_s: Annotated[int, Field(ge=0, le=3600)] = 30
    headway_class: str | None = None
    vehicle: str | None = None
    units: Annotated[int, Field(ge=1)] | None = None

    start: Annotated[str | None, Field(alias="from")] = None
    end: Annotated[str | None, Field(alias="to")] = None
    at: str | None = None
    km: Positive | None = None
    speed_kmh: Positive | None = None
    retime: bool = True

    def as_written(self) -> dict[str, Any]:
        """Its keys as study.toml has them, without those that have their default."""
        return self.model_dump(by_alias=True, exclude_defaults=True)

    @model_validator(mode="after")
    def _has_the_keys_of_its_action(self) -> Self:
        def spelt(keys: set[str]) -> list[str]:
            return sorted(Edit.model_fields[key].alias or key for key in keys)

        needed, optional = _KEYS[self.action]
        given = set(self.model_dump(exclude_defaults=True)) - {"action"}
        optional = optional | {"note", "cost"}
        if given & _NEW_POINT and "at" in needed:
            needed = needed | _NEW_POINT
        if needed - given:
            raise invalid("edit_needs", action=self.action, keys=spelt(needed - given))
        if given - needed - optional:
            raise invalid(
                "edit_takes_no", action=self.action, keys=spelt(given - needed - optional)
            )
        if self.action in ("remove_line", "shift_line") and not given & _TRAINS:
            raise invalid("edit_needs_trains", action=self.action)
        return self

    def __str__(self) -> str:
        if self.action == "other_work":
            return f"{self.action} ({self.note})"
        given = self.model_dump(
            by_alias=True, exclude_defaults=True, exclude={"action", "note", "cost"}
        )
        given |= given.pop("plan", {})
        if self.waits:
            given["waits"] = [f"{point} {minutes:g}" for point, minutes in self.waits.items()]
        shown = (
            f"{key} {', '.join(map(str, value)) if isinstance(value, list) else value}"
            for key, value in given.items()
        )
        return f"{self.action} ({'; '.join(shown)})"
