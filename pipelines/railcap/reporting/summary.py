"""The few lines that a run ends with."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from railcap.reporting.shared.language import Language
from railcap.reporting.shared.queries import query
from railcap.reporting.shared.ranges import has_range, range_text
from railcap.reporting.views import punctuality
from railcap.selection import Selection
from railcap.warehouse import Result

_SHOWN, _FACTS = 5, 3


def summarise(result: Result) -> Iterator[RenderableType]:
    yield Text(result.title, style="bold")
    for scenario, date, source in result.query(
        "select scenario, date, date_source from scenarios order by position"
    ).iter_rows():
        selection = Selection.of(result, scenario)
        trains, sections = selection.rows(query("summary/size")).row(0)
        when = f"{date:%Y-%m-%d}" if date else "no date (the timetable repeats)"
        when += " (the busiest Tuesday to Thursday)" if date and source != "declared" else ""
        size = f"{_count(trains, 'train')}, {_count(sections, 'section')}"
        yield Text(f"\nScenario {scenario}: {when}, {size}", "bold")
        yield from _scenario(selection)
    yield from _changes(result)
    if skipped := result.query(query("summary/skipped").sql).item():
        things = "row or train" if skipped == 1 else "rows or trains"
        yield Text(f"\nSkipped {skipped:,} invalid {things}: see invalid_skipped.", style="bold")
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
    groups = result.query(query("summary/changes").sql)
    yield Text("\nSince the last run" + ("" if groups.height else ": no change"), style="bold")
    for kind, change, count, example in groups.iter_rows():
        more = f", and {count - 1:,} more" if count > 1 else ""
        yield Text(f"- {kind.capitalize()} {change}: {example}{more}")


def _busiest(selection: Selection) -> Iterator[RenderableType]:
    """Where there is a range, it takes the place of the minutes, so that the table still fits."""
    english = Language()
    rows = selection.rows(query("summary/busiest", shown=_SHOWN)).to_dicts()
    is_ranged = any(map(has_range, rows))
    columns = {
        "section": ("Busiest sections", ""),
        "window_name": ("Window", ""),
        "trains": ("Trains", ","),
        "occupied_min": ("Minutes", ".1f"),
        "occupancy": ("Occupancy", "s"),
        "range": ("Range", "s"),
        "rating": ("Rating", ""),
        "headway_source": ("Headways", ""),
    }
    del columns["occupied_min" if is_ranged else "range"]
    for row in rows:
        row["range"] = range_text(english, row) if has_range(row) else None
        row["occupancy"] = english.cell("occupancy", row["occupancy"])
    headers, formats = zip(*columns.values(), strict=True)
    yield from text_table(headers, formats, ([row[name] for name in columns] for row in rows))
    if is_ranged:
        yield Text("Ranked by the low end of the range: the part that is sure.")


def _facts(selection: Selection) -> Iterator[RenderableType]:
    english = Language()
    if facts := selection.rows(query("occupancy/facts"), _FACTS).to_dicts():
        yield Text("\nWorth checking first", style="bold")
    for row in facts:
        fact, settles = (english.cell(name, row[name]) for name in ("fact", "settles"))
        yield Text(
            f"- {row['section_id']} ({_count(row['section_trains'], 'train')}): {fact}, in "
            f"{row['fact_file']}. Settles {settles} ({range_text(english, row)})."
        )


def _punctuality(selection: Selection) -> Iterator[RenderableType]:
    english = Language()
    said = punctuality.answer(selection, english)
    if selection.has("observed_totals"):
        said += punctuality.trust(selection, english)
    if said:
        words = " ".join(english.text(key, **values) for key, values in said)
        yield Text("\n" + words.replace("**", ""))
    yield from text_table(
        ["Lines with most late arrivals", "Arrivals", "On time", "Mean delay [min]"],
        ["", ",", ".0%", ".1f"],
        selection.rows(punctuality.observed("line"), _SHOWN)
        .select("observed_group", "arrivals", "on_time_share", "mean_delay_min")
        .iter_rows(),
    )


def _scenario(selection: Selection) -> Iterator[RenderableType]:
    yield from _busiest(selection)
    yield from _facts(selection)
    yield from _punctuality(selection)
    yield from text_table(
        [
            "Strongest relations",
            "Commuters",
            f"Direct trains ({selection.window})",
            "Service",
        ],
        ["", ",.0f", ",", ""],
        selection.rows(query("summary/strongest"), _SHOWN).iter_rows(),
    )
    for train, link, passengers, factor, synthetic in selection.rows(
        query("summary/fullest"), 1
    ).iter_rows():
        seats = f", {factor:.0%} of its seats" if factor is not None else ""
        label = " (synthetic counts)" if synthetic else ""
        yield Text(f"\nFullest train{label}: {train}, {link}, {passengers:,.0f} passengers{seats}")
    yield from text_table(
        ["Through pairs", "Mismatches"],
        ["", ",.0f"],
        selection.rows(query("summary/pairs")).iter_rows(),
    )
    conflicts, doubts = selection.rows(query("summary/conflicts")).row(0)
    if conflicts or doubts:
        yield Text(f"\nConflicts: {conflicts:,}, and {doubts:,} doubts")
    if assumed := selection.rows(query("summary/assumed"))["message"].to_list():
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
