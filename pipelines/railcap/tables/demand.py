"""Places, commuters and passengers."""

from railcap.tables.columns import ORIGIN, POSITION, TRAIN
from railcap.tables.declaration import declare, flag, number, text, whole

PLACES = declare(
    "places",
    "One row per place of demand/places.",
    ["place", "code"],
    {
        "place": text("Its name; its code where the file gives no name."),
        "code": text("Its code.", null=True),
        "population": whole("Its inhabitants.", null=True, ge=0),
        **POSITION,
        **ORIGIN,
    },
    "inputs",
)

COMMUTING = declare(
    "commuting",
    "One row per directed pair of places of demand/commuting.",
    ["origin", "origin_code", "destination", "destination_code"],
    {
        "origin": text("Where they live, as the file writes it."),
        "origin_code": text("Its code, where the file has a column for it.", null=True),
        "destination": text("Where they work or study."),
        "destination_code": text("Its code, where the file has a column for it.", null=True),
        "commuters": number("Commuters by all modes.", ge=0),
        **ORIGIN,
    },
    "inputs",
)

TRAIN_COUNTS = declare(
    "train_counts",
    "One row per counted train and point of demand/counts*.",
    ["train", "point"],
    {
        **TRAIN,
        "point": text("The point, as the file writes it."),
        "boardings": number("Passengers who got on.", ge=0),
        "alightings": number("Passengers who got off.", ge=0),
        "is_synthetic": flag("Whether the file's name says that it is synthetic."),
        **ORIGIN,
    },
    "inputs",
)
