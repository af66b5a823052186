"""Which train forms which, and the units that this takes."""

from railcap.tables.columns import SCENARIO, TRAIN, TRAIN_ID
from railcap.tables.declaration import declare, flag, number, text, whole

_VEHICLE = {"vehicle": text("The vehicle. Trains that name none share one pool.", null=True)}

ROTATIONS = declare(
    "rotations",
    "One row per scenario, unit and train that it works. Coupled units each have a row.",
    ["scenario", "rotation", "position"],
    {
        **SCENARIO,
        "rotation": whole("One unit's day, numbered from 1.", ge=1),
        "position": whole("The train's place in it, from 0.", ge=0),
        **TRAIN_ID,
        **TRAIN,
        **_VEHICLE,
        "turnaround_min": number(
            "From its arrival to the unit's next departure. Null if it turns no more.",
            null=True,
            ge=0,
        ),
        "next_train_id": text("The train that the unit works next.", null=True),
        "next_source": text(
            "`declared` by a block or as a later part of the train, else `inferred`.",
            null=True,
            of=("declared", "inferred"),
        ),
        "empty_km": number("The empty run after it, by day or overnight; 0 if none.", ge=0),
        "next_rotation": whole(
            "On a last train, with overnight balance: the unit's next day's work.", null=True
        ),
        "enters_area": flag("Whether the train comes from outside the study's area."),
        "leaves_area": flag("Whether it runs on beyond the area."),
        "in_fleet": flag(
            "False for freight, light engines, and a rotation with only the day before's trains."
        ),
    },
    added_later=True,
)

FLEET = declare(
    "fleet",
    "One row per scenario and vehicle of its passenger trains and empty stock.",
    ["scenario", "vehicle"],
    {
        **SCENARIO,
        **_VEHICLE,
        "units": whole("The fewest units that run the day's trains, with no reserve.", ge=1),
        "outside_units": whole(
            "Those that begin or end the day outside the area; two may be one unit.", ge=0
        ),
        "unbalanced_units": whole("Those that end the day where none is needed next day.", ge=0),
        "empty_km": number("Unit-kilometres of the empty runs that the plan adds.", ge=0),
    },
    added_later=True,
)
