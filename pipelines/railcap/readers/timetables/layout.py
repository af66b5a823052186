"""The columns of our timetable table, and the rows of a printed timetable."""

from railcap.readers.tabular.columns import LINE, POINT_HEADERS, TRAIN
from railcap.readers.tabular.headers import Column, Layout, vocabulary

STOP_WORDS = vocabulary(
    yes="y, true, 1, ano, a, pravda, z, zastavuje",
    request="x, request, na znamení",
    no="n, false, 0, ne, nepravda, p, pass, passes, projíždí, průjezd",
    operational="dopravní, provozní, z dopravních důvodů",
)
TRAIN_FACTS = {
    "category": Column("text", "train type, druh, druh vlaku, kategorie"),
    "line": Column("code", LINE),
    "headway_class": Column("text", "třída"),
    "vehicle": Column("code", "vozidlo, souprava"),
    "units": Column("measure", "jednotky, počet jednotek", whole=True),
    "days": Column("code", "dny, jede, dny jízdy, kalendář"),
}
TIMETABLE = Layout(
    "timetable",
    {
        "train": Column("train", TRAIN, True),
        "point": Column("text", POINT_HEADERS, True),
        "arrival": Column("time", "arr, arrival time, příjezd, příj", True, may_be_blank=True),
        "departure": Column("time", "dep, departure time, odjezd, odj", True, may_be_blank=True),
        "stop": Column("text", "stops, zastavení, zastavuje", words=STOP_WORDS),
        "track": Column("code", "station track, platform, kolej, staniční kolej"),
        **TRAIN_FACTS,
    },
    keeps_faulty_rows=True,
)
# The rows of a printed timetable that are not stations.
PRINTED_ROWS = vocabulary(
    **{name: column.headers for name, column in TRAIN_FACTS.items()},
    other="operator, dopravce, from, to, z, do, ze stanice, do stanice, platform, track, kolej, "
    "nástupiště, note, notes, poznámka, poznámky",
)
