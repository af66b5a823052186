"""A trip's train number, category and line, from wherever the feed keeps them."""

import polars as pl

# A label that more trips of one service share, on average, names a line and not a train.
_TRIPS_PER_NUMBER = 3
_CATEGORY = r"\p{L}[\p{L}-]{0,3}"


def name_trains(trips: pl.DataFrame) -> pl.DataFrame:
    """Adds `number` (null if the feed gives none), `category` and `line`."""
    short, route, sign = map(pl.col, ("trip_short_name", "route_short_name", "trip_headsign"))

    def numbers(label: pl.Expr, pattern: str, *within: str) -> pl.Expr:
        fits = label.str.contains(pattern)
        own = trips.filter(fits).select(label, *within)
        most = _TRIPS_PER_NUMBER if within else 2
        usable = own.height and own.height <= most * own.n_unique()
        return pl.when(fits).then(label) if usable else pl.lit(None, pl.String)

    trips = trips.with_columns(
        own_label=pl.coalesce(
            numbers(short, r"\d", "service_id"), numbers(sign, r"^\d+$", "service_id")
        ),
        route_label=numbers(route, rf"^{_CATEGORY} \d{{2,}}\b|^\d{{3,}}$"),
    ).with_columns(label=pl.coalesce("own_label", "route_label"))
    label = pl.col("label")
    line_name = pl.when(pl.col("route_label").is_null()).then(route)
    return trips.with_columns(
        number=label.str.extract(r"([^\s/]*\d\S*)"),
        category=pl.coalesce(
            label.str.extract(rf"^({_CATEGORY})\s+\d"),
            short.str.extract(rf"^({_CATEGORY})$"),
            pl.col("route_label").str.extract(rf"^({_CATEGORY}) "),
            line_name,
        ),
        line=pl.coalesce(line_name, "route_long_name", route, "route_id"),
    )
