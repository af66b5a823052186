"""The columns and headers, Czech and English, that several input tables share."""

from railcap.readers.tabular.headers import Column, vocabulary

POINT_HEADERS = (
    "station, station name, stop name, point name, location, stanice, název stanice, zastávka, "
    "bod, dopravna, dopravní bod, místo, stanice/zastávka"
)
TRAIN = "train number, train no, train code, train id, vlak, číslo vlaku, č. vlaku"
LINE = "linka, route, line name"
SPEED = "max speed, speed, speed kmh, rychlost, rychlost km/h, max. rychlost, max. rychlost km/h"
YES_OR_NO = vocabulary(yes="y, true, 1, ano", no="n, false, 0, ne")
FROM = Column(
    "text", "from point, from station, z, ze, od, odkud, ze stanice, začátek", True,
    stored_as="from_point",
)  # fmt: skip
TO = Column(
    "text", "to point, to station, do, kam, do stanice, konec", True, stored_as="to_point"
)  # fmt: skip
POSITION = {
    "lat": Column("degrees", "latitude, stop lat, šířka, zeměpisná šířka, GPS N"),
    "lon": Column("degrees", "longitude, lng, long, stop lon, délka, zeměpisná délka, GPS E"),
}
