"""Simulated knock-on delays."""

from railcap.tables.columns import (
    BETWEEN,
    SCENARIO,
    SECTION,
    SOURCES,
    TRACK,
    TRAIN,
    TRAIN_ID,
    WINDOW,
)
from railcap.tables.declaration import declare, flag, number, text, whole

DELAY_RATINGS = ("premium", "optimal", "risky", "poor")

_CATEGORY = {"category": text("The category rated: a brand counts as its kind, an unknown as Os.")}
_BASIS = {
    "timetable_min": number(
        "The wait when every train is on time: the timetable's own shortfall against the "
        "headways. It is not subtracted from the knock-on delay.",
        ge=0,
    ),
    "headway_source": text("The weakest source among the headways waited for.", of=SOURCES),
}
_LOW = number("The lower end of its 95 % confidence interval.", null=True, ge=0)
_HIGH = number("The upper end of its 95 % confidence interval.", null=True, ge=0)

KNOCK_ON_DELAYS = declare(
    "knock_on_delays",
    "One row per scenario, window, track and category with trains: the simulated knock-on delay.",
    ["scenario", "window_name", "section_id", "track", "category"],
    {
        **SCENARIO,
        **WINDOW,
        **BETWEEN,
        **TRACK,
        **_CATEGORY,
        "trains": whole("Trains that are planned to enter in the window.", gt=0),
        "total_min": number("Their knock-on delay together, as a mean (D_násl).", ge=0),
        "total_low_min": _LOW,
        "total_high_min": _HIGH,
        "per_train_min": number("The knock-on delay per train (d_násl).", ge=0),
        "knock_on_limit_min": number("The category's limit per train.", gt=0),
        "balance": number("The delay per train over the limit.", ge=0),
        "balance_low": _LOW,
        "balance_high": _HIGH,
        "rating": text("The balance in words.", of=DELAY_RATINGS),
        "rating_is_settled": flag("Whether both ends of the interval have that rating."),
        **_BASIS,
        "track_total_min": number("All categories together; repeated in each one's row.", ge=0),
        "track_total_low_min": _LOW,
        "track_total_high_min": _HIGH,
        "replications": whole("How many days were simulated.", gt=0),
        "tracks_source": text("Where the section's track count comes from.", of=SOURCES),
        "more_tracks_suspected": flag("Whether the trains do not fit the inferred tracks."),
        **SECTION,
    },
)

TRAIN_DELAYS = declare(
    "train_delays",
    "One row per scenario and passage of a train over a track: the delay it suffers and causes.",
    ["scenario", "train_id", "seq"],
    {
        **SCENARIO,
        **TRAIN_ID,
        "seq": whole("The event at which it enters the section."),
        **TRAIN,
        **_CATEGORY,
        **BETWEEN,
        **TRACK,
        "entry_s": whole("When it is planned to enter."),
        "suffered_min": number("Its mean wait for other trains.", ge=0),
        "caused_min": number("The mean wait of the trains that it is the last to hold up.", ge=0),
        "main_cause_train": text("The train that it waits for most.", null=True),
        **_BASIS,
        **SECTION,
    },
)
