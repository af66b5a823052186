"""Matches the records of real running to a scenario's points, trains and events."""

import polars as pl

from railcap.clock import DAY_S
from railcap.findings import Log
from railcap.network.points import point_matcher
from railcap.readers.actuals.reader import day_type
from railcap.readers.timetables.feed import examples
from railcap.settings import Settings
from railcap.tables.actuals import ACTUAL_POINTS, OBSERVED_EVENTS

_DELAYS = ("arrival_delay_s", "departure_delay_s")


def match_records(
    actual_calls: pl.DataFrame,
    named_points: pl.DataFrame,
    train_events: pl.DataFrame,
    scenarios: pl.DataFrame,
    config: Settings,
    log: Log,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Rows of `observed_events` and `actual_points`.

    A record matches the event of the same train number and point that is planned nearest to it,
    within `match_within_min`. So a number that has other times on Sundays is another train then.
    """
    if actual_calls.is_empty():
        return OBSERVED_EVENTS.empty(), ACTUAL_POINTS.empty()
    matcher = point_matcher(named_points, config.aliases)
    names = actual_calls["stop"].unique().sort()
    points = ACTUAL_POINTS.rows({"stop": name, "point": matcher.find(name)} for name in names)
    points = points.drop("scenario")
    numbers = timetable_numbers(actual_calls["train"], train_events["train"])
    calls = (
        actual_calls.filter(pl.any_horizontal(pl.col(_DELAYS).is_not_null()))
        .with_row_index("call")
        .with_columns(
            number=pl.col("train").replace_strict(numbers, default=None, return_dtype=pl.String)
        )
        .join(points, on="stop", maintain_order="left")
    )
    matched = _nearest_events(calls, train_events, config.actuals.match_within_min * 60)
    lost = calls.join(matched, on="call", how="anti", maintain_order="left")
    if matched.is_empty() and lost.height:
        log.warning(
            "actuals_unmatched.all",
            recorded=examples(lost["train"]),
            planned=examples(train_events["train"]),
            stops=examples(lost["stop"]),
            amount=lost.height,
            file=lost["file"][0],
        )
    else:
        _report(lost, scenarios["date"], config.actuals.match_within_min, log)
    key = ["date", "train_id", "seq"]
    return OBSERVED_EVENTS.conform(matched.unique(key).sort(key)), points


def timetable_numbers(recorded: pl.Series, planned: pl.Series) -> dict[str, str]:
    """The timetable's number for each recorded one. `Os 0123` is `123`, if nothing else is."""

    def with_digits(numbers: pl.Series) -> pl.DataFrame:
        digits = pl.col("train").str.extract(r"^\p{L}*[ .]*0*(\d+)$")
        return numbers.unique().to_frame("train").with_columns(digits=digits)

    ours, theirs = with_digits(recorded), with_digits(planned)
    is_bare = pl.col("train", "train_right").str.contains(r"^\d+$")
    is_respaced = pl.col("train").str.replace(" ", "") == pl.col("train_right").str.replace(" ", "")
    alike = ours.join(theirs.filter(pl.col("digits").is_unique()), on="digits").filter(
        pl.any_horizontal(is_bare) | is_respaced
    )
    exact = {number: number for number in ours.join(theirs, on="train", how="semi")["train"]}
    return dict(alike.select("train", "train_right").iter_rows()) | exact


def _nearest_events(calls: pl.DataFrame, events: pl.DataFrame, within_s: float) -> pl.DataFrame:
    # Where a train changes its number, it arrives under the old one.
    arriving = events.with_columns(pl.col("train").shift().over("train_id", order_by="seq"))
    events = pl.concat([events, arriving.filter(pl.col("train") != events["train"])]).select(
        "train_id", "seq", "point", "arrival_s", "departure_s", number="train"
    )
    apart_s = pl.coalesce(
        pl.col("planned_departure_s") - pl.col("departure_s"),
        pl.col("planned_arrival_s") - pl.col("arrival_s"),
    )
    on_clock_s = ((apart_s + DAY_S // 2) % DAY_S - DAY_S // 2).abs()
    return (
        calls.select("call", "date", "number", "point", "^planned_.*$", *_DELAYS)
        .join(events, on=["number", "point"])
        .filter(on_clock_s.fill_null(0) <= within_s)
        # Of a night train and its run of the day before, the day's own is nearer.
        .sort(apart_s.abs().fill_null(-pl.col("departure_s")), "call", "train_id", "seq")
        .filter(pl.col("call").is_first_distinct())
        .group_by("date", "train_id", "seq")
        .agg(pl.col(_DELAYS).first(ignore_nulls=True), "call")
        .explode("call")
    )


def _report(lost: pl.DataFrame, date: pl.Series, within_min: float, log: Log) -> None:
    """Trains of other types of day are not expected in the scenario's timetable."""
    own_type = pl.select(day_type(pl.lit(date))).item() if date.count() else "weekday"
    is_other_day = day_type(pl.col("date")) != own_type
    for level, variant, named, is_lost in (
        (log.info, "other_days", "train", is_other_day),
        (log.warning, "trains", "train", pl.col("number").is_null()),
        (log.warning, "points", "stop", pl.col("point").is_null()),
        (log.info, "times", "train", pl.lit(True)),
    ):
        if (own := lost.filter(is_lost)).height:
            level(
                f"actuals_unmatched.{variant}",
                examples=examples(own[named]),
                minutes=within_min,
                amount=own.height,
                file=own["file"][0],
                row_number=own["row_number"][0],
            )
        lost = lost.remove(is_lost)
