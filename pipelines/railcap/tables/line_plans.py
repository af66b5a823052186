"""Line plans as written, before they are rolled out into trains."""

from railcap.tables.columns import ORIGIN, SCENARIO
from railcap.tables.declaration import declare, number, text, whole

LINE_PLANS = declare(
    "line_plans",
    "One row per scenario and pattern of trains. Lists are as written, parted by `|` or `>`.",
    ["scenario", "position"],
    {
        **SCENARIO,
        "position": whole("Its place in the scenario's plan, from 0. Earlier rows go first.", ge=0),
        "edit": whole("The place of its `add_line` among the scenario's edits.", null=True, ge=0),
        "line": text("The line."),
        "route": text("Its ends, and points on the way."),
        "stops": text("Its stops. Null means every station and halt.", null=True),
        "passes": text("Points where it does not stop.", null=True),
        "period_min": number(
            "Time between trains. Null for single ones.", null=True, ge=1, le=1440
        ),
        "minute": number("The minute at which it leaves.", null=True, ge=0, le=1440),
        "hours": text("When trains leave the first point.", null=True),
        "return_minute": text("The return's minute, or `none`. Null is symmetric.", null=True),
        "return_hours": text("When returns leave the last point.", null=True),
        "departure": text("Departures of single trains.", null=True),
        "return_departure": text("Departures of single returns.", null=True),
        "times": text("Given running minutes.", null=True),
        "return_times": text("Given running minutes of the return.", null=True),
        "dwell_s": text("The dwell, and its exceptions.", null=True),
        "vehicle": text("Its vehicle.", null=True),
        "units": whole("Coupled units.", null=True, ge=1),
        "category": text("Its trains' category.", null=True),
        "headway_class": text("Their class in the headway matrix.", null=True),
        "crossings": text("Where it may cross other trains. Null is every station.", null=True),
        "number": whole("The first train's number.", null=True, ge=1),
        "return_number": whole("The first return's number.", null=True, ge=1),
        **ORIGIN,
        "waits": text("Given minutes of waiting. Null leaves them to the search.", null=True),
        "return_waits": text("Given minutes of waiting of the return.", null=True),
    },
    "inputs",
)
