"""The few lines that a run ends with."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from railcap.warehouse import Result

_SHOWN = 5

# A track appears once, with the window in which it is fullest.
_BUSIEST = """
    select from_point || if(both_directions, ' ↔ ', ' → ') || to_point, window_name, trains,
        occupied_min, occupancy, rating, headway_source
    from section_occupancy where scenario = $1 and trains > 0
    qualify row_number() over (
        partition by section_id, track order by occupancy desc, window_name) = 1
    order by rating = 'more_tracks_likely', occupancy desc, section_id, track limit $2
"""
_STRONGEST = """
    select origin || ' → ' || destination, commuters, direct_trains,
        if(reason in ('unmatched_place', 'not_located', 'no_timetable'), reason, verdict)
    from demand_relations where scenario = $1 order by commuters desc, origin, destination limit $2
"""
_FULLEST = """
    select train, from_point || ' → ' || to_point, passengers, load_factor, is_synthetic
    from train_loads where scenario = $1
    order by load_factor desc nulls last, passengers desc, train_id, seq limit 1
"""
_PAIRS = """
    select first_line || coalesce(' – ' || second_line, ' (unpaired)'), mismatches
    from through_pairs where scenario = $1 order by second_line is null, first_line
"""
_CONFLICTS = """
    select count(*) filter (certainty = 'conflict'), count(*) filter (certainty = 'doubt')
    from conflicts where scenario = $1
"""
_CHANGES = """
    select kind, change, count(*),
        min(subject || if(change = 'changed' and kind != 'file',
            format(' ({}, now {})', "before", "after"), ''))
    from changes group by kind, change order by kind, change
"""
_SIZE = """
    select (select count(*) from trains where scenario = $1 and service_day = 0),
        (select count(*) from sections where scenario = $1)
"""
_ASSUMED = """
    select message from findings where coalesce(scenario, $1) = $1
        and (code like '%assumed' or code like '%inferred'
            or code in ('no_freight', 'times_interpolated'))
    order by severity = 'info', code
"""


def summarise(result: Result) -> Iterator[RenderableType]:
    yield Text(result.title, style="bold")
    for scenario, date, source in result.query(
        "select scenario, date, date_source from scenarios order by position"
    ).iter_rows():
        trains, sections = result.query(_SIZE, [scenario]).row(0)
        when = f"{date:%Y-%m-%d}" if date else "no date (the timetable repeats)"
        when += " (the busiest Tuesday to Thursday)" if date and source != "declared" else ""
        size = f"{_count(trains, 'train')}, {_count(sections, 'section')}"
        yield Text(f"\nScenario {scenario}: {when}, {size}", "bold")
        yield from _scenario(result, scenario)
    yield from _changes(result)
    counts = dict(result.query("select severity, count(*) from findings group by all").iter_rows())
    yield Text(
        f"\nFindings: {_count(counts.get('warning', 0), 'warning')}, "
        f"{_count(counts.get('info', 0), 'note')}. The dashboard lists them."
    )


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def _changes(result: Result) -> Iterator[RenderableType]:
    if result.query("select previous_published_at from run").item() is None:
        return
    groups = result.query(_CHANGES)
    yield Text("\nSince the last run" + ("" if groups.height else ": no change"), style="bold")
    for kind, change, count, example in groups.iter_rows():
        more = f", and {count - 1:,} more" if count > 1 else ""
        yield Text(f"- {kind.capitalize()} {change}: {example}{more}")


def _scenario(result: Result, scenario: str) -> Iterator[RenderableType]:
    yield from text_table(
        ["Busiest sections", "Window", "Trains", "Minutes", "Occupancy", "Rating", "Headways"],
        ["", "", ",", ".1f", ".2f", "", ""],
        result.query(_BUSIEST, [scenario, _SHOWN]).iter_rows(),
    )
    yield from text_table(
        [
            "Strongest relations",
            "Commuters",
            f"Direct trains ({result.settings.service_window})",
            "Service",
        ],
        ["", ",.0f", ",", ""],
        result.query(_STRONGEST, [scenario, _SHOWN]).iter_rows(),
    )
    for train, link, passengers, factor, synthetic in result.query(
        _FULLEST, [scenario]
    ).iter_rows():
        seats = f", {factor:.0%} of its seats" if factor is not None else ""
        label = " (synthetic counts)" if synthetic else ""
        yield Text(f"\nFullest train{label}: {train}, {link}, {passengers:,.0f} passengers{seats}")
    yield from text_table(
        ["Through pairs", "Mismatches"], ["", ",.0f"], result.query(_PAIRS, [scenario]).iter_rows()
    )
    conflicts, doubts = result.query(_CONFLICTS, [scenario]).row(0)
    if conflicts or doubts:
        yield Text(f"\nConflicts: {conflicts:,}, and {doubts:,} doubts")
    if assumed := result.query(_ASSUMED, [scenario])["message"].to_list():
        yield Text("\nAssumed or inferred", style="bold")
        yield from (Text(f"- {message}") for message in assumed)


def text_table(
    headers: Sequence[str], formats: Sequence[str], rows: Iterable[Sequence[Any]]
) -> Iterator[RenderableType]:
    table = Table(box=None, pad_edge=False)
    for header, spec in zip(headers, formats, strict=True):
        table.add_column(Text(header), justify="right" if spec else "left", overflow="fold")
    for row in rows:
        cells = (
            "" if cell is None else format(cell, spec)
            for cell, spec in zip(row, formats, strict=True)
        )
        table.add_row(*map(Text, cells))
    if table.row_count:
        yield Text()
        yield table
