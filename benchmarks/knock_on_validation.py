"""Praha–Benešov: our knock-on delays beside Richter's 42 track totals, and why freight differs.

Run `python -m benchmarks.knock_on_validation`. It simulates each track a second time with a
dispatcher who tries every order of the next trains. That rule is not the product's.
"""

import tempfile
from itertools import permutations
from pathlib import Path

import numpy as np
import polars as pl

import railcap
from benchmarks.benesov_validation import STATIONS
from benchmarks.measure import shared
from railcap import bundled
from railcap.clock import in_window
from railcap.compiling import compiled
from railcap.delays.kinds import headways_between
from railcap.delays.parameters import DEFAULTS, with_parameters
from railcap.delays.replications import Floats, Indices, Track, random_keys, simulate_track
from railcap.findings import Log
from railcap.selection import Selection
from railcap.separation import Separation
from railcap.separation.runs import with_journeys

REPLICATIONS, LOOK_AHEAD = 5000, 5
TRACK = ["scenario", "from", "to"]
_TABLES = ("links", "headways", "operating_intervals", "blocking_times", "observed_gaps")


@compiled
def waits_looking_ahead(
    ready_s: Floats, priority: Floats, gap_s: Floats, orders: Indices
) -> Floats:
    """Mean waits, if the first train goes of the order that costs the least weighted delay."""
    trains, ahead = ready_s.shape[1], orders.shape[1]
    waits_s, starts_s = np.zeros(trains), np.zeros(ahead)
    for day in ready_s:
        earliest_s, queue = day.copy(), np.argsort(day)
        for head in range(trains):
            count, least, chosen = min(ahead, trains - head), np.inf, head
            for order in orders:
                cost = 0.0 if order[:count].max() < count else np.inf
                for place in range(count):
                    if cost >= least:
                        break
                    train = queue[head + order[place]]
                    start_s = earliest_s[train]
                    for before in range(place):
                        free_s = starts_s[before] + gap_s[queue[head + order[before]], train]
                        start_s = max(start_s, free_s)
                    starts_s[place] = start_s
                    cost += priority[train] * (start_s - earliest_s[train])
                if cost < least - 1e-9:
                    least, chosen = cost, head + order[0]
                if least == 0:
                    break
            train = queue[chosen]
            for place in range(chosen, head, -1):
                queue[place] = queue[place - 1]
            waits_s[train] += earliest_s[train] - day[train]
            for later in queue[head + 1 :]:
                earliest_s[later] = max(earliest_s[later], earliest_s[train] + gap_s[train, later])
    return waits_s / len(ready_s)


def _waits(runs: pl.DataFrame, separation: Separation, look_ahead: bool) -> pl.DataFrame:
    entry_s, probability, mean_min, priority = (
        runs[name].to_numpy().astype(np.float64)
        for name in ("entry_s", "delay_probability", "mean_delay_min", "priority")
    )
    rows, journey = runs["row"].to_numpy(), runs["journey_id"].rank("dense").to_numpy()
    gap_s, _ = headways_between(separation, rows, journey, entry_s)
    if look_ahead:
        random, shape = np.random.default_rng(1), (REPLICATIONS, runs.height)
        late_s = (random.random(shape) < probability) * random.exponential(mean_min * 60, shape)
        orders = np.array(list(permutations(range(LOOK_AHEAD))))
        waits_s = waits_looking_ahead(entry_s + late_s, priority, gap_s, orders)
    else:
        facts = (probability, mean_min * 60, priority, np.arange(runs.height), gap_s)
        cells = np.zeros((runs.height, 1), np.int64)
        track = Track(entry_s, random_keys(1, runs["train_id"]), *facts, cells)
        waits = simulate_track(track, REPLICATIONS).waits
        waits_s = waits.total_by(waits.sufferer, runs.height)
    return runs.with_columns(wait_min=waits_s / 60)


def simulated(result: railcap.Result, *, look_ahead: bool = False) -> pl.DataFrame:
    """Each train's mean wait on each track that it enters in the study's window."""
    parts, settings = [], result.settings
    for scenario in ("variant1", "variant2", "variant3"):
        view = Selection.of(result, scenario)
        runs = with_journeys(view.table("occupations"), view.table("trains"))
        runs = with_parameters(runs.sort("section_id", "track", "position"), settings.delays, Log())
        separation = Separation(runs, *map(view.table, _TABLES), settings.capacity)
        tracks = runs.with_columns(row=pl.int_range(pl.len())).partition_by("section_id", "track")
        parts += [_waits(own, separation, look_ahead) for own in tracks]
    window, short = settings.windows[view.window], {name: key for key, name in STATIONS.items()}
    return (
        pl.concat(parts)
        .filter(in_window(pl.col("entry_s"), window.start, window.length_s))
        .with_columns(pl.col(f"{end}_point").replace(short).alias(end) for end in TRACK[1:])
    )


def totals(waits: pl.DataFrame, printed: pl.DataFrame) -> pl.DataFrame:
    """The printed tracks, with our total as `ours`."""
    ours = waits.group_by(TRACK).agg(ours=pl.col("wait_min").sum())
    return printed.join(ours, on=TRACK, how="left", maintain_order="left").with_columns(
        off=pl.col("ours") / pl.col("total_min") - 1
    )


def by_category(waits: pl.DataFrame, printed: pl.DataFrame) -> pl.DataFrame:
    """Our wait per train over his, on the tracks that the Nex uses. He prints it over the limit."""
    limits = {name: values[-1] for name, values in DEFAULTS.items()}
    his = (
        printed.drop_nulls("Nex_pct")
        .unpivot(pl.selectors.ends_with("_pct"), index=TRACK)
        .with_columns(category=pl.col("variable").str.strip_suffix("_pct"))
    )
    his_min = pl.col("value") / 100 * pl.col("category").replace_strict(limits, return_dtype=float)
    return (
        his.join(waits.group_by(*TRACK, "category").agg(pl.mean("wait_min")), [*TRACK, "category"])
        .with_columns(his_min=his_min)
        .group_by("category")
        .agg(ratio=pl.sum("wait_min") / pl.sum("his_min"))
        .sort("category")
    )


def report(result: railcap.Result) -> None:
    printed = pl.read_csv(shared("reference/benesov_knock_on_delays.csv"))
    for look_ahead in (False, True):
        waits = simulated(result, look_ahead=look_ahead)
        found = totals(waits, printed)
        off = pl.col("off").abs()
        bias = pl.sum("ours") / pl.sum("total_min") - 1
        print(f"Looking {LOOK_AHEAD} trains ahead" if look_ahead else "The product's rule")
        with pl.Config(tbl_rows=-1, float_precision=3):
            print(found.select(*TRACK, "total_min", "ours", "off"))
            print(found.select(mean_off=off.mean(), within_10=(off <= 0.1).sum(), bias=bias))
            print(found.group_by(with_nex=pl.col("Nex_pct").is_not_null()).agg(bias=bias))
            print(by_category(waits, printed))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = railcap.run(bundled.folder("data_raw") / "praha-benesov", Path(folder) / "b.duckdb")
        with railcap.open_result(path) as result:
            report(result)


if __name__ == "__main__":
    main()
