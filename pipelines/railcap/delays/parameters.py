"""Which delay parameters a train has, by its category."""

import polars as pl

from railcap.categories import DEFAULT, KIND_OF
from railcap.findings import Log
from railcap.phrases import phrase
from railcap.settings.delays import CategoryDelays, DelaySettings
from railcap.study import SETTINGS_FILE

# Richter (2017), table 42: priority, probability, mean delay and limit, in minutes.
# It prints a mean of 0.45 for Sv, which we take for a misprint of 4.5, as for Os.
DEFAULTS = {
    "Ex": (2.5, 0.5, 7, 0.25),
    "R": (1.8, 0.5, 7, 0.3),
    "Sp": (1.5, 0.45, 5, 0.5),
    "Os": (1, 0.33, 4.5, 0.6),
    "Sv": (0.5, 0.33, 4.5, 1.2),
    "Nex": (0.5, 0.5, 30, 1.4),
    "Pn": (0.2, 0.5, 30, 1.8),
    "Mn": (0.3, 0.35, 30, 1.8),
    "Lv": (0.1, 0.5, 5, 1.8),
    "p": (0.1, 0.1, 1, 1.8),
}
# A finding names at most this many categories.
_NAMED = 10
_FIELDS = tuple(CategoryDelays.model_fields)


def with_parameters(runs: pl.DataFrame, delays: DelaySettings, log: Log) -> pl.DataFrame:
    """The runs with their parameters, and as `category` the one that they are rated in.

    A brand counts as its kind, unless the study gives it parameters of its own.
    """
    kinds = {name.casefold(): name for name in DEFAULTS}
    kinds |= {name.casefold(): kind.name for name, kind in KIND_OF.items()}
    changes = {
        name.casefold(): own.model_dump(exclude_none=True)
        for name, own in delays.categories.items()
    }
    runs = runs.with_columns(written=pl.col("category").fill_null(""))
    written = sorted(runs["written"].unique())
    rows, unknown = [], []
    for name in written:
        key = name.casefold()
        kind = kinds.get(key, DEFAULT)
        values = dict(zip(_FIELDS, map(float, DEFAULTS[kind]), strict=True))
        values |= changes.get(kind.casefold(), {}) | changes.get(key, {})
        apart = key in changes and key != kind.casefold()
        rows.append({"written": name, "category": name if apart else kind, **values})
        if key not in kinds and key not in changes:
            unknown.append(name or phrase("delay_category.none"))
    if unknown:
        names = [*unknown[:_NAMED], "…"] if unknown[_NAMED:] else unknown
        log.info("delay_category_assumed", kind=DEFAULT, names=names, amount=len(unknown))
    usable = {name.casefold() for name in (*DEFAULTS, *written)}
    for name in delays.categories:
        if name.casefold() not in usable:
            known = sorted({*DEFAULTS, *written} - {""})
            log.warning("delay_category_unused", name=name, names=known, file=SETTINGS_FILE)
    return runs.drop("category").join(pl.DataFrame(rows), on="written", maintain_order="left")
