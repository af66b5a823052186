"""Queries about station tracks and throats, and the sentences that name the fullest."""

from railcap.reporting.shared.language import Sentence
from railcap.reporting.shared.queries import query
from railcap.selection import Query, Selection

TRACK_COLUMNS = [
    "station_track", "track_trains", "held_share", "held_min", "timetabled_min", "track_source",
]  # fmt: skip
THROAT_COLUMNS = ["throat_side", "busiest_switch", "switch_movements", "held_share", "held_min"]


def tracks(station: str | None = None) -> Query:
    return query("stations/tracks", station=station)


def throats(station: str | None = None) -> Query:
    return query("stations/throats", station=station)


def stays(station: str) -> Query:
    return query("stations/stays", station=station)


def turns(station: str) -> Query:
    """The rows of `rotations` of the trains that end at the station."""
    return query("stations/turns", station=station)


def fullest(selection: Selection) -> list[Sentence]:
    """The key and values of a sentence for the fullest track, and for the fullest throat."""
    return [
        (key, row)
        for key, places in (("stations.fullest", tracks()), ("stations.fullest_throat", throats()))
        for row in selection.rows(places, 1).to_dicts()
        if row["held_share"]
    ]
