"""A scenario as a GTFS feed. The GTFS reader's `extension` reads its `railcap_` columns back."""

import datetime as dt
import io
import zipfile

import polars as pl

from railcap.clock import DAY_S
from railcap.network.routing import both_ways
from railcap.readers.timetables.feed import starts
from railcap.readers.timetables.gtfs import other_dates
from railcap.readers.timetables.gtfs.extension import EVERY_DAY, NO_TIMEZONE, PREFIX, TRIP_FACTS
from railcap.readers.timetables.gtfs.files import REQUIRED
from railcap.reporting.exports.request import Request

_RAIL = 2
_NEVER, _ON_REQUEST = 1, 3
# A Wednesday, for a timetable that has weekdays but no date.
_STAND_IN_DATE = dt.date(2001, 1, 3)


def feed(request: Request) -> bytes:
    trains = request.trains()
    events = request.rows("train_events", "train_id, seq")
    date, date_source = request.rows("scenarios", "position").select("date", "date_source").row(0)
    is_daily = date is None and date_source is None
    if is_daily:
        trains = trains.filter(pl.col("departure_s").is_between(0, DAY_S, closed="left"))
        request.note("export.gtfs.daily")
    elif date is None:
        request.note("export.gtfs.stand_in", day=_STAND_IN_DATE.isoformat())
    # GTFS has no negative times, so a train belongs to the day on which it begins.
    days = events.group_by("train_id").agg(day=pl.col("arrival_s").min() // DAY_S)
    trains = trains.join(days, on="train_id", maintain_order="left").with_columns(
        route_id=pl.struct("line", "category").rank("dense"),
        service_id=pl.lit("daily") if is_daily else _service(date or _STAND_IN_DATE),
    )
    learnt = _learnt(request)
    called = [rows["point"] for rows in (events, *learnt.values()) if "point" in rows.columns]
    stops = _stops(request, pl.concat(called))
    form, zone = _format(request), request.result.settings.timezone
    tables = {
        "agency": _agency(request.result.title, form, zone),
        "stops": stops,
        "routes": _routes(trains),
        "trips": _trips(trains, form),
        "stop_times": _stop_times(events, trains, stops, request.rows("links", "all")),
        "calendar": _calendar(trains, is_daily),
    }
    for table, rows in learnt.items():
        tables[other_dates.FILES[table]] = _with_stop_ids(rows, stops)
    request.note("export.gtfs.address" if zone else "export.gtfs.address_and_zone")
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, rows in tables.items():
            # A ZipInfo has a fixed date, so the same result gives the same bytes.
            archive.writestr(zipfile.ZipInfo(f"{name}.txt"), rows.write_csv(), zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _learnt(request: Request) -> dict[str, pl.DataFrame]:
    """The tables from which the scenario learnt its network, with `point` for each stop."""
    tables = {}
    # Declared links may lead through points that the patterns know nothing of.
    if "declared" not in request.rows("links", "all")["link_source"]:
        tables["timetable_patterns"] = request.rows("timetable_patterns", "pattern_id, seq")
    tables["published_trains"] = request.rows("published_trains", "train_id")
    tables["published_calls"] = request.rows("published_calls", "train_id, seq")
    points = request.rows("stop_points", "stop_id")
    point = pl.col("stop_id").replace_strict(points["stop_id"], points["point"]).alias("point")
    return {
        name: (rows.with_columns(point) if "stop_id" in rows.columns else rows).drop(
            other_dates.LEFT_OUT, strict=False
        )
        for name, rows in tables.items()
        if rows.height
    }


def _with_stop_ids(rows: pl.DataFrame, stops: pl.DataFrame) -> pl.DataFrame:
    if "point" not in rows.columns:
        return rows
    stop_id = pl.col("point").replace_strict(stops["stop_name"], stops["stop_id"])
    return rows.with_columns(stop_id=stop_id).drop("point")


def _service(date: dt.date) -> pl.Expr:
    return (pl.lit(date) + pl.duration(days="day")).dt.strftime("%Y%m%d")


def _calendar(trains: pl.DataFrame, is_daily: bool) -> pl.DataFrame:
    service = pl.col("service_id")
    first, last = map(pl.lit, EVERY_DAY) if is_daily else (service, service)
    weekday = service.str.to_date("%Y%m%d", strict=False).dt.weekday()
    week = {
        name: (weekday == number).fill_null(True).cast(pl.Int8)
        for number, name in enumerate(REQUIRED["calendar"][3:], start=1)
    }
    services = trains.select(service.unique().sort())
    return services.with_columns(**week, start_date=first, end_date=last)


def _format(request: Request) -> str:
    """The format by whose rules the feed is to be read."""
    formats = set(request.rows("timetables", "file")["format"])
    if formats == {"gtfs"}:
        return "gtfs"
    return "czptt" if formats == {"czptt"} else "table"


def _agency(title: str, form: str, zone: str | None) -> pl.DataFrame:
    row = {
        "agency_id": "railcap",
        "agency_name": title,
        "agency_url": "https://example.org",
        "agency_timezone": zone or NO_TIMEZONE,
        PREFIX + "format": form,
    }
    return pl.DataFrame([row])


def _stops(request: Request, called: pl.Series) -> pl.DataFrame:
    points = request.rows("named_points", "point")
    points = points.filter(pl.col("point").is_in(called.unique().implode()))
    ids = points.select(pl.coalesce("code", "point")).to_series()
    located = pl.col("lat").is_not_null() & pl.col("lon").is_not_null()
    request.note_count("export.gtfs.unlocated", points.remove(located).height)
    return points.select(
        stop_id=ids if ids.is_unique().all() else "point",
        stop_name="point",
        stop_lat=pl.when(located).then("lat").otherwise(0.0),
        stop_lon=pl.when(located).then("lon").otherwise(0.0),
    )


def _routes(trains: pl.DataFrame) -> pl.DataFrame:
    return (
        trains.unique("route_id", keep="first")
        .sort("route_id")
        .select(
            "route_id",
            agency_id=pl.lit("railcap"),
            route_short_name="category",
            route_long_name=pl.coalesce(
                "line", pl.when(pl.col("category").is_null()).then(pl.lit("Trains"))
            ),
            route_type=_RAIL,
        )
    )


def _trips(trains: pl.DataFrame, form: str) -> pl.DataFrame:
    # Where a feed gave no number, the id of the trip or of its run stands in for one.
    is_numbered = pl.lit(form != "gtfs") | ~(
        (pl.col("train") == pl.col("source_id")) | (pl.col("train") == pl.col("journey_id"))
    )
    is_numbered |= pl.col("train").str.contains(r"^\d{1,6}$")
    return trains.select(
        "route_id",
        "service_id",
        pl.col("train_id").alias("trip_id"),
        pl.col("destination").alias("trip_headsign"),
        pl.when(is_numbered).then("train").alias("trip_short_name"),
        "block_id",
        pl.col(*TRIP_FACTS, "day", "journey_id", "uncertainty_s").name.prefix(PREFIX),
    )


def _boarding(allowed: str) -> pl.Expr:
    return pl.when(~pl.col(allowed)).then(_NEVER).when("on_request").then(_ON_REQUEST).otherwise(0)


def _stop_times(
    events: pl.DataFrame, trains: pl.DataFrame, stops: pl.DataFrame, links: pl.DataFrame
) -> pl.DataFrame:
    def clock(column: str) -> pl.Expr:
        time = pl.col(column) - pl.col("day") * DAY_S
        parts = (time // 3600, time // 60 % 60, time % 60)
        return pl.concat_str([part.cast(pl.String).str.zfill(2) for part in parts], separator=":")

    def changed(column: str) -> pl.Expr:
        return pl.when(pl.col(column) != pl.col(f"{column}_right")).then(column)

    lengths = both_ways(links).select("length_km", before="from_point", point="to_point")
    own = {
        "stops": pl.col("stops").cast(pl.Int8),
        "train": changed("train"),
        "category": changed("category"),
        "km": pl.col("length_km"),
        "track": pl.col("station_track"),
        "approximate_s": pl.when("is_interpolated").then("uncertainty_s"),
        "coupled_to": pl.col("coupled_to"),
    }
    return (
        events.with_columns(before=pl.when(~starts("train_id")).then(pl.col("point").shift()))
        .join(trains["train_id", "day", "train", "category"], on="train_id", maintain_order="left")
        .join(stops, left_on="point", right_on="stop_name", maintain_order="left")
        .join(lengths, on=["before", "point"], how="left", maintain_order="left")
        .select(
            trip_id="train_id",
            arrival_time=clock("arrival_s"),
            departure_time=clock("departure_s"),
            stop_id="stop_id",
            stop_sequence="seq",
            pickup_type=_boarding("may_board"),
            drop_off_type=_boarding("may_alight"),
            timepoint=(~pl.col("is_interpolated")).cast(pl.Int8),
            **{PREFIX + name: value for name, value in own.items()},
        )
    )
