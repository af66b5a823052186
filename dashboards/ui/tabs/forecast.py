"""How passenger numbers have grown, and where that leads."""

from typing import Any

from railcap.reporting.views import forecast
from ui import parts
from ui.view import View


def show(view: View) -> None:
    language = view.language
    series = view.rows(forecast.SERIES).to_dicts()
    if series:
        parts.say("forecast.intro")
        subjects = [forecast.subject_label(language, row) for row in series]
        subject = parts.choose("subject", "column.growth_subject", {s: s for s in subjects})
        own = {str(r["series"]): r for r, s in zip(series, subjects, strict=True) if s == subject}
        periods = {forecast.period_label(language, row): row for row in own.values()}
        period = parts.choose("period", "column.growth_period", {p: p for p in periods})
        show_series(view, periods[period])
    else:
        parts.notice("forecast.needs")

    outlook = view.rows(forecast.OUTLOOK)
    if not series and outlook.is_empty() and not view.has("train_loads"):
        return
    parts.heading("forecast.seats")
    if outlook.is_empty():
        parts.notice("forecast.seats_needs")
    else:
        parts.note("forecast.seats_note")
        parts.table(forecast.readable(language, outlook), "seat-outlook")
    if series:
        parts.heading("forecast.latest")
        parts.table(forecast.readable(language, view.rows(forecast.LATEST)), "growth")


def show_series(view: View, series: dict[str, Any]) -> None:
    language, number = view.language, series["series"]
    past, future = view.rows(forecast.known(number)), view.rows(forecast.ahead(number))
    if series["is_synthetic"]:
        parts.warn("forecast.synthetic")
    if series["unit"] == "index":
        parts.notice("forecast.index", year=str(past["growth_year"][0]))
    if past["growth_left_out"].count():
        parts.warn("forecast.partial")
    parts.chart(forecast.series_chart(language, past, future, series["unit"]), "series")
    if future.is_empty():
        parts.note("forecast.total" if series["kind"] == "total" else "forecast.none")
    else:
        first = future.row(0, named=True)
        parts.say(
            "forecast.computed" if first["trend_from"] else "forecast.declared",
            trend=language.cell("forecast_trend", first["forecast_trend"]),
            years=f"{first['trend_from']}–{first['trend_to']}",
        )
    parts.heading("forecast.known")
    named = f"{series['subject']}-{series['unit']}"
    parts.table(forecast.known(number), named, forecast.KNOWN_COLUMNS)
    if future.height:
        parts.heading("forecast.ahead")
        rows = forecast.readable(language, future).drop("trend_from", "trend_to")
        parts.table(rows, f"{named}-forecast")
