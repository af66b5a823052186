"""Growth of passenger numbers, and forecasts."""

from railcap.tables.columns import BETWEEN, ORIGIN, SCENARIO
from railcap.tables.declaration import declare, flag, number, text, whole

_ENDS = {
    "from_point": text("Where a section begins.", null=True),
    "to_point": text("Where a section ends.", null=True),
}
_WRITTEN = {
    **_ENDS,
    "point": text("A station, as the file writes it.", null=True),
    "line": text("The line.", null=True),
    "month": text("The month, as the file writes it.", null=True),
    "day_type": text("The kind of day, as the file writes it.", null=True),
    "year": whole("The year of the change.", ge=1800, le=2200),
}
_SYNTHETIC = {"is_synthetic": flag("Whether any of the figures behind it is synthetic.")}
_VARIANT = {"variant": text("`trend`, which has no one-off effects, or a set of effects.")}
_WHEN = {
    "month": whole("The month, 1 to 12.", null=True, ge=1, le=12),
    "day_type": text("The kind of day, in English where it is recognised.", null=True),
    "period": text("Whatever else the file says of the period.", null=True),
}
SERIES = {
    "series": whole("One thing in one kind of period, through the years.", ge=1),
    "kind": text("`total` is all stations together.", of=("section", "station", "total")),
    "subject": text("The section or station."),
    **_ENDS,
    "line": text("Its line; a station's lines are joined by ` + `.", null=True),
    "direction": text("A section's direction, as the file writes it.", null=True),
    **_WHEN,
    "unit": text(
        "What `value` is. An `index` is 100 in its first year and is no number of passengers.",
        of=("passengers", "boardings", "alightings", "turnover", "index"),
    ),
}
_TREND = {
    "trend": number("The yearly growth that is assumed to go on.", ge=-1),
    "trend_source": text(
        "`computed` from the known years, or `declared` in study.toml.", of=("computed", "declared")
    ),
    "trend_from": whole("The first year behind a computed trend.", null=True),
    "trend_to": whole("The last year behind it.", null=True),
}

STATED_GROWTH = declare(
    "stated_growth",
    "One row per section or station, period and year of demand/growth.",
    [],
    {
        **_WRITTEN,
        "growth_pct": number("Growth on the year before, per cent.", gt=-100, le=1000),
        **_SYNTHETIC,
        **ORIGIN,
    },
    "inputs",
)

STATED_EFFECTS = declare(
    "stated_effects",
    "One row per one-off effect of demand/effects. An empty column selects everything.",
    [],
    {
        "effect": text("Its name."),
        "variant": text("The variant that has it; null for every variant.", null=True),
        **_WRITTEN,
        "effect_pct": number("Added to the year's growth; -100 is a closure.", ge=-100, le=1000),
        **ORIGIN,
    },
    "inputs",
)

PASSENGER_GROWTH = declare(
    "passenger_growth",
    "One row per section or station, kind of period and known year.",
    ["series", "year"],
    {
        **SERIES,
        "year": whole("The year."),
        "value": number("All that was counted in the year, or the index.", ge=0),
        "seats": number("The seats that the counts give for a section.", null=True, gt=0),
        "previous_year": whole("The known year before it.", null=True),
        "compared_before": number("That year, on what both years cover.", null=True, ge=0),
        "compared_now": number("This year, on what both years cover.", null=True, ge=0),
        "growth": number("`compared_now` over `compared_before`, less 1.", null=True, ge=-1),
        "annual_growth": number("The same for one year, compounded.", null=True, ge=-1),
        "left_out": text("What only one of the two years covers.", null=True),
        **_SYNTHETIC,
    },
    "study",
)

PASSENGER_FORECAST = declare(
    "passenger_forecast",
    "One row per variant, section or station, kind of period and forecast year.",
    ["variant", "series", "year"],
    {
        **_VARIANT,
        **SERIES,
        "year": whole("The year."),
        "forecast": number("The modelled value, in `unit`.", ge=0),
        "base_year": whole("The last known year, from which it starts."),
        **_TREND,
        "one_off": number("The sum of the year's one-off effects."),
        "effects": text("Their names.", null=True),
        "change": number("On the year before: `trend` plus `one_off`, at least -1.", ge=-1),
        **_SYNTHETIC,
    },
    "study",
)

SEAT_OUTLOOK = declare(
    "seat_outlook",
    "One row per scenario, variant and section whose passengers and seats are both known.",
    ["scenario", "variant", "window_name", "series", "from_point", "to_point"],
    {
        **SCENARIO,
        **_VARIANT,
        "window_name": text("The window of counted trains; null for section counts.", null=True),
        "series": whole("The counted series; null for counted trains.", null=True),
        **BETWEEN,
        "line": text("Its line.", null=True),
        "direction": text("Its direction, as the file writes it.", null=True),
        **_WHEN,
        "base_year": whole("The year of the count."),
        "passengers": number("Counted passengers, where seats are known.", ge=0),
        "seats": number("Their seats, assumed to stay.", gt=0),
        **_TREND,
        "effects": text("The one-off effects up to `until_year`.", null=True),
        "until_year": whole("The last year looked at."),
        "outgrown_year": whole("The first year with more passengers than seats.", null=True),
        "outlook": text(
            "`already` is counted; the other two are forecasts.",
            of=("already", "forecast_outgrown", "forecast_enough"),
        ),
        **_SYNTHETIC,
    },
)
