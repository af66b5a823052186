"""A scenario's trains: its timetable, its line plan, and its edits of both."""

from collections import defaultdict
from collections.abc import Sequence

import polars as pl

from railcap.clock import DAY_S
from railcap.findings import Log
from railcap.ids import on_other_day
from railcap.names import Matcher
from railcap.network.routing import both_ways
from railcap.phrases import Phrase, phrase
from railcap.planning.line_plans.rollout import roll_out
from railcap.planning.scenarios.railway import Railway
from railcap.planning.scenarios.retiming import Change, retimed
from railcap.planning.scenarios.works import refusal
from railcap.settings.edits import Edit
from railcap.study import SETTINGS_FILE
from railcap.tables.edits import SERVICE_TRAINS
from railcap.tables.network import TRAIN_EVENTS

_OF_TRAINS = (
    "remove_line",
    "shift_line",
    "skip_stops",
    "add_stops",
    "close_stops",
    "change_vehicle",
)


def plan_service(
    trains: pl.DataFrame,
    events: pl.DataFrame,
    line_plans: pl.DataFrame,
    edits: Sequence[Edit],
    railway: Railway,
    log: Log,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """`service_trains` and their events. Edits apply in order, after the plan's lines are added."""
    trains = SERVICE_TRAINS.conform(trains.with_columns(times_source=pl.lit("declared")))
    if line_plans.is_empty() and not edits:
        return trains, events
    service = _Service(trains, events, railway, log)
    service.add_lines(line_plans.filter(pl.col("edit").is_null()))
    service.run_faster(service.train_ids)
    raises = [at for at, edit in enumerate(edits) if edit.action == "raise_speed" and edit.retime]
    for position, edit in enumerate(edits):
        with log.catching():
            if edit.action == "add_line":
                earlier = service.train_ids
                service.add_lines(line_plans.filter(edit=position))
                if raises and position < raises[0]:
                    service.run_faster(service.train_ids - earlier)
            elif edit.action in _OF_TRAINS:
                service.edit(edit)
    return service.with_other_days()


class _Service:
    """A scenario's trains and events, changed by one edit after another."""

    def __init__(
        self, trains: pl.DataFrame, events: pl.DataFrame, railway: Railway, log: Log
    ) -> None:
        self._trains, self._events, self._railway, self._log = trains, events, railway, log
        self._touched: set[str] = set()

    @property
    def train_ids(self) -> set[str]:
        return set(self._trains["train_id"])

    def add_lines(self, plans: pl.DataFrame) -> None:
        if plans.is_empty():
            return
        trains, events = roll_out(plans, self._railway, self._trains, self._events, self._log)
        self._trains = pl.concat([self._trains, trains])
        self._events = pl.concat([self._events, events])
        self._touched.update(trains["train_id"])

    def run_faster(self, among: set[str]) -> None:
        """Trains whose times were given for the old speeds gain what the new ones allow."""
        raised = both_ways(self._railway.links.drop_nulls("raised_to_kmh")).select(
            point="from_point", onward="to_point"
        )
        if raised.height:
            runs = self._events.with_columns(onward=pl.col("point").shift(-1).over("train_id"))
            users = runs.join(raised, on=["point", "onward"], how="semi")["train_id"].implode()
            train_id = pl.col("train_id")
            given = self._trains.filter(
                train_id.is_in(users), train_id.is_in(among), times_source="declared"
            )
            self._apply(given, Change(on_faster_line=True), phrase("edit.raised_speed"))

    def edit(self, edit: Edit) -> None:
        trains = self._chosen(edit)
        if edit.action == "remove_line":
            self._uncouple(trains)
            self._trains = self._trains.join(trains, on="train_id", how="anti")
            self._events = self._events.join(
                trains, on="train_id", how="anti", maintain_order="left"
            )
            return
        change = Change(
            shift_s=round((edit.minutes or 0) * 60),
            units=edit.units,
            headway_class=edit.headway_class,
        )
        if edit.vehicle:
            matcher = Matcher(
                self._railway.vehicles["vehicle"], aliases=self._railway.settings.aliases
            )
            change.vehicle = _known(edit, matcher, edit.vehicle, "vehicle")
        if edit.stops:
            points = [_known(edit, self._railway.matcher, name, "point") for name in edit.stops]
            change.stops = dict.fromkeys(
                points, edit.dwell_s if edit.action == "add_stops" else None
            )
            trains = self._calling(edit, trains, points)
        if edit.waits:
            self._add_waits(edit, trains, change)
        self._apply(trains, change, phrase("edit.named", edit=str(edit)))

    def _add_waits(self, edit: Edit, trains: pl.DataFrame, change: Change) -> None:
        change.waits_s = {
            _known(edit, self._railway.matcher, name, "point"): round(minutes * 60)
            for name, minutes in edit.waits.items()
        }
        seq = pl.col("seq")
        calls = self._events.join(trains, on="train_id", how="semi").filter(
            seq.is_between(seq.min(), seq.max(), closed="none").over("train_id"),
            pl.col("point").is_in(list(change.waits_s)),
        )
        if idle := [point for point in change.waits_s if point not in calls["point"]]:
            raise refusal(edit, "none_passes", points=idle)
        change.adds_stops = not calls["stops"].all()

    def _chosen(self, edit: Edit) -> pl.DataFrame:
        trains = self._trains
        for column, wanted in (
            ("line", edit.line),
            ("train", edit.trains),
            ("category", edit.category),
        ):
            if wanted:
                matcher = Matcher(self._trains[column].drop_nulls().unique().sort())
                trains = trains.filter(
                    pl.col(column).is_in([_known(edit, matcher, name, column) for name in wanted])
                )
        if trains.is_empty():
            raise refusal(edit, "no_train")
        return trains

    def _calling(self, edit: Edit, trains: pl.DataFrame, points: list[str]) -> pl.DataFrame:
        """The trains whose stops the edit changes. Each point must have one."""
        adds = edit.action == "add_stops"
        calls = self._events.filter(
            pl.col("point").is_in(points), pl.col("serves_passengers") != adds
        )
        if adds and not (edit.line or edit.trains or edit.category):
            # Unless the edit names trains, only those that carry passengers get the new stop.
            calls = calls.join(self._events.filter("serves_passengers"), on="train_id", how="semi")
        calls = calls.join(trains, on="train_id", how="semi")
        if idle := [point for point in points if point not in calls["point"]]:
            raise refusal(edit, "none_passes" if adds else "none_stops", points=idle)
        return trains.join(calls, on="train_id", how="semi")

    def _apply(self, trains: pl.DataFrame, change: Change, what: Phrase) -> None:
        self._uncouple(trains)
        runs = defaultdict(list)
        for event in (
            self._events.join(trains, on="train_id", how="semi").sort("train_id", "seq").to_dicts()
        ):
            runs[event["train_id"]].append(event)
        rows, events, assumed = [], [], 0
        alters_stops = change.stops or change.adds_stops
        for train in trains.to_dicts():
            own, is_computed = retimed(train, runs[train["train_id"]], change, self._railway)
            events += own
            assumed += not is_computed
            source = train["times_source"]
            if change.alters_running and source != "assumed":
                source = "computed" if is_computed else "assumed" if alters_stops else source
            rows.append(
                {
                    **train,
                    "vehicle": change.vehicle or train["vehicle"],
                    "headway_class": change.headway_class or train["headway_class"],
                    "units": change.units or train["units"],
                    "times_source": source,
                }
            )
        if assumed:
            self._log.warning(
                "edit_times_assumed.stops" if alters_stops else "edit_times_assumed.unchanged",
                what=what,
                cost_s=self._railway.settings.network.start_stop_s,
                file=SETTINGS_FILE,
                amount=assumed,
            )
        self._trains = pl.concat(
            [self._trains.join(trains, on="train_id", how="anti"), SERVICE_TRAINS.rows(rows)]
        )
        others = self._events.join(trains, on="train_id", how="anti", maintain_order="left")
        self._events = pl.concat([others, TRAIN_EVENTS.rows(events)])
        self._touched.update(trains["train_id"])

    def _uncouple(self, trains: pl.DataFrame) -> None:
        """Two coupled trains run separately if an edit concerns only one of them."""
        chosen = trains["train_id"].implode()
        together = pl.col("train_id").is_in(chosen) == pl.col("coupled_to").is_in(chosen)
        self._events = self._events.with_columns(
            pl.when(together).then("coupled_to").alias("coupled_to")
        )

    def with_other_days(self) -> tuple[pl.DataFrame, pl.DataFrame]:
        """A new or moved train that crosses midnight is taken to run on the other day, too."""
        own = self._trains.filter(pl.col("train_id").is_in(self._touched), service_day=0)
        spans = (
            self._events.join(own, on="train_id", how="semi")
            .group_by("train_id")
            .agg(first=pl.col("arrival_s").min(), last=pl.col("departure_s").max())
        )
        trains, events = [self._trains], [self._events]
        for day, crosses in ((-1, pl.col("last") >= DAY_S), (1, pl.col("first") < 0)):
            missing = own.join(spans.filter(crosses), on="train_id", how="semi").join(
                self._trains.filter(service_day=day), on="journey_id", how="anti"
            )
            ids = on_other_day(missing["train_id"], day, taken=self._trains["train_id"])
            renamed = pl.col("train_id").replace(missing["train_id"], ids)
            trains.append(missing.with_columns(renamed, service_day=pl.lit(day, pl.Int64)))
            events.append(
                self._events.join(missing, on="train_id", how="semi").with_columns(
                    renamed, pl.col("arrival_s", "departure_s") + day * DAY_S, listed_id=renamed
                )
            )
        return pl.concat(trains), pl.concat(events).sort("train_id", "seq")


def _known(edit: Edit, matcher: Matcher, name: str, what: str) -> str:
    if (found := matcher.find(name)) is None:
        raise refusal(edit, f"unknown_{what}", name=name, hint=matcher.hint(name))
    return found
